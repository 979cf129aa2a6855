"""The changes of settings that fell within a test or a study, and bear on it."""

from collections.abc import Sequence

from controller.kinds import RULES
from controller.monitor.settings import MonitorSettings, NotifySettings
from db.imports import provenance_of
from db.issued_reports import last_measured
from db.procedures import Kind, Procedure
from db.record import Record
from db.setting_changes import SettingChange, setting_changes
from db.studies.study import read_study

# The [monitor] keys that affect how a study's chambers are logged and judged.
_WATCHING_KEYS = {
    key
    for key in MonitorSettings.model_fields.keys() - NotifySettings.model_fields.keys()
    if not key.startswith(("backup", "status", "summary", "heartbeat", "remind", "escalate", "low"))
}


def changes_during(record: Record, procedures: Sequence[Procedure]) -> list[SettingChange]:
    """Oldest first. An assessment lasts until the last shot of its runs, which must be given."""
    every = setting_changes(record)
    found: set[int] = set()
    for procedure in procedures if every else ():
        if procedure.simulated or provenance_of(record, procedure.id):
            continue
        parts = [each.id for each in procedures if procedure.id in (each.id, each.parent)]
        until, chambers = last_measured(record, parts) or procedure.at, set()
        if procedure.kind is Kind.STUDY:
            study = read_study(record, procedure.id)
            chambers = {level.chamber for level in study.plan.levels}
            until = study.ending.at if study.ending else float("inf")
        found.update(
            place
            for place, change in enumerate(every)
            if procedure.at < change.at <= until and _bears_on(change, procedure.kind, chambers)
        )
    return [every[place] for place in sorted(found)]


def _bears_on(change: SettingChange, kind: Kind, chambers: set[str]) -> bool:
    if kind is not Kind.STUDY:
        return RULES[kind].uses_firing_set and change.part in ("firing_set", "safety")
    if change.part == "monitor":
        return change.setting in _WATCHING_KEYS
    return change.part == "chambers" and change.name in chambers
