"""All that was imported, and the way to withdraw what was wrong."""

import asyncio
from gettext import gettext as _
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from controller.exchange.withdrawing import Import, consequences, imports, withdraw
from db.withdrawals import ImportedTest, Withdrawal
from tui.screens.dialogs import FormDialog
from tui.screens.page import Page
from tui.views.terminal import plain
from tui.views.withdrawals import contents, imports_table, withdrawal_words
from tui.widgets.fields import REASON_FIELD, operator_field
from tui.widgets.live_table import LiveTable

_PAGE = 100


class ImportsScreen(Page):
    HELP = _(
        "Every test, study and temperature log that came from a file, the newest first.\n\n"
        "Withdraw one that was wrong, and then import the corrected file. What is withdrawn stays "
        "in the record with your reason, and leaves every list, pool, plot and exposure."
    )
    AUTO_FOCUS = "LiveTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f7,ctrl+l", "import", _("Import")),
        Binding("f5", "withdraw(False)", _("Withdraw")),
        Binding(
            "f6",
            "withdraw(True)",
            _("Withdraw its file"),
            tooltip=_("Withdraw all that came in with it"),
        ),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.title = _("Imports")
        self._imports: list[Import] = []
        self._wanted = _PAGE
        self._table = LiveTable()
        self._note = Static(classes="note")

    def body(self) -> ComposeResult:
        yield from (self._table, self._note)

    def on_mount(self) -> None:
        self.run_worker(self._load())

    async def _load(self) -> None:
        if (found := await self.attempt(lambda: imports(self.workspace.record))) is not None:
            self._imports = found
            self._show()

    def _show(self) -> None:
        table = imports_table(self._imports[: self._wanted])
        self._table.show(table.columns, table.rows)
        note = _("Nothing was imported.")
        if chosen := self._chosen():
            note = withdrawal_words([chosen.key], chosen.withdrawal) if chosen.withdrawal else ""
        self._note.update(plain(note))
        self.refresh_bindings()

    def on_data_table_row_highlighted(self) -> None:
        if self._table.cursor_row == self._wanted - 1:
            self._wanted += _PAGE
        self._show()

    def _chosen(self) -> Import | None:
        return self._imports[self._table.cursor_row] if self._imports else None

    def reported(self) -> list[str]:
        chosen = self._chosen()
        return [chosen.procedure.id] if isinstance(chosen, ImportedTest) else []

    def results_shown(self) -> list[str]:
        return []  # a list's cursor moves too fast to check each test's hashes

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "withdraw":
            return (chosen := self._chosen()) is not None and not chosen.withdrawal
        return super().check_action(action, parameters)

    @work
    async def action_withdraw(self, whole_file: bool) -> None:
        if not (one := self._chosen()):
            return
        record, workspace = self.workspace.record, self.workspace
        in_use = (each for each in self._imports if not each.withdrawal)
        together = [each for each in in_use if each.provenance == one.provenance]
        chosen = together if whole_file else [one]
        if (notes := await self.attempt(lambda: consequences(record, chosen))) is None:
            return
        what = f"{one.key}  {contents(one)}"
        if chosen[1:]:
            text = _("All that {file} brought in. Tests and studies: {count}.")
            what = text.format(file=one.provenance.file, count=len(chosen))
        form = FormDialog(
            _("Withdraw an import"),
            [REASON_FIELD, operator_field(workspace.operator)],
            dict,
            intro="\n".join([what, *notes, _("A withdrawal cannot be undone.")]),
            verb=_("Withdraw"),
        )
        if values := await self.app.push_screen_wait(form):
            workspace.operator = values["operator"]
            withdrawal = Withdrawal(workspace.clock.now(), values["operator"], values["reason"])
            try:
                await asyncio.to_thread(withdraw, record, chosen, withdrawal)
            finally:
                await self._load()
            self.notify(_("Withdrawn. F7 imports the corrected file."))

    @work
    async def action_import(self) -> None:
        from tui.screens.files.importing import import_file

        await import_file(self)
        await self._load()
