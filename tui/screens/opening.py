"""The first screen of each part, and those that start and open tests. Each loads on first use."""

from collections.abc import Callable
from functools import partial
from gettext import gettext as _
from typing import NamedTuple

from textual.screen import Screen

from controller.bench.states import State
from controller.kinds import RULES
from controller.today import TEST_KINDS
from controller.workspace import Workspace
from db.procedures import Kind, Procedure, find_procedure, list_procedures
from tui.kinds import KINDS

ScreenMaker = Callable[[], Screen[None]]


class NewTest(NamedTuple):
    label: str
    screen: ScreenMaker
    needs_firing_set: bool = False


def _today() -> Screen[None]:
    from tui.screens.today import TodayScreen

    return TodayScreen()


def _tests() -> Screen[None]:
    from tui.screens.tests import TestsScreen

    return TestsScreen()


def _chambers() -> Screen[None]:
    from tui.screens.chambers.overview import ChambersScreen

    return ChambersScreen()


def _studies() -> Screen[None]:
    from tui.screens.studies.listing import StudiesScreen

    return StudiesScreen()


def _settings() -> Screen[None]:
    from tui.screens.settings.overview import SettingsScreen

    return SettingsScreen()


def _pooling() -> Screen[None]:
    from tui.screens.lots.choice import LotsScreen

    return LotsScreen()


def _trend() -> Screen[None]:
    from tui.screens.lots.trend import TrendScreen

    return TrendScreen()


PARTS: dict[str, ScreenMaker] = {
    "today": _today,
    "tests": _tests,
    "chambers": _chambers,
    "studies": _studies,
    "settings": _settings,
}
NEW_TESTS = [
    *(
        NewTest(shown.new_label, shown.new_screen, RULES[kind].uses_firing_set)
        for kind, shown in KINDS.items()
        if shown.new_label
    ),
    NewTest(_("Pool a product's lots; choose a distribution"), _pooling),
    NewTest(_("Trend of a product's lots, and two runs compared"), _trend),
]


def screen_of(procedure: Procedure) -> ScreenMaker:
    return partial(KINDS[procedure.kind].screen, procedure.id)


def before_today(workspace: Workspace) -> ScreenMaker | None:
    """The screen that allfire opens on, if that is not Today."""
    cycle = workspace.cycle
    if cycle and cycle.status.run and cycle.status.state is not State.SAFE:
        # The last shot still wants its outcome, or its waiting time.
        return screen_of(find_procedure(workspace.record, cycle.status.run))
    if workspace.rig and _nothing_tried(workspace):
        return _first_demo_form
    return None


def _first_demo_form() -> Screen[None]:
    """One key from a first shot, with a word on where the rest is."""
    form = KINDS[Kind.SENSITIVITY].new_screen()
    said = _(
        "This bench is simulated. F5 starts a first test. To look around first, press F3 for "
        "the chambers, F4 for an ageing study, or Esc twice for Today."
    )
    form.app.notify(said, title=_("Welcome to the demo"), timeout=15)
    return form


def _nothing_tried(workspace: Workspace) -> bool:
    """Whether the demo holds no test but the lots that it makes itself."""
    from controller.demo.lots import LOTS, PRODUCT

    tests = list_procedures(workspace.record, *TEST_KINDS, limit=LOTS + 1)
    return len(tests) <= LOTS and all(each.product == PRODUCT for each in tests)
