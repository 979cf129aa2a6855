"""Every setting of the bench at a glance, and the way to change each."""

import asyncio
from gettext import gettext as _
from gettext import pgettext
from typing import TYPE_CHECKING, ClassVar, cast

from rich.cells import set_cell_size
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from controller.config import BenchFile
from controller.errors import Refused
from controller.paths import bench_path
from controller.settings.document import Document
from controller.settings.saving import monitor_behind, open_document
from db.setting_changes import setting_changes
from tui.errors import EXPECTED
from tui.screens.dialogs import Reader
from tui.screens.page import Page
from tui.screens.settings.editing import EditingScreen
from tui.screens.settings.entries import Entry, groups
from tui.screens.settings.review import Review, consequences
from tui.views.settings import history_view, old_monitor_words
from tui.views.terminal import plain
from tui.widgets.blocks import BlocksView

if TYPE_CHECKING:
    from tui.app import AllfireApp

_LABEL_CELLS = 22
_LATEST_CHANGES = 40


def _line(entry: Entry) -> Content:
    label = plain(entry.label.replace("\n", " "))
    label.truncate(_LABEL_CELLS - 1, overflow="ellipsis")
    summary = plain(entry.summary.replace("\n", ", ")).plain
    adding = entry.label.startswith("+ ") and not entry.removal
    return Content.assemble(
        "  " + set_cell_size(label.plain, _LABEL_CELLS),
        (f"! {summary}", "bold $text-warning")
        if entry.doubtful
        else (summary, "italic" if adding else ""),
    )


