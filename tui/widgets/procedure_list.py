"""A list of tests or studies to search, filter and sort, with columns that follow its width."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widgets import DataTable, Input, Select, Static

from controller.workspace import Workspace
from db.errors import RecordFault
from db.procedures import Kind, Procedure
from tui.finder import RESULTS, Finder, Found, Query
from tui.kinds import KINDS
from tui.views.formats import local_time
from tui.views.procedures import kind_name
from tui.views.terminal import plain
from tui.widgets.columns import GAP, Column, cut_name, cut_words, share_width, toned
from tui.widgets.live_table import ChoosingTable
from tui.widgets.summariser import Summariser

_PAGE = 60
_RETRY_S = 1
_COLUMNS = (
    Column("number", "#"),
    Column("started", _("Started"), from_width=96),
    Column("method", _("Kind"), 10, from_width=110),
    Column("product", _("Product"), 10),
    Column("lot", _("Lot"), 20),
    Column("operator", _("Operator"), 10),
    Column("standing", _("Status"), 20, from_width=140),
    Column("result", _("Result"), 24),
)
_SUMMARY_CELLS = {"standing": 24, "result": 28}
_ORDERS = {
    "-number": _("Newest first"),
    "+number": _("Oldest first"),
    "-started": _("By date"),
    "+method": _("By kind"),
    "+product": _("By product"),
    "+lot": _("By lot"),
    "+operator": _("By operator"),
    "+result": _("By result"),
}


class _Search(Input):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "clear", show=False)]

    def action_clear(self) -> None:
        self.value = ""
        self.screen.query_one(DataTable).focus()

    def key_down(self) -> None:
        self.screen.query_one(DataTable).focus()


class ProcedureList(Vertical):
    SCOPED_CSS = False  # or `.tall`, which is the screen's class, would never match
    DEFAULT_CSS = """
    ProcedureList > .bar { height: 1; margin: 0 1; }
    .tall ProcedureList > .bar { margin: 1 1; }
    ProcedureList Input { width: 1fr; background: $panel; }
    ProcedureList Input > .input--placeholder { color: $text-muted; }
    ProcedureList Select { width: 18; margin-left: 1; }
    ProcedureList SelectCurrent { background: $panel; }
    ProcedureList DataTable { overflow-x: hidden; scrollbar-gutter: stable; }
    ProcedureList > .detail { height: 4; padding: 0 1; border-top: solid $border-blurred;
                              border-title-color: $text-muted; border-title-align: right; }
    """

    class Opened(Message):
        pass

    def __init__(self, workspace: Workspace, kinds: Sequence[Kind], when_empty: str) -> None:
        super().__init__()
        self._workspace, self._kinds, self._when_empty = workspace, kinds, when_empty
        self._finder = Finder(workspace.record, kinds)
        self._summariser = Summariser(self, workspace, self._show_summaries)
        self._query, self._found = Query(), Found()
        self._of_studies = list(kinds) == [Kind.STUDY]
        self._rows: list[Procedure] = []  # as many of those as the table has been given
        self._widths: dict[str, int] = {}
        hint = _("/ Search: lot, product, operator, date")
        self._search = _Search(placeholder=hint, compact=True, max_length=200)
        self._table = ChoosingTable(cursor_type="row")
        self._note = Static(classes="note")
        self._note.display = False
        self._detail = Static(classes="detail")

    def compose(self) -> ComposeResult:
        filters = [(_("All"), "all"), (RESULTS["unfinished"], "unfinished")]
        orders = [(name, order) for order, name in _ORDERS.items()]
        if self._of_studies:  # which are all of one kind, and neither pass nor fail
            orders = [each for each in orders if each[1] not in ("+method", "+result")]
        else:
            filters += [(RESULTS[each], each) for each in ("failed", "passed")]
            filters += [(KINDS[kind].name, kind) for kind in self._kinds]
        with Horizontal(classes="bar"):
            yield self._search
            yield Select(filters, allow_blank=False, compact=True, id="only")
            yield Select(orders, allow_blank=False, compact=True, id="order")
        yield from (self._note, self._table, self._detail)

    def on_mount(self) -> None:
        self.watch(self._table, "scroll_y", self._follow_view, init=False)
        self.app.theme_changed_signal.subscribe(self, lambda _theme: self._show_summaries())

    @property
    def chosen(self) -> Procedure | None:
        return self._rows[self._table.cursor_row] if self._rows else None

    def start_search(self) -> None:
        # At once, so that the keys which follow go to the field.
        self.screen.set_focus(self._search)

    def reload(self) -> None:
        """The cursor stays on its row, unless something has been added."""
        self._finder.outdate()
        self._summariser.outdate()
        self._find(keep_place=True)

    def refresh_summaries(self) -> None:
        self._summariser.outdate()
        self._follow_view()

    def on_input_changed(self, event: Input.Changed) -> None:
        self._ask(words=event.value)

    def on_input_submitted(self) -> None:
        self.screen.set_focus(self._table)

    def on_select_changed(self, event: Select.Changed) -> None:
        if event.value != getattr(self._query, name := str(event.select.id)):
            self._table.focus()
            self._ask(**{name: str(event.value)})

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        name, before = event.column_key.value, self._query.order
        name = "result" if name == "standing" else name
        usual = next(order for order in _ORDERS if order[1:] == name)
        if name == "result" and self._of_studies:
            return
        order = "+-"[before[0] == "+"] + name if before[1:] == name else usual
        with self.prevent(Select.Changed):
            self.query_one("#order", Select).value = order if order in _ORDERS else usual
        self._ask(order=order)

    def _ask(self, **changes: str) -> None:
        self._query = replace(self._query, **changes)
        self._find()

    def on_data_table_row_selected(self) -> None:
        self.post_message(self.Opened())

    def on_data_table_row_highlighted(self) -> None:
        self._show_detail()

    def on_resize(self) -> None:
        self._lay_out(self._table.cursor_row)

    @work(exclusive=True, group="find")
    async def _find(self, *, keep_place: bool = False) -> None:
        """Show what is known at once, and then the tests that join as their verdicts come."""
        try:
            await self._show_found(keep_place=keep_place, first=True)
            while self._found.unjudged and self.screen.is_active:
                summary = self._summariser.summary
                await asyncio.to_thread(self._finder.judge, self._found.unjudged, summary)
                await self._show_found(keep_place=bool(self._table.cursor_row))
        except RecordFault as error:
            self._note.update(toned(self, str(error), "error"))
            self._note.display = True
            self.set_timer(_RETRY_S, self.reload)

    async def _show_found(self, *, keep_place: bool, first: bool = False) -> None:
        """At the `first` showing of a longer list the cursor goes to the top, to what is new."""
        query, count = self._query, max(_PAGE, len(self._rows) if keep_place else 0)

        def find() -> tuple[Found, list[Procedure]]:
            found = self._finder.find(query)
            return found, self._finder.procedures(found.tests[:count])

        found, rows = await asyncio.to_thread(find)
        before, longer = self.chosen, len(found.tests) > len(self._found.tests)
        stays = keep_place and before in rows and not (first and longer)
        unchanged, self._found, self._rows = rows == self._rows, found, rows
        if first or not unchanged:
            self._lay_out(rows.index(before) if before and stays else 0)
        narrowed = query.words.strip() or query.only != "all"
        note = _("Nothing matches.") if narrowed else self._when_empty
        if found.unjudged:
            said = _("The list is not complete. Results still to calculate: {count}.")
            self._note.update(toned(self, said.format(count=len(found.unjudged)), "warning"))
        else:
            self._note.update(plain(note))
        self._note.display = bool(found.unjudged or not rows)
        self._detail.border_title = _("Listed: {count}").format(count=len(found.tests))

    @work(exclusive=True, group="more")
    async def _add_a_page(self) -> None:
        rows = self._rows
        page = self._found.tests[len(rows) : len(rows) + _PAGE]
        more = await asyncio.to_thread(self._finder.procedures, page)
        if rows is self._rows:
            self._rows = [*rows, *more]
            self._lay_out(self._table.cursor_row, added=len(more))

    def _names(self, procedure: Procedure) -> dict[str, str]:
        # In the demo the top bar says it of all.
        mark = _(" (sim)") if procedure.simulated and not self._workspace.rig else ""
        return {
            "number": f"{procedure.number}{mark}",
            "started": local_time(procedure.started, "%Y-%m-%d"),
            "method": kind_name(procedure),
            "product": procedure.product,
            "lot": procedure.lot,
            "operator": procedure.operator,
        }

    def _lay_out(self, cursor: int, added: int = 0) -> None:
        table, room = self._table, (self.size.width or self.app.size.width) - 1
        columns = [each for each in _COLUMNS if each.from_width <= room]
        if self._of_studies:  # all of one kind, and their tasks are sentences
            columns = [each for each in columns if each.name not in ("method", "standing")]
        order = self._query.order
        arrow = " ▼" if order[0] == "-" else " ▲"
        titles = [each.title + arrow * (each.name == order[1:]) for each in columns]
        names = [self._names(each) for each in self._rows]
        wanted = [
            _SUMMARY_CELLS.get(column.name)
            or max(cell_len(text) for text in (title, *(row[column.name] for row in names)))
            for column, title in zip(columns, titles, strict=True)
        ]
        widths = dict(
            zip((each.name for each in columns), share_width(columns, wanted, room), strict=True)
        )
        if not (added and widths == self._widths):
            self._widths, top = widths, table.scroll_y if added else 0
            table.clear(columns=True)
            table.cell_padding = GAP // 2
            for (name, width), title in zip(widths.items(), titles, strict=True):
                table.add_column(plain(cut_words(title, width)), width=width, key=name)
            if top:
                table.call_after_refresh(table.scroll_to, y=top, animate=False)
        for procedure, row in list(zip(self._rows, names, strict=True))[table.row_count :]:
            cells = [plain(cut_name(row[name], widths[name])) for name in widths if name in row]
            table.add_row(*cells, *self._summary_cells(procedure).values(), key=procedure.id)
        table.move_cursor(row=cursor, scroll=not added)
        self._show_detail()
        self._follow_view()

    def _in_view(self) -> list[Procedure]:
        top = int(self._table.scroll_y)
        return self._rows[top : top + (self._table.size.height or self.app.size.height)]

    def _follow_view(self) -> None:
        shown = self._in_view()
        self._summariser.want(shown)
        if len(self._rows) < len(self._found.tests) and self._rows[-5] in shown:
            self._add_a_page()

    def _summary_cells(self, procedure: Procedure) -> dict[str, Text]:
        summary, widths = self._summariser.known.get(procedure.id), self._widths
        if summary is None:
            return {name: toned(self, "…", "muted") for name in _SUMMARY_CELLS if name in widths}
        cells, result = {}, summary.brief
        if "standing" in widths:
            cells["standing"] = plain(cut_words(summary.status, widths["standing"]))
            result = summary.result
        result = cut_words("… " * summary.provisional + result, widths["result"])
        return cells | {"result": toned(self, result, summary.tone)}

    def _show_summaries(self) -> None:
        for procedure in self._rows:
            if procedure.id in self._summariser.known:
                for name, cell in self._summary_cells(procedure).items():
                    shown = self._table.get_cell(procedure.id, name)
                    if (shown.plain, shown.style) != (cell.plain, cell.style):
                        self._table.update_cell(procedure.id, name, cell)
        self._show_detail()

    def _show_detail(self) -> None:
        """All of the chosen row, whatever its columns had to cut."""
        detail = Text()
        if chosen := self.chosen:
            names = self._names(chosen)
            parts = (names[name] for name in ("product", "lot", "method", "started", "operator"))
            detail = plain(f"#{names['number']}  " + " · ".join(filter(None, parts)) + "\n")
            if summary := self._summariser.known.get(chosen.id):
                detail += toned(self, " ".join(summary.whole.split()), summary.tone)
        self._detail.update(detail)
