"""A file as it is understood, with a choice for each column, before anything is taken from it."""

import asyncio
import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from gettext import gettext as _
from typing import Any, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from db.errors import BadFile
from db.record import Record
from db.remembered import recall, remember
from db.sheets.cells import word
from db.sheets.clean import KINDS, columns_of, read_clean
from db.sheets.headings import MEASURES
from db.sheets.source import MAX_ROWS, Pairs, Source
from tui.screens.dialogs import Dialog
from tui.views.blocks import Block, Paragraph
from tui.views.field_names import (
    field_choices,
    field_label,
    options_in,
    unit_label,
    with_field_names,
)
from tui.views.sheet import clean_view, role_name
from tui.widgets.blocks import BlocksView
from tui.widgets.buttons import KeyButton
from tui.widgets.fields import Field, folded, whole
from tui.widgets.form import FieldError, Form, Values

_ROWS_SHOWN = 60
_MOST_COLUMNS = 60
_AUTOMATIC = "automatic"
_FOLDED = {
    "where",
    "skip-row",
    "column-unit",
    "decimal",
    "hidden-rows",
}  # options with a rare field
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


class SheetChoices:
    """What can be chosen for a file. It reads the file, so make it off the screen's thread."""

    def __init__(self, record: Record, source: Source, kind: str, chamber: str = "") -> None:
        self._record, self.source, self.kind, self.chamber = record, source, kind, chamber
        self._columns = [each for each in columns_of(source, kind) if each[0].letter][
            :_MOST_COLUMNS
        ]
        headings = "\n".join(word(column.label) for column, _role in self._columns)
        self._name = f"sheet {kind} {hashlib.sha256(headings.encode()).hexdigest()[:16]}"
        self.remembered = recall(record, self._name)

    def fields(self) -> list[Field]:
        wanted = KINDS[self.kind]
        roles = dict.fromkeys([*sum(wanted.shapes, ()), *wanted.optional])
        choices = [
            *((role, role_name(role)) for role in roles),
            *field_choices("column").items(),
        ]
        columns = [
            Field(
                f"column_{column.letter}",
                f"{column.letter} {column.label}",
                hint=_("What this column holds."),
                choices=[
                    (_AUTOMATIC, _("auto: {role}").format(role=role_name(role) or _("not used"))),
                    *choices,
                ],
            )
            for column, role in self._columns
        ]
        units = [
            Field(
                f"unit_{role}",
                unit_label(role),
                str,
                hint=_("Only if the file leaves it in doubt."),
            )
            for role in roles
            if role in (*MEASURES, "time")
        ]
        automatic = _AUTOMATIC, _("automatic")
        marks = [automatic, *zip(".,", field_choices("decimal").values(), strict=True)]
        hidden = Field(
            "hidden",
            field_label("hidden-rows"),
            choices=[automatic, *field_choices("hidden-rows").items()],
        )
        rare = folded(
            Field(
                "where",
                field_label("where"),
                _conditions,
                hint=_("Such as Lot=A. Part several with semicolons."),
            ),
            Field(
                "skipped",
                field_label("skip-row"),
                _row_numbers,
                hint=_("Their numbers in the file, such as 7 12."),
            ),
            *units,
            Field("decimal", field_label("decimal"), choices=marks),
            *([hidden] if self.source.path.suffix.lower() in _WORKBOOKS else []),
        )
        return [*columns, *rare]

    def chosen(self, values: Values) -> Source:
        def named(prefix: str) -> list[tuple[str, str]]:
            given = {name: value for name, value in values.items() if value not in ("", _AUTOMATIC)}
            return [
                (name.removeprefix(prefix), given[name])
                for name in given
                if name.startswith(prefix)
            ]

        return replace(
            self.source,
            columns=tuple((role, f"@{letter}") for letter, role in named("column_")),
            units=tuple(named("unit_")),
            where=values["where"],
            skipped=values["skipped"],
            decimal=None if values["decimal"] == _AUTOMATIC else values["decimal"],
            hidden=None if values.get("hidden") == _AUTOMATIC else values.get("hidden"),
        )

    def remember(self, typed: dict[str, str]) -> None:
        """Which rows to take belongs to one file, and the rest to its layout."""
        remember(
            self._record, self._name, typed | {"where": "", "skipped": "", "hidden": _AUTOMATIC}
        )


