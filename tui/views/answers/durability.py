"""The answer of a durability test."""

from collections.abc import Sequence
from gettext import gettext as _
from gettext import pgettext

from analysis.durability import DurabilityVerdict
from controller.durability.conduct import DurabilityTest
from tui.views.answers.answer import Answer, Grade, in_a_line, least_share
from tui.views.blocks import Paragraph, warnings_in
from tui.views.durability import check_warnings, compared_text
from tui.views.durability_test import durability_test_view
from tui.views.formats import exact, percent


def durability_answer(test: DurabilityTest, overdue: Sequence[str]) -> Answer:
    details = [*(Paragraph(each, "warning") for each in overdue), *durability_test_view(test)]
    result, count = test.result, test.result.count()
    verdicts: dict[DurabilityVerdict | None, tuple[str, Grade]] = {
        None: (_("NO REQUIREMENT"), "open"),
        DurabilityVerdict.OPEN: (_("NO VERDICT YET"), "open"),
        DurabilityVerdict.REJECT: (_("REJECT"), "bad"),
        DurabilityVerdict.ACCEPT: (_("ACCEPT"), "good")
        if result.accepted
        else (_("TEARDOWN DUE"), "doubt"),
    }
    life, required = exact(result.demand.life, test.unit), result.demand.durability
    wanted = _("Required: {required} over {life}") if required else _("Specified life: {life}")
    failed = _("{failures} of {trials} failed").format(failures=count.failures, trials=count.trials)
    figures = in_a_line(
        wanted.format(required=percent(required or 0), life=life),
        failed if count.trials else "",
        _("Samples to finish: {pending}").format(pending=result.pending) if result.pending else "",
    )
    if result.comparison:
        figures += f"\n{compared_text(result.comparison, result)}"
    key = least_share(pgettext("probability", "Durability"), count)
    # What bears on the bound comes before what is said of the checks.
    of_checks = set(check_warnings(result))
    warnings = sorted(warnings_in(details), key=lambda each: each in of_checks)
    return Answer(*verdicts[result.verdict], figures, details, warnings, key=key)
