"""Dates and times, as loggers and people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from gettext import gettext as _
from zoneinfo import ZoneInfo

from db.sheets.cells import BadCell, quoted, spellings, tidy, unreadable

_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = spellings(
    {
        1: "jan ene gen",
        2: "feb fév fev",
        3: "mar mär mrz",
        4: "apr avr abr",
        5: "may mai mag",
        6: "jun juin giu",
        7: "jul juil lug",
        8: "aug aoû ago",
        9: "sep set",
        10: "oct okt ott",
        11: "nov",
        12: "dec dez déc dic",
    }
)
# Hours from UTC. CST, IST and BST are each the name of several zones, and are not here.
_ZONES = spellings(
    {
        -8: "PST",
        -7: "PDT MST",
        -6: "MDT",
        -5: "EST CDT",
        -4: "EDT",
        0: "UTC GMT Z",
        1: "CET MEZ",
        2: "CEST MESZ EET",
        3: "EEST MSK",
        8: "HKT SGT AWST",
        9: "JST KST",
        10: "AEST",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }
)
# By their abbreviations, and by the names in Windows's list of zones.
_PLACES = spellings(
    {
        "America/Los_Angeles": "PST PDT Pacific",
        "America/Denver": "MST MDT Mountain",
        "America/Chicago": "CDT Central",
        "America/New_York": "EST EDT Eastern",
        "Europe/London": "London",
        "Europe/Berlin": "CET CEST MEZ MESZ Berlin Paris Prague Warsaw",
        "Europe/Helsinki": "EET EEST Helsinki Athens",
        "Australia/Sydney": "AEST AEDT Sydney",
        "Pacific/Auckland": "NZST NZDT Auckland",
    }
)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]) ?([01]?\d)(?::?([0-5]\d))?(?::00)?")
_ZONE_IN_TEXT = re.compile(
    r"(?i:(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[+-] ?[01]?\d(?::?[0-5]\d|\.\d+)?)?|北京时间"
    r"|[东西][一二三四五六七八九十]区"
    r"|(?:beijing|eastern|central|pacific|mountain|\w+ (?:standard|daylight|summer)) time)"
    r"|\b(?:Africa|America|Asia|Australia|Europe|Pacific"
    r"|US)/[\w/]+|(?<=:\d\d )[A-Z]{2,4}T(?= \d{4})"
    rf"|(?<![A-Za-z])(?:{'|'.join(name for name in _ZONES if name != 'Z')}|CST|IST|BST)(?![A-Za-z])"
)
_CLOCK = re.compile(
    r"(?P<before>上午|下午|午前|午後|오전|오후)? ?(?<!\d)(?P<hour>\d{1,2})[:时h](?P<minute>\d\d)"
    r"(?:[:分](?P<second>\d\d)(?P<part>[.,]\d+|:\d{3})?秒?|分)?"
    r" ?(?P<after>[ap]\.? ?m\b\.?|上午|下午|오전|오후|(?:dop|odp|vorm|nachm)\b\.?)?(?: ?uhr\b)? ?"
    r"(?P<zone>(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?(?![-/.\d])|z\b|utc|gmt|[a-z]{1,3}[tz]\b(?<!oct))?"
)
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b[.,]?|(星期|周)[一二三四五六日天]")
_PART = r"(\d{1,4}|[^\W\d_年月日]{3,9})(?:st|nd|rd|th)?"
_DATE = re.compile(rf"{_PART}([-/. 年]+){_PART}[-/., 月']+(\d{{1,4}})[日.]?")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?(\d\d){1,2}")  # by custom the day comes first
_DATE_IN_TEXT = re.compile(
    r"\b(?:\d{4}[-/.]\d\d?[-/.]\d\d?|(?:[a-z]{3,9} \d\d?,?|\d\d?[- ][a-z]{3,9})[- ]+\d{4})\b"
)
_LONGEST = 60


def is_day_first(texts: Iterable[str]) -> bool | None:
    """Whether 01/02/2024 is in February, or None if these dates do not show it."""
    order = only_date_order(texts)
    return order == "dmy" if order else None


def only_date_order(texts: Iterable[str]) -> str | None:
    """The order of day, month and year, if these dates leave only one."""
    orders = date_orders(texts)
    return orders[0] if len(orders) == 1 else None


def date_orders(texts: Iterable[str], *, by_custom: bool = True) -> list[str]:
    """The orders of day, month and year in which all of these can be read."""
    orders, days = list(_ORDERS), {_split(text)[0] for text in texts}
    for text in days:
        readings = _dates(text)
        if len(set(readings.values())) > 1 or 0 < len(readings) < len(_ORDERS):
            orders = [order for order in orders if order in readings]
    dotted = by_custom and "dmy" in orders and any(map(_DOTTED.fullmatch, days))
    return ["dmy"] if dotted else orders


def plain_dates_in(text: str) -> set[date]:
    """The dates in a line of text that show their own order, by a month's name or a full year."""
    text = re.sub(r"\d\d?:\d\d(:\d\d)?( [a-z]{3,4}(?= \d{4}))?", "", text[:200].lower())
    readings = (set(_dates(each).values()) for each in _DATE_IN_TEXT.findall(text))
    return {days.pop() for days in readings if len(days) == 1}


