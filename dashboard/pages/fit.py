"""Fit: the estimates, and the fitted law against the data."""

import dataclasses
import io
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as mui
import param

import bgamma_core as bg

from ..components import LogSlider, Notes, Page, Plot, Readout, Table, Upload, grid, heading
from ..components.controls import FIELD, button
from ..components.text import number
from ..figures import fit as figures

SYMBOLS = {"alpha_plus": "α⁺", "lambda_plus": "λ⁺", "alpha_minus": "α⁻", "lambda_minus": "λ⁻"}
OWN = "Your law"
_FEWEST_BLOCKS = 5


class FitPage(Page):
    question = "How well does a bilateral Gamma law fit?"
    guide = (
        "Returns have a sharper peak and heavier tails than the Normal law allows; the log axis "
        "shows the tails. The shapes α set how often the price jumps each way and the rates λ how "
        "small the jumps are. Try to beat the fit's log-likelihood with the sliders."
    )
    formula = r"""
$$X = X^+ - X^-$$ for independent $$X^\pm \sim \Gamma(\alpha^\pm, \lambda^\pm)$$. For $$x > 0$$
its density is

$$\displaystyle f(x) = \frac{(\lambda^+)^{\alpha^+}
(\lambda^-)^{\alpha^-}}{\Gamma(\alpha^+)\,\Gamma(\alpha^-)}\; e^{-\lambda^+ x} \int_0^\infty
(x+y)^{\alpha^+ - 1}\, y^{\alpha^- - 1}\, e^{-(\lambda^+ + \lambda^-) y}\, dy$$

and for $$x < 0$$ the signs swap. Over $$t$$ periods both shapes are multiplied by $$t$$. Jumps of
size $$x$$ arrive at the
rate $$\alpha^\pm e^{-\lambda^\pm \lvert x \rvert} / \lvert x \rvert$$. The law is Variance Gamma
exactly when $$\alpha^+ = \alpha^-$$.
"""
    uses = ("fit", "method")
    lead = 2

    axis: Any = param.Selector(objects={"Linear": "linear", "Log axis": "log"}, label="Axis")
    horizon = param.Integer(1, bounds=(1, 10_000), label="Horizon ({periods})")
    # The visitor's own law; None follows the fit.
    alpha_plus = param.Number(None, bounds=(1e-3, 1e5), label="α⁺")
    lambda_plus = param.Number(None, bounds=(1e-6, 1e15), label="λ⁺")
    alpha_minus = param.Number(None, bounds=(1e-3, 1e5), label="α⁻")
    lambda_minus = param.Number(None, bounds=(1e-6, 1e15), label="λ⁻")
    shape_sum = param.Number(4.0, bounds=(0.5, 1e4), label="α⁺ + α⁻")

    def build(self) -> tuple[list[Any], list[Any]]:
        self.density = self.output(Plot(height=345))
        self.readout = self.output(Readout())
        self.estimates = self.output(Table("Estimates", "estimates"))
        self.notes = self.output(Notes())
        self.cdf, self.qq, self.levy, self.limit = (self.output(Plot()) for _ in range(4))
        self.related = self.output(Notes())
        self.sliders = {
            name: LogSlider(self.label(name), partial(self._slide, name))
            for name in (*SYMBOLS, "shape_sum")
        }

        wide = {"sizing_mode": "stretch_width"}
        presets = grid(
            button("Reset to fit", lambda: self.change(**dict.fromkeys(SYMBOLS)), **wide),
            button("Paper's values", lambda: self._adopt(bg.PAPER_LAW), **wide),
            least=100,
        )
        variance_gamma = button(
            "Best with α⁺ = α⁻ (VG)", lambda: self.attempt(self._adopt_variance_gamma), **wide
        )
        save = mui.FileDownload(
            label="Save fit",
            filename="fit.json",
            variant="outlined",
            **FIELD,
            callback=lambda: io.BytesIO(self.state.fit.to_json().encode()),
        )
        self.upload = Upload("Load fit", self._load_fit, max_bytes=1_000_000)
        controls = [
            self.control("axis"),
            self.control("horizon"),
            heading("Your own law"),
            *(self.sliders[name] for name in SYMBOLS),
            presets,
            variance_gamma,
        ]
        below = [
            grid(self.cdf, self.qq),
            grid(self.levy, pn.Column(self.limit, self.sliders["shape_sum"], margin=0, **wide)),
            self.related,
            grid(self.control("method"), save, self.upload, least=200),
        ]
        return [self.density, self.readout, self.estimates, self.notes, *below], controls

    @property
    def own_law(self) -> bg.BilateralGamma:
        chosen = {name: getattr(self, name) for name in SYMBOLS if getattr(self, name) is not None}
        return dataclasses.replace(self.state.law, **chosen)

    def refresh(self, changed: set[str]) -> None:
        if changed <= {*SYMBOLS, "shape_sum"}:
            self._move_own_law()
        else:
            self._draw(changed)
        state, fit = self.state, self.state.fit
        own = bg.log_likelihood(
            self.own_law, state.window, zeros=state.zeros, rate=state.period_rate
        )
        self.readout.show(
            {
                "Series": fit.name[:24] or "Returns",
                "Returns": fit.n,
                "Log-likelihood of the fit": f"{fit.loglik:,.3f}",
                "of your law": f"{own:,.3f}" if abs(own) < 1e9 else number(own),
                "AIC": f"{fit.aic:,.1f}".replace("-", "−"),
                "BIC": f"{fit.bic:,.1f}".replace("-", "−"),
            }
        )
        self.related.show([_variance_gamma_note(self.own_law)])

    def sync_controls(self) -> None:
        super().sync_controls()
        for name in SYMBOLS:
            fitted, (low, high) = getattr(self.state.law, name), self.param[name].bounds
            self.sliders[name].show(
                getattr(self.own_law, name), (max(fitted / 5, low), min(fitted * 5, high))
            )
        self.sliders["shape_sum"].show(self.shape_sum, (1, 1000), digits=3)

    def script(self) -> str:
        return (
            "print(fit.summary())\n"
            "try:\n"
            '    print("moments:", bg.fit_moments(history, rate=rate))\n'
            "except bg.DataError as error:\n"
            "    print(error)\n"
            f"own = bg.{self.own_law!r}\n"
            f'print("your law:", bg.log_likelihood(own, history, zeros={self.state.zeros!r}, '
            "rate=rate))\n"
        )

    def _draw(self, changed: set[str]) -> None:
        state, horizon = self.state, self.horizon
        daily = bg.nonzero_returns(state.window, rate=state.period_rate)
        if len(daily) < _FEWEST_BLOCKS * horizon:
            if changed == {"horizon"}:
                raise ValueError(
                    f"These {len(daily):,} returns allow a horizon of at most "
                    f"{len(daily) // _FEWEST_BLOCKS:,}, which leaves {_FEWEST_BLOCKS} to draw."
                )
            self.message.notice("The horizon was too long for these data, and is back at 1.")
            with param.discard_events(self):
                self.horizon = horizon = 1
        self._returns = bg.aggregate_returns(daily, horizon)
        self._laws = {
            "Bilateral Gamma": state.law.at(horizon),
            "Normal": bg.fit_normal(daily, horizon),
        }
        is_log = self.axis == "log"
        self._grids = figures.grid_for(self._returns, tails=is_log), figures.grid_for(self._returns)
        span = f"{horizon:,} {state.period}{'s' * (horizon > 1)}"
        title = f"Density of {len(self._returns):,} returns over {span}"
        self.density.show(
            figures.density(self._returns, self._laws | self._own(), log=is_log, title=title)
        )
        if changed != {"axis"}:
            self._show_estimates()
            self.cdf.show(figures.cdf(self._returns, self._laws | self._own()))
            self.qq.show(figures.qq(self._returns, self._laws))
            self.levy.show(figures.levy_density({"Bilateral Gamma": state.law, OWN: self.own_law}))
            self.limit.show(figures.normal_limit(self.own_law, self.shape_sum))

    def _own(self) -> dict[str, bg.BilateralGamma]:
        return {OWN: self.own_law.at(self.horizon)}

    def _move_own_law(self) -> None:
        self.density.move(figures.density_frame(self._grids[0], self._own()))
        self.cdf.move(figures.cdf_frame(self._grids[1], self._own()))
        self.levy.move(figures.levy_frame(figures.levy_grid(self.state.law), {OWN: self.own_law}))
        self.limit.move(figures.normal_limit_frame(self.own_law, self.shape_sum))

    def _show_estimates(self) -> None:
        state, fit = self.state, self.state.fit
        notes = list(fit.notes)
        try:
            moments = list(
                dataclasses.asdict(bg.fit_moments(state.window, rate=state.period_rate)).values()
            )
        except bg.DataError as error:
            moments = [np.nan] * 4
            notes.append(str(error))
        if state.fit_is_loaded:
            notes.insert(
                0, "This fit was loaded from a file. Changing the data or the search refits."
            )
        interval = fit.conf_int()
        table = {
            "Parameter": list(SYMBOLS.values()),
            "Moments": moments,
            "Maximum likelihood": fit.params,
            "Standard error": fit.stderr,
            "95% from": interval["lower"],
            "to": interval["upper"],
        }
        rough = dict.fromkeys(("Standard error", "95% from", "to"), partial(number, digits=3))
        self.estimates.show(pd.DataFrame(table), rough)
        self.notes.show(notes)

    def _slide(self, name: str, value: float | None) -> None:
        self.change(**{name: value})

    def _adopt(self, law: bg.BilateralGamma) -> None:
        self.change(**dataclasses.asdict(law))

    def _adopt_variance_gamma(self) -> None:
        state = self.state
        self._adopt(
            bg.fit(state.window, zeros=state.zeros, rate=state.period_rate, equal_shapes=True).law
        )

    def _load_fit(self, content: bytes, _: str) -> None:
        self.attempt(lambda: self.state.use_saved_fit(bg.Fit.from_json(content)))


def _variance_gamma_note(law: bg.BilateralGamma) -> str:
    try:
        mu, sigma, nu = map(number, law.to_variance_gamma())
    except ValueError:
        return "Your law has unequal shapes, so it is not Variance Gamma."
    return (
        f"Your law has equal shapes, so it is Variance Gamma with μ = {mu}, σ = {sigma}, ν = {nu}."
    )
