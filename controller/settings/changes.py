"""What differs between two bench files, in words that hold no password."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pydantic import BaseModel

from controller.config import BenchFile
from db.record import Record
from db.remembered import recall, remember
from db.setting_changes import SettingChange, add_setting_changes
from drivers.chambers.settings import INHERITED_BY_SENSORS

# A setting's part, name and key; with its value as it may be shown, and whether the file states it.
_Values = dict[tuple[str, str, str], tuple[str, bool]]

_REMEMBERED_AS = "bench settings"
_TABLES = ("laboratory", "firing_set", "safety", "monitor", "working_hours")
_SECRET = ("notify_urls", "escalate_urls", "heartbeat_url", "notify")
_SENSORS = ("probe", "hygrometer")


def masked(address: str) -> str:
    """An address reduced to its scheme and mail recipients. Any other part may be a secret."""
    if scheme := re.match(r"(\w+)://", address):
        to = re.search(r"[?&]to=([^&]*)", address) if scheme[1].startswith("mailto") else None
        return f"{scheme[0]}*** {unquote(to[1]) if to else ''}".strip()
    return address if re.fullmatch(r"\$\{\w+\}", address) else "***"


def as_typed(value: Any) -> str:
    """A setting as a person would type it."""
    match value:
        case bool():
            return str(value).lower()
        case float():
            return repr(value).removesuffix(".0")
        case list():
            return ", ".join(map(as_typed, value))
        case time():
            return value.isoformat("seconds" if value.second else "minutes")
    return "" if value is None else str(value)


def changes_between(old: BenchFile, new: BenchFile) -> list[SettingChange]:
    found = list(_differences(_values(old), _values(new)))
    for key in _SECRET:
        # A new password looks just like the old one.
        before, after = getattr(old.monitor, key), getattr(new.monitor, key)
        if before != after and _shown(key, before) == _shown(key, after):
            found.append(SettingChange("monitor", "", key, _shown(key, before), _shown(key, after)))
    return found


def record_changes(
    record: Record, config: BenchFile, changes: Sequence[SettingChange], *, at: float
) -> None:
    """`config` is the bench as these changes leave it."""
    with record.writing():
        add_setting_changes(record, [replace(change, at=at) for change in changes])
        remember(record, _REMEMBERED_AS, _snapshot(config))


def record_changes_by_hand(record: Record, config: BenchFile, *, at: float) -> None:
    """Record edits made outside allfire: what differs from the settings last used."""
    known = recall(record, _REMEMBERED_AS)
    if known != _snapshot(config):
        old = {tuple(row[:3]): tuple(row[3:]) for row in known.get("values", ())}
        changes = list(_differences(old, _values(config))) if known else []
        record_changes(record, config, changes, at=at)


def _snapshot(config: BenchFile) -> dict[str, Any]:
    return {"values": [[*key, *value] for key, value in _values(config).items()]}


def _differences(old: _Values, new: _Values) -> Iterator[SettingChange]:
    for key in old | new:
        (before, was_stated), (after, is_stated) = (
            side.get(key, ("", False)) for side in (old, new)
        )
        # Of a table that came or went, the defaults would only bury what was stated.
        if before != after and (was_stated or is_stated or (key in old and key in new)):
            yield SettingChange(*key, before or None, after or None)


def _values(config: BenchFile) -> _Values:
    tables = [(part, "", getattr(config, part)) for part in _TABLES]
    tables += [("chambers", chamber.name, chamber) for chamber in config.chambers]
    names = [instrument.name for instrument in config.instruments]
    for place, each in enumerate(config.instruments):
        twins = names[:place].count(each.name)
        tables.append(("instruments", f"{each.name} ({twins + 1})" if twins else each.name, each))
    return {
        (part, name, key): (text, stated)
        for part, name, table in tables
        if table
        for key, text, stated in _keys(table)
    }


def _keys(table: BaseModel) -> Iterator[tuple[str, str, bool]]:
    for key, value in table:
        if not isinstance(value, BaseModel):
            yield key, _shown(key, value), key in table.model_fields_set
            continue
        for inner, text, stated in _keys(value):
            if not (key in _SENSORS and inner in INHERITED_BY_SENSORS):
                yield f"{key}.{inner}", text, stated and key != "profile"


def _shown(key: str, value: Any) -> str:
    if key in _SECRET and value:
        listed = isinstance(value, list) and key != "notify"
        return ", ".join(map(masked, value)) if listed else "***"
    return as_typed(value.resolve() if isinstance(value, Path) else value)
