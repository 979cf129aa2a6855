"""Entering a container's results: each sample's values, or plain counts."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen
from textual.widgets import Static

from controller.ageing.bench_results import signature
from controller.ageing.plausibility import far_values
from controller.ageing.results import Counts, bench_samples, counted, enter_results, judged
from controller.config import MEASUREMENT
from controller.errors import Refused
from controller.punctuation import with_colon, with_semicolons
from controller.workspace import Workspace
from db.remembered import recall, remember
from db.studies.entries import Sample
from db.studies.plan import Parameter
from db.studies.study import Container, Study
from tui.screens.dialogs import FormDialog
from tui.screens.page import Page
from tui.screens.studies.sample_grid import SampleGrid
from tui.screens.studies.steps import sure_field
from tui.views.blocks import Chart, Series
from tui.views.formats import with_unit
from tui.views.products import limits_text
from tui.views.study import container_name
from tui.views.study_record import far_text, sample_cells
from tui.views.terminal import coloured, plain
from tui.widgets.blocks import BlocksView
from tui.widgets.fields import REASON_FIELD, Field, whole
from tui.widgets.form import Values

_MOST_BESIDE_A_CHART = 3  # parameters: more need the whole width


def results_screen(workspace: Workspace, study: Study, container: Container) -> Screen[Any]:
    fired, _lacking = bench_samples(workspace.record, study, container)
    if study.plan.parameters or fired:
        left = sorted({*container.samples} - {each.number for each in fired})
        return SamplesScreen(
            study, replace(container, samples=tuple(left)), beside_shots=bool(fired)
        )
    return _results_dialog(workspace, study, container, None)


def _results_dialog(
    workspace: Workspace, study: Study, container: Container, samples: Sequence[Sample] | None
) -> FormDialog:
    """Asks who tested, and with which instrument. Without samples, it asks for the counts too."""
    old, now = container.result, workspace.ageing_clock.now()
    meters = workspace.config.instruments_serving(MEASUREMENT)
    tested = [each.results for each in study.containers if each.results]
    last = old or (max(tested, key=lambda results: results[0].at)[-1] if tested else None)
    lines = [warning for meter in meters if (warning := meter.overdue(now))]
    if last and not old:
        note = _("Last tested by {tester} on {instrument}. A change of either is flagged.")
        lines.append(note.format(**vars(last)))
    if old:
        lines.append(_("The earlier results stay in the record."))
    fields = []
    if samples is None:
        size = old.tested if old else len(container.samples)
        fields = [
            Field("failed", _("Failed"), whole(0, 10**6), str(old.failed) if old else ""),
            Field("tested", _("Number tested"), whole(1, 10**6), str(size)),
            Field("mode", _("Failure mode"), str, old.mode if old else "", _("How they failed.")),
        ]
    else:
        lines.insert(0, _tally(samples, study, container))
        if far_values(samples, study.plan.parameters):
            fields = [sure_field(_("As measured"))]
    instrument = last.instrument if last else ", ".join(meter.name for meter in meters)
    tester = old.tester if old else workspace.operator
    if container.run and container.run.shots and not old:
        fired_by, instrument = signature(workspace.record, container.run)
        tester = fired_by or tester
    fields += [
        Field("tester", _("Tested by"), default=tester),
        Field("instrument", _("Instrument"), default=instrument),
    ]
    if old:
        fields += [
            Field("corrector", _("Corrected by"), default=workspace.operator),
            REASON_FIELD,
        ]

    def submit(values: Values) -> None:
        workspace.operator = values["corrector" if old else "tester"]
        signed = {name: value for name, value in values.items() if name != "sure"}
        enter_results(
            workspace.record,
            study.procedure.id,
            container.number,
            Counts(signed.pop("tested"), signed.pop("failed"), signed.pop("mode"))
            if samples is None
            else samples,
            at=workspace.ageing_clock.now(),
            **signed,
        )

    return FormDialog(_title(container), fields, submit, intro="\n".join(lines))


def _title(container: Container) -> str:
    title = _("Correct results: {container}") if container.result else _("Results: {container}")
    return title.format(container=container_name(container))


def _tally(samples: Sequence[Sample], study: Study, container: Container) -> str:
    counts = counted(samples, study.plan.parameters)
    tally = _("Tested: {tested} of {size}. Failed: {failed}.").format(
        tested=counts.tested, size=len(container.samples), failed=counts.failed
    )
    if far := far_values(samples, study.plan.parameters):
        query = _("Far from the limits or the other values. Mistyped? {values}")
        return f"{tally}\n! {query.format(values=far_text(far))}"
    return tally


def _values_chart(samples: Sequence[Sample], container: Container, parameter: Parameter) -> Chart:
    """A mistyped value stands out in it."""
    name, rows = parameter.name, len(container.samples)
    measured = [each for each in samples if name in each.values]
    x = [container.samples.index(each.number) + 1 for each in measured]
    limits = [each for each in (parameter.lower, parameter.upper) if each is not None]
    series = [
        Series("" if place else _("Limit"), [1, rows], [limit] * 2, "guide", colour=4)
        for place, limit in enumerate(limits)
    ]
    series.append(Series(name, x, [each.values[name] for each in measured], "points", "●", 0))
    return Chart(name, _("Row"), with_unit(name, parameter.unit), series)


class SamplesScreen(Page):
    HELP = _(
        "Type a value and press Enter for the next, as in a spreadsheet. Typing replaces a cell, "
        "Backspace edits it, and Delete empties it. Columns copied from a spreadsheet can be "
        "pasted at the cursor, in the order of the samples here.\n\n"
        "A sample fails when a value is past its limit, or when it has a failure mode: press "
        "Right and type it, such as no fire. A row left empty counts as not tested.\n\n"
        "What is typed is kept as a draft, also when you leave or quit. It enters the record "
        "with F5."
    )
    AUTO_FOCUS = "SampleGrid"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "save", _("Save")),
        Binding("f6", "counts", _("Plain counts instead")),
    ]
    DEFAULT_CSS = """
    SamplesScreen #tally { height: auto; padding: 0 1; text-style: bold; }
    SamplesScreen SampleGrid { width: 1fr; }
    SamplesScreen #values { display: none; width: 1fr; padding: 0; }
    SamplesScreen.wide #values.drawn { display: block; }
    SamplesScreen #values > ChartView { height: 1fr; margin: 0; }
    """

    def __init__(self, study: Study, container: Container, *, beside_shots: bool = False) -> None:
        """`beside_shots`: the container's other samples have their results from the bench."""
        super().__init__()
        self._beside_shots = beside_shots
        self.title = _title(container)
        self._study, self._container = study, container
        # A saved result changes the name, and so leaves its draft behind.
        self._draft = f"results {study.procedure.id} {container.number} {len(container.results)}"
        self._draft_lock = asyncio.Lock()

    def body(self) -> ComposeResult:
        parameters, result = self._study.plan.parameters, self._container.result
        saved = {
            str(s.number): sample_cells(s, parameters)
            for s in (result.samples if result else ())
            if not s.shot
        }
        draft = recall(self.workspace.record, self._draft)
        self._grid = SampleGrid(self._container.samples, parameters, draft or saved)
        self._kept = self._grid.typed()
        lines = [
            with_semicolons(
                with_colon(with_unit(p.name, p.unit), limits_text(p)) for p in parameters
            )
        ]
        lines.append(_("Enter: next value.  Right: failure mode.  An empty row is not tested."))
        if self._beside_shots:
            lines.append(_("The other samples keep their results from the bench."))
        if draft:
            lines.append(_("This is the draft that you left. It is not in the record yet."))
        yield Static(plain("\n".join(lines)), classes="note")
        self._chart = BlocksView(id="values")
        self._chart.can_focus = False
        yield Horizontal(self._grid, self._chart)
        yield Static(id="tally")

    def on_mount(self) -> None:
        self.set_interval(0.5, self._keep_draft)
        self.set_interval(0.5, self._draw_values)
        self.on_sample_grid_changed()

    def on_sample_grid_changed(self) -> None:
        tally = _tally(self._grid.readable(), self._study, self._container)
        counts, newline, query = tally.partition("\n")
        self.query_one("#tally", Static).update(plain(counts) + newline + coloured(query, "yellow"))

    def _draw_values(self) -> None:
        """Of the parameter under the cursor. Not at each key, which it would slow."""
        parameters = self._study.plan.parameters
        if 0 < len(parameters) <= _MOST_BESIDE_A_CHART and self.has_class("wide"):
            parameter = parameters[min(self._grid.cursor_column, len(parameters) - 1)]
            chart = _values_chart(self._grid.readable(), self._container, parameter)
            if [chart] != self._chart.blocks:
                self._chart.add_class("drawn").show([chart])

    async def _keep_draft(self) -> None:
        async with self._draft_lock:
            if (typed := self._grid.typed()) != self._kept:
                self._kept = typed
                await self.attempt(lambda: remember(self.workspace.record, self._draft, typed))

    async def action_back(self) -> None:  # type: ignore[override]
        await self._keep_draft()
        self.dismiss()

    def action_save(self) -> None:
        try:
            samples = judged(
                self._grid.samples(or_none=self._beside_shots),
                self._container,
                self._study.plan.parameters,
            )
        except Refused as error:
            self.query_one("#tally", Static).update(coloured(f"! {error}", "yellow"))
        else:
            self._sign(samples)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return (
            not self._beside_shots
            if action == "counts"
            else super().check_action(action, parameters)
        )

    def action_counts(self) -> None:
        self._sign(None)

    def _sign(self, samples: Sequence[Sample] | None) -> None:
        def signed(values: Values | None) -> None:
            if values:
                self.dismiss()

        self.app.push_screen(
            _results_dialog(self.workspace, self._study, self._container, samples), signed
        )
