"""A full screen that is one form, with room for what its values would lead to."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from gettext import gettext as _
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from db.remembered import recall, remember
from tui.errors import EXPECTED
from tui.screens.dialogs import Confirm
from tui.screens.page import Page
from tui.views.blocks import Block, Chart, Paragraph
from tui.views.instruments import overdue_now
from tui.views.terminal import plain
from tui.widgets.blocks import BlocksView
from tui.widgets.fields import Field, Typed
from tui.widgets.form import FieldError, Form, Values

if TYPE_CHECKING:
    from tui.widgets.chart import ChartView


class FormPage(Page):
    """A subclass gives `fields`, `submit` and `done`, and may give `preview` and `chart`."""

    REMEMBER_AS: ClassVar[str]
    INSTRUMENTS: ClassVar[tuple[str, ...]] = ()  # what those serve whose calibration matters here
    AUTO_FOCUS = "Form Input, Form Choice"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "submit", _("Start"))]
    DEFAULT_CSS = """
    FormPage #sides > Form { max-height: 80%; padding: 0 1; }
    FormPage #about { display: none; }
    FormPage.wide #sides { layout: horizontal; }
    FormPage.wide #sides > Form { width: 3fr; min-width: 84; max-height: 100%; }
    FormPage.wide #beside { width: 2fr; padding-right: 1; }
    FormPage.wide #beside > * { height: auto; max-height: 100%; padding: 0 1;
                                border: round $border-blurred; border-title-color: $foreground;
                                border-title-style: bold; }
    FormPage.wide #beside > #about { display: block; height: 1fr; color: $text-muted; }
    FormPage #beside > ChartView { display: none; }
    FormPage.wide.tall #beside > ChartView { display: block; height: 1fr; padding: 0; }
    FormPage.wide.tall #beside.charted > #about { height: auto; max-height: 40%; }
    FormPage.tall Form > .group { padding: 1 1; border: round $border-blurred; }
    FormPage.tall #sides { margin-top: 1; }
    FormPage.tall Form .pairs { grid-gutter: 1 2; }
    FormPage.tall Row.shaded > Input:blur,
    FormPage.tall Row.shaded > Choice:blur > SelectCurrent { background: $panel; }
    FormPage.tall Form .pairs.later { margin-top: 1; }
    FormPage.tall Form > Collapsible { padding: 0 1 1 1; border: round $border-blurred; }
    FormPage.tall Form > .foot { padding: 1 2 0 2; }
    FormPage.tall Form > Collapsible > Contents { padding-top: 1; }
    """

    form: Form
    _at_first: object = None
    _previewed: Sequence[Block] = ()
    _chart_view: "ChartView | None" = None

    def fields(self) -> Sequence[Field]:
        raise NotImplementedError

    def submit(self, values: Values) -> Any:
        """Runs off the screen's thread, and raises an expected error to refuse the values."""
        raise NotImplementedError

    def done(self, result: Any) -> None:
        raise NotImplementedError

    def preview(self, values: Values) -> Iterable[Block]:
        """Runs at each key, once every field can be read."""
        return ()

    def chart(self, values: Values) -> Chart | None:
        """Like `preview`, but only where the terminal has room for it."""
        return None

    def notes(self) -> Iterator[Block]:
        """Shown above the preview, however little has been filled in."""
        workspace = self.workspace
        for warning in overdue_now(workspace.config, workspace.clock.now(), *self.INSTRUMENTS):
            yield Paragraph(warning, "warning")

    def starting_values(self) -> Typed:
        typed = {**self.workspace.suggested, **recall(self.workspace.record, self.REMEMBER_AS)}
        if self.workspace.operator:
            typed["operator"] = self.workspace.operator
        return typed

    def body(self) -> ComposeResult:
        yield from self.form_and_preview(self.fields(), self.starting_values())

    def form_and_preview(self, fields: Sequence[Field], typed: Typed) -> ComposeResult:
        verb = self.active_bindings["f5"].binding.description
        self.form = Form(
            fields,
            self._submit_and_remember,
            typed,
            verb=verb,
            unfolded=self.has_class("tall"),
        )
        preview, about = BlocksView(), Static(plain(self.HELP), id="about")
        preview.border_title, about.border_title = _("Preview"), _("Help")
        beside = Vertical(preview, *([about] if self.HELP else []), id="beside")
        yield Vertical(self.form, beside, id="sides")

    def on_mount(self) -> None:
        # Before the screen is first laid out, so that it need not be laid out again.
        self.show_preview(self._preview_blocks())
        self._at_first = self.contents()

    def on_form_changed(self) -> None:
        if (blocks := self._preview_blocks()) != self._previewed:
            self.show_preview(blocks)
        self._draw_chart()

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw_chart)

    def _draw_chart(self) -> None:
        if not self.has_class("wide", "tall"):
            return
        chart = None
        with suppress(FieldError, *EXPECTED):  # the form or the preview says it
            chart = self.chart(self.form.values())
        if (view := self._chart_view) is not None:
            chart = chart or Chart("", "", "", [])
            if view.is_mounted and chart != view.chart:
                view.show(chart)
            view.chart = chart
        elif chart:
            from tui.widgets.chart import ChartView  # slow to load, and most forms have none

            self._chart_view = ChartView(chart)
            self.query_one("#beside").add_class("charted").mount(self._chart_view)

    def _preview_blocks(self) -> list[Block]:
        blocks: list[Block] = []
        try:
            blocks += self.notes()
            blocks += list(self.preview(self.form.values()))
        except FieldError as error:
            # A half-typed number is no news, but a level that the bench refuses is.
            if isinstance(error.__cause__, EXPECTED):
                blocks.append(Paragraph(str(error.__cause__), "warning"))
        except EXPECTED as error:
            blocks.append(Paragraph(str(error), "warning"))
        return blocks

    def on_form_rejected(self, event: Form.Rejected) -> None:
        """The form says it, so the preview need not."""
        said = Paragraph(event.message, "warning")
        if said in self._previewed:
            self.show_preview([each for each in self._previewed if each != said])

    def show_preview(self, blocks: Sequence[Block]) -> None:
        self._previewed = blocks
        preview = self.query_one(BlocksView)
        preview.show(blocks)
        preview.display = bool(blocks)
        self.form.styles.max_height = None if blocks else "100%"

    def contents(self) -> object:
        """Of a form that edits something, all that it holds. Esc asks before it drops a change."""
        return None

    def action_back(self) -> None:
        def answered(discard: bool | None) -> None:
            if discard:
                self.dismiss()

        if self.contents() == self._at_first:
            super().action_back()
        else:
            said = _("They are not saved. To save them, cancel and press F5.")
            self.app.push_screen(Confirm(_("Discard the changes?"), said, _("Discard")), answered)

    def action_submit(self) -> None:
        self.form.submit()

    def on_form_done(self, event: Form.Done) -> None:
        self.when_in_front(lambda: self.done(event.result))

    def _submit_and_remember(self, values: Values) -> Any:
        if self.REMEMBER_AS:
            remember(self.workspace.record, self.REMEMBER_AS, self.form.typed)
        self.workspace.operator = values.get("operator", self.workspace.operator)
        return self.submit(values)
