"""A run as it was made: its settings, its shots, and its status."""

from collections.abc import Iterator
from gettext import gettext as _
from itertools import pairwise

from analysis.sensitivity.designs.registry import DESIGNS
from controller.bench.conditions import CONDITIONS, Conditions
from controller.bench.plan import RunPlan
from controller.bench.runs import End, Run
from controller.punctuation import with_colon, with_semicolons
from db.procedures import Event
from db.shots import NO_READING, NOT_SENT, NOTE, Correction, Outcome, Shot, ValueEntry
from tui.views.blocks import Block, Chart, Facts, Paragraph, Series, Table
from tui.views.corrections import LogLine, corrections_view
from tui.views.formats import MISSING, exact, figure, local_time, percent, with_unit
from tui.views.products import conditions_rows, revision_name


class _Names(dict[str, str]):
    """A record may hold a design that was added to another copy of allfire. Its key stands in."""

    def __missing__(self, key: str) -> str:
        return key


DESCRIPTIONS = {name: kind.describe() for name, kind in DESIGNS.items()}
DESIGN_NAMES = _Names(
    {name: described.title for name, described in DESCRIPTIONS.items()},
    fixed=_("Fixed level"),
    imported=_("Imported"),
)
SETTINGS = {each.name: each for described in DESCRIPTIONS.values() for each in described.settings}
PARAMETER_NAMES = _Names({name: each.label for name, each in SETTINGS.items()}, level=_("Level"))
AIM_NAMES = {
    "all-fire": _("all-fire level"),
    "no-fire": _("no-fire level"),
    "both": _("both levels"),
}
OUTCOME_NAMES = {
    Outcome.FIRE: _("X fired"),
    Outcome.NO_FIRE: _("O no fire"),
    Outcome.VOID: _("void"),
    None: _("unknown"),
}


def run_status(run: Run) -> str:
    """A few words, for a list or a heading."""
    counts = {"done": len(run.valid), "planned": run.plan.shots}
    if run.unknown:
        return _("{done} of {planned}, outcome due").format(**counts)
    if run.end is End.COMPLETE or run.plan.design == "imported":
        return _("{done} shots, complete").format(**counts)
    if run.end:
        return _("{done} of {planned}, ended").format(**counts)
    if run.paused:
        return _("{done} of {planned}, paused").format(**counts)
    return _("{done} of {planned} shots").format(**counts)


def why_ended(ending: Event) -> str:
    sentences = {
        End.COMPLETE: _("The run has ended: all its shots are made."),
        End.PRECISION: _("The run has ended: it reached the wanted precision."),
        End.FAILURES: _("The run has ended: more items failed than it allows."),
        End.LIMIT: _("The run has ended: its next level may not be applied. {reason}"),
        End.OPERATOR: _("{operator} ended the run: {reason}"),
    }
    reason = ending.detail.get("reason", "")
    return sentences[End(ending.detail["why"])].format(operator=ending.operator, reason=reason)


def _setting_unit(plan: RunPlan, name: str) -> str:
    setting = SETTINGS.get(name)
    if plan.design_is_missing or (setting and setting.unitless):
        return ""
    if setting and setting.log_unit and plan.law.log:
        return setting.log_unit
    return plan.stimulus.unit


def _plan_facts(plan: RunPlan) -> Facts:
    unit = plan.stimulus.unit
    rows = [(_("Design"), DESIGN_NAMES[plan.design])]
    rows += [
        (PARAMETER_NAMES[name], exact(plan.parameters[name], _setting_unit(plan, name)))
        for name in {**PARAMETER_NAMES, **plan.parameters}
        if name in plan.parameters
    ]
    if plan.rule and plan.rule.AIMED:
        rows += (_("Aimed at"), AIM_NAMES[plan.aim]), (_("Seed"), str(plan.seed))
    if plan.reverse_from is not None:
        rows.append((_("Reversed from"), exact(plan.reverse_from, unit)))
    if plan.stimulus.min_level is not None and plan.stimulus.max_level is not None:
        rows.append((_("Lowest level"), exact(plan.stimulus.min_level, unit)))
        rows.append((_("Highest level"), exact(plan.stimulus.max_level, unit)))
    rows.append((_("Shots planned"), str(plan.shots)))
    if plan.precision:
        rows.append((_("Wanted precision"), percent(plan.precision)))
    return Facts(rows)


def run_facts(run: Run) -> Facts:
    rows = [(_("Product"), revision_name(run.revision))] if run.revision else []
    return Facts([*rows, *_plan_facts(run.plan).rows, *conditions_rows(run.conditions)])


def values_table(run: Run) -> Iterator[Table]:
    if run.parameters and run.shots:
        columns = ["#", *(with_unit(each.name, each.unit) for each in run.parameters)]
        rows = [
            [str(shot.number), *(shot.digits(each) or MISSING for each in run.parameters)]
            for shot in run.shots
        ]
        yield Table(columns, rows)