def named_zone(text: str) -> timezone | None:
    """A zone with a fixed offset, as in "GMT+08:00" or "CET"."""
    text = text.strip().upper()
    if text in ("北京时间", "BEIJING TIME", "CHINA STANDARD TIME"):
        text = "+8"
    if zone := re.fullmatch(r"([东西])([一二三四五六七八九十])区", text):
        text = f"{'+' if zone[1] == '东' else '-'}{'一二三四五六七八九十'.index(zone[2]) + 1}"
    if text in _ZONES:
        return timezone(timedelta(hours=_ZONES[text]))
    if not (named := _OFFSET.fullmatch(text)):
        return None
    offset = timedelta(hours=int(named[2]), minutes=int(named[3] or 0))
    return timezone(-offset if named[1] == "-" else offset)


@lru_cache(maxsize=64)
def zone_of(text: str) -> tzinfo:
    """An offset, an abbreviation, or a place such as Europe/Berlin."""
    if zone := named_zone(text):
        return zone
    with suppress(LookupError, ValueError, OSError):
        if "/" in text:
            return ZoneInfo(text.strip())
    cause = _("{text} does not say which time zone. Give --zone, as +08:00 or Europe/Berlin.")
    raise BadCell(cause.format(text=quoted(text)))


def zones_in(text: str) -> list[str]:
    return _ZONE_IN_TEXT.findall(text)


def place_in(text: str) -> str:
    """A place with summer time that goes by a name in this text."""
    return next(
        (_PLACES[name] for name in re.findall(r"[A-Za-z]+", text[:200]) if name in _PLACES), ""
    )


def full_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) != 2 else 2000 if int(digits) < 70 else 1900)


def has_date(text: str) -> bool:
    return bool(_dates(_split(text)[0]))


def has_clock(text: str) -> bool:
    """Whether it is a time of day, with or without a date."""
    day, clock = _split(text)
    return bool(clock and (not day or _dates(day)))


