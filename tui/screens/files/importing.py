"""Importing: the file, what it does not say, how it is read, and what would come in."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from pathlib import Path
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from analysis.durability import LEAST_CONFIDENCE, DurabilityRequirement
from controller.exchange.importing import Defaults
from controller.workspace import Workspace
from db.errors import BadFile
from db.imports import Provenance
from db.merge import is_record, other_record
from db.procedures import Subject
from db.progress import Progress
from db.sheets.cells import BadCell, tidy
from db.sheets.durability import is_durability, read_durability
from db.sheets.past import PastRun, read_past
from db.sheets.source import Sheet, Source
from db.sheets.temperatures import is_log, read_temperatures
from db.sheets.times import moment
from tui.exchange import importing
from tui.exchange.importing import PendingImport
from tui.screens.dialogs import Dialog, FormDialog, Reader
from tui.screens.files.steps import choose_file, wait_for
from tui.screens.page import Page
from tui.screens.sheet_preview import SheetChoices, SheetPreview
from tui.views.blocks import Block, Paragraph, warnings_in
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.field_names import field_choices, field_label, options_in, with_field_names
from tui.views.imports import no_product_warning
from tui.widgets.blocks import BlocksView
from tui.widgets.buttons import KeyButton
from tui.widgets.fields import (
    Field,
    Typed,
    folded,
    identifier,
    number,
    operator_field,
    optional,
    positive,
    probability,
)
from tui.widgets.form import Form, Values

SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_AUTOMATIC = "automatic"


class _ConfirmImport(Dialog[bool]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "dismiss(True)", show=False)]
    DEFAULT_CSS = """
    _ConfirmImport > .dialog { width: 110; }
    _ConfirmImport BlocksView { height: auto; max-height: 75vh; margin: 1 0; padding: 0; }
    """

    def __init__(self, title: str, blocks: Sequence[Block]) -> None:
        super().__init__(title)
        self._blocks = [Paragraph(_("Write it to the record?"), "conclusion"), *blocks]

    def body(self) -> ComposeResult:
        yield BlocksView(self._blocks)

    def buttons(self) -> list[KeyButton]:
        return [*super().buttons(), KeyButton("F5", _("Import"), "dismiss(True)", "primary")]


async def import_file(page: Page) -> None:
    """Call it from a worker. Esc goes back a step, with all that was typed."""
    if path := await choose_file(page, "import", _("Import"), (*SHEET_SUFFIXES, ".db")):
        merging = await asyncio.to_thread(is_record, path)
        await (_import_record if merging else _import_sheet)(page, path)


async def _import_record(page: Page, path: Path) -> None:
    workspace = page.workspace
    form = FormDialog(
        _title(path),
        [operator_field(workspace.operator)],
        dict,
        intro=_("A record keeps its own products, lots, dates and units."),
        verb=_("Read"),
    )
    if not (values := await page.app.push_screen_wait(form)):
        return
    workspace.operator = values["operator"]
    with ExitStack() as stack:

        def prepare(progress: Progress) -> PendingImport:
            other = stack.enter_context(other_record(path, workspace.record.path))
            return importing.prepare_merge(
                workspace.record, other, _provenance(workspace, path), progress
            )

        if pending := await wait_for(page.app, _title(path), prepare):
            await _offer(page, path, pending, from_sheet=False)


async def _import_sheet(page: Page, path: Path) -> None:
    app, workspace = page.app, page.workspace
    title = _title(path)
    if not (kind := await wait_for(app, title, partial(_kind, path))):
        return
    typed: Typed = {"kind": kind}

    def read_headings(values: Values) -> None:
        named = ("sheet", "response", "zone", "date_order", "blocks")
        given = {
            name: values[name] for name in named if values.get(name, "") not in ("", _AUTOMATIC)
        }
        source, chamber = Source(path, **given), values.get("chamber", "")
        values["typed"] = form.query_one(Form).typed
        values["choices"] = SheetChoices(workspace.record, source, values["kind"], tidy(chamber))

    def prepare(values: Values, source: Source) -> Any:
        """The preview calls it in a thread, and shows any error that it raises."""
        work = partial(_prepare, workspace, values, source)
        waiting: Callable[[], Any] = partial(wait_for, app, title, work)
        return app.call_from_thread(waiting)

    while True:
        form = FormDialog(title, _fields(workspace), read_headings, typed=typed, verb=_("Read"))
        if not (values := await app.push_screen_wait(form)):
            return
        typed, workspace.operator = values["typed"], values["operator"]
        preview = SheetPreview(values["choices"], partial(prepare, values))
        if (pending := await app.push_screen_wait(preview)) and await _offer(page, path, pending):
            return


async def _offer(
    page: Page, path: Path, pending: PendingImport, *, from_sheet: bool = True
) -> bool:
    """Show what would come in, and write it if the operator agrees. False if they do not."""
    app, found = page.app, pending.found
    title = _title(path)
    notes = (note.replace(str(path), path.name) for note in found.notes)
    blocks = [*(Paragraph(with_field_names(note), "warning") for note in notes), *found.blocks]
    # Warnings first, since under a long table they would be out of sight.
    blocks.sort(key=lambda each: not warnings_in([each]))
    if from_sheet and no_product_warning() in blocks:
        blocks.append(Paragraph(_("Esc goes back to the form, to name one."), "aside"))
    if not found.new:
        nothing = Paragraph(_("There is nothing new. Nothing was written."), "conclusion")
        await app.push_screen_wait(Reader(title, [nothing, *blocks]))
        return True
    if any(map(options_in, found.notes)):
        blocks.append(Paragraph(_("Esc goes back to the form with that field."), "aside"))
    if not await app.push_screen_wait(_ConfirmImport(title, blocks)):
        return False
    stopped = _("Stopped. What was written stays. Import the file again to write the rest.")
    if not (done := await wait_for(app, title, pending.write, stopped)):
        return True
    app.notify(_("Written to the record. New: {count}.").format(count=done.new))
    if done.notes:
        await app.push_screen_wait(Reader(title, [Paragraph(n, "warning") for n in done.notes]))
    return True


def _title(path: Path) -> str:
    return _("Import {file}").format(file=path.name)


def _kind(path: Path, progress: Progress) -> str:
    """A guess of what the file holds, for the form to start with."""
    kind = _guess(Source(path))
    progress("", 1, 1)  # Esc may have been pressed meanwhile
    return kind


def _guess(source: Source) -> str:
    with suppress(BadFile):
        runs = [isinstance(each, PastRun) for each in read_past(source).tests]
        return "shots" if all(runs) else "life"
    if is_log(source):
        return "log"
    return "durability" if is_durability(source) else "shots"


def _provenance(workspace: Workspace, path: Path) -> Provenance:
    now = max(workspace.clock.now(), workspace.ageing_clock.now())
    return Provenance(now, tidy(workspace.operator), tidy(path.name))


def _prepare(
    workspace: Workspace, values: Values, source: Source, progress: Progress
) -> PendingImport:
    record, provenance = workspace.record, _provenance(workspace, source.path)
    sheet: Sheet
    if values["kind"] == "log":
        sheet = log = read_temperatures(source, tidy(values["chamber"]))
        pending = importing.prepare_log(record, log, values["chamber"], provenance)
    else:
        defaults = Defaults(
            Subject(provenance.operator, values["product"], values["lot"]),
            values["date"] or provenance.at,
            values.get("unit", ""),
            values.get("dist", "normal"),
            values.get("reverse_from"),
        )
        if values["kind"] == "durability":
            sheet = samples = read_durability(source)
            confidence = values["confidence"] or LEAST_CONFIDENCE
            demand = DurabilityRequirement(values["life"], values["durability"], confidence)
            pending = importing.prepare_durability(record, samples, demand, defaults, provenance)
        else:
            sheet = past = read_past(source)
            pending = importing.prepare_sheet(record, past, defaults, provenance, progress)
    found = replace(pending.found, notes=[*sheet.notes, *pending.found.notes])
    return replace(pending, found=found)


def _day(typed: str) -> float:
    try:
        return moment(typed, day_first=None).timestamp()
    except BadCell as error:
        raise ValueError(str(error)) from error


def _fields(workspace: Workspace) -> list[Field]:
    def only(kinds: str, *fields: Field) -> list[Field]:
        return [replace(each, when=lambda typed: typed["kind"] in kinds.split()) for each in fields]

    kinds = [
        ("shots", _("shots or tallies")),
        ("life", _("a study's pulls")),
        ("durability", _("durability results")),
        ("log", _("a temperature log")),
    ]
    chambers = [(each.name, each.name) for each in workspace.config.chambers]
    automatic = _AUTOMATIC, _("automatic")
    if_silent = _("Only where the sheet names none.")
    in_doubt = _("Only if the file leaves it in doubt.")
    orders = [automatic, *field_choices("date-order").items()]
    blocks = [automatic, *field_choices("blocks").items()]
    return [
        Field("kind", _("The file holds"), choices=kinds),
        operator_field(workspace.operator),
        *only(
            "log",
            Field("chamber", _("Chamber"), str if chambers else identifier, choices=chambers),
        ),
        *only(
            "shots life durability",
            Field("product", field_label("product"), tidy, hint=if_silent),
            Field("lot", _("Lot"), tidy, hint=if_silent),
            Field("date", _("Date"), optional(_day), hint=_("When it was tested, as 2025-03-14.")),
        ),
        *only("shots durability", Field("unit", field_label("unit"), tidy, hint=if_silent)),
        *only("shots", Field("dist", _("Distribution"), choices=list(DISTRIBUTION_NAMES.items()))),
        *only(
            "durability",
            Field("life", _("Specified life"), positive),
            Field(
                "durability",
                _("Durability"),
                optional(probability),
                hint=_("The required chance of lasting it, for a verdict."),
            ),
            Field(
                "confidence",
                _("Confidence"),
                optional(probability),
                hint=_("The contract's. The default is the least that the standard allows."),
            ),
        ),
        *folded(
            Field(
                "sheet", field_label("sheet"), str, hint=_("Only if a workbook has several tables.")
            ),
            Field("date_order", field_label("date-order"), choices=orders, hint=in_doubt),
            Field(
                "zone",
                field_label("zone"),
                str,
                hint=_("The time zone of the file's times, as +08:00 or Europe/Berlin."),
            ),
            *only(
                "shots",
                Field(
                    "response",
                    field_label("response"),
                    str,
                    hint=_("The word or mark that means a response."),
                ),
                Field("blocks", field_label("blocks"), choices=blocks, hint=in_doubt),
                Field("reverse_from", field_label("reverse-from"), optional(number)),
            ),
        ),
    ]
