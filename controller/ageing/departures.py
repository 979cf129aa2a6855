"""Where a plan, or the way it was carried out, departs from GJB 736.13-91."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from gettext import gettext as _
from itertools import pairwise

from controller.ageing.outages import Outage, logged_outages, recorded_outages
from controller.ageing.progress import StopAdvice, advice
from controller.punctuation import as_list
from db.record import Record
from db.studies.plan import HOUR, REST_S, Level, StudyPlan
from db.studies.study import Container, Study


@dataclass(frozen=True)
class StudyDeparture:
    clause: str
    text: str
    reason: str = ""
    about: tuple[str, ...] = ()  # the keys that an assessment of it is stored under
    span: tuple[float, float] | None = None  # of an outage


def study_departures(record: Record, study: Study, now: float) -> list[StudyDeparture]:
    """Every departure of a study, with its outages taken from the readings."""
    outages = logged_outages(record, study, now)
    return plan_departures(study.plan) + conduct_departures(study, outages)


def plan_departures(plan: StudyPlan) -> list[StudyDeparture]:
    return [
        StudyDeparture(clause, text, plan.departures_reason, (f"plan {about}",))
        for clause, about, text in _in_plan(plan)
    ]


def _in_plan(plan: StudyPlan) -> Iterator[tuple[str, str, str]]:
    """Each departure's clause, the name that an assessment of it is stored under, and its text."""
    temperatures = sorted(level.temperature_c for level in plan.levels)
    if len(temperatures) < 4:
        text = _("Temperatures: {count}, not 4 or more.")
        yield "5.2", "temperatures", text.format(count=len(temperatures))
    for low, high in pairwise(temperatures):
        if not math.isclose(high - low, 10):
            text = _("{low:g} and {high:g} °C are not 10 K apart.")
            yield "5.2", f"spacing {low:g}", text.format(low=low, high=high)
    sizes = dict.fromkeys(map(plan.samples_at, plan.levels))
    if odd := as_list(str(size) for size in sizes if not 25 <= size <= 30):
        yield (
            "6.2",
            "samples",
            _("Samples in a container: {count}, not 25 to 30.").format(count=odd),
        )
    for level in plan.levels:
        for clause, text in _in_level(level, plan.samples_at(level)):
            yield clause, f"{level.temperature_c:g} {clause}", text


def _in_level(level: Level, samples: int) -> Iterator[tuple[str, str]]:
    pulls = len(level.hours)
    facts = {"t": level.temperature_c, "pulls": pulls, "n": pulls * samples, "band": level.band_c}
    # The standard's 323 and 363 K are taken as 50 and 90 °C.
    if not 50 <= level.temperature_c <= 90:
        yield "5.2", _("{t:g} °C is outside 50 to 90 °C.").format(**facts)
    if not 5 <= pulls <= 7:
        yield "5.5.2", _("Pulls at {t:g} °C: {pulls}, not 5 to 7.").format(**facts)
    if pulls * samples < 175:
        yield "5.1.2", _("Samples at {t:g} °C: {n}, not 175 or more.").format(**facts)
    if level.band_c > 1:
        yield "4", _("{t:g} °C is held to +/-{band:g} °C, not +/-1 °C.").format(**facts)


def changes(study: Study) -> dict[int, list[str]]:
    """The containers tested by another person, or on another instrument, than the one before."""
    tested = [container for container in study.containers if container.results]
    tested.sort(key=lambda container: container.results[0].at)
    flagged: dict[int, list[str]] = {}
    for earlier, later in pairwise(tested):
        was, now = earlier.results[-1], later.results[-1]
        for old, new, text in (
            (was.tester, now.tester, _("The operator changed from {old} to {new}.")),
            (was.instrument, now.instrument, _("The instrument changed from {old} to {new}.")),
        ):
            if old and new and old.casefold() != new.casefold():
                flagged.setdefault(later.number, []).append(text.format(old=old, new=new))
    return flagged


