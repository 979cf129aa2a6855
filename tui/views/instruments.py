"""The instruments that tests were made with, and whether each was in calibration."""

from collections.abc import Iterable, Iterator
from gettext import gettext as _
from typing import Any

from controller.config import FIRING_SET, MEASUREMENT, BenchFile
from db.procedures import Procedure
from db.studies.study import Study
from tui.views.blocks import Block, Facts, Paragraph, Table
from tui.views.formats import MISSING, local_day

# A procedure, and when it last used its instruments.
Use = tuple[Procedure, float]

_COLUMNS = _("Instrument"), _("Serial"), _("Accuracy"), _("Used for"), _("Calibrated"), _("Due")


def instrument_list(config: BenchFile, now: float) -> Iterator[Block]:
    yield from calibrations_view(config, now)
    yield Paragraph(_("Change this list under F12 Settings."), "aside")


def calibrations_view(config: BenchFile, now: float) -> Iterator[Block]:
    """As the bench file has them today, the soonest due first."""
    listed = sorted(config.instruments, key=lambda each: each.due)
    yield from (Paragraph(late, "warning") for each in listed if (late := each.overdue(now)))
    if listed:
        yield Table(_COLUMNS, [_particulars(each.model_dump(mode="json")) for each in listed])
    else:
        yield Paragraph(_("No instrument's calibration is on record."), "warning")


def overdue_now(config: BenchFile, now: float, *serving: str) -> list[str]:
    """The warnings to show before a test."""
    return [late for each in config.instruments_serving(*serving) if (late := each.overdue(now))]


def instruments_view(uses: Iterable[Use]) -> Iterator[Block]:
    """As the bench file had them at each procedure's start."""
    uses = list(uses)
    answers = (each.get("identity") for procedure, _at in uses for each in procedure.instruments)
    if identities := dict.fromkeys(filter(None, answers)):
        yield Facts([(_("Firing set"), identity) for identity in identities])
    rows = dict.fromkeys((*_particulars(each), lapse or _("in date")) for each, lapse in _all(uses))
    if not rows:
        yield Paragraph(_("No instrument's calibration is on record."), "warning")
        return
    yield Table([*_COLUMNS, _("When used")], list(rows))
    yield Paragraph(_("The dates are those that the bench file gave at the start."), "aside")


def study_use(study: Study, now: float) -> Use:
    return study.procedure, study.ending.at if study.ending else now


def overdue_warnings(uses: Iterable[Use]) -> Iterator[Paragraph]:
    lapsed = dict.fromkeys((each["name"], each["due"]) for each, lapse in _all(uses) if lapse)
    said = _("{name} was used after its calibration was due, on {due}.")
    return (Paragraph(said.format(name=name, due=due), "warning") for name, due in lapsed)


def _all(uses: Iterable[Use]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each instrument that has a calibration, with how it had lapsed if it had."""
    for procedure, last_at in uses:
        first, last = (local_day(at) for at in (procedure.at, last_at))
        for each in procedure.instruments:
            if "due" not in each:
                continue
            if each["due"] < first:
                yield each, _("OVERDUE")
            else:
                yield each, _("OVERDUE by the end") if each["due"] < last else ""


def _particulars(instrument: dict[str, Any]) -> list[str]:
    roles = {FIRING_SET: _("Firing set"), MEASUREMENT: _("Measurement")}
    named = {**instrument, "serves": roles.get(instrument["serves"], instrument["serves"])}
    keys = ("name", "serial", "accuracy", "serves", "calibrated", "due")
    return [str(named.get(key) or MISSING) for key in keys]
