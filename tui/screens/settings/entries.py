"""The lines of the settings screen: what each says, and what can be done with it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from gettext import gettext as _

from controller.config import FIRING_SET, BenchFile
from controller.punctuation import with_commas
from controller.settings.changes import as_typed, masked
from controller.settings.document import Document, Edits, Place
from controller.workspace import Workspace
from drivers.chambers.settings import ChamberSettings, ManualChamberSettings
from tui.screens.settings.chamber import ChamberEditor, removal
from tui.screens.settings.destination import LISTS, DestinationEditor, message_trial
from tui.screens.settings.editor import Editor, Trial
from tui.screens.settings.firing_set import FiringSetEditor
from tui.screens.settings.site import (
    DAYS,
    WEEKS,
    CalibrationEditor,
    HoursEditor,
    LaboratoryEditor,
    MonitorEditor,
)
from tui.screens.settings.wired import instrument_trial
from tui.views.settings import BY_HAND, CONTROLLERS, DRIVERS, LABELS, USES

_NOT_SET = _("Not set")


@dataclass(frozen=True)
class Entry:
    label: str
    summary: str
    kind: type[Editor]
    place: Place
    title: str = ""  # of its form, where that is not its label
    field: str = ""  # the one that its form opens at
    doubtful: bool = False
    removal: Callable[[Document], Edits] | None = None
    trial: Callable[[Workspace, Document], Trial] | None = None

    def editor(self, document: Document) -> Editor:
        return self.kind(document, self.title or self.label, self.place)


def groups(config: BenchFile, now: float) -> dict[str, list[Entry]]:
    return {
        _("Firing set"): list(_firing_set(config)),
        _("Chambers"): list(_chambers(config)),
        _("Calibration"): list(_calibrations(config, now)),
        _("Notifications"): list(_notifications(config)),
        _("Site"): list(_site(config)),
    }


def _removing(place: Place) -> Callable[[Document], Edits]:
    return lambda _document: {place: None}


def _adding(label: str, kind: type[Editor], place: Place, hint: str, doubt: bool = False) -> Entry:
    return Entry(f"+ {label}", hint, kind, place, label, doubtful=doubt)


def _firing_set(config: BenchFile) -> Iterator[Entry]:
    found, safety, place = config.firing_set, config.safety, (FIRING_SET,)
    if not (found and safety):
        yield _adding(_("Add the firing set"), FiringSetEditor, place, _("To make shots"))
        return
    entry = partial(Entry, kind=FiringSetEditor, place=place, title=_("Firing set"))
    port = getattr(found, "port", "")
    make = f"Keithley {found.model}" if found.driver == "keithley2400" else DRIVERS[found.driver]
    yield entry(
        _("Instrument"),
        _listed(make, port),
        removal=_removing(place),
        trial=partial(instrument_trial, name=FIRING_SET) if port else None,
    )
    span = _("{low} to {high} {unit}").format(
        low=as_typed(found.min_level), high=as_typed(found.max_level), unit=found.unit
    )
    if found.levels:
        steps = _("{count} listed levels").format(count=len(found.levels))
    else:
        steps = _("resolution {resolution}").format(resolution=as_typed(found.resolution))
    pulse = f"{as_typed(ms)} ms" if (ms := getattr(found, "pulse_ms", None)) else ""
    yield entry(_("Allowed levels"), _listed(span, steps, pulse), field="min_level")
    waits = _("{wait} s after a no-fire, arming lasts {arming} s").format(
        wait=as_typed(safety.no_fire_wait_s), arming=as_typed(safety.arm_timeout_s)
    )
    yield entry(_("Waiting times"), waits, field="no_fire_wait_s")
    if port:
        window = _("Not checked")
        if check := found.continuity:
            window = _("{low:g} to {high:g} ohm, at {current:g} mA").format(
                low=check.min_ohms, high=check.max_ohms, current=check.current_ma
            )
        yield entry(_("Continuity"), window, field="check_")


def _listed(*words: str) -> str:
    return with_commas(filter(None, words))


def _chamber_words(chamber: ChamberSettings) -> str:
    ceiling = _("up to {celsius:g} °C").format(celsius=chamber.ceiling_c)
    probe = _("second probe") if chamber.probe else ""
    if isinstance(chamber, ManualChamberSettings):
        return _listed(BY_HAND, ceiling, probe)
    port = f"{chamber.port} #{chamber.address}" if chamber.address else chamber.port
    return _listed(CONTROLLERS[chamber.driver], ceiling, port, probe)


def _chambers(config: BenchFile) -> Iterator[Entry]:
    for index, chamber in enumerate(config.chambers):
        wired = chamber.sensors or not isinstance(chamber, ManualChamberSettings)
        yield Entry(
            chamber.name,
            _chamber_words(chamber),
            ChamberEditor,
            ("chambers", index),
            removal=partial(removal, index=index),
            trial=partial(instrument_trial, name=chamber.name) if wired else None,
        )
    place = ("chambers", len(config.chambers))
    yield _adding(_("Add a chamber"), ChamberEditor, place, _("For ageing studies"))


def _calibrations(config: BenchFile, now: float) -> Iterator[Entry]:
    for index, each in enumerate(config.instruments):
        late, place = bool(each.overdue(now)), ("instruments", index)
        due = (_("OVERDUE since {due}") if late else _("Due {due}")).format(due=each.due)
        yield Entry(
            each.name,
            _listed(due, USES.get(each.serves, each.serves), each.serial),
            CalibrationEditor,
            place,
            field="calibrated",
            doubtful=late,
            removal=_removing(place),
        )
    place = ("instruments", len(config.instruments))
    yield _adding(_("Add an instrument"), CalibrationEditor, place, _("With its due date"))


def _notifications(config: BenchFile) -> Iterator[Entry]:
    monitor = config.monitor
    for key in LISTS:
        for index, address in enumerate(getattr(monitor, key)):
            place: Place = ("monitor", key, index)
            yield Entry(
                LABELS[key],
                masked(address),
                DestinationEditor,
                place,
                _("Notifications"),
                removal=_removing(place),
                trial=partial(message_trial, address=address),
            )
    unheard = bool(config.chambers) and not (monitor.notify_urls or monitor.notify)
    hint = _("Alarms show only on this computer") if unheard else _("Email, chat, SMS or webhook")
    place = ("monitor", "notify_urls", len(monitor.notify_urls))
    yield _adding(_("Add an address"), DestinationEditor, place, hint, unheard)
    reading = _("Reads every {seconds:g} s").format(seconds=monitor.interval_s)
    summary = monitor.summary_at and _("summary at {time}").format(time=monitor.summary_at)
    command = _("runs a command") if monitor.notify else ""
    yield Entry(_("Monitor"), _listed(reading, summary, command), MonitorEditor, ("monitor",))


def _site(config: BenchFile) -> Iterator[Entry]:
    laboratory, hours, week = config.laboratory, config.working_hours, _NOT_SET
    yield Entry(
        _("Laboratory"),
        _listed(laboratory.name, laboratory.address) if laboratory else _NOT_SET,
        LaboratoryEditor,
        ("laboratory",),
        removal=_removing(("laboratory",)) if laboratory else None,
    )
    if hours:
        days = WEEKS.get(" ".join(hours.days)) or " ".join(DAYS[day] for day in hours.days)
        week = _listed(f"{as_typed(hours.start)}-{as_typed(hours.end)}", days)
    yield Entry(
        _("Working hours"),
        week,
        HoursEditor,
        ("working_hours",),
        removal=_removing(("working_hours",)) if hours else None,
    )
