"""When the settings may change, and putting a change on disk, on record and into effect."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from gettext import gettext as _

from controller.bench.checks import next_level
from controller.bench.runs import RUN_KINDS, read_run
from controller.config import BenchFile
from controller.errors import Refused
from controller.paths import bench_path
from controller.settings.changes import changes_between, record_changes, record_changes_by_hand
from controller.settings.document import Document
from controller.workspace import Workspace
from db.chambers import held_set_points
from db.heartbeat import last_heartbeat
from db.imports import provenance_of
from db.procedures import list_procedures
from db.record import Record
from db.remembered import recall, remember
from db.studies.schedule import holds

_MONITOR_BEHIND = "monitor with old settings"
_RUNS_LOOKED_AT = 50


def bench_at_rest(workspace: Workspace) -> AbstractContextManager[None]:
    """Refused while an item is in use. Inside it, none can be loaded."""
    return workspace.cycle.at_rest() if workspace.cycle else nullcontext()


def open_document(workspace: Workspace) -> Document:
    if workspace.simulated:
        raise Refused(_("The demo's bench is simulated, and its settings cannot be changed."))
    with bench_at_rest(workspace):
        return Document.read(bench_path(workspace.bench_file))


def check_chambers(record: Record, old: BenchFile, new: BenchFile) -> None:
    """A chamber that is held keeps its name, and a ceiling that allows its temperature."""
    before, after = ({each.name: each for each in side.chambers} for side in (old, new))
    by_hand = [(name, held.celsius, None) for name, held in held_set_points(record).items()]
    studied = [(hold.chamber, hold.temperature_c, hold.number) for hold in holds(record)]
    for name, celsius, study in (*studied, *by_hand):
        if name not in before or celsius is None:
            continue
        if name not in after and study:
            said = _(
                "Study {study} holds {name}, so it cannot be removed or renamed. "
                "First stop its temperature in the study."
            )
        elif name not in after:
            said = _(
                "{name} is held at {celsius:g} °C, so it cannot be removed or renamed. "
                "First clear its set point, under F3 Chambers."
            )
        elif after[name].ceiling_c < min(celsius, before[name].ceiling_c):
            said = _("{name} is held at {celsius:g} °C, so its ceiling cannot be below that.")
        else:
            continue
        raise Refused(said.format(study=study, name=name, celsius=celsius))


def runs_stopped_by(record: Record, old: BenchFile, new: BenchFile) -> Iterator[tuple[int, str]]:
    """The recent unfinished runs that could not go on, each by its number and with the cause."""
    if old.firing_set is None or old.firing_set == new.firing_set:
        return
    for procedure in list_procedures(record, *RUN_KINDS, limit=_RUNS_LOOKED_AT):
        if provenance_of(record, procedure.id):
            continue
        run, could = read_run(record, procedure.id), False
        try:
            next_level(run, old.firing_set, simulated=False)
            could = True
            if new.firing_set is None:
                raise Refused(_("This bench would have no firing set."))
            next_level(run, new.firing_set, simulated=False)
        except Refused as refusal:
            if could:
                yield procedure.number, str(refusal)


def concerns_monitor(old: BenchFile, new: BenchFile) -> bool:
    return (old.chambers, old.monitor) != (new.chambers, new.monitor)


def running_monitor(workspace: Workspace) -> int | None:
    """The process id of the monitor, if one is running."""
    heartbeat = last_heartbeat(workspace.record)
    return heartbeat.pid if heartbeat and heartbeat.alive(workspace.ageing_clock.now()) else None


def monitor_behind(workspace: Workspace) -> int | None:
    """The process id of a running monitor that was started before its settings changed."""
    pid = recall(workspace.record, _MONITOR_BEHIND).get("pid")
    return pid if pid and pid == running_monitor(workspace) else None


def save(
    workspace: Workspace, before: Document, after: Document, operator: str, reason: str = ""
) -> None:
    """The file, the audit trail and the running screen all change, or none does."""
    if not operator.strip():
        raise Refused(_("Give your name."))
    record, now = workspace.record, workspace.clock.now()
    changes = [
        replace(change, operator=operator, reason=reason)
        for change in changes_between(before.config, after.config)
    ]
    with bench_at_rest(workspace):
        if after.config.firing_set:
            workspace.claim_bench()
        with ExitStack() as undoing:
            with record.writing():
                check_chambers(record, before.config, after.config)
                record_changes_by_hand(record, before.config, at=now)
                record_changes(record, after.config, changes, at=now)
                if concerns_monitor(workspace.config, after.config):
                    remember(record, _MONITOR_BEHIND, {"pid": running_monitor(workspace)})
                after.write()
                undoing.callback(after.undo)
            undoing.pop_all()
        workspace.operator = operator
        workspace.take_up(after.config)
