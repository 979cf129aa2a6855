"""The files that a durability test takes: a sheet of findings, and photographs."""

import asyncio
from collections.abc import Callable
from gettext import gettext as _
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.binding import Binding, BindingType

from controller.durability.conduct import DurabilityTest, enter_sheet
from db.errors import BadFile
from db.sheets.durability import read_durability
from db.sheets.source import Source
from tui.screens.dialogs import FormDialog
from tui.screens.files.importing import SHEET_SUFFIXES
from tui.screens.files.picker import FilePicker
from tui.screens.files.steps import choose_file
from tui.screens.page import Page
from tui.screens.sheet_preview import SheetChoices, SheetPreview
from tui.views.field_names import field_label, options_in, with_field_names
from tui.widgets.buttons import KeyButton
from tui.widgets.fields import Field, file_path
from tui.widgets.form import Values

_PICTURE_SUFFIXES = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp", ".webp")


class PhotographDialog(FormDialog):
    """For a form whose field `file` is a photograph."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("f6", "browse", show=False)]

    def buttons(self) -> list[KeyButton]:
        return [KeyButton("F6", _("Choose a photograph"), "browse"), *super().buttons()]

    @work(exclusive=True)
    async def action_browse(self) -> None:
        folder = file_path(self._form.typed["file"] or ".").absolute()
        picker = FilePicker(
            _("Photograph"), folder.parent if folder.suffix else folder, _PICTURE_SUFFIXES
        )
        if path := await self.app.push_screen_wait(picker):
            self._form.fill({"file": str(path)})


async def read_sheet(page: Page, test: DurabilityTest) -> None:
    """Call it from a worker."""
    workspace = page.workspace

    def choices_for(source: Source) -> SheetChoices:
        return SheetChoices(workspace.record, source, "durability")

    def add(source: Source) -> str:
        samples, at = read_durability(source), workspace.clock.now()
        added = enter_sheet(workspace.record, test.id, samples, at=at, operator=workspace.operator)
        return _("New entries: {added}.").format(added=added)

    if not (path := await choose_file(page, "import", _("Read a file"), SHEET_SUFFIXES)):
        return
    choices: SheetChoices | None
    try:
        choices = await asyncio.to_thread(choices_for, Source(path))
    except BadFile as error:
        if "sheet" not in options_in(str(error)):
            raise
        choices = await _ask_which_sheet(page, path, str(error), choices_for)
    if choices and (said := await page.app.push_screen_wait(SheetPreview(choices, add))):
        page.notify(said)


async def _ask_which_sheet(
    page: Page, path: Path, why: str, choices_for: Callable[[Source], SheetChoices]
) -> SheetChoices | None:
    def read(values: Values) -> None:
        values["choices"] = choices_for(Source(path, values["sheet"]))

    intro = with_field_names(why.replace(str(path), path.name))
    fields = [Field("sheet", field_label("sheet"))]
    dialog = FormDialog(_("Read a file"), fields, read, intro=intro, verb=_("Read"))
    values = await page.app.push_screen_wait(dialog)
    return values["choices"] if values else None
