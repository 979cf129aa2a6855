"""The line that says, away from the bench, that the fixture must stay closed."""

import math
from gettext import gettext as _

from textual.widgets import Static

from controller.bench.cycle import ShotCycle
from controller.bench.states import State
from tui.views.terminal import plain
from tui.widgets.refresher import repeat_while_in_view


def fixture_warning(cycle: ShotCycle) -> str:
    """Empty when the last shot needs nothing more."""
    status = cycle.status
    if status.state is State.AWAITING_OUTCOME:
        return _("Keep the fixture closed: the last shot has no outcome yet.")
    if status.state is not State.WAITING:
        return ""
    said = _("Leave the fixture closed for another {seconds} s.")
    return f"{said.format(seconds=math.ceil(cycle.seconds_left()))} {status.notice}".strip()


class FixtureBanner(Static):
    DEFAULT_CSS = """
    FixtureBanner { height: auto; display: none; padding: 0 1; background: $warning;
                    color: $background; text-style: bold; }
    """

    def __init__(self, cycle: ShotCycle) -> None:
        super().__init__()
        self._cycle, self._said = cycle, ""

    def on_mount(self) -> None:
        self._show()
        repeat_while_in_view(self, 0.5, self._show)

    def _show(self) -> None:
        if (said := fixture_warning(self._cycle)) != self._said:
            self._said, self.display = said, bool(said)
            self.update(plain(said))
