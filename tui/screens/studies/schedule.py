"""The second form of a study's plan: its chambers and pull times."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from gettext import gettext as _

from controller.ageing.moves import fitted_plan
from controller.ageing.planning import check_plan, scaled_times, start_study, uses
from controller.monitor.chambers import find_chamber
from db.procedures import Procedure, Subject
from db.studies.plan import HOUR, Level, StudyPlan
from db.studies.schedule import holds
from tui.screens.form_page import FormPage
from tui.screens.studies.study import StudyScreen
from tui.views.blocks import Block, Paragraph
from tui.views.formats import local_time, read_time
from tui.views.pull_calendar import plan_dates
from tui.views.study_record import plan_preview
from tui.widgets.fields import (
    Field,
    Typed,
    folded,
    grouped,
    number,
    numbers,
    optional,
    switch,
)
from tui.widgets.form import Values

# What the second form held for each set of temperatures, kept while going back and forth.
Schedules = dict[tuple[float, ...], Typed]


def temperatures_of(plan: StudyPlan) -> tuple[float, ...]:
    return tuple(level.temperature_c for level in plan.levels)


class ScheduleScreen(FormPage):
    TITLE = _("Plan a study, 2 of 2: chambers and pull times")
    HELP = _(
        "Pull times count from the start of the clock, one hour after loading. The standard asks "
        "for 5 to 7 at each temperature, the first at about the time when failures begin, and for "
        "175 samples or more at each temperature.\n\n"
        "Give the hottest temperature's times. A line left empty is scaled from them by the "
        "activation energy, and shown beneath the form.\n\n"
        "Starting draws the samples at random and sets the chambers. The plan cannot be changed "
        "afterwards, but a pull can be made at another time, with a reason."
    )
    REMEMBER_AS = "study-schedule"

    def __init__(self, subject: Subject, outline: StudyPlan, schedules: Schedules) -> None:
        super().__init__()
        self._subject, self._outline, self._schedules = subject, outline, schedules

    def starting_values(self) -> Typed:
        """Not last time's: another plan's reason must not accept this plan's departures."""
        return self._schedules.get(temperatures_of(self._outline), {})

    def fields(self) -> Sequence[Field]:
        choices = [(chamber.name, chamber.name) for chamber in self.workspace.config.chambers]
        levels = list(enumerate(level.temperature_c for level in self._outline.levels))
        free = self._free_chambers()
        hottest = len(levels) - 1
        scaled = _("Hours, with spaces between them. Empty: scaled from the hottest temperature.")
        return [
            *grouped(
                _("Chambers"),
                *(
                    Field(
                        f"chamber{place}",
                        _("{t:g} °C chamber").format(t=t),
                        default=free[place],
                        choices=choices,
                    )
                    for place, t in levels
                ),
            ),
            *grouped(
                _("Pull times"),
                *(
                    Field(
                        f"hours{place}",
                        _("{t:g} °C pulls (h)").format(t=t),
                        numbers if place == hottest else optional(numbers),
                        hint=_("Hours, with spaces between them, such as 48 96 144 192 240 288.")
                        if place == hottest
                        else scaled,
                        wide=True,
                    )
                    for place, t in reversed(levels)
                ),
            ),
            *folded(
                Field(
                    "early",
                    _("Early by (h)"),
                    number,
                    f"{StudyPlan.early_h:g}",
                    _("A pull is due this long before its time."),
                ),
                Field(
                    "late",
                    _("Late by (h)"),
                    number,
                    f"{StudyPlan.late_h:g}",
                    _("A pull is overdue this long after its time."),
                ),
            ),
            *grouped(_("Pull times"), *self._working_hours_fields()),
            Field(
                "reason",
                _("Departure reason"),
                str,
                hint=_("Needed if the plan departs from the standard."),
                wide=True,
                group=_("Pull times"),
            ),
        ]

    def _working_hours_fields(self) -> Iterator[Field]:
        if working := self.workspace.config.working_hours:
            # The chambers need some time to become steady.
            soonest = (self.workspace.ageing_clock.now() // HOUR + 3) * HOUR
            offered = local_time(working.nearest(soonest, soonest))
            hint = _("When you expect to load. The pulls' days are calculated from it.")
            yield Field("loading", _("Loading at"), read_time, offered, hint)
            hint = _("Shift the pulls that fall outside the site's working hours.")
            yield switch("fit", _("Keep to work hours"), hint)

    def _free_chambers(self) -> list[str]:
        """A first choice for each temperature, the lowest ceilings going to the coldest."""
        held = {hold.chamber: hold.temperature_c for hold in holds(self.workspace.record)}
        left = sorted(self.workspace.config.chambers, key=lambda chamber: chamber.ceiling_c)
        chosen = []
        for t in (level.temperature_c for level in self._outline.levels):
            fit = [each for each in left if held.get(each.name, t) == t <= each.ceiling_c]
            chosen.append((fit or left)[0])
            left.remove(chosen[-1])
        return [chamber.name for chamber in chosen]

    def _plan(self, values: Values) -> StudyPlan:
        outline, levels = self._outline, []
        hottest = values[f"hours{len(outline.levels) - 1}"], outline.levels[-1].temperature_c
        for place, t in enumerate(level.temperature_c for level in outline.levels):
            hours = values[f"hours{place}"] or scaled_times(*hottest, t, outline.activation_ev)
            chamber = find_chamber(self.workspace.config, values[f"chamber{place}"])
            levels.append(
                Level(t, chamber.name, tuple(hours), chamber.band_c, outline.levels[place].samples)
            )
        plan = replace(
            outline,
            levels=tuple(levels),
            early_h=values["early"],
            late_h=values["late"],
            departures_reason=values["reason"],
        )
        if (working := self.workspace.config.working_hours) and values["fit"]:
            check_plan(self.workspace.record, self.workspace.config, plan)
            return fitted_plan(plan, working, values["loading"])
        return plan

    def preview(self, values: Values) -> Iterable[Block]:
        config, plan = self.workspace.config, self._plan(values)
        check_plan(self.workspace.record, config, plan)
        for instrument in config.instruments_serving(*uses(plan)):
            if warning := instrument.overdue(self.workspace.ageing_clock.now()):
                yield Paragraph(warning, "warning")
        # Both warnings come first, for a small terminal.
        departures, *pull_times = plan_preview(plan)
        yield departures
        if config.working_hours:
            yield from plan_dates(plan, values["loading"], config.working_hours)
        yield from pull_times

    def submit(self, values: Values) -> Procedure:
        workspace = self.workspace
        return start_study(
            workspace.record,
            workspace.config,
            self._subject,
            self._plan(values),
            at=workspace.ageing_clock.now(),
            simulated=workspace.simulated,
        )

    def done(self, result: Procedure) -> None:
        self.app.switch_screen(StudyScreen(result.id))

    def action_back(self) -> None:
        from tui.screens.studies.planning import OutlineScreen  # which imports this module

        kept = {**self._schedules, temperatures_of(self._outline): self.form.typed}
        self.app.switch_screen(OutlineScreen(kept))
