"""The series that a table offers, and which of them is meant."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .errors import ReadError
from .grid import Kind
from .limits import check_shape
from .numbers import parse_numbers
from .shapes import Rows
from .table import Table
from .vocabulary import Role, fold, role_of, words
from .wording import quote_some


@dataclass(frozen=True)
class Choice:
    label: str
    field: str
    series: str
    position: int
    role: Role
    rows: Rows | None = None  # None for all rows.


def list_choices(
    table: Table, taken: list[int], stacked: dict[str, Rows], newest_first: bool
) -> list[Choice]:
    """A choice for each numeric column that is not `taken`, and each stacked series in it."""
    roles = _column_roles(table, taken, newest_first)
    if not roles:
        raise ReadError(
            "Found no column of numbers. If the cells are split wrongly, pass separator.",
            "separator",
        )
    check_shape(len(stacked) * len(roles), 1)
    several = len(stacked) > 1 or len({table.header.series[i] for i in roles}) > 1
    groups: dict[str, Rows | None] = {**stacked} or {"": None}
    choices = []
    for name, rows in groups.items():
        for position, role in roles.items():
            series, field = name or table.header.series[position], table.name(position)
            label = f"{field} ({series})" if several and series else field
            # A melted table names its fields in the key column: "AAPL Close", "AAPL Volume".
            melted = len(roles) == 1 and len(stacked) > 1 and not name.isupper()
            own = role_of(name) if melted else role
            own = min(own, Role.NOT_PRICE)
            choices.append(Choice(label, field, series, position, own, rows))
    uses = Counter(choice.label for choice in choices)
    return [
        replace(c, label=f"{c.label} [{c.position}]") if uses[c.label] > 1 else c for c in choices
    ]


def pick(table: Table, choices: list[Choice], column: str | int | None) -> Choice:
    """The best series among those that `column` names; of equals, the first."""
    best = min(matching(table, choices, column), key=lambda choice: choice.role)
    if column is None and best.role >= Role.NOT_PRICE:
        labels = [choice.label for choice in choices]
        raise ReadError(
            f"None of the columns {quote_some(labels)} looks like a price. Pass column to read "
            "one anyway.",
            "column",
            labels,
        )
    return best


def matching(table: Table, choices: list[Choice], column: str | int | None) -> list[Choice]:
    """The choices with this position, label, field or ticker, else with this word in the label."""
    if column is None:
        return choices
    text = str(column).strip()
    folded, parts = fold(text), set(words(text))
    by_position = not isinstance(column, str)
    tests = (
        lambda c: by_position and c.position - table.grid.index_columns == column,
        lambda c: c.label == text,
        lambda c: text in (c.field, c.series),
        lambda c: folded in (fold(c.label), fold(c.field), fold(c.series)),
        lambda c: not by_position and parts and parts == set(words(c.label)),
        lambda c: not by_position and parts and parts <= set(words(c.label)),
    )
    for test in tests:
        if found := [choice for choice in choices if test(choice)]:
            return found
    labels = [choice.label for choice in choices]
    raise ReadError(
        f"There is no column of numbers {column!r}. Pass column as one of {quote_some(labels)}.",
        "column",
        labels,
    )


def one_per_series(table: Table, choices: list[Choice]) -> list[Choice]:
    """Each instrument's best price: every column of a wide table, but one of a table of bars."""
    best = pick(table, choices, None)
    names = {choice.series for choice in choices}
    roles = Counter(choice.role for choice in choices)
    has_bars = best.role <= Role.LAST or roles[Role.OTHER_PRICE] > 1
    if len(names) > 1 and len(choices) > len(names):
        by_series: dict[str, Choice] = {}
        for choice in choices:
            if choice.series not in by_series or choice.role < by_series[choice.series].role:
                by_series[choice.series] = choice
        return list(by_series.values())
    if (has_bars and roles[Role.UNKNOWN] <= len(choices) / 2) or best.role == Role.RETURN:
        return [choice for choice in choices if choice.role == best.role]
    # Among tickers, LOW is a company.
    return [choice for choice in choices if choice.role < Role.RETURN]


