"""The time zone of a log, wherever it is stated."""

import re
from collections.abc import Sequence
from datetime import datetime, tzinfo
from gettext import gettext as _
from zoneinfo import ZoneInfo

from db.sheets.cells import BadCell, quoted
from db.sheets.table import Table
from db.sheets.times import (
    place_in,
    zone_of,
    zones_in,
)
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


def check_summer_time(table: Table, moments: Sequence[datetime]) -> None:
    """Check a zone such as CET, which is winter's offset and may be wrong in summer."""
    headings = [(table.heading_row, text) for text in time_headings(table)]
    for row, text in [*headings, *table.remarks()]:
        if not (place := place_in(text)):
            continue
        sampled = [*moments[:: len(moments) // 50 + 1], moments[-1]]
        local = [(each, each.astimezone(ZoneInfo(place))) for each in sampled if each.tzinfo]
        if any(
            there.dst() and there.replace(tzinfo=None) - own.replace(tzinfo=None) == there.dst()
            for own, there in local
        ):
            offset = f"{moments[0]:%z}"
            said = _(
                "{text} is winter time, and the log runs in summer. If the clock was changed, "
                "give --zone {place}; if not, --zone {offset}."
            ).format(text=quoted(text), place=place, offset=f"{offset[:3]}:{offset[3:]}")
            # An abbreviation is often meant as a fixed offset. A list of towns seldom is.
            if re.search(r"\((UTC|GMT)[^)]*\) ?\w", text):
                raise table.error(row, said)
            table.note(row, said)
            return
