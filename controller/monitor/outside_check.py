"""`allfire status` from a scheduler: it needs neither a live monitor nor a sound record."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from gettext import gettext as _
from math import inf
from pathlib import Path

from controller.clock import Clock
from controller.config import BenchFile, record_path
from controller.monitor.destinations import send_to_all
from controller.monitor.failures import is_repeat, note_places, note_told, notify_settings
from controller.monitor.messages import (
    alarm_heading,
    compose,
    last_reading_words,
    since_words,
    when,
)
from controller.monitor.overview import Overview, read_overview, unreadable_overview
from controller.monitor.presence import monitor_file
from controller.monitor.settings import MonitorSettings
from controller.monitor.wording import describe
from db.alarms import AlarmKind
from db.messages import Purpose
from db.record import Record
from drivers.errors import BadSettings

# Files beside the record, which say that people were told, and of what.
_NOTE, _SECOND_LIST_NOTE = "told", "escalated"
_UNWATCHED = (AlarmKind.MONITOR_SILENT, AlarmKind.RECORD_FAULT)


def check(config: BenchFile, bench: Path | None, db: Path | None, clock: Clock) -> Overview:
    """Whatever is wrong with the record becomes an alarm."""
    try:
        with Record(record_path(db, bench), create=False) as record:
            return read_overview(record, config, clock)
    except Exception as error:  # noqa: BLE001 - spoilt bytes can raise anything
        return unreadable_overview(error, config, clock.now())


def notify_findings(
    overview: Overview, settings: MonitorSettings, beside: Sequence[Path]
) -> dict[str, str]:
    """Notify if the alarms changed or a reminder is due. Return the result of `send_to_all`."""
    now = overview.status.now
    if overview.ok:
        return _tell_all_clear(settings, beside, now)
    findings = repr(
        sorted((a.kind, a.chamber, a.subject, a.ended_at is None) for a in overview.alarms)
    )
    waiting = [a for a in overview.active if not a.acknowledged_at and "idle" not in a.detail]
    again_s = (settings.remind_every_s or inf) if waiting else inf
    if is_repeat(beside, findings, now, note=_NOTE, within_s=again_s):
        return {}
    first, more = overview.alarms[0], len(overview.alarms) - 1
    title = alarm_heading(first)
    if not overview.active:
        title = _("Over, but not acknowledged: {alarm}").format(alarm=title)
    title += f" (+{more})" if more else ""
    message = compose(settings.site, now, Purpose.ALARM, title, _lines(overview), first.kind)
    # With no monitor, nothing else would ever turn to the second list.
    unwatched = any(alarm.kind in _UNWATCHED for alarm in waiting)
    failures = send_to_all(settings, message, second_list=unwatched)
    if not any(failures.values()):
        note_told(beside, findings, now, note=_NOTE)
        if unwatched:
            note_told(beside, findings, now, note=_SECOND_LIST_NOTE)
    return failures


def tell_of_bad_bench_file(bench: Path | None, db: Path | None, why: str, now: float) -> None:
    with suppress(BadSettings):  # then nothing says whom to tell
        settings, beside = notify_settings(bench), note_places(bench, db)
        if not is_repeat(beside, why, now, note=_NOTE):
            title = _("The chambers cannot be checked")
            message = compose(
                settings.site, now, Purpose.ALARM, title, [why], AlarmKind.MONITOR_SILENT
            )
            if not any(send_to_all(settings, message).values()):
                note_told(beside, why, now, note=_NOTE)


def _tell_all_clear(
    settings: MonitorSettings, beside: Sequence[Path], now: float
) -> dict[str, str]:
    def notes(name: str) -> list[Path]:
        return [file for path in beside if (file := monitor_file(path, name)).is_file()]

    if not notes(_NOTE):
        return {}
    said = _("Checked at {time}: nothing needs attention.").format(time=when(now))
    message = compose(settings.site, now, Purpose.ALL_CLEAR, _("All clear"), [said])
    failures = send_to_all(settings, message, second_list=bool(notes(_SECOND_LIST_NOTE)))
    if not any(failures.values()):
        for file in (*notes(_NOTE), *notes(_SECOND_LIST_NOTE)):
            with suppress(OSError):
                file.unlink()
    return failures


def _lines(overview: Overview) -> Iterator[str]:
    for alarm in overview.alarms:
        if alarm.ended_at is not None:
            yield _("Over, but not acknowledged: {alarm}").format(alarm=describe(alarm))
        elif "unread" in alarm.detail:
            yield describe(alarm)
        else:
            yield f"{describe(alarm)} {since_words(alarm)}"
    named = {alarm.chamber for alarm in overview.alarms}
    for chamber in overview.status.chambers:
        if chamber.state.name in named or not overview.status.monitored:
            yield last_reading_words(chamber.state)
    yield _("Found by allfire status at {time}.").format(time=when(overview.status.now))
