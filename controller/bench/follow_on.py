"""A second run, which builds on one that ended with no usable bound."""

from dataclasses import replace
from gettext import gettext as _

from analysis.sensitivity.designs.follow_on import FollowOn
from analysis.sensitivity.estimates import MoreItems
from controller.bench.conditions import Conditions
from controller.bench.cycle import ShotCycle
from controller.bench.operations import start_run
from controller.bench.plan import Aim, Stimulus
from controller.bench.runs import Run, follow_on_of, read_run
from controller.config import BenchFile
from controller.errors import Refused
from db.procedures import Subject


def start_follow_on(
    cycle: ShotCycle, config: BenchFile, run_id: str, advice: MoreItems, operator: str
) -> Run:
    """It has the first run's distribution, limits and conditioning, and `advice.items` shots."""
    first = read_run(cycle.record, run_id)
    plan, about = first.plan, first.procedure
    if not (first.may_be_followed and plan.rule and advice.items):
        raise Refused(_("This run cannot have a follow-on run."))
    if other := follow_on_of(cycle.record, first):
        raise Refused(_("Run #{number} is this run's follow-on.").format(number=other.number))
    bench = Stimulus.of(cycle.settings)
    same = (bench.unit, bench.grid) == (plan.stimulus.unit, plan.stimulus.grid)
    if not same or cycle.simulated != about.simulated:
        raise Refused(_("A follow-on run needs the firing set's settings that the first run had."))
    for limit in plan.stimulus.limits:
        bench.check(limit)
    tails = {share > 0.5 for share in advice.shares}
    aim: Aim = "both" if len(tails) == 2 else "all-fire" if True in tails else "no-fire"
    second = replace(
        plan,
        design=FollowOn.NAME,
        parameters=FollowOn.after(plan.rule, len(first.valid), axis=plan.axis).settings,
        shots=advice.items,
        aim=aim,
        follows=first.id,
    )
    subject = Subject(operator, about.product, about.lot)
    return start_run(
        cycle, config, subject, second, conditions=Conditions(*first.conditions.conditioning)
    )
