"""Each kind of procedure, declared once: its names, screens, report and line in a list.

The lists, menus and reports read KINDS; the rest of a kind is in `controller/kinds.py`. The methods
import what they need when they are called, so that starting up loads no screen that is not shown.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from gettext import gettext as _
from typing import TYPE_CHECKING

from db.procedures import Kind, Procedure

if TYPE_CHECKING:
    from textual.screen import Screen

    from db.record import Record
    from tui.reports.document import Report
    from tui.views.summaries import Summaries, Summary


class ProcedureKind(ABC):
    name: str  # in a list and its filter
    method: str  # at the head of its report; if empty, the report names the designs
    part = "tests"  # the part of the application that lists it
    new_label = ""  # in the menu of new tests; if empty, it is not offered there
    count_text = _("Shots: {count}")  # how much of it an import holds

    def title(self, procedure: Procedure) -> str:
        return self.name

    @abstractmethod
    def status(self, record: Record, key: str) -> str:
        """How far it has got, in a few words."""

    @abstractmethod
    def summary(self, summaries: Summaries, key: str, now: float, slow: bool) -> Summary:
        """Its status and its result. Slow calculations are made only if `slow` is set."""

    @abstractmethod
    def report(self, record: Record, key: str, now: float) -> Report: ...

    @abstractmethod
    def screen(self, key: str) -> Screen[None]: ...

    @abstractmethod
    def new_screen(self) -> Screen[None]:
        """The form that starts one."""


class _BenchRun(ProcedureKind):
    def title(self, procedure: Procedure) -> str:
        from tui.views.run import DESIGN_NAMES

        return DESIGN_NAMES[procedure.settings["design"]]

    def status(self, record: Record, key: str) -> str:
        from controller.bench.runs import read_run
        from tui.views.run import run_status

        return run_status(read_run(record, key))

    def summary(self, summaries: Summaries, key: str, now: float, slow: bool) -> Summary:
        return summaries.of_run(key, slow)

    def report(self, record: Record, key: str, now: float) -> Report:
        from tui.reports.runs import run_report

        return run_report(record, key)

    def screen(self, key: str) -> Screen[None]:
        from tui.screens.bench.screen import BenchScreen

        return BenchScreen(key)


class _Sensitivity(_BenchRun):
    name = _("Sensitivity")
    method = ""
    new_label = _("Sensitivity test: all-fire and no-fire levels")

    def new_screen(self) -> Screen[None]:
        from tui.screens.bench.setup import NewRunScreen

        return NewRunScreen()


class _FixedLevel(_BenchRun):
    name = _("Fixed level")
    method = new_label = _("Pass/fail test at a fixed level")

    def new_screen(self) -> Screen[None]:
        from tui.screens.fixed_level import NewFixedLevelScreen

        return NewFixedLevelScreen()


class _Assessment(ProcedureKind):
    name = "GJB 6478"
    method = "GJB 6478-2008"
    new_label = _("Assessment of a lot by GJB 6478")

    def status(self, record: Record, key: str) -> str:
        from controller.assessment.campaign import read_campaign
        from tui.views.campaign import campaign_status

        return campaign_status(read_campaign(record, key))

    def summary(self, summaries: Summaries, key: str, now: float, slow: bool) -> Summary:
        return summaries.of_assessment(key)

    def report(self, record: Record, key: str, now: float) -> Report:
        from tui.reports.assessment import assessment_report

        return assessment_report(record, key)

    def screen(self, key: str) -> Screen[None]:
        from tui.screens.assessment.campaign import AssessmentScreen

        return AssessmentScreen(key)

    def new_screen(self) -> Screen[None]:
        from tui.screens.assessment.setup import NewAssessmentScreen

        return NewAssessmentScreen()


class _Durability(ProcedureKind):
    name = count_text = _("Durability")
    method = "GJB 59.62-96"
    new_label = _("Durability test by GJB 59.62")

    def status(self, record: Record, key: str) -> str:
        from controller.durability.conduct import read_test
        from tui.views.durability_test import durability_status

        return durability_status(read_test(record, key))

    def summary(self, summaries: Summaries, key: str, now: float, slow: bool) -> Summary:
        return summaries.of_durability(key)

    def report(self, record: Record, key: str, now: float) -> Report:
        from tui.reports.durability import durability_report

        return durability_report(record, key)

    def screen(self, key: str) -> Screen[None]:
        from tui.screens.durability.samples import DurabilityScreen

        return DurabilityScreen(key)

    def new_screen(self) -> Screen[None]:
        from tui.screens.durability.setup import NewDurabilityScreen

        return NewDurabilityScreen()


class _Study(ProcedureKind):
    name = _("Ageing study")
    method = "GJB 736.13-91"
    part = "studies"
    count_text = _("Pulls: {count}")

    def status(self, record: Record, key: str) -> str:
        from db.studies.study import read_study

        return _("ended") if read_study(record, key).over else _("under way")

    def summary(self, summaries: Summaries, key: str, now: float, slow: bool) -> Summary:
        return summaries.of_study(key, now, slow)

    def report(self, record: Record, key: str, now: float) -> Report:
        from tui.reports.study import study_report

        return study_report(record, key, now)

    def screen(self, key: str) -> Screen[None]:
        from tui.screens.studies.study import StudyScreen

        return StudyScreen(key)

    def new_screen(self) -> Screen[None]:
        from tui.screens.studies.planning import OutlineScreen

        return OutlineScreen()


# In the order of the menu of new tests.
KINDS: dict[Kind, ProcedureKind] = {
    Kind.SENSITIVITY: _Sensitivity(),
    Kind.ASSESSMENT: _Assessment(),
    Kind.FIXED_LEVEL: _FixedLevel(),
    Kind.DURABILITY: _Durability(),
    Kind.STUDY: _Study(),
}