def _row_numbers(typed: str) -> tuple[int, ...]:
    return tuple(map(whole(1, MAX_ROWS), typed.replace(",", " ").split()))


def _conditions(typed: str) -> Pairs:
    pairs = [each.partition("=") for each in typed.replace("；", ";").split(";") if each.strip()]
    if not all(name.strip() and sign for name, sign, _value in pairs):
        raise ValueError(_("write it as {form}.").format(form=_("heading=value")))
    return tuple((name.strip(), value.strip()) for name, _sign, value in pairs)


class SheetPreview(Dialog[Any]):
    """Closes with what `submit` makes of the file, as the operator has chosen to read it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "submit", show=False),
        Binding("pagedown", "page(1)", show=False, priority=True),
        Binding("pageup", "page(-1)", show=False, priority=True),
    ]
    DEFAULT_CSS = """
    SheetPreview > .dialog { width: 110; height: 100%; }
    SheetPreview Form { height: auto; max-height: 50%; }
    SheetPreview .group Row { grid-columns: 15 1fr; }
    SheetPreview.wide .group Row { grid-columns: 26 1fr; }
    SheetPreview .group Row > .label { padding-right: 1; }
    SheetPreview Collapsible Row { grid-columns: 22 1fr; }
    SheetPreview Form > .foot { padding: 0; }
    SheetPreview Form .message { min-height: 1; }
    SheetPreview BlocksView { height: 1fr; padding: 0; border-top: solid $primary; }
    """

    def __init__(self, choices: SheetChoices, submit: Callable[[Source], Any]) -> None:
        super().__init__(choices.source.path.name, _("PgUp, PgDn: Scroll"))
        self._choices = choices
        self._shown_error = ""

        def save(values: Values) -> Any:
            try:
                result = submit(choices.chosen(values))
            except BadFile as error:
                if str(error) != self._shown_error:
                    raise
                raise BadFile(_("First settle what is asked below.")) from error
            choices.remember(self._form.typed)
            return result

        self._form = Form(choices.fields(), save, choices.remembered)
        self._view = BlocksView()
        self._view.can_focus = False

    def body(self) -> ComposeResult:
        yield self._form
        yield self._view

    def buttons(self) -> list[KeyButton]:
        return [*super().buttons(), KeyButton("F5", _("Read"), "submit", "primary")]

    def on_mount(self) -> None:
        self.on_form_changed()

    @work(exclusive=True, group="preview")
    async def on_form_changed(self) -> None:
        self._shown_error = ""
        try:
            source = self._choices.chosen(self._form.values())
            blocks = await asyncio.to_thread(self._understood, source)
        except (BadFile, FieldError) as error:
            self._shown_error = str(error)
            blocks = [Paragraph(self._for_screen(str(error)), "warning")]
            options = options_in(str(error))
            if options & _FOLDED:
                self._form.unfold()
            if options - _FOLDED - {"column"}:
                blocks.append(Paragraph(_("Esc goes back to the form with that field."), "aside"))
        self._view.show(blocks)

    def _understood(self, source: Source) -> Sequence[Block]:
        clean = read_clean(source, self._choices.kind, self._choices.chamber)
        notes = tuple(map(self._for_screen, clean.notes))
        if any(value not in ("", _AUTOMATIC) for value in self._choices.remembered.values()):
            notes = (_("The choices began as they were last made for these headings."), *notes)
        return list(clean_view(replace(clean, notes=notes), _ROWS_SHOWN, in_words=True))

    def _for_screen(self, message: str) -> str:
        path = self._choices.source.path
        return with_field_names(message.replace(str(path), path.name))

    def action_page(self, by: int) -> None:
        self._view.scroll_relative(y=by * self._view.size.height, animate=False)

    def action_submit(self) -> None:
        self._form.submit()

    def on_form_done(self, event: Form.Done) -> None:
        self.dismiss(event.result)
