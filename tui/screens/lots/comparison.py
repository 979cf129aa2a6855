"""Two runs, overlaid and compared."""

from gettext import gettext as _

from controller.trend import RunComparison
from tui.screens.lots.result_page import ResultPage
from tui.views.answers.lots import comparison_answer
from tui.views.blocks import Chart, Facts, Paragraph


class ComparisonScreen(ResultPage):
    TITLE = _("Compare two runs")
    HELP = _(
        "The test asks whether one response curve could have given both runs. No clear difference "
        "is no proof that they are alike: the intervals say how large a difference may be."
    )

    def __init__(self, compared: RunComparison) -> None:
        super().__init__()
        self._compared = compared

    def results_shown(self) -> list[str]:
        return [run.procedure.id for runs in self._compared.runs for run in runs]

    def on_mount(self) -> None:
        answer = comparison_answer(self._compared)
        (chart,) = (each for each in answer.details if isinstance(each, Chart))
        tables = [
            each
            for each in answer.details
            if each is not chart and (not isinstance(each, Paragraph) or each.tone == "aside")
        ]
        tables.sort(key=lambda each: not isinstance(each, Facts))  # the differences first
        self.show_result(answer, tables, chart)
