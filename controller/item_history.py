"""All that the record knows of one item, from its number."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from itertools import pairwise
from typing import Any

from controller.ageing.status import current_study
from controller.bench.conditions import CONDITIONS_FORMAT
from controller.bench.runs import RUN_KINDS, Run, read_run
from controller.errors import Refused
from db.fixture import same_name
from db.inspections import inspections
from db.items import procedures_naming, studies_holding
from db.observations import entries
from db.procedures import Procedure
from db.record import Record
from db.sheets.cells import tidy
from db.shots import NOTE, Shot
from db.studies.bench_runs import item_name, sample_named
from db.studies.entries import EXPOSURE_FORMAT, Decision
from db.studies.study import Container, Study


@dataclass(frozen=True)
class HistoryStep:
    at: float | None
    operator: str
    kind: str
    detail: Mapping[str, Any]
    reason: str = ""


@dataclass(frozen=True)
class ItemHistory:
    item: str
    procedure: Procedure
    steps: Sequence[HistoryStep]


def item_histories(record: Record, item: str) -> list[ItemHistory]:
    """One for each test or study with such an item, the newest first: lots may share numbers."""
    if not (item := tidy(item)):
        raise Refused(_("Give the item's serial number."))
    found = []
    with record.reading():
        studies = {each.id for each in studies_holding(record, item)}
        for procedure in procedures_naming(record, item):
            if procedure.kind not in RUN_KINDS:
                steps = list(_in_durability(record, procedure, item))
            elif procedure.parent and procedure.settings.get("batch"):
                studies.add(procedure.parent)  # a merge may have given it another number
                continue
            else:
                steps = list(_in_run(read_run(record, procedure.id), item))
            found.append(ItemHistory(item, procedure, steps))
        if named := sample_named(item):
            found += [_of_sample(record, current_study(record, key), named[1]) for key in studies]
    return sorted(found, key=lambda history: -history.procedure.number)


def _of_sample(record: Record, study: Study, sample: int) -> ItemHistory:
    about = study.procedure
    container = next(each for each in study.containers if sample in each.samples)
    name = item_name(container.run.batch.study if container.run else about.number, sample)
    steps = list(_in_oven(study, container))
    if container.run:
        steps += _in_run(read_run(record, container.run.id), name)
    steps += _in_results(study, container, sample)
    return ItemHistory(name, about, steps)


def _in_oven(study: Study, container: Container) -> Iterator[HistoryStep]:
    celsius, about = container.temperature_c, study.procedure
    place = {"container": container.number, "temperature_c": celsius, "hours": container.planned_h}
    yield HistoryStep(
        about.at, about.operator, "baseline" if celsius is None else "assigned", place
    )
    if celsius is None:
        return
    if load := study.loads.get(celsius):
        yield HistoryStep(
            load.loaded_at, load.operator, "loaded", {"chamber": load.chamber}, load.reason
        )
    for place_in_record, pull in enumerate(container.pulls):
        exposure = EXPOSURE_FORMAT.write(pull.exposure) if pull.exposure else {}
        kind = "pull-corrected" if place_in_record else "pulled"
        yield HistoryStep(
            pull.pulled_at, pull.operator, kind, {"hours": pull.hours, **exposure}, pull.reason
        )
    if not container.pull and (stop := study.stop(celsius)):
        yield HistoryStep(stop.at, stop.operator, "unused", {}, stop.detail["reason"])


def _in_results(study: Study, container: Container, sample: int) -> Iterator[HistoryStep]:
    steps: list[HistoryStep] = []
    units = {each.name: each.unit for each in study.plan.parameters}
    for result in container.results:
        own = next((each for each in result.samples if each.number == sample), None)
        detail: dict[str, Any] = {"tested": result.tested, "failed": result.failed}
        kind = "not-tested" if result.samples else "counted"
        if own:
            kind = "failed" if own.failed else "passed"
            detail = {"mode": own.mode, "values": own.values, "units": units}
        elif result.samples:
            detail = {}
        if not steps or (steps[-1].kind, steps[-1].detail) != (kind, detail):
            steps.append(HistoryStep(result.at, result.operator, kind, detail, result.reason))
    kinds = {Decision.EXCLUDED.value: "excluded", Decision.INCLUDED.value: "taken-back"}
    steps += [
        HistoryStep(event.at, event.operator, kinds[event.kind], {}, event.detail["reason"])
        for event in study.events
        if event.kind in kinds and event.detail["container"] == container.number
    ]
    yield from sorted(steps, key=lambda step: step.at or 0)


def _in_run(run: Run, item: str) -> Iterator[HistoryStep]:
    for shot in run.shots:
        if any(same_name(each, item) for each in (shot.item, *(c.item for c in shot.corrections))):
            steps = sorted(_of_shot(run, shot), key=lambda step: step.at or 0)
            if not same_name(shot.item, item):
                # It was only ever a wrong name for another item.
                steps = [step for step in steps if step.kind == "renamed"]
            yield from steps


def _of_shot(run: Run, shot: Shot) -> Iterator[HistoryStep]:
    unit, about = run.plan.stimulus.unit, {"run": run.procedure.number, "shot": shot.number}
    stimulus = {"level": shot.applied, "unit": unit, "reading": shot.reading}
    conditions = CONDITIONS_FORMAT.write(run.conditions)
    yield HistoryStep(shot.at, shot.operator, "shot", {**about, **stimulus, **conditions})
    for said in shot.statements:
        yield HistoryStep(said.at, said.operator, "outcome", {"outcome": said.outcome}, said.reason)
    if not shot.statements:
        yield HistoryStep(shot.at, "", "outcome", {"outcome": None})
    for parameter in run.parameters:
        named = {"name": parameter.name, "unit": parameter.unit}
        typed = [each for each in shot.entered if each.name == parameter.name]
        for each in typed:
            yield HistoryStep(
                each.at, each.operator, "value", named | {"digits": each.digits}, each.reason
            )
        if not typed and (digits := shot.digits(parameter)):
            yield HistoryStep(shot.at, "", "value", named | {"digits": digits})
    for old, new in pairwise(shot.corrections):
        if old.item != new.item:
            change = {"old": old.item, "new": new.item}
            yield HistoryStep(new.at, new.operator, "renamed", {**about, **change}, new.reason)
        if old.applied != new.applied:
            change = {"old": f"{old.applied:.10g}", "new": f"{new.applied:.10g}"}
            yield HistoryStep(
                new.at, new.operator, "level-corrected", {**about, **change}, new.reason
            )
    for event in run.events:
        if event.kind == NOTE and event.detail.get("shot") == shot.number:
            yield HistoryStep(event.at, event.operator, "note", {"text": event.detail["text"]})


def _in_durability(record: Record, test: Procedure, item: str) -> Iterator[HistoryStep]:
    steps = []
    for kind, rows in (
        ("observation", [vars(each) for each in entries(record, test.id)]),
        ("check", [vars(each) for each in inspections(record, test.id)]),
    ):
        # A correction may move an entry to another sample.
        own = {row["number"] for row in rows if same_name(row["sample"], item)}
        for row in (dict(row) for row in rows if row["number"] in own):
            at, operator, reason = row.pop("at"), row.pop("operator"), row.pop("reason")
            steps.append(
                HistoryStep(at, operator, kind, row | {"unit": test.settings["unit"]}, reason)
            )
    yield from sorted(steps, key=lambda step: step.at or 0)
