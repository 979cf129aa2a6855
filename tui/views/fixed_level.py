"""A fixed-level test: what it shows, by itself and with the product's other lots."""

from collections.abc import Iterator
from gettext import gettext as _

from analysis.attributes import Count
from controller.bench.runs import Run
from controller.fixed_level import Accumulation, accumulate, run_count
from db.record import Record
from tui.views.attributes import bounds_view, lower_bound
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, local_day, percent
from tui.views.requirement import run_requirement
from tui.views.run_warnings import conduct_warnings
from tui.views.widths import width_warnings

_RUNS_LISTED = 30


def fixed_level_view(record: Record, run: Run) -> Iterator[Block]:
    count, sums = run_count(run), _sums(record, run)
    others = any(share.procedure.id != run.id for share in sums.shares)
    yield from run_requirement(run)
    yield Paragraph(_conclusion(run, count), "conclusion")
    rows = [(_("This test"), _bound(count))]
    rows += [(_("All lots"), _bound(sums.total))] if others else []
    yield Facts(rows)
    yield from conduct_warnings([run], of_calibration=bool(run.end))
    if strays := len(run.valid) - count.trials:
        said = _("Passes at another level, which do not count: {count}.")
        yield Paragraph(said.format(count=strays), "warning")
    if others:
        yield from _accumulation(run, sums)
    if count.trials:
        yield Heading(_("Bounds from this test"))
        yield from bounds_view(count)


def fixed_level_words(record: Record, run: Run) -> tuple[str, str, str]:
    """The conclusion, the run's bound, and that of all lots if there are others."""
    count, sums = run_count(run), _sums(record, run)
    others = any(share.procedure.id != run.id for share in sums.shares)
    return _conclusion(run, count), _bound(count), _bound(sums.total) if others else ""


def _sums(record: Record, run: Run) -> Accumulation:
    about = run.procedure
    return accumulate(
        record, about.product, run.plan, simulated=about.simulated, conditions=run.conditions
    )


def _conclusion(run: Run, count: Count) -> str:
    plan = run.plan
    if not run.end:
        said = _("Target: {target}. Items to go: {left}. Failures to spare: {spare}.")
    elif count.shows(plan.reliability):
        said = (
            _("Demonstrated: at least {target} fire at {level}.")
            if plan.must_fire
            else _("Demonstrated: at least {target} do not fire at {level}.")
        )
    else:
        said = _("Not demonstrated: a reliability of {target} at {level}.")
    return said.format(
        target=percent(plan.reliability),
        level=exact(plan.parameters["level"], plan.stimulus.unit),
        left=plan.shots - len(run.valid),
        spare=MISSING if plan.allowed_failures is None else plan.allowed_failures - run.failures,
    )


def _bound(count: Count) -> str:
    if not count.trials:
        return MISSING
    return _("at least {bound} ({confidence} confidence); {failures} of {trials} failed").format(
        bound=lower_bound(count.exact),
        confidence=percent(count.confidence),
        failures=count.failures,
        trials=count.trials,
    )


def _accumulation(run: Run, sums: Accumulation) -> Iterator[Block]:
    yield from (Paragraph(text, "warning") for text in width_warnings(sums.shares))
    if sums.lots_differ:
        said = _("The runs fail at different rates: the total may not describe any one lot.")
        yield Paragraph(said, "warning")
    level = exact(run.plan.parameters["level"], run.plan.stimulus.unit)
    yield Heading(_("All lots at {level}").format(level=level))
    rows = [
        [
            str(share.procedure.number),
            local_day(share.procedure.started),
            share.procedure.lot,
            str(share.count.trials),
            str(share.count.failures),
        ]
        for share in sums.shares[-_RUNS_LISTED:]
    ]
    yield Table(["#", _("Started"), _("Lot"), _("Trials"), _("Failures")], rows)
    if (earlier := len(sums.shares) - len(rows)) > 0:
        yield Paragraph(_("Earlier runs, counted but not listed: {count}.").format(count=earlier))
    yield Paragraph(_("The total holds only if the lots were all made the same way."), "aside")
