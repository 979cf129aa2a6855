"""Every alarm, newest first, a page at a time."""

from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from controller.monitor.wording import describe
from db.alarms import Alarm, alarm_log
from tui.screens.page import Page
from tui.views.alarms import alarm_details, alarm_table
from tui.views.terminal import coloured, plain
from tui.widgets.alarm_banner import ask_to_acknowledge
from tui.widgets.columns import cut_words
from tui.widgets.live_table import LiveTable
from tui.widgets.refresher import Refresher

_PAGE = 100
_NARROW_WIDTH = 76  # what the columns take without the cause


class AlarmLogScreen(Page):
    HELP = _(
        "An alarm is over when its cause has gone. It shows on every screen until someone "
        "acknowledges it, and the record keeps who did and when.\n\n"
        "Enter acknowledges the chosen alarm. Ctrl+A, on any screen, acknowledges all that wait."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "acknowledge_chosen", _("Acknowledge")),
        Binding("f5", "turn(-1)", _("Newer")),
        Binding("f6", "turn(1)", _("Older")),
    ]
    DEFAULT_CSS = "AlarmLogScreen > #details { height: 3; padding: 0 1; }"

    def __init__(self) -> None:
        super().__init__()
        self._page = 0
        self._alarms: list[Alarm] = []
        self._table = LiveTable()
        self._note = Static(id="details")

    def body(self) -> ComposeResult:
        yield self._table
        yield self._note

    def on_mount(self) -> None:
        self._refresher = Refresher(self, self._fetch, self._show, self._say)
        self.action_turn(0)
        self._say(_("No alarm has been raised."))

    def on_data_table_row_highlighted(self) -> None:
        if alarm := self._chosen():
            self._say(alarm_details(alarm))
        self.refresh_bindings()

    def on_data_table_row_selected(self) -> None:
        if self.check_action("acknowledge_chosen", ()):
            self.action_acknowledge_chosen()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "turn":
            return self._page > 0 if parameters == (-1,) else len(self._alarms) > _PAGE
        if action == "acknowledge_chosen":
            return (alarm := self._chosen()) is not None and alarm.acknowledged_at is None
        return super().check_action(action, parameters)

    def action_acknowledge_chosen(self) -> None:
        if alarm := self._chosen():
            ask_to_acknowledge(self.app, self.workspace, [alarm])

    def action_turn(self, by: int) -> None:
        self._page += by
        heading = _("Alarm log, page {page}") if self._page else _("Alarm log")
        self.set_heading(heading.format(page=self._page + 1))
        self._refresher.refresh()

    def _chosen(self) -> Alarm | None:
        return self._alarms[self._table.cursor_row] if self._alarms else None

    def _fetch(self) -> list[Alarm]:
        """One more than is shown tells whether there is another page."""
        return alarm_log(self.workspace.record, _PAGE + 1, self._page * _PAGE)

    def _show(self, alarms: list[Alarm]) -> None:
        if alarms == self._alarms:
            return
        chosen, self._alarms = self._chosen(), alarms
        self._list(chosen)

    def on_resize(self) -> None:
        self.call_after_refresh(self._list, self._chosen())

    def _list(self, chosen: Alarm | None) -> None:
        alarms = self._alarms[:_PAGE]
        table, rows = alarm_table(alarms), []
        room = self.size.width - _NARROW_WIDTH if self.has_class("wide") else 0
        for alarm, texts in zip(alarms, table.rows, strict=True):
            waits = alarm.acknowledged_at is None
            style = "bold red" if alarm.ended_at is None else "yellow" if waits else ""
            cause = [cut_words(f"{describe(alarm)} {alarm.note or ''}", room)] if room else []
            rows.append([coloured(text, style) for text in (*texts, *cause)])
        self._table.show([*table.columns, *([_("Cause")] if room else [])], rows)
        ids = [alarm.id for alarm in alarms]
        self._table.move_cursor(row=ids.index(chosen.id) if chosen and chosen.id in ids else 0)
        self.on_data_table_row_highlighted()

    def _say(self, text: str) -> None:
        self._note.update(plain(text))
