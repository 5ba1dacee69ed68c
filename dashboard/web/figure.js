// One figure: its caption, its Bokeh plot, and the hand-over of layers that are being dragged.

import {
  allowZoom,
  embedPlot,
  fillPlot,
  limitsOf,
  makePlot,
  setLimits,
  shiftLimits,
  structureOf,
} from "./bokeh_plot.js";
import { caption, saveImage } from "./caption.js";
import { penOf } from "./marks.js";
import { Overlay } from "./overlay.js";

export class Figure {
  constructor(element, screen) {
    Object.assign(this, { element, screen });
    this.name = element.dataset.name;
    this.host = Object.assign(document.createElement("div"), { className: "plot", role: "img" });
    element.replaceChildren(document.createElement("figcaption"), this.host);
    this.text = this.structure = this.parts = this.view = this.overlay = null;
    new IntersectionObserver((changes) => {
      this.isOnScreen = changes.at(-1).isIntersecting;
    }).observe(this.host);
    if (element.dataset.steers) this.steer(element.dataset.steers);
  }

  /** Show a description. The plot changes in place if it can, since a new one would flicker. */
  show(text) {
    if (text === undefined || text === this.text) return;
    const [before, description] = [this.description, JSON.parse(text)];
    Object.assign(this, { text, description });
    this.host.ariaLabel = `${description.title}: ${description.ylabel} against ${description.xlabel}`;
    const isNew = structureOf(description) !== this.structure;
    if (isNew) this.addCaption();
    this.element.querySelector("b").textContent = description.title;
    if (isNew) this.build();
    this.dropOverlay();
    fillPlot(this.parts, description);
    // A zoomed figure stays so while a slider moves something in it.
    const limits = ({ xlim, ylim }) => String([xlim, ylim]);
    if (isNew || !this.isZoomed || limits(before) !== limits(description)) {
      setLimits(this.parts.plot, description);
    }
    if (isNew) this.embed();
  }

  /** Draw it anew if the theme or the size of the text has changed, or much of its width. */
  restyle() {
    if (!this.parts) return;
    const [now, was] = [this.currentLook(), this.look];
    const hasGrown = Math.abs(Math.log(now.width / was.width)) > 0.3 && now.width > 0;
    if (hasGrown || now.ink !== was.ink || Math.abs(now.em - was.em) > 0.5) {
      const { frame, isZoomed, parts: old } = this;
      this.build();
      fillPlot(this.parts, this.description);
      setLimits(this.parts.plot, limitsOf(old.plot));
      old.plot.renderers.forEach(
        ({ visible }, i) => (this.parts.plot.renderers[i].visible = visible),
      );
      this.setZoomed(isZoomed);
      this.embed();
      if (frame) this.settle(frame);
    }
  }

  /** Draw a frame over the plot, which Bokeh then need not paint again. */
  hover(frame, limits) {
    if (!this.view) return;
    const { plot, note } = this.parts;
    if (!this.overlay) {
      this.overlay = new Overlay(this.host);
      for (const name in frame.layers) this.sourceOf(name).data = { x: [NaN], y: [NaN] };
      this.text = null;
      // New limits can widen an axis, and so move the frame under what was drawn.
      this.view.repainted.connect(this.paintOverlay);
    }
    this.frame = frame;
    note.text = frame.note;
    if (!this.isZoomed) setLimits(plot, limits);
    this.paintOverlay();
  }

  /** Hand a frame, by default the last, back to the plot. */
  settle(frame = this.frame) {
    if (!frame || !this.parts) return;
    this.dropOverlay();
    Object.assign(this, { frame, text: null });
    for (const [name, [x, y]] of Object.entries(frame.layers)) this.sourceOf(name).data = { x, y };
    this.parts.note.text = frame.note;
    if (!this.isZoomed) setLimits(this.parts.plot, frame);
  }

  remove() {
    this.dropOverlay();
    if (this.view) Bokeh.index.delete(this.view);
    this.view?.remove();
    this.parts = this.view = null;
  }