def serial_moment(text: str) -> datetime | None:
    """Excel's days since 1900, from 1982 to 2091; or s, ms, μs or ns since 1970."""
    if re.fullmatch(r"[3-6]\d{4}([.,]\d{1,20})?", text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        return datetime.fromisoformat("1899-12-30") + timedelta(seconds=seconds)
    if found := re.fullmatch(r"(1\d{9})(?:(?:\d{3}){1,3}|\.\d+)?", text):
        return datetime.fromtimestamp(int(found[1]), UTC)
    return None


def moment(
    text: str, day_first: bool | None, zone: tzinfo | None = None, *, order: str | None = None
) -> datetime:
    """A date, with its time of day where it has one, and its own zone or else `zone`."""
    if day_first is not None:
        order = order or _ORDERS[not day_first]
    day, clock = _split(text)
    readings = _dates(day)
    if not order and "dmy" in readings and _DOTTED.fullmatch(day):
        order = "dmy"
    if len(set(readings.values())) > 1 and order not in readings:
        cause = _(
            "{text} could have the day or the month first. Write it like 2024-01-31, or give "
            "--date-order {orders}."
        )
        raise BadCell(cause.format(text=quoted(text), orders="|".join(readings)))
    if order and readings and order not in readings:
        cause = _("{text} is not a date in the order {order}.")
        raise BadCell(cause.format(text=quoted(text), order=order))
    try:
        found = readings[order] if order else next(iter(readings.values()))
        own = zone_of(clock["zone"]) if clock and clock["zone"] and _is_known(clock, zone) else zone
        return datetime(found.year, found.month, found.day, tzinfo=own) + _since_midnight(clock)
    except BadCell:
        raise
    except (ValueError, KeyError, StopIteration) as error:
        cause = _("{text} is not a date and time. Write it like 2024-01-31 08:30.")
        raise unreadable(text, cause) from error


def _is_known(clock: re.Match[str], zone: tzinfo | None) -> bool:
    """A zone that was given stands for an abbreviation that has several meanings."""
    return not zone or bool(named_zone(clock["zone"]))


@lru_cache(maxsize=1024)
def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date's text, and the time of day."""
    if len(text) > _LONGEST:
        return text[:_LONGEST], None
    said = (
        (text.strip() if text.isascii() else tidy(text)).lower().lstrip("'").removeprefix("date=")
    )
    if ":" not in said and len(said) > 11:
        said = re.sub(r"^(20\d\d)(\d\d)(\d\d)[ t_]?(\d\d)(\d\d)(\d\d)?", r"\1-\2-\3 \4:\5:\6", said)
        said = re.sub(r"(?<=\d[ t_-])(\d\d?)[.-](\d\d)[.-](\d\d)$", r"\1:\2:\3", said.rstrip(":"))
    if not (clock := _CLOCK.search(said)):
        return said, None
    return f"{said[: clock.start()].rstrip(' t,_-@')} {said[clock.end() :]}".strip(" ,"), clock


@lru_cache(maxsize=4096)
def _dates(text: str) -> dict[str, date]:
    """What it is in each order that can read it. One that shows its own order is so in all."""
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", tidy(_WEEKDAY.sub("", text)))
    text = re.sub(r"^(\d\d?)([a-z]{3})(\d+)$", r"\1-\2-\3", text).replace("_", "-")
    if not (found := _DATE.fullmatch(text)):
        return {}
    parts, mark = (found[1], found[3], found[4]), found[2]
    if (len(parts[0]) == 4 and parts[0].isdigit()) or "年" in mark:
        own = "ymd"
    else:
        own = "mdy" if parts[0].isalpha() else "dmy" if parts[1].isalpha() else ""
    readings = {}
    for order in _ORDERS:
        day, month, year = (parts[(own or order).index(each)] for each in "dmy")
        with suppress(ValueError, KeyError):
            number = int(month) if month.isdigit() else _MONTHS.get(month[:4]) or _MONTHS[month[:3]]
            full = full_year(year)
            if 1971 <= full < 3000:
                readings[order] = date(full, number, int(day))
    return readings


def _since_midnight(clock: re.Match[str] | None) -> timedelta:
    if not clock:
        return timedelta()
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), int(clock["second"] or 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(clock[0])
    if half := clock["before"] or clock["after"]:
        afternoon = half.startswith(("p", "下", "午後", "오후", "odp", "nachm"))
        if hour > 12 and not afternoon:
            raise ValueError(clock[0])
        hour = hour % 12 + 12 * afternoon
    part = float(f"0.{clock['part'][1:]}") if clock["part"] else 0
    return timedelta(hours=hour, minutes=minute, seconds=second + part)