def conduct_departures(
    study: Study, outages: Sequence[Outage] | None = None
) -> list[StudyDeparture]:
    """Without `outages`, they are those that the pulls' exposures show."""
    found = [
        StudyDeparture(
            "6.1",
            _("{t:g} °C was loaded before its chamber was known to be steady.").format(t=t),
            load.reason,
            (f"load {t:g}",),
        )
        for t, load in study.loads.items()
        if load.reason
    ]
    for level in study.plan.levels:
        stop = study.stop(level.temperature_c)
        if stop and advice(study, level.temperature_c).verdict in (
            StopAdvice.GO_ON,
            StopAdvice.NONE_LEFT,
        ):
            text = _("{t:g} °C stopped before it met the stopping criterion.").format(
                t=level.temperature_c
            )
            about = (f"stop {level.temperature_c:g}",)
            found.append(StudyDeparture("5.5.3", text, stop.detail["reason"], about))
    found += _of_outages(recorded_outages(study) if outages is None else outages)
    changed = changes(study)
    for container in study.containers:
        its_own = [*_in_move(study, container), *_in_pull(study, container)]
        its_own += [StudyDeparture("6.7", text) for text in changed.get(container.number, ())]
        found += [
            replace(
                each,
                text=_("Container {number}: {what}").format(
                    number=container.number, what=each.text
                ),
                about=(f"container {container.number} {each.clause}",),
            )
            for each in its_own
        ]
    return found


def _in_move(study: Study, container: Container) -> Iterator[StudyDeparture]:
    if not study.plan.on_time(container.planned_h, container.due_h):
        text = _("The pull was moved from {planned:g} h to {hours:.1f} h.")
        said = text.format(planned=container.planned_h, hours=container.due_h)
        yield StudyDeparture("5.5.2", said, container.moves[-1].detail["reason"])


def _in_pull(study: Study, container: Container) -> Iterator[StudyDeparture]:
    pull = container.pull
    if not pull or not pull.exposure:
        return
    if not study.plan.on_time(container.due_h, pull.hours):
        text = _("Pulled at {hours:.1f} h, planned for {planned:g} h.")
        yield StudyDeparture(
            "6.5", text.format(hours=pull.hours, planned=container.due_h), pull.reason
        )
    tested_at = [container.run.batch.begun_at] if container.run else []
    tested_at += (result.at for result in container.results)
    if tested_at and tested_at[0] < (pull.pulled_at or 0) + REST_S:
        yield StudyDeparture("6.6", _("Tested before 2 hours of rest."), pull.reason)


def _of_outages(outages: Sequence[Outage]) -> Iterator[StudyDeparture]:
    """Spells that begin together in several chambers, as in a power cut, are one departure."""
    groups: list[list[Outage]] = []
    for outage in outages:
        first = groups[-1][0] if groups else None
        if first and first.extremes_c and outage.extremes_c and outage.since - first.since < HOUR:
            groups[-1].append(outage)
        else:
            groups.append([outage])
    for group in groups:
        since, until = group[0].since, max(each.until for each in group)
        alike: dict[str, list[str]] = {}
        for each in sorted(group, key=lambda each: each.temperature_c):
            alike.setdefault(_outage_text(each), []).append(f"{each.temperature_c:g}")
        when = _("From {since} to {until}.")
        if not group[0].extremes_c:
            when = _("In one or more spells between {since} and {until}.")
        said = [
            _("At {celsius} °C: {what}").format(celsius=as_list(temperatures), what=what)
            for what, temperatures in alike.items()
        ]
        clauses = ["4"] if any(each.out_of_band_h for each in group) else []
        clauses += ["6.4"] if any(each.unknown_h for each in group) else []
        yield StudyDeparture(
            as_list(clauses),
            " ".join([*said, when.format(since=_local(since), until=_local(until))]),
            about=tuple(f"outage {each.temperature_c:g}" for each in group),
            span=(since, until),
        )


def _outage_text(outage: Outage) -> str:
    said = []
    if outage.out_of_band_h and outage.extremes_c:
        furthest = max(outage.extremes_c, key=lambda each: abs(each - outage.temperature_c))
        text = _("Out of band for {hours:.1f} h, as far as {celsius:.1f} °C.")
        said.append(text.format(hours=outage.out_of_band_h, celsius=furthest))
    elif outage.out_of_band_h:
        said.append(_("Out of band for {hours:.1f} h.").format(hours=outage.out_of_band_h))
    if outage.unknown_h:
        said.append(_("No readings for {hours:.1f} h.").format(hours=outage.unknown_h))
    return " ".join(said)


def _local(at: float) -> str:
    return f"{datetime.fromtimestamp(at, UTC).astimezone():%Y-%m-%d %H:%M}"


# The names that these were released under.
Departure = StudyDeparture
