"""The results of the rows in view, worked out off the screen's thread."""

import asyncio
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from textual.widget import Widget

from controller.workspace import Workspace
from db.procedures import Procedure
from tui.errors import EXPECTED

if TYPE_CHECKING:
    from tui.views.summaries import Summaries, Summary

_BATCH = 8
_SLOW_AFTER_S = 0.5  # so that a list which is only passed through holds up nothing


class Summariser:
    """Fills `known` for the rows in view. It pauses while another screen is in front."""

    def __init__(self, widget: Widget, workspace: Workspace, changed: Callable[[], None]) -> None:
        self._widget, self._workspace, self._changed = widget, workspace, changed
        self._summaries: Summaries | None = None
        self._fresh: set[str] = set()
        self._wanted: Sequence[Procedure] = ()
        self._busy = False
        self.known: dict[str, Summary] = {}

    def outdate(self) -> None:
        """What is known stays in view until it has been worked out again."""
        self._fresh = set()

    def want(self, procedures: Sequence[Procedure]) -> None:
        self._wanted = procedures
        if not self._busy:
            self._busy = True
            self._widget.run_worker(self._work(), group="summaries")

    async def _work(self) -> None:
        waited = False
        try:
            while self._widget.is_attached and self._widget.screen.is_active:
                quick = [each for each in self._wanted if each.id not in self._fresh][:_BATCH]
                due = quick or [e for e in self._wanted if self.known[e.id].provisional][:1]
                if not due:
                    return
                if not quick and not waited:
                    waited = True
                    await asyncio.sleep(_SLOW_AFTER_S)
                    continue
                fresh = self._fresh
                self.known |= await asyncio.to_thread(self._summarise, due, not quick)
                fresh.update(each.id for each in due)
                self._changed()
        finally:
            self._busy = False

    def _summarise(self, procedures: Sequence[Procedure], slow: bool) -> "dict[str, Summary]":
        return {each.id: self.summary(each, slow=slow) for each in procedures}

    def summary(self, procedure: Procedure, *, slow: bool = True) -> "Summary":
        """Call it off the screen's thread. What cannot be read is summarised by its error."""
        # Every kind of analysis comes with it, which the first screen should not wait for.
        from tui.views.summaries import Summaries, Summary

        self._summaries = self._summaries or Summaries(self._workspace.record)
        try:
            return self._summaries.of(procedure, self._workspace.ageing_clock.now(), slow=slow)
        except EXPECTED as error:
            return Summary(str(error), tone="error")