def _column_roles(table: Table, taken: list[int], newest_first: bool) -> dict[int, Role]:
    """Roles from the names, corrected by the values where a name says little."""
    roles, samples = {}, {}
    for position, kind in enumerate(table.kinds):
        role = table.role(position)
        # A close that is full of text must raise an error, not give way to another column.
        broken = kind == Kind.TEXT and role <= Role.CLOSE and _has_digits(table, position)
        if position in taken or position < table.grid.index_columns:
            continue
        if kind == Kind.NUMBER or broken:
            cells = table.sample[: table.n_leading, position]
            samples[position] = parse_numbers(cells, fallback=lambda cell: ".").values
            roles[position] = min(role, Role.NOT_PRICE)
    for position, role in roles.items():
        if Role.VALUE <= role <= Role.UNKNOWN and len(roles) > 1:
            roles[position] = _role_from_values(samples[position], position == 0) or role
    returns = [position for position, role in roles.items() if role == Role.RETURN]
    if len(returns) > len(roles) / 2 or (
        returns and table.role(returns[0]) == Role.UNKNOWN and returns[0] == min(roles)
    ):
        # Among returns, a column that is no larger is one too, though it never falls below zero.
        size = {
            i: np.abs(values[np.isfinite(values)]).max(initial=0) for i, values in samples.items()
        }
        for position, role in roles.items():
            if role == Role.UNKNOWN and size[position] < min(2, *(size[i] for i in returns)):
                roles[position] = Role.RETURN
    if min(roles.values(), default=Role.CLOSE) >= Role.UNKNOWN:
        roles |= _bar_roles(samples, newest_first)
    return roles


def _has_digits(table: Table, position: int) -> bool:
    return any(character.isdigit() for character in str(table.sample[0, position]))


def _role_from_values(values: NDArray[np.float64], is_first: bool) -> Role | None:
    values = values[np.isfinite(values)]
    if len(values) < 3:
        return None
    steps = np.diff(values)
    whole = (values % 1 == 0).all()
    # Row numbers keep rising when rows are filtered out; decimal years rise evenly.
    even = steps[0] != 0 and np.allclose(steps, steps[0], rtol=0.3)
    if whole and (np.abs(steps) == 1).mean() > 0.6 and abs(np.sign(steps).mean()) > 0.9:
        return Role.NOT_PRICE
    if is_first and (even or (whole and (steps > 0).all() and len(steps) > 10)):
        return Role.NOT_PRICE
    if (values < 0).mean() > 0.1:
        return Role.RETURN
    if whole and (not steps.any() or np.median(np.abs(steps)) > 0.15 * np.median(values)):
        return Role.NOT_PRICE
    return None


def _bar_roles(samples: dict[int, NDArray[np.float64]], newest_first: bool) -> dict[int, Role]:
    """Find open, high, low and close from their values: two of them enclose the other two."""
    positions = list(samples)[:12]
    for first in range(len(positions) - 3):
        four = positions[first : first + 4]
        bars = np.column_stack([samples[position] for position in four])
        bars = bars[(bars > 0).all(axis=1)][:: -1 if newest_first else 1]
        if len(bars) < 2:
            continue
        high, low = bars.mean(axis=0).argmax(), bars.mean(axis=0).argmin()
        enclosed = (bars[:, high] == bars.max(axis=1)) & (bars[:, low] == bars.min(axis=1))
        # Four unrelated series can keep their ranks too, but stay much further apart.
        near = np.mean(np.ptp(bars, axis=1)) < 10 * np.mean(np.abs(np.diff(bars, axis=0)))
        if high == low or enclosed.mean() < 0.9 or not near:
            continue
        left, right = (i for i in range(4) if i not in (high, low))
        # A bar opens near the previous close, while its close is two moves from the last open.
        right_opens = np.abs(bars[1:, right] - bars[:-1, left]).mean()
        left_opens = np.abs(bars[1:, left] - bars[:-1, right]).mean()
        close = four[left if right_opens < 0.7 * left_opens else right]
        rest = dict.fromkeys(samples, Role.NOT_PRICE) | dict.fromkeys(four, Role.OTHER_PRICE)
        return rest | {close: Role.CLOSE}
    return {}
