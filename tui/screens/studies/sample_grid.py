"""A sheet of samples to type values into."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from gettext import gettext as _

from rich.text import Text
from textual import events
from textual.coordinate import Coordinate
from textual.message import Message

from controller.ageing.results import judge
from controller.errors import Refused
from db.studies.entries import Sample
from db.studies.plan import Parameter
from tui.views.study_record import sample_columns, verdict
from tui.views.terminal import plain
from tui.widgets.fields import number, plain_digits
from tui.widgets.table import WholeTable

_MOVES = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}


class SampleGrid(WholeTable):
    """It handles its keys itself. Bindings run later, and so would put digits in the wrong row
    for a fast typist, or for a meter that acts as a keyboard."""

    class Changed(Message):
        pass

    def __init__(
        self,
        samples: Sequence[int],
        parameters: Sequence[Parameter],
        typed: Mapping[str, Sequence[str]],
    ) -> None:
        super().__init__(zebra_stripes=True)
        self._samples, self._parameters = samples, parameters
        self._mode_column = len(parameters)
        blank = [""] * (len(parameters) + 1)
        self._cells = [list(typed.get(str(sample), blank)) for sample in samples]
        self._editing: Coordinate | None = None

    def on_mount(self) -> None:
        _sample, *titles = sample_columns(self._parameters)
        for title in titles:
            self.add_column(plain(title))
        for row, sample in enumerate(self._samples):
            self.add_row(*map(plain, self._cells[row]), self._verdict(row), label=f"#{sample}")

    def typed(self) -> dict[str, list[str]]:
        return {str(s): list(cells) for s, cells in zip(self._samples, self._cells, strict=True)}

    def samples(self, *, or_none: bool = False) -> list[Sample]:
        """Raises Refused, with the cursor on it, for the first row that cannot be read."""
        found = []
        for row, sample in enumerate(self._samples):
            try:
                found.append(self._sample(row))
            except ValueError as error:
                self.move_cursor(row=row)
                raise Refused(
                    _("Sample {number}: {cause}").format(number=sample, cause=error)
                ) from error
        if not any(found) and not or_none:
            raise Refused(_("No sample has a value or a failure mode yet."))
        return list(filter(None, found))

    def readable(self) -> list[Sample]:
        found = []
        for row in range(len(self._samples)):
            with suppress(ValueError):
                found.append(self._sample(row))
        return list(filter(None, found))

    def _sample(self, row: int) -> Sample | None:
        *typed, mode = (cell.strip() for cell in self._cells[row])
        values = {p.name: number(t) for p, t in zip(self._parameters, typed, strict=True) if t}
        # A value typed one column too far would otherwise fail a good sample.
        if mode and not any(map(str.isalpha, mode)):
            raise ValueError(_("a failure mode is given in words"))
        if not values and not mode:
            return None
        digits = {
            p.name: plain_digits(t) for p, t in zip(self._parameters, typed, strict=True) if t
        }
        return judge(Sample(self._samples[row], values, mode, digits=digits), self._parameters)

    def _verdict(self, row: int) -> Text:
        try:
            sample = self._sample(row)
        except ValueError as error:
            return plain(f"! {error}", "yellow")
        if not sample or (not sample.failed and len(sample.values) < len(self._parameters)):
            return plain("")
        return plain(verdict(sample, self._parameters), "bold red" if sample.failed else "")

    def _set(self, at: Coordinate, text: str) -> None:
        self._cells[at.row][at.column] = text
        self.update_cell_at(at, plain(text), update_width=True)
        judged = Coordinate(at.row, self._mode_column + 1)
        self.update_cell_at(judged, self._verdict(at.row), update_width=True)
        self.post_message(self.Changed())

    def validate_cursor_coordinate(self, value: Coordinate) -> Coordinate:
        row, column = super().validate_cursor_coordinate(value)
        return Coordinate(row, min(column, self._mode_column))

    def on_key(self, event: events.Key) -> None:
        at = self.cursor_coordinate
        text = self._cells[at.row][at.column]
        editing, self._editing = self._editing == at, None
        if event.is_printable and event.character:
            self._editing = at
            self._set(at, (text if editing else "") + event.character)
        elif event.key in ("backspace", "delete"):
            self._editing = at
            self._set(at, text[:-1] if event.key == "backspace" else "")
        elif event.key in ("enter", "tab"):
            self._advance(at)
        elif event.key in _MOVES:
            down, right = _MOVES[event.key]
            self.cursor_coordinate = Coordinate(at.row + down, at.column + right)
        else:
            return
        event.stop()
        event.prevent_default()

    def _advance(self, at: Coordinate) -> None:
        if at.column + 1 < self._mode_column:
            self.cursor_coordinate = at.right()
        elif at.row + 1 < len(self._samples):
            self.cursor_coordinate = Coordinate(at.row + 1, 0)

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        top, left = self.cursor_coordinate
        rows = [line.split("\t") for line in event.text.splitlines()]
        too_wide = any(left + len(cells) > self._mode_column + 1 for cells in rows)
        if too_wide or top + len(rows) > len(self._samples):
            message = _("What was pasted does not fit from the cursor on. Nothing was changed.")
            self.notify(message, severity="error")
            return
        for row, cells in enumerate(rows, top):
            for column, text in enumerate(cells, left):
                self._set(Coordinate(row, column), text.strip())
        self._editing = None
