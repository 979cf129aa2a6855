"""One form of the settings, from typing through the test to the saved file."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from gettext import gettext as _
from gettext import pgettext
from typing import ClassVar

from textual import work
from textual.binding import Binding, BindingType

from controller.settings.document import Document
from tui.errors import EXPECTED
from tui.screens.form_page import FormPage
from tui.screens.settings.editor import Editor, Trial
from tui.screens.settings.review import Review, consequences
from tui.views.blocks import Block, Paragraph
from tui.widgets.blocks import BlocksView
from tui.widgets.fields import Field, Typed
from tui.widgets.form import FieldError, Values


class EditingScreen(FormPage):
    REMEMBER_AS = ""  # the file is what it starts from, and what is typed may be a password
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "submit", _("Save"), tooltip=_("Test what has changed, and save")),
        Binding(
            "f6", "test", pgettext("verb", "Test"), tooltip=_("Test these settings without saving")
        ),
    ]

    def __init__(self, editor: Editor, field: str = "") -> None:
        super().__init__()
        self._editor, self._field = editor, field
        self.title = _("Settings: {part}").format(part=editor.title)
        self.HELP = editor.HELP  # type: ignore[misc]
        self._tried: tuple[str, Trial] | None = None  # with the text of the file that was tried
        self._only_testing = self._working = False

    def fields(self) -> Sequence[Field]:
        secrets = self._editor.SECRETS
        return [replace(each, secret=each.name in secrets) for each in self._editor.fields]

    def starting_values(self) -> Typed:
        return self._editor.typed

    def contents(self) -> object:
        return self.form.typed

    def notes(self) -> Iterator[Block]:
        return (Paragraph(note, "warning") for note in self._editor.notes)

    def on_mount(self) -> None:
        if self._field:
            self.call_after_refresh(self.form.go_to, self._field)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return self._editor.TESTED if action == "test" else super().check_action(action, parameters)

    def action_test(self) -> None:
        if not self._working:
            with suppress(FieldError):  # the form shows it, and goes no further
                self._only_testing = bool(self.form.values())
            self.form.submit()

    def submit(self, values: Values) -> tuple[Document, Values, bool]:
        only_testing, self._only_testing = self._only_testing, False
        return self._editor.draft(values, self.form.typed), values, only_testing

    def done(self, result: tuple[Document, Values, bool]) -> None:
        self._working = True
        self._test_or_save(*result)

    @work
    async def _test_or_save(self, draft: Document, values: Values, only_testing: bool) -> None:
        try:
            if only_testing:
                await self._try(draft, values)
            elif await self._save(draft, values):
                self.dismiss()
        except EXPECTED as error:
            self.show_preview([Paragraph(str(error), "warning")])
        finally:
            self._working = False
            self.form.reopen()

    async def _try(self, draft: Document, values: Values) -> Trial:
        self.query_one(BlocksView).border_title = pgettext("verb", "Test")
        self.show_preview([Paragraph(_("Testing..."))])
        trial = await asyncio.to_thread(self._editor.trial, self.workspace, draft, values)
        self._tried = draft.text, trial
        self.show_preview(trial.blocks)
        return trial

    async def _save(self, draft: Document, values: Values) -> bool:
        before, trial = self._editor.document, None
        if draft.config == before.config:
            self.notify(_("Nothing was changed."))
            return True
        blocks = await asyncio.to_thread(consequences, self.workspace, before, draft)
        if self._tried and self._tried[0] == draft.text and self._tried[1].passed:
            trial = self._tried[1]
        elif self._editor.needs_trial(draft):
            trial = await self._try(draft, values)
        # The operator may have gone to another part while the instrument was asked.
        review = Review(self.workspace, before, draft, blocks, trial)
        saved = await self.app.push_screen_wait(review) if self.is_active else None
        return saved is not None
