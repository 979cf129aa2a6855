"""The time zone of a log, wherever it is stated, and its changes to and from summer time."""

import re
from collections.abc import Sequence
from datetime import datetime, timezone, tzinfo
from gettext import gettext as _
from itertools import pairwise
from statistics import median_low
from zoneinfo import ZoneInfo

from db.sheets.cells import BadCell, quoted
from db.sheets.table import Table
from db.sheets.times import place_in, zone_of, zones_in
from db.sheets.units import hours_in

_ZONE_SETTING = re.compile(
    r"(?i)(?:time ?zone|time base|(?:utc|gmt) offset|offset (?:from|to) (?:utc|gmt)"
    r"|\btz\b|zeitzone|fuseau(?: horaire)?|zona horaria|fuso (?:h?orario|horário)|tijdzone"
    r"|часовой пояс|[时時][区區差]|タイムゾーン|시간대)"
    r"(?: ?[(\[]([^)\]]{1,12})[)\]])?\W*?[:=|][ |]*(.+)"
)
_SUMMER_TIME = re.compile(r"(?i)\b(dst|daylight sav[\w ]+|summer time)\W+(on|yes|true|enabled)\b")
_LOCAL = re.compile(r"(?i)local|本地")


def time_headings(table: Table) -> list[str]:
    columns = (table.column(table.place(role)) for role in ("time", "date") if table.has(role))
    return [column.label.replace("_", " ") for column in columns]


def zones_of_rows(table: Table) -> Sequence[tzinfo | None]:
    """For each row: by the user, a column, the heading, or the text around the table."""
    row = table.heading_row
    try:
        if table.source.zone:
            return [zone_of(table.source.zone)] * len(table.rows)
        if table.has("zone"):
            return table.values("zone", lambda text: zone_of(next(iter(zones_in(text)), text)))
        said = [(row, name) for text in time_headings(table) for name in _surest(zones_in(text))]
        if not said and not _LOCAL.search(" ".join(time_headings(table))):
            said = _zones_around(table)
        zones = []
        for own_row, name in said:
            row = own_row
            zones.append(zone_of(name))
            if zones[-1] != zones[0]:
                cause = _("{one} and {other} are both named as the time zone. Give --zone.")
                raise BadCell(cause.format(one=quoted(said[0][1]), other=quoted(name)))
    except BadCell as error:
        raise table.error(row, str(error)) from error
    if zones and row != table.heading_row:
        table.note(said[0][0], _("the times are read in the zone {zone}.").format(zone=said[0][1]))
    return [next(iter(zones), None)] * len(table.rows)


def _surest(names: list[str]) -> list[str]:
    """Of several names for a zone, prefer places, then offsets, then abbreviations."""
    return [n for n in names if "/" in n] or [n for n in names if n[-1].isdigit()] or names


def _zones_around(table: Table) -> list[tuple[int, str]]:
    settings, passing = [], []
    for row, text in table.remarks():
        if _SUMMER_TIME.search(text):
            settings.append((row, text))  # which is no zone, and so is asked about
        elif setting := _ZONE_SETTING.search(text):
            unit, value = setting[1] or "", setting[2]
            if (
                re.fullmatch(r"[+-]?\d{1,5}", value)
                and (hours := hours_in(unit) or 0)
                and hours <= 1
            ):
                minutes = round(abs(int(value)) * hours * 60)
                value = f"UTC{'-' if value[0] == '-' else '+'}{minutes // 60:02}:{minutes % 60:02}"
            names = _surest(zones_in(value))
            if names or not _LOCAL.search(value):
                settings += [(row, name) for name in names or [value]]
        elif not re.search(r"(?i)export|print|generat|creat|download|calib", text):
            passing += [(row, name) for name in _surest(zones_in(text))]
    return settings or passing


def timestamps(moments: Sequence[datetime]) -> list[float]:
    """Seconds since 1970, of moments in a log's order, which may be the latest first."""
    forwards = moments[0].timestamp() <= moments[-1].timestamp()
    seconds: list[float] = []
    for local in moments if forwards else reversed(moments):
        at = local.timestamp()
        # When the clocks go back an hour comes twice, and only the rows' order tells which.
        if seconds and at <= seconds[-1]:
            at = max(at, local.replace(fold=1).timestamp())
        seconds.append(at)
    return seconds if forwards else seconds[::-1]


def follow_summer_time(table: Table, moments: list[datetime]) -> list[datetime]:
    """A zone such as CET may mean a fixed offset, or a place's clocks, which change twice a year.

    A log that runs through a change shows which. Otherwise the offset stands, with a warning if the
    place's clocks were on their other offset at the time.
    """
    if not all(isinstance(each.tzinfo, timezone) for each in moments):
        return moments
    if table.source.zone:
        lines = [(table.heading_row, table.source.zone)]
    else:
        lines = [*((table.heading_row, text) for text in time_headings(table)), *table.remarks()]
    for row, text in lines:
        if not (place := place_in(text)) or not _is_out_of_season(moments, ZoneInfo(place)):
            continue
        clocks = ZoneInfo(place)
        local = [each.replace(tzinfo=clocks) for each in moments]
        as_fixed, as_local = _jumps(moments), _jumps(local)
        if as_local < as_fixed:
            said = _("the times are read in the zone {zone}, as they jump when its clocks change.")
            table.note(row, said.format(zone=place))
            return local
        if as_local == as_fixed:
            _warn_of_season(table, row, text, moments[0], place)
        break
    return moments


def _is_out_of_season(moments: Sequence[datetime], place: ZoneInfo) -> bool:
    """Whether any has the place's offset for winter in summer, or the reverse."""
    offsets = {datetime(moments[0].year, month, 1, tzinfo=place).utcoffset() for month in (1, 7)}
    sampled = [*moments[:: len(moments) // 50 + 1], moments[-1]]
    return any(
        offsets - {each.replace(tzinfo=place).utcoffset()} == {each.utcoffset()} for each in sampled
    )


def _jumps(moments: Sequence[datetime]) -> int:
    """How many steps are an hour longer or shorter than the usual one."""
    steps = [b - a for a, b in pairwise(timestamps(moments))]
    usual = median_low(steps or [0])
    # Readings that are hours apart may be taken by a person, who goes by the clock on the wall.
    return sum(abs(abs(step - usual) - 3600) < 60 for step in steps) if abs(usual) <= 3600 else 0


def _warn_of_season(table: Table, row: int, text: str, first: datetime, place: str) -> None:
    offset = f"{first:%z}"
    said = _(
        "{text} is a fixed offset, but the clocks of {place} differ from it by an hour "
        "during the log. If the logger followed them, give --zone {place}; if not, --zone {offset}."
    ).format(text=quoted(text), place=place, offset=f"{offset[:3]}:{offset[3:]}")
    # An abbreviation is often meant as a fixed offset. A list of towns seldom is.
    if re.search(r"\((UTC|GMT)[^)]*\) ?\w", text):
        raise table.error(row, said)
    table.note(row, said)
