"""Checking a plan, drawing its samples, and starting the study."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _
from itertools import islice, pairwise

from analysis.exposure import acceleration
from analysis.life.data import ZERO_C
from controller.ageing.departures import plan_departures
from controller.config import MEASUREMENT, BenchFile
from controller.errors import Refused
from controller.instruments import stored_instruments
from controller.monitor.chambers import find_chamber, want_set_point
from controller.products.catalogue import find_product, use_revision
from db.procedures import Procedure, Subject
from db.record import Record
from db.studies.entries import BASELINE, PlannedContainer, add_study
from db.studies.plan import LONGEST_H, Level, StudyPlan
from db.studies.schedule import hold_chamber, holds


def start_study(
    record: Record,
    config: BenchFile,
    subject: Subject,
    plan: StudyPlan,
    *,
    at: float,
    simulated: bool,
) -> Procedure:
    """Record the plan and its assignment, and have the chambers brought to temperature."""
    with record.writing():
        check_plan(record, config, plan)
        if plan_departures(plan) and not plan.departures_reason.strip():
            raise Refused(
                _("The plan departs from the standard. Change it, or give a reason."),
                about="reason",
            )
        instruments = stored_instruments(config.instruments_serving(*uses(plan)))
        if revision := find_product(record, subject.product):
            subject = replace(subject, product=revision.product.name)
        study = add_study(
            record, subject, plan, assign(plan), at=at, simulated=simulated, instruments=instruments
        )
        use_revision(record, study.id, revision)
        for level in plan.levels:
            hold_chamber(record, study.id, level.temperature_c, level.chamber)
            want_set_point(
                record, config, level.chamber, level.temperature_c, at=at, operator=subject.operator
            )
    return study


def uses(plan: StudyPlan) -> list[str]:
    """The values of an instrument's `serves` that make it part of this study."""
    return [MEASUREMENT, *(level.chamber for level in plan.levels)]


def check_plan(record: Record, config: BenchFile, plan: StudyPlan) -> None:
    """Raise Refused for a plan that cannot be run. Departures from the standard are allowed."""
    check_outline(plan)
    for place, level in enumerate(plan.levels):
        find_chamber(config, level.chamber).check_set_point(level.temperature_c)
        if any(level.chamber == other.chamber for other in plan.levels[:place]):
            raise Refused(_("Chamber {name} is chosen twice.").format(name=level.chamber))
        _check_free(record, level)
        _check_times(level.temperature_c, level.hours)


def check_outline(plan: StudyPlan) -> None:
    """The part of the check that needs neither chambers nor pull times."""
    temperatures = [level.temperature_c for level in plan.levels]
    if not temperatures or len(set(temperatures)) < len(temperatures):
        raise Refused(_("Give at least one temperature, and none twice."), about="temperatures")
    if min(map(plan.samples_at, plan.levels)) < 1:
        raise Refused(_("A container needs at least one sample."), about="samples")
    if not -ZERO_C < plan.use_temperature_c < min(temperatures):
        raise Refused(
            _("The storage temperature must be below every temperature of the study."), about="use"
        )
    if not 0 < plan.activation_ev <= 5:
        raise Refused(
            _("The activation energy must be above 0 and at most 5 eV (96.5 kJ/mol each)."),
            about="energy",
        )
    if not (0 <= plan.early_h <= LONGEST_H and 0 <= plan.late_h <= LONGEST_H):
        raise Refused(_("A pull's window must be from 0 hours to 30 years on each side."))
    names = [parameter.name for parameter in plan.parameters]
    if len(set(names)) < len(names):
        raise Refused(_("Two parameters have the same name."))
    for each in plan.parameters:
        if each.lower is not None and each.upper is not None and each.lower >= each.upper:
            raise Refused(
                _("{name}: the lower limit must be below the upper.").format(name=each.name)
            )
    limited = [each.lower is not None or each.upper is not None for each in plan.parameters]
    if plan.degradation and not any(limited[:1]):
        raise Refused(_("A study of drift needs a limit on its first parameter."))


def _check_free(record: Record, level: Level) -> None:
    for hold in holds(record):
        if hold.chamber == level.chamber and hold.temperature_c != level.temperature_c:
            raise Refused(
                _("Study {number} holds chamber {chamber} at {temperature_c:g} °C.").format(
                    **vars(hold)
                )
            )


def _check_times(temperature_c: float, hours: Sequence[float]) -> None:
    rising = all(earlier < later for earlier, later in pairwise((0, *hours)))
    if not hours or not rising or hours[-1] > LONGEST_H:
        raise Refused(
            _(
                "The pull times at {t:g} °C must rise, from above 0 hours to at most 30 years."
            ).format(t=temperature_c)
        )


def assign(plan: StudyPlan) -> list[PlannedContainer]:
    """Draw the samples, numbered from 1, into containers (6.2)."""
    # Ordered by a hash, not by a generator, so that anybody can repeat the draw with any tool.
    order = sorted(
        range(1, plan.total_samples + 1),
        key=lambda sample: hashlib.sha256(f"{plan.seed}:{sample}".encode()).digest(),
    )
    undrawn = iter(order)

    def draw(count: int) -> tuple[int, ...]:
        return tuple(sorted(islice(undrawn, count)))

    groups = [PlannedContainer(BASELINE, None, 0.0, draw(plan.baseline))] if plan.baseline else []
    pulls = [(level, hours) for level in plan.levels for hours in level.hours]
    return groups + [
        PlannedContainer(number, level.temperature_c, hours, draw(plan.samples_at(level)))
        for number, (level, hours) in enumerate(pulls, 1)
    ]


def scaled_times(
    hours: Sequence[float], from_c: float, to_c: float, energy_ev: float
) -> tuple[float, ...]:
    """The pull times that would age as much at another temperature."""
    _check_times(from_c, hours)
    speed = acceleration(to_c, from_c, energy_ev)
    if hours[-1] > LONGEST_H * speed:
        raise Refused(_("Scaled to {t:g} °C, the pulls would take over 30 years.").format(t=to_c))
    scaled = [each / speed for each in hours]
    # Whole days keep the pulls at the hour of loading, and so within the working day.
    roomy = all(later - earlier >= 48 for earlier, later in pairwise((0, *scaled)))
    step = 24 if roomy else 1
    return tuple(float(round(each / step) * step) for each in scaled)
