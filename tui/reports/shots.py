"""What every report on shots holds: the shots themselves, and how the runs were conducted."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from gettext import gettext as _

from controller.bench.doubtful_shots import doubtful_shots
from controller.bench.runs import End, Run
from controller.products.catalogue import Revision
from controller.punctuation import as_list
from db.shots import Outcome, Shot
from tui.reports.document import Section, trimmed
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.corrections import corrections_table
from tui.views.formats import exact, figure, with_unit
from tui.views.instruments import instruments_view, overdue_warnings
from tui.views.requirement import measurements
from tui.views.run import (
    run_log,
    shot_columns,
    shot_row,
    staircase_chart,
    values_table,
    why_ended,
)
from tui.views.run_warnings import run_uses


def raw_shots(run: Run) -> Iterator[Block]:
    if not run.shots:
        yield Paragraph(_("No shot has been made."))
    elif not run.plan.ordered:
        yield Paragraph(_("These shots came as tallies, so their order is not known."))
        yield tallies_table(run)
    else:
        if len(set(run.levels)) > 1:
            yield staircase_chart(run)
        yield trimmed(_shots_table(run))
        yield from _pulse_notes(run)
        yield from values_table(run)


def measurement_section(revision: Revision | None, runs: Iterable[Run]) -> list[Section]:
    blocks = list(measurements(revision, *runs))
    return [Section(_("Measurements"), blocks)] if blocks else []


def tallies_table(run: Run) -> Table:
    tally = run.group.tallied()
    cells = zip(tally.levels, tally.responses, tally.nonresponses, strict=True)
    return Table(
        [with_unit(_("Level"), run.plan.stimulus.unit), _("Fired"), _("Not fired")],
        [[exact(level), f"{fired:.0f}", f"{held:.0f}"] for level, fired, held in cells],
    )


def conduct(runs: Mapping[str, Run], more: Sequence[Block] = ()) -> list[Section]:
    """`runs` holds each under its title, which may be empty. `more` are further deviations."""
    uses = run_uses(runs.values())
    deviations = [*overdue_warnings(uses), *more, *_of_each(runs, _deviations)]
    if any(run.plan.design == "imported" for run in runs.values()):
        deviations.insert(0, Paragraph(_("How an imported run was conducted is not on record.")))
    corrections = _of_each(runs, _log)
    return [
        Section(_("Instruments"), list(instruments_view(uses))),
        Section(_("Deviations"), deviations),
        Section(_("Corrections and events"), list(corrections)),
    ]


def amended_shots(runs: Iterable[Run]) -> Iterator[Block]:
    """For the conclusion: how many shots were voided or corrected, if any."""
    shots = [shot for run in runs for shot in run.shots]
    void = sum(shot.outcome is Outcome.VOID for shot in shots)
    corrected = sum(shot.corrected for shot in shots)
    if void or corrected:
        said = _("Void shots: {void}. Corrected shots: {corrected}. All are listed below.")
        yield Paragraph(said.format(void=void, corrected=corrected))


def _of_each(runs: Mapping[str, Run], view: Callable[[Run], Iterable[Block]]) -> Iterator[Block]:
    for title, run in runs.items():
        if blocks := list(view(run)):
            yield from [Heading(title), *blocks] if title else blocks


def _shots_table(run: Run) -> Table:
    """The bench's table, with the instrument's reading and the operator."""
    unit, rows = run.plan.stimulus.unit, []
    for shot in run.shots:
        # The design's level is worth its room only where another was applied.
        shown = replace(shot, recommended=None) if shot.recommended == shot.applied else shot
        *cells, note = shot_row(run, shown)
        measured = (figure((shot.reading or {}).get(name)) for name in ("level", "volts"))
        rows.append([*cells, *measured, shot.operator, note])
    *titles, note = shot_columns(unit)
    return Table(
        [*titles, with_unit(_("Measured"), unit), _("Voltage (V)"), _("Operator"), note], rows
    )


def _pulse_notes(run: Run) -> Iterator[Block]:
    readings = [shot.reading for shot in run.shots if shot.reading]
    if widths := sorted(filter(None, {each.get("nominal_width_ms") for each in readings})):
        said = _("The nominal pulse width was {widths} ms.")
        yield Paragraph(said.format(widths=as_list(map(exact, widths))), "aside")
    if any(each.get("in_compliance") for each in readings):
        said = _("An item that fires may open the circuit, and the level is then measured as 0.")
        yield Paragraph(said, "aside")


def _log(run: Run) -> list[Block]:
    """Empty if all that happened was that the run reached its planned end."""
    uneventful = run.end is End.COMPLETE and all(e.kind == "ended" for e in run.events)
    return corrections_table(run.procedure, run_log(replace(run, events=()) if uneventful else run))


def _deviations(run: Run) -> Iterator[Block]:
    if run.ending and run.end in (End.OPERATOR, End.LIMIT):
        yield Paragraph(why_ended(run.ending))
    doubts: dict[str, Callable[[Shot], object]] = {
        _("Shots at another level than the design gave: {shots}."): lambda shot: (
            shot.recommended not in (None, shot.applied)
        ),
        _("Void shots, left out of the analysis: {shots}."): lambda shot: (
            shot.outcome is Outcome.VOID
        ),
        _("Shots with no outcome yet, left out of the analysis: {shots}."): lambda shot: (
            shot.outcome is None
        ),
    }
    for said, applies in doubts.items():
        if numbers := as_list(f"#{shot.number}" for shot in run.shots if applies(shot)):
            yield Paragraph(said.format(shots=numbers))
    yield from map(Paragraph, doubtful_shots(run))
    if early := sum(event.kind == "opened-early" for event in run.events):
        said = _("Openings of the fixture before the wait was over: {count}.")
        yield Paragraph(said.format(count=early))
