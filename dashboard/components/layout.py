"""Containers that rearrange themselves on narrow screens."""

import html
from typing import Any

import panel as pn


def grid(*items: Any, least: int = 380, **options: Any) -> pn.Column:
    """As many equal columns as fit, each at least ``least`` pixels wide."""
    styles = {
        "display": "grid",
        "grid-template-columns": f"repeat(auto-fit, minmax(min({least}px, 100%), 1fr))",
        "gap": "4px 12px",
        "align-items": "start",
    }
    # Wrapped, because a container with its own display style cannot be hidden.
    return stack(stack(*items, styles=styles), **options)


def row(*items: Any, **options: Any) -> pn.Row:
    """Items side by side, wrapping when they must."""
    styles = {"flex-wrap": "wrap", "gap": "0 8px", "align-items": "center"}
    return pn.Row(*items, styles=styles, sizing_mode="stretch_width", margin=0, **options)


def stack(*items: Any, **options: Any) -> pn.Column:
    return pn.Column(*items, **{"sizing_mode": "stretch_width", "margin": 0, **options})


def heading(text: str) -> pn.pane.HTML:
    """A small title over a group of controls."""
    title = f'<div role="heading" aria-level="2">{html.escape(text)}</div>'
    return pn.pane.HTML(
        title, margin=(10, 0, 0, 0), styles={"font-weight": "700", "font-size": "14px"}
    )
