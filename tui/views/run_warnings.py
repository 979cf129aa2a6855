"""Warnings on how runs were made, which stand wherever their results do."""

from collections.abc import Iterable, Iterator, Sequence
from gettext import gettext as _

from controller.bench.doubtful_shots import doubtful_shots
from controller.bench.runs import Run, stop_rule_warning
from controller.pooling import RunTally
from db.procedures import Procedure
from tui.views.blocks import Paragraph
from tui.views.instruments import Use, overdue_warnings
from tui.views.widths import width_warnings


def run_uses(runs: Iterable[Run]) -> list[Use]:
    return [(run.procedure, run.shots[-1].at if run.shots else run.procedure.at) for run in runs]


def conduct_warnings(runs: Sequence[Run], *, of_calibration: bool = True) -> Iterator[Paragraph]:
    """Of an overdue calibration, a stopping rule or a missing design, and doubtful shots."""
    if of_calibration:
        yield from overdue_warnings(run_uses(runs))
    for run in runs:
        if warning := stop_rule_warning(run.procedure):
            yield Paragraph(warning, "warning")
        if run.plan.design_is_missing:
            said = _(
                "Run #{number} was made by the design {name}, which this allfire lacks. The "
                "calibration cannot replay it, so the bounds may be too narrow."
            )
            yield Paragraph(
                said.format(number=run.procedure.number, name=run.plan.design), "warning"
            )
        # While a run goes on, the bench has just asked for each of these shots' reasons.
        for doubt in doubtful_shots(run) if run.end else ():
            said = _("Run #{number}. {doubt}").format(number=run.procedure.number, doubt=doubt)
            yield Paragraph(said, "warning")


def combination_warnings(runs: Sequence[RunTally]) -> Iterator[str]:
    """For runs that are pooled, compared or charted together."""
    yield from (faulty_equipment_warning(run.procedure) for run in runs if run.doubtful)
    yield from width_warnings(runs)
    yield from filter(None, (stop_rule_warning(run.procedure) for run in runs))


def faulty_equipment_warning(run: Procedure) -> str:
    return _("#{number} was made on faulty equipment.").format(number=run.number)
