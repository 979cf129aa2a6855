"""Exporting, backing up and verifying. Call each from a worker."""

import re
from collections.abc import Sequence, Sized
from gettext import gettext as _

from textual.app import ComposeResult

from controller.exchange.integrity import damage_warning
from db.backup import back_up
from db.procedures import Kind, Procedure
from db.progress import Progress
from db.record import Record
from db.sheets.writing import Rows, write_sheet
from db.studies.study import read_study
from db.temperature_log import count_readings, stays
from tui.exchange.checking import backup_view, check_record
from tui.exchange.exporting import prepare_export
from tui.reports.saving import reports_folder
from tui.screens.dialogs import Menu, Reader
from tui.screens.files.steps import choose_file, wait_for
from tui.screens.page import Page
from tui.views.answers.answer import Answer
from tui.views.blocks import Block, Paragraph, warnings_in
from tui.views.formats import local_time
from tui.widgets.answer import AnswerPanel
from tui.written import announce


class _CheckResult(Reader):
    DEFAULT_CSS = """
    _CheckResult AnswerPanel { margin: 0 1; }
    _CheckResult.short BlocksView { max-height: 14; }
    _CheckResult.tall BlocksView { max-height: 70vh; }
    """

    def __init__(self, title: str, blocks: Sequence[Block], *, passed: bool) -> None:
        super().__init__(title, blocks)
        if passed:
            self._answer = Answer(_("CHECK PASSED"), "doubt" if warnings_in(blocks) else "good")
            return
        # What to do comes last, after a list of faults that may be long.
        plain = [e.text for e in blocks[-1:] if isinstance(e, Paragraph) and e.tone == "plain"]
        self._answer = Answer(_("CHECK FAILED"), "bad", "".join(plain))

    def body(self) -> ComposeResult:
        yield AnswerPanel()
        yield from super().body()

    def on_mount(self) -> None:
        self.query_one(AnswerPanel).show(self._answer)


async def export(page: Page, procedure: Procedure | None) -> None:
    if procedure is None:
        page.notify(_("Choose a test or a study in its list first."), severity="warning")
        return
    app, record = page.app, page.workspace.record
    title = _("Export #{number}, lot {lot}").format(number=procedure.number, lot=procedure.lot)
    if not procedure.lot:
        title = _("Export #{number}").format(number=procedure.number)
    chosen: str | None = "results"
    if procedure.kind is Kind.STUDY:
        study, choices = read_study(record, procedure.id), [("results", _("The pulls"))]
        if stays(record, study) is not None:
            choices.append(("temperatures", _("The temperature log")))
        choices += [
            (f"values {each.name}", _("The values of {name}").format(name=each.name))
            for each in study.plan.parameters
        ]
        if choices[1:]:
            chosen = await app.push_screen_wait(Menu(title, choices))
    if not chosen:
        return
    data, _space, parameter = chosen.partition(" ")
    name = re.sub(r"\W+", "-", f"{procedure.number} {procedure.lot[:40]} {chosen[:40]}") + ".xlsx"
    if not (path := await choose_file(page, "export", title, (".xlsx", ".csv"), name)):
        return
    agreed = path.exists()

    def write(progress: Progress) -> tuple[int, list[str]]:
        sheet = prepare_export(record, procedure, data, parameter or None)
        total = len(sheet.rows) if isinstance(sheet.rows, Sized) else _readings(record, procedure)
        damage, text = damage_warning(record, [procedure]), _("Writing row {done} of {total}")

        def rows() -> Rows:
            for done, row in enumerate(sheet.rows):
                progress(text, done, max(total, done))  # a log grows while it is written
                yield row

        count = write_sheet(path, sheet.columns, rows(), overwrite=agreed)
        return count, list(filter(None, [damage, *sheet.notes]))

    if not (written := await wait_for(app, title, write)):
        return
    count, notes = written
    said = _("Wrote {file}. Rows: {count}.").format(file=path, count=count)
    if notes:
        blocks = [Paragraph(said, "conclusion"), *(Paragraph(each, "warning") for each in notes)]
        await app.push_screen_wait(Reader(title, blocks))
    announce(app, said, path)


def _readings(record: Record, procedure: Procedure) -> int:
    logged = stays(record, read_study(record, procedure.id)) or ()
    return sum(count_readings(record, stay) for stay in logged)


async def back_up_record(page: Page) -> None:
    title, source = _("Back up the record"), page.workspace.record.path
    name = f"{source.stem}-{local_time(page.workspace.clock.now(), '%Y%m%d-%H%M')}.db"
    if not (path := await choose_file(page, "backup", title, (".db",), name)):
        return
    agreed = path.exists()
    verdict = await wait_for(
        page.app, title, lambda progress: back_up(source, path, overwrite=agreed, progress=progress)
    )
    if verdict is None:
        return
    if verdict.problems or verdict.notes:
        blocks = list(backup_view(path, verdict))
        page.app.push_screen(_CheckResult(title, blocks, passed=not verdict.problems))
    else:
        page.notify(_("Backed up to {file}, and checked.").format(file=path), timeout=15)


async def verify(page: Page, *, report: bool) -> None:
    workspace, file = page.workspace, None
    title = _("Verify an issued report's file") if report else _("Verify the record")
    if report:
        folder = reports_folder(workspace)
        if not (file := await choose_file(page, "report", title, (".docx", ".html"), start=folder)):
            return
    checked = await wait_for(
        page.app,
        title,
        lambda progress: check_record(workspace.record.path, None, file, progress),
        _("Stopped. The record was not checked."),
    )
    if checked:
        page.app.push_screen(_CheckResult(title, checked[1], passed=checked[0]["ok"]))
