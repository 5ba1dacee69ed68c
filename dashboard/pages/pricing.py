"""Pricing: move λ along the martingale measures."""

import math
from typing import Any

import panel_material_ui as mui

import bgamma_core as bg

from ..components import LogSlider, Notes, Page, Plot, Readout, grid, heading
from ..components.controls import FIELD, button, parse_number
from ..components.layout import stack
from ..components.text import number
from ..figures import pricing as figures


class PricingPage(Page):
    question = "Which martingale measure, and at what price?"
    guide = (
        "Every λ above 1 gives a model free of arbitrage, and together they give every price "
        "between the bounds. Drag λ and watch the entropy, which measures the distance from the "
        "real-world law P. Its minimum singles out one price."
    )
    formula = r"""
Under $$Q_\lambda$$ the shapes stay and the rates become $$\lambda$$ and
$$\varphi(\lambda) = \big((\lambda/(\lambda-1))^{\alpha^+/\alpha^-} - 1\big)^{-1}$$, which makes
$$e^{X_t}$$ a martingale.

Entropy per period: $$\alpha^+ f(\lambda^+/\lambda) + \alpha^- f(\lambda^-/\varphi(\lambda))$$
with $$f(x) = x - 1 - \ln x$$.
The Esscher measure has $$\lambda + \varphi(\lambda) = \lambda^+ + \lambda^-$$.

Call: $$S\,Q^\ast(X_T > k) - K e^{-rT} Q_\lambda(X_T > k)$$, where $$k = \ln(K/S) - rT$$ and
$$Q^\ast$$ has rates
$$\lambda - 1$$ and $$\varphi(\lambda) + 1$$.
"""
    uses = ("fit", "lam", "spot", "strike", "maturity", "kind")

    def build(self) -> tuple[list[Any], list[Any]]:
        self.slider = LogSlider(
            "λ", lambda lam: self.change(lam=lam), box_width=140, live_box=False
        )
        self.readout = self.output(Readout(margin=(0, 0, 4, 0)))
        plots = [self.output(Plot(height=238)) for _ in range(6)]
        self.price, self.price_near, self.density, self.entropy, self.entropy_near, self.smile = (
            plots
        )
        # Price above entropy, so that a narrow screen still shows both while λ is dragged.
        columns = [stack(*plots[i::3]) for i in range(3)]
        self.notes = self.output(Notes())
        self.quote = mui.TextInput(label="Market price", **FIELD)
        self.quote.param.watch(self._match_quote, "value")
        self._limits = (math.inf, 0.0)
        jumps = grid(
            button(
                "Minimum",
                lambda: self.change(lam=None),
                sizing_mode="stretch_width",
                variant="contained",
            ),
            button(
                "Esscher", lambda: self.attempt(self._go_to_esscher), sizing_mode="stretch_width"
            ),
            least=100,
        )
        last_price = button(
            "At the data's last price", self._use_last_price, sizing_mode="stretch_width"
        )
        option = [self.control(name) for name in ("kind", "spot", "strike", "maturity")]
        controls = [heading("Move λ to"), jumps, self.quote, *option, last_price]
        return [self.slider, self.readout, grid(*columns, least=245), self.notes], controls

    def refresh(self, changed: set[str]) -> None:
        state = self.state
        lam, q, option = state.current_lambda, state.q, state.option
        price = float(bg.price_curve(state.law, lam, **option, kind=state.kind))
        entropy = bg.relative_entropy(q, state.law)
        greeks = bg.greeks(q, **option, kind=state.kind)
        smile = figures.smile_frame(q, option, state.periods_per_year)

        if changed == {"lam"} and self._limits[0] <= lam <= self._limits[1]:
            self.price.move(figures.marker_frame(lam, price))
            self.price_near.move(figures.marker_frame(lam, price, self._near))
            self.entropy.move(figures.marker_frame(lam, entropy))
            self.entropy_near.move(figures.marker_frame(lam, entropy, self._near))
            self.density.move(figures.densities_frame(self._real_density, q, state.maturity))
            self.smile.move(smile)
        else:
            self._draw(lam, with_entropy=not changed <= {"spot", "strike", "maturity", "kind"})
        self.readout.show(
            {
                f"{state.kind.capitalize()} price": price,
                "λ": number(lam, _digits(lam)),
                "φ(λ)": q.lambda_minus,
                f"Entropy per {state.period}": entropy,
                "Implied vol. (% a year)": number(smile.layers["marker"][1][0], 4),
                "Delta": number(greeks.delta, 4),
                "Gamma": number(greeks.gamma, 3),
                f"Theta per {state.period}": number(greeks.theta, 4),
            }
        )
        if self.quote.value and not math.isclose(
            parse_number(self.quote.value), price, rel_tol=1e-6
        ):
            self.quote.value = ""  # λ has moved on

    def sync_controls(self) -> None:
        super().sync_controls()
        lam = self.state.current_lambda
        if self._limits[1]:
            self.slider.show(lam, self._limits, _digits(lam))

    def script(self) -> str:
        kind = self.state.kind
        return self.state.option_script() + (
            f"price = bg.{kind}_price(q, **option)\n"
            'print("lambda", lam, "phi", q.lambda_minus)\n'
            f'print("{kind} price", price)\n'
            'print("entropy", bg.relative_entropy(q, law))\n'
            'print("implied volatility", 100 * history.periods_per_year**0.5 * '
            "bg.implied_smile(q, **option))\n"
            f"print(bg.greeks(q, **option, kind={kind!r}))\n"
        )

    def _draw(self, lam: float, with_entropy: bool) -> None:
        state, law = self.state, self.state.law
        low, high = figures.lambda_limits(law)
        self._near = figures.near_limits(law)
        self._real_density = figures.density_points(law.at(state.maturity))
        self.price.show(figures.price_curve(law, state.option, lam, kind=state.kind))
        self.price_near.show(
            figures.price_curve(law, state.option, lam, kind=state.kind, near=True)
        )
        self.density.show(figures.measure_densities(law, state.q, state.maturity))
        self.smile.show(figures.smile(state.q, state.option, state.periods_per_year))
        if with_entropy:
            self.entropy.show(figures.entropy_curve(law, lam))
            self.entropy_near.show(figures.entropy_curve(law, lam, near=True))
            self.notes.show([self._least_entropy_note()])
        self._limits = min(low, lam), max(high, lam)

    def _least_entropy_note(self) -> str:
        law = self.state.law
        best, least = bg.min_entropy_lambda(law), bg.least_entropy(law)
        entropy = float(bg.entropy_curve(law, best))
        found = f"The entropy is least, {number(entropy, 7)}, at λ = {number(best, 7)}. "
        if least is None:
            return found + (
                "Over all martingale measures there is no minimum, because this asset is expected "
                "to earn less than the interest rate."
            )
        cost = number(100 * (entropy / least - 1), 2) if least else "0"
        return found + (
            f"Over all martingale measures the least is {number(least, 7)}, so keeping to "
            "bilateral "
            f"Gamma laws costs {cost}% more."
        )

    def _use_last_price(self) -> None:
        last = float(f"{self.state.window.prices.iloc[-1]:.6g}")
        self.change(spot=last, strike=last)

    def _go_to_esscher(self) -> None:
        self.change(lam=bg.esscher_lambda(self.state.law))

    def _match_quote(self, event: Any) -> None:
        def move() -> None:
            state = self.state
            self.change(
                lam=bg.calibrate_lambda(
                    state.law, parse_number(event.new), **state.option, kind=state.kind
                )
            )

        if event.new and not math.isfinite(parse_number(event.new)):
            self.message.error("The market price must be a number, such as 300.5.")
        elif event.new:
            self.attempt(move)


def _digits(lam: float) -> int:
    """Enough to show how far λ is above 1."""
    return 6 + max(0, -math.floor(math.log10(lam - 1)))