  paintOverlay = () => {
    if (!this.overlay) return;
    const { bbox, x_scale, y_scale } = this.view.frame;
    const layers = this.description.layers.flatMap((layer, i) => {
      const points = this.frame.layers[layer.name];
      if (!points || !this.parts.plot.renderers[i].visible) return [];
      const [xs, ys] = [x_scale.v_compute(points[0]), y_scale.v_compute(points[1])];
      return [{ kind: layer.kind, pen: penOf(layer, this.look.em / 14), xs, ys }];
    });
    this.overlay.draw(layers, bbox);
  };

  dropOverlay() {
    if (this.overlay) this.view.repainted.disconnect(this.paintOverlay);
    this.overlay?.remove();
    this.overlay = this.frame = null;
  }

  build() {
    this.remove();
    this.look = this.currentLook();
    this.structure = structureOf(this.description);
    this.parts = makePlot(this.description, this.look);
    this.isZoomed = false;
  }

  async embed() {
    const { parts } = this;
    const view = await embedPlot(parts.plot, this.host);
    if (parts === this.parts) {
      this.view = view;
      this.setZoomed(this.isZoomed);
    } else {
      Bokeh.index.delete(view);
      view.remove();
    }
  }

  addCaption() {
    const actions = {
      show: (i, visible) => (this.parts.plot.renderers[i].visible = visible),
      zoom: (isOn) => {
        this.setZoomed(isOn);
        if (!isOn) setLimits(this.parts.plot, this.description);
      },
      shift: (by) => this.isZoomed && shiftLimits(this.parts.plot, this.view.frame, by),
      save: () => saveImage(this.view, this.description, this.look),
    };
    this.element.firstChild.replaceChildren(...caption(this.description.layers, actions));
  }

  setZoomed(isZoomed) {
    this.isZoomed = isZoomed;
    allowZoom(this.parts, isZoomed);
    // Bokeh's second canvas shows only the box of a zoom, yet would be blended into every frame.
    if (this.view) this.view.canvas_view.overlays.el.style.display = isZoomed ? "" : "none";
  }

  currentLook() {
    const style = getComputedStyle(this.element);
    const [ink, paper, rule, grid] = ["ink", "paper", "rule", "grid"].map((name) =>
      style.getPropertyValue(`--${name}`).trim(),
    );
    const { clientWidth: width, clientHeight: height } = this.host;
    const em = parseFloat(style.fontSize);
    return { em, font: style.fontFamily, ink, paper, rule, grid, width, height };
  }

  sourceOf(name) {
    return this.parts.plot.renderers.find((renderer) => renderer.name === name).data_source;
  }

  /** Let a click or a drag on the plot move a slider to the x under the pointer. */
  steer(id) {
    const { host } = this;
    const follow = (event) => {
      const slider = this.screen.sliders.get(id);
      const x = event.clientX - host.getBoundingClientRect().left;
      slider.grab();
      slider.move(this.view.frame.x_scale.invert(x));
    };
    const begin = (event) => {
      if (event.button !== 0 || this.isZoomed || !this.view) return;
      event.stopPropagation();
      host.setPointerCapture(event.pointerId);
      // A finger may have come to scroll, in which case the browser cancels it.
      if (event.pointerType !== "touch") follow(event);
      this.start = event;
    };
    const isSteering = (event) => host.hasPointerCapture(event.pointerId);
    host.addEventListener("pointerdown", begin, { capture: true });
    host.addEventListener("pointermove", (event) => {
      const [dx, dy] = ["clientX", "clientY"].map((at) => Math.abs(event[at] - this.start?.[at]));
      const isScrolling = event.pointerType === "touch" && !this.overlay && dx <= dy + 4;
      if (isSteering(event) && !isScrolling) follow(event);
    });
    host.addEventListener("pointerup", (event) => isSteering(event) && follow(event));
  }
}
