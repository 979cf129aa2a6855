"""The pulls to come, as a list and by weeks."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from gettext import gettext as _

from controller.punctuation import as_list
from controller.working_hours import WorkingHours
from db.studies.plan import HOUR, WARM_UP_S, StudyPlan
from db.studies.schedule import AwaitedPull
from tui.views.blocks import Block, Facts, Paragraph, Table
from tui.views.formats import exact, local_time
from tui.views.study import span


def _weekdays() -> list[str]:
    return [_("Mon"), _("Tue"), _("Wed"), _("Thu"), _("Fri"), _("Sat"), _("Sun")]


def _day(at: float) -> date:
    return datetime.fromtimestamp(at, UTC).astimezone().date()


def day_and_time(at: float) -> str:
    return f"{_weekdays()[_day(at).weekday()]} {local_time(at)}"


def _mark(pull: AwaitedPull, working: WorkingHours | None) -> str:
    return " !" if working and not working.include(pull.due_at) else ""


def outside_hours(
    pulls: Sequence[AwaitedPull], now: float, working: WorkingHours | None
) -> list[Paragraph]:
    count = sum(pull.due_at > now and bool(_mark(pull, working)) for pull in pulls)
    said = _("Pulls outside working hours: {count}. They can be moved.")
    return [Paragraph(said.format(count=count), "warning")] if count else []


def pull_list(
    pulls: Sequence[AwaitedPull], now: float, working: WorkingHours | None
) -> list[Block]:
    return [*outside_hours(pulls, now, working), agenda(pulls, now, working)]


def plan_dates(plan: StudyPlan, loaded_at: float, working: WorkingHours) -> list[Block]:
    """The days that a plan's pulls fall on, and other times for those that nobody could keep."""
    starts, rows, offers = loaded_at + WARM_UP_S, [], []
    for level in plan.levels:
        name, times = exact(level.temperature_c, "°C"), [starts + h * HOUR for h in level.hours]
        days = [
            f"{_weekdays()[_day(at).weekday()]} {local_time(at, '%m-%d %H:%M')}"
            + ("" if working.include(at) else " !")
            for at in times
        ]
        rows.append((name, as_list(days)))
        if not all(map(working.include, times)):
            offers.append((name, " ".join(map(exact, working.fit(starts, level.hours)))))
    if not offers:
        return [Paragraph(_("Every pull falls inside working hours.")), Facts(rows)]
    said = _('Some pulls (!) fall outside working hours. "Keep to work hours" takes these instead:')
    return [Paragraph(said, "warning"), Facts(offers), Facts(rows)]


def agenda(pulls: Sequence[AwaitedPull], now: float, working: WorkingHours | None = None) -> Block:
    if not pulls:
        return Paragraph(_("No container is waiting in a chamber."), "aside")
    rows = [
        [
            day_and_time(pull.due_at) + _mark(pull, working),
            _wait(pull, now),
            str(pull.number),
            str(pull.container),
            pull.chamber,
        ]
        for pull in pulls
    ]
    return Table([_("Due"), _("In"), _("Study"), _("Container"), _("Chamber")], rows)


def _wait(pull: AwaitedPull, now: float) -> str:
    if now < pull.opens_at:
        return span(pull.due_at - now)
    return _("DUE") if now <= pull.closes_at else _("OVERDUE")


def weeks(pulls: Sequence[AwaitedPull], now: float, working: WorkingHours | None) -> Table:
    """Each cell is a date, with its pulls on the lines below. Weeks without one are left out."""
    days = defaultdict(list)
    days[_day(now)].append(_("today"))
    several = len({pull.study for pull in pulls}) > 1
    for pull in pulls:
        day, study = days[_day(pull.due_at)], _("Study {number}").format(number=pull.number)
        day += [study] * several
        day.append(f"{local_time(pull.due_at, '%H:%M')} #{pull.container}{_mark(pull, working)}")
    rows = [
        [
            "\n".join([f"{day:%m-%d}", *days.get(day, ())]) + "\n"
            for day in (monday + timedelta(offset) for offset in range(7))
        ]
        for monday in sorted({day - timedelta(day.weekday()) for day in days})
    ]
    return Table(_weekdays(), rows)
