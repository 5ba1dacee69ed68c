"""Where the parts of a date or a time of day sit in cells of one shape."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from .calendar_words import is_ignorable, is_month
from .shapes import LONGEST_VALUE
from .vocabulary import fold

Span = tuple[int, int]

_MORNING = r"a\.? ?m\b\.?|上午|午前|오전"
_AFTERNOON = r"p\.? ?m\b\.?|下午|午後|오후"
_MERIDIEM = f"(?:{_MORNING}|{_AFTERNOON})"
_ZONE = (
    rf"(?:[ -]?{_MERIDIEM})? ?(?:[a-z]{{1,5}} ?)?"
    r"(?:(?P<sign>[-+−])(?P<offset_hour>00?):?(?P<offset_minute>00)?(?![-0]))?"
    r"(?: ?\([^0]*\)| [a-z]+/[a-z_]+| [a-z]{2,5}$)?"
)
_CLOCKS = [
    re.compile(rf"(?:{_MERIDIEM} ?)?{clock}(?:[.,:](?P<fraction>0+))?{_ZONE}", re.IGNORECASE)
    for clock in (
        r"(?<!0)(?P<hour>00?)[:h时時](?P<minute>00?)(?:[:分](?P<second>00?)秒?|分)?(?!0)",
        r"(?<=0[ T])(?P<hour>00?)\.(?P<minute>00)(?:\.(?P<second>00))?(?![0.])",
        r"(?:(?<=0{8})[ T_-]?|(?<=0000-00-00)[ T])(?P<hour>00)(?P<minute>00)(?P<second>00)?"
        r"(?P<milli>000)?(?!0)",
        rf"(?<=0[ T])(?P<hour>00?)(?=[ -]?{_MERIDIEM})",
        r"(?<=0000-00-00[ T_-])(?P<hour>00)(?:-(?P<minute>00)(?:-(?P<second>00))?)?$",
    )
]
_QUARTER = re.compile(
    r"(?P<year>0000)[-_/: ]*[QTK](?P<quarter>0)"
    r"|(?:Q|[TK](?=0[-_/ ]))(?P<quarter2>0)[-_/ ]*(?P<year2>0000|00)"  # T100 is a ticker.
    r"|(?P<quarter3>0)\.? ?[QT][-/ ]*(?P<year3>0000|00)",
    re.IGNORECASE,
)
_WEEK = re.compile(r"(?P<year>0000)[- ]?W(?P<week>00?)", re.IGNORECASE)
_OFFSET_AFTER_DATE = re.compile(r"(?<=^0000-00-00)[-+]00:00$")
DATE_ORDERS = ("DMY", "MDY", "YMD")
_PARTS = {"D": "day", "M": "month", "Y": "year"}
# The widths of a date's numbers, with N for a month's name; what they are; and under which orders.
_LAYOUTS = (
    ("[24]N", "Y", DATE_ORDERS),
    ("4[12]N", "YD", DATE_ORDERS),
    ("[12]4N", "DY", DATE_ORDERS),
    ("[12]2N", "DY", ["DMY", "MDY"]),
    ("[12]2N", "YD", ["YMD"]),
    ("4[12]", "YM", DATE_ORDERS),
    ("[12]4", "MY", DATE_ORDERS),
    ("[34][12][12]", "YMD", DATE_ORDERS),
    ("[12][12][24]", "DMY", ["DMY"]),
    ("[12][12][24]", "MDY", ["MDY"]),
    ("2[12][12]", "YMD", ["YMD"]),
)


@dataclass(frozen=True)
class Clock:
    spans: dict[str, Span] = field(default_factory=dict)
    afternoon: bool | None = None  # None on a 24-hour clock.
    offset_sign: int = 0


@dataclass(frozen=True)
class DatePattern:
    readings: dict[str, dict[str, Span]]  # The parts under each possible order.
    month_word: str | None
    clock: Clock

    @property
    def leaves_a_choice(self) -> bool:
        return any(self.readings.get(order) != self.readings.get("YMD") for order in DATE_ORDERS)


@lru_cache(maxsize=4096)
def clock_pattern(shape: str) -> Clock | None:
    """The pattern of a time of day that stands alone."""
    found = _CLOCKS[0].fullmatch(shape) if len(shape) <= LONGEST_VALUE else None
    return _clock(found) if found else None


@lru_cache(maxsize=4096)
def date_pattern(shape: str) -> DatePattern | None:
    """The pattern of a date with an optional time, or None if the shape is no date."""
    if len(shape) > LONGEST_VALUE or "00" not in shape:
        return None
    if found := _QUARTER.fullmatch(shape) or _WEEK.fullmatch(shape):
        spans = {name.rstrip("23"): span for name, span in _spans(found).items()}
        return DatePattern(dict.fromkeys(DATE_ORDERS, spans), None, Clock())

    shape = _OFFSET_AFTER_DATE.sub("", shape)
    clock = Clock()
    if found := next(filter(None, (pattern.search(shape) for pattern in _CLOCKS)), None):
        clock = _clock(found)
        shape = shape[: found.start()] + " " * len(found.group()) + shape[found.end() :]
    if re.search(r"[;|\t$%+]|0,0(?!000)", shape):
        return None

    numbers = [number.span() for number in re.finditer("0+", shape)]
    names = [fold(word) for word in re.findall(r"[^\W\d_ºª]+", shape)]
    # "mar" is a month, but before another month, or before three numbers, it is a Tuesday.
    months = [word for word in names if is_month(word)] if len(numbers) < 3 else []
    month_word = months[-1] if months else None
    if not all(word == month_word or is_ignorable(word) for word in names):
        return None
    readings = _readings(numbers, month_word is not None)
    return DatePattern(readings, month_word, clock) if readings else None


def _spans(found: re.Match[str]) -> dict[str, Span]:
    groups = found.groupdict().items()
    return {name: found.span(name) for name, text in groups if text and name != "sign"}


def _clock(found: re.Match[str]) -> Clock:
    afternoon = None
    if meridiem := re.search(rf"(?<![a-z]){_MERIDIEM}", found.group(), re.IGNORECASE):
        afternoon = re.match(_AFTERNOON, meridiem.group(), re.IGNORECASE) is not None
    sign = {None: 0, "+": 1}.get(found["sign"], -1)
    return Clock(_spans(found), afternoon, sign)


def _readings(numbers: list[Span], has_name: bool) -> dict[str, dict[str, Span]]:
    widths = "".join(str(min(end - start, 9)) for start, end in numbers) + "N" * has_name
    if widths in ("6", "8"):
        return {order: _cut(numbers[0], order) for order in DATE_ORDERS}
    return {
        order: {_PARTS[part]: span for part, span in zip(parts, numbers, strict=True)}
        for layout, parts, orders in _LAYOUTS
        if re.fullmatch(layout, widths)
        for order in orders
    }


def _cut(digits: Span, order: str) -> dict[str, Span]:
    """Split a run of six or eight digits; the year takes what the day and month leave."""
    start, end = digits
    cuts = (start, end - 4, end - 2, end) if order == "YMD" else (start, start + 2, start + 4, end)
    return {_PARTS[part]: span for part, span in zip(order, pairwise(cuts), strict=True)}