class SettingsScreen(Page):
    HELP = _(
        "These are the settings of the bench file, whose comments are kept. Each change goes "
        "into the audit trail with your name, and into the report of a test that it falls "
        "within.\n\n"
        "A change takes effect on screen at once. A running monitor must be restarted.\n\n"
        "The settings are closed from the loading of an item to the end of its waiting time."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "edit", _("Change"), priority=True),
        Binding(
            "f6",
            "test",
            pgettext("verb", "Test"),
            tooltip=_("Test the instrument, or send a test message"),
        ),
        Binding("f7", "history", _("History"), tooltip=_("Who changed which setting")),
        Binding("f8", "remove", _("Remove")),
    ]
    DEFAULT_CSS = """
    SettingsScreen > #notice { padding: 0 1; color: $warning; }
    SettingsScreen > #notice.welcome { color: $foreground; }
    SettingsScreen OptionList, SettingsScreen OptionList:focus, SettingsScreen #changes {
        width: 1fr; height: 100%; max-height: 100%; padding: 0 1; background: transparent;
        background-tint: transparent; border: round $border-blurred;
        border-title-color: $foreground; border-title-style: bold;
        border-subtitle-color: $text-muted; }
    SettingsScreen OptionList { text-wrap: nowrap; text-overflow: ellipsis; }
    SettingsScreen OptionList:focus > .option-list--option-highlighted {
        color: $foreground; background: $primary 25%; }
    SettingsScreen OptionList > .option-list--option-disabled { color: $primary; }
    SettingsScreen #beside { display: none; width: 1fr; }
    SettingsScreen.wide #beside { display: block; }
    SettingsScreen #beside > #changes { height: 1fr; }
    SettingsScreen #about { height: 9; padding: 0 1; color: $text-muted; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.title = _("Settings")
        self._notice, self._list = Static(id="notice"), OptionList()
        self._history = BlocksView(id="changes")
        self._about = Static(id="about", classes="panel")
        self._entries: dict[int, Entry] = {}
        self._listed: BenchFile | None = None
        self._in_force = self.workspace.config

    def body(self) -> ComposeResult:
        self._history.border_title = _("Latest changes")
        if not self.workspace.simulated:
            self._list.border_subtitle = plain(str(bench_path(self.workspace.bench_file)))
        yield self._notice
        yield Horizontal(self._list, Vertical(self._about, self._history, id="beside"))

    async def on_screen_resume(self) -> None:
        workspace = self.workspace
        old, self._in_force = self._in_force, workspace.config
        if old is not workspace.config:
            self.notify(_("The settings are saved."))
            await cast("AllfireApp", self.app).settings_changed(old)
        await self._load()

    def on_resize(self) -> None:
        if self._listed:
            self._show(self._listed)

    async def _load(self) -> None:
        workspace, notices, welcome = self.workspace, [], False
        config = workspace.config
        try:
            document = await asyncio.to_thread(open_document, workspace)
            config, welcome = document.config, document.on_disk is None
        except EXPECTED as error:
            notices.append(str(error))
        if welcome:
            notices.append(
                _(
                    "There is no bench file yet. Add what this bench has, and the file is written. "
                    "To look around first, quit and run: allfire demo"
                )
            )
        elif config != workspace.config:
            notices.append(
                _(
                    "The file was changed by hand. That takes effect when you next save here, or "
                    "start allfire."
                )
            )
        self._show(config)
        if pid := monitor_behind(workspace):
            notices.append(old_monitor_words(pid))
        self._notice.update(plain("\n".join(notices)))
        self._notice.display = bool(notices)
        self._notice.set_class(welcome, "welcome")
        self._history.show(history_view(setting_changes(workspace.record)[-_LATEST_CHANGES:]))

    def _show(self, config: BenchFile) -> None:
        chosen, options = self._chosen(), list[Option]()
        self._entries, self._listed = {}, config
        for title, entries in groups(config, self.workspace.clock.now()).items():
            gap = "\n" if options and self.app.size.height >= 40 else ""
            options.append(Option(Content.styled(gap + title, "bold"), disabled=True))
            for entry in entries:
                self._entries[len(options)] = entry
                options.append(Option(_line(entry)))
        self._list.set_options(options)
        same = (
            at
            for at, entry in self._entries.items()
            if chosen and (entry.place, entry.field) == (chosen.place, chosen.field)
        )
        self._list.highlighted = next(same, 1)
        self.refresh_bindings()

    async def open_calibration(self, name: str, due: str) -> None:
        """Two instruments may share a name."""
        await self._load()
        listed = enumerate(self._listed.instruments if self._listed else ())
        places = [("instruments", at) for at, e in listed if (e.name, str(e.due)) == (name, due)]
        if lines := [at for at, entry in self._entries.items() if entry.place in places]:
            self._list.highlighted = lines[0]
            self.action_edit()

    def _chosen(self) -> Entry | None:
        return self._entries.get(self._list.highlighted or 0)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_index == 1:
            self._list.scroll_home(animate=False)  # its heading too
        if entry := self._chosen():
            self._about.border_title = plain(entry.title or entry.label)
            self._about.update(plain(entry.kind.HELP))
        self.refresh_bindings()

    def on_option_list_option_selected(self) -> None:
        self.action_edit()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        entry = self._chosen()
        if action in ("test", "remove"):
            return bool(entry and (entry.trial if action == "test" else entry.removal)) or None
        return super().check_action(action, parameters)

    def action_edit(self) -> None:
        self._act("edit")

    def action_test(self) -> None:
        self._act("test")

    def action_remove(self) -> None:
        self._act("remove")

    def action_history(self) -> None:
        changes = setting_changes(self.workspace.record)
        self.app.push_screen(Reader(_("Changes of settings"), history_view(changes)))

    def _act(self, action: str) -> None:
        busy = any(each.node is self and not each.is_finished for each in self.workers)
        if (entry := self._chosen()) and not busy:
            self._open(entry, action)

    async def _document(self) -> Document:
        """Refused if the file has changed, since a line refers to its table by position."""
        document = await asyncio.to_thread(open_document, self.workspace)
        if document.config != self._listed:
            await self._load()
            raise Refused(_("The file was changed meanwhile. Here it is afresh: choose again."))
        return document

    @work
    async def _open(self, entry: Entry, action: str) -> None:
        workspace, document = self.workspace, await self._document()
        screen: Reader | Review | EditingScreen
        if action == "test" and entry.trial:
            self.notify(_("Testing..."), timeout=2)
            trial = await asyncio.to_thread(entry.trial, workspace, document)
            said = "\n".join(getattr(block, "text", "") for block in trial.blocks)
            self.notify(said, severity="information" if trial.passed else "error", timeout=20)
            return
        if action == "remove" and entry.removal:
            draft = document.edited(entry.removal(document))
            blocks = await asyncio.to_thread(consequences, workspace, document, draft)
            screen = Review(workspace, document, draft, blocks)
        else:
            screen = EditingScreen(await asyncio.to_thread(entry.editor, document), entry.field)
        if self.is_active:
            self.app.push_screen(screen)
