"""Numbers and times as people read them."""

import math
from contextlib import suppress
from datetime import UTC, datetime
from gettext import gettext as _
from unicodedata import normalize

from controller.punctuation import with_brackets

MISSING = "-"


def figure(value: float | None, digits: int = 4, unit: str = "") -> str:
    """An estimate, to `digits` significant figures, with no exponent at everyday sizes."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        text = f"{value:.{digits}g}"
    else:
        # Of the rounded value, since 0.998 to two figures is 1.0 and not 1.00.
        exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
        text = f"{value:.{max(0, digits - 1 - exponent)}f}"
    return f"{text} {unit}".rstrip()


def exact(value: float | None, unit: str = "") -> str:
    """A level or a setting, with all its digits and no more."""
    return MISSING if value is None else f"{value:.10g} {unit}".rstrip()


def percent(fraction: float) -> str:
    """A stated probability, such as 99.9%."""
    return f"{100 * fraction:.8g}%"


def at_confidence(reliability: float, confidence: float) -> str:
    said = _("{reliability} at a confidence of {confidence}")
    return said.format(reliability=percent(reliability), confidence=percent(confidence))


def p_value(p: float | None) -> str:
    """Two figures, and never 0."""
    return "<0.0001" if p is not None and p < 0.0001 else figure(p, 2)


def p_statement(p: float) -> str:
    """As `p_value`, for a sentence: p = 0.12, or p < 0.0001."""
    return f"p = {p_value(p)}".replace("= <", "< ")


def simulated_chance(chance: float | None) -> str:
    """A whole percentage, but never 0 or 100: a simulation cannot show a certainty."""
    if chance is None:
        return MISSING
    return ">99%" if chance > 0.99 else "<1%" if chance < 0.01 else f"{chance:.0%}"


def local_time(at: float | None, pattern: str = "%Y-%m-%d %H:%M") -> str:
    return MISSING if at is None else datetime.fromtimestamp(at, UTC).astimezone().strftime(pattern)


def local_day(at: float | None) -> str:
    return local_time(at, "%Y-%m-%d")


def read_time(typed: str) -> float:
    """A day and a time of day: local, unless it has an offset. Raises ValueError."""
    text = normalize("NFKC", typed).strip()
    # A day alone would be taken for its midnight.
    if ":" in text:
        with suppress(ValueError, OverflowError, OSError):
            return datetime.fromisoformat(text).astimezone().timestamp()
    raise ValueError(_("write it like {example}").format(example="2027-03-01 09:00"))


def utc_time(at: float) -> str:
    """ISO 8601, for scripts."""
    return datetime.fromtimestamp(at, UTC).isoformat(timespec="seconds")


def with_unit(name: str, unit: str) -> str:
    """A column's or an axis's title."""
    return with_brackets(name, unit) if unit else name
