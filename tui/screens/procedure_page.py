"""A full screen about one test in the record."""

from gettext import gettext as _

from controller.punctuation import with_colon
from db.operators import note_operator, operators
from db.procedures import Procedure
from tui.screens.operators import OperatorDialog
from tui.screens.page import Page


class ProcedurePage(Page):
    DEFAULT_CSS = """
    ProcedurePage > #now { height: auto; min-height: 1; padding: 0 1; text-style: bold;
                           background: $foreground; color: $background; }
    """

    def __init__(self, procedure_id: str) -> None:
        super().__init__()
        self.procedure_id = procedure_id

    def reported(self) -> list[str]:
        return [self.procedure_id]

    def head_with(self, about: Procedure, *status: str, operator: str = "") -> None:
        """The names come last, since a long one is cut short."""
        subject = " / ".join(filter(None, (about.product, about.lot)))
        parts = (
            f"#{about.number}",
            self.simulated_mark(about.simulated),
            *status,
            subject,
            operator and with_colon(_("Operator"), operator),
        )
        self.set_heading("  ".join(filter(None, parts)))

    async def operator_is_known(self) -> bool:
        """Asks, if nobody has given a name since allfire started. Call it from a worker."""
        if not self.workspace.operator and (name := await self.ask_operator()):
            self.workspace.operator = name
            await self.attempt(lambda: note_operator(self.workspace.record, name))
        return bool(self.workspace.operator)

    async def ask_operator(self) -> str | None:
        names = await self.attempt(lambda: operators(self.workspace.record))
        return await self.app.push_screen_wait(OperatorDialog(names or [], self.workspace.operator))