def shot_columns(unit: str) -> list[str]:
    return [
        "#",
        with_unit(_("Applied"), unit),
        with_unit(_("Recommended"), unit),
        _("Outcome"),
        _("Time"),
        _("Note"),
    ]


def shot_row(run: Run, shot: Shot, time_pattern: str = "%Y-%m-%d %H:%M") -> list[str]:
    notes = [shot.item]
    if shot.corrected:
        notes.append(_("corrected"))
    notes += [statement.reason for statement in shot.statements[-1:]]
    notes += shot.notes
    if shot.reading and shot.reading.get("ohms") is not None:
        notes.append(figure(shot.reading["ohms"], 3, _("ohm")))
    # A sheet's shot with no time of its own was given the run's, or that of its import.
    timed = run.plan.design != "imported" or shot.at != run.procedure.at
    return [
        str(shot.number),
        exact(shot.applied),
        exact(shot.recommended),
        OUTCOME_NAMES[shot.outcome],
        local_time(shot.at if timed else None, time_pattern),
        with_semicolons(filter(None, notes)),
    ]


def staircase_chart(run: Run) -> Chart:
    series = []
    for fired, label, marker in ((True, _("Fired"), "X"), (False, _("Not fired"), "O")):
        shots = [shot for shot in run.valid if shot.fired is fired]
        numbers, levels = [shot.number for shot in shots], [shot.applied for shot in shots]
        series.append(
            Series(label, numbers, levels, "points", marker, "fire" if fired else "no-fire")
        )
    return Chart(
        _("Shots in order"), _("Shot"), with_unit(_("Level"), run.plan.stimulus.unit), series
    )


def run_record(run: Run) -> Iterator[Block]:
    """All that the record holds of a run, for whoever checks it."""
    yield run_facts(run)
    if run.ending:
        yield Paragraph(why_ended(run.ending))
    if run.shots:
        yield Table(
            shot_columns(run.plan.stimulus.unit), [shot_row(run, shot) for shot in run.shots]
        )
    yield from values_table(run)
    yield from corrections_view(run.procedure, run_log(run))


def run_log(run: Run) -> list[LogLine]:
    return [*_corrections(run), *_events(run)]


def _corrections(run: Run) -> Iterator[LogLine]:
    for shot in run.shots:
        for before, after in zip(shot.statements, shot.statements[1:], strict=False):
            what = _("Shot {number} was changed from {before} to {after}: {reason}").format(
                number=shot.number,
                before=OUTCOME_NAMES[before.outcome],
                after=OUTCOME_NAMES[after.outcome],
                reason=after.reason,
            )
            yield after.at, after.operator, what
        for change, name, was, now in _changes(shot):
            what = _("Shot {number}: {name} was changed from {before} to {after}: {reason}").format(
                number=shot.number,
                name=name,
                before=was or MISSING,
                after=now or MISSING,
                reason=change.reason,
            )
            yield change.at, change.operator, what


def _changes(shot: Shot) -> Iterator[tuple[Correction | ValueEntry, str, str, str]]:
    """Each with the name of what changed, and its values before and after."""
    for before, after in pairwise(shot.corrections):
        if before.item != after.item:
            yield after, _("the serial number"), before.item, after.item
        if before.applied != after.applied:
            yield after, _("the level that was set"), exact(before.applied), exact(after.applied)
    known: dict[str, str] = {}
    for value in shot.entered:
        if value.name in known or value.reason:
            yield value, value.name, known.get(value.name, ""), value.digits
        known[value.name] = value.digits


def _events(run: Run) -> Iterator[LogLine]:
    sentences = {
        "paused": _("The run was paused."),
        "resumed": _("The run was resumed."),
        "reopened": _("A correction reopened the run."),
        "instrument": _("The firing set changed to {identity}."),
        "opened-early": _("The fixture was opened with {seconds_left} s of the wait to go."),
        "handover": _("Took over from {from}."),
        NOT_SENT: _("Shot {shot}: {cause}"),
        NO_READING: _("The pulse of shot {shot} was not confirmed. {cause}"),
    }
    for event in run.events:
        if event.kind == "ended":
            yield event.at, event.operator, why_ended(event)
        elif event.kind == NOTE:
            said = _("Note on shot {shot}: {text}") if "shot" in event.detail else _("Note: {text}")
            yield event.at, event.operator, said.format(**event.detail)
        elif event.kind == CONDITIONS:
            rows = conditions_rows(Conditions(**event.detail))
            stated = with_semicolons((with_colon(name, value) for name, value in rows)) or MISSING
            yield event.at, event.operator, _("Conditions stated. {stated}").format(stated=stated)
        elif event.kind in sentences:
            yield event.at, event.operator, sentences[event.kind].format(**event.detail)
