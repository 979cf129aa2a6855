"""What Today and the two lists share: the keys that work on the record as a whole."""

from collections.abc import Iterator
from functools import partial
from gettext import gettext as _
from typing import ClassVar

from textual import work
from textual.app import SystemCommand
from textual.binding import Binding, BindingType

from db.procedures import Procedure
from tui.screens.dialogs import Menu, Reader, choose
from tui.screens.opening import NEW_TESTS, NewTest, ScreenMaker
from tui.screens.page import Page

_FILE_TASKS = {
    "import": ("ctrl+l", _("Import a sheet, a temperature log or a record")),
    "export": ("ctrl+e", _("Export the chosen test or study as a sheet")),
    "backup": ("ctrl+b", _("Back up the record")),
    "verify": ("ctrl+k", _("Verify the record")),
    "verify_report": ("ctrl+t", _("Verify an issued report's file")),
}
FILES_KEY = Binding("f9", "files", _("Files"), tooltip=_("Import, export, back up or verify"))
TEST_KEYS: list[BindingType] = [
    Binding("f5", "new", _("New test")),
    Binding(
        "f6",
        "instruments",
        _("Instruments"),
        tooltip=_("The instruments and their calibration dates"),
    ),
    Binding("f7", "products", _("Products"), tooltip=_("Make and revise products")),
    FILES_KEY,
]


class RecordPage(Page):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+f", "find", _("Item"), tooltip=_("Find an item's history")),
        Binding(
            "f8",
            "imports",
            _("Imports"),
            show=False,
            tooltip=_("See the imports, and withdraw one"),
        ),
        *(
            Binding(key, f"file_task('{task}')", name, show=False)
            for task, (key, name) in _FILE_TASKS.items()
        ),
    ]

    @property
    def chosen(self) -> Procedure | None:
        raise NotImplementedError

    def reported(self) -> list[str]:
        return [self.chosen.id] if self.chosen else []

    def results_shown(self) -> list[str]:
        return []  # a list's cursor moves too fast to check each test's hashes

    def open_in(self, part: str, screen: ScreenMaker) -> None:
        """In its own part, so that F2 or F4 comes back to it, and no test is open twice."""
        app = self.app
        if app.current_mode != part:
            app.switch_mode(part)
            if app.screen_stack[1:]:
                app.notify(_("This is still open. Leave it with Esc to open another."))
                return
        app.push_screen(screen())

    @work
    async def action_new(self) -> None:
        if chosen := await choose(self.app, _("New test"), NEW_TESTS, lambda each: each.label):
            self._start(chosen)

    def palette_commands(self) -> Iterator[SystemCommand]:
        for each in NEW_TESTS:
            yield SystemCommand(each.label, _("New test"), partial(self._start, each))

    def _start(self, test: NewTest) -> None:
        if test.needs_firing_set:
            self.workspace.require_cycle()
        self.open_in("tests", test.screen)

    def action_instruments(self) -> None:
        from tui.views.instruments import instrument_list

        listed = instrument_list(self.workspace.config, self.workspace.clock.now())
        self.app.push_screen(Reader(_("Instruments"), listed))

    def action_products(self) -> None:
        from tui.screens.products.listing import ProductsScreen

        self.app.push_screen(ProductsScreen())

    def action_find(self) -> None:
        from tui.screens.item_history import FindItem

        self.app.push_screen(FindItem(self.workspace.record))

    def action_imports(self) -> None:
        from tui.screens.imports import ImportsScreen

        self.app.push_screen(ImportsScreen())

    @work
    async def action_files(self) -> None:
        choices = [
            (f"file_task('{task}')", f"^{key[-1].upper()}  {name}")
            for task, (key, name) in _FILE_TASKS.items()
        ]
        choices += [
            ("imports", "F8  " + _("See the imports, and withdraw one")),
            ("open_written", "^W  " + _("Open the last report")),
        ]
        if action := await self.app.push_screen_wait(Menu(_("Files"), choices)):
            await self.run_action(action)

    @work
    async def action_file_task(self, task: str) -> None:
        from tui.screens.files import importing, keeping

        if task == "import":
            await importing.import_file(self)
        elif task == "export":
            await keeping.export(self, self.chosen)
        elif task == "backup":
            await keeping.back_up_record(self)
        else:
            await keeping.verify(self, report=task == "verify_report")
