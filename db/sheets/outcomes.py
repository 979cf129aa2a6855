"""Which word or mark in a column means a response."""

import re
from collections.abc import Sequence
from gettext import gettext as _

from db.sheets.cells import BadCell, outcome, quoted, quoted_list, tidy, unreadable, word
from db.sheets.contents import is_mark, is_plain_outcome
from db.sheets.free_text import legend_in, speaks_of_marks
from db.sheets.headings import words_of
from db.sheets.table import Table

# A heading that asks the opposite question.
_NO_RESPONSE = re.compile(
    r"(mis ?fired?|dud|(no|non|not|did not|fail\w* to) ?(fired?|go|function\w*|respon\w+)|versager)"
    r"( y n| yes no)?|(是否)?(瞎火|[不未](发火|响应|爆炸?))"
)


def responses_in(table: Table, role: str = "response") -> tuple[int, ...]:
    """1 for a response and 0 for none: by --response, by the sheet's legend, or by custom."""
    if table.source.response is not None:
        return _by_given_response(table, role, table.source.response)
    texts = {_spelt(text) for text in set(table.texts(role))}
    if _NO_RESPONSE.fullmatch(words_of(table.heading(role))) and not list(
        legend_in(table.heading(role))
    ):
        if all(is_mark(text) and not is_plain_outcome(text) for text in texts):
            text = _("under {heading}, yes or 1 is read as no response.")
            table.note(table.heading_row, text.format(heading=quoted(table.heading(role))))
            return table.values(role, lambda text: 1 - outcome(text))
        if any(len(text) == 1 for text in texts):
            cause = _(
                "{text} may explain the marks. Give --response the one that means a response."
            )
            raise table.error(table.heading_row, cause.format(text=quoted(table.heading(role))))
    legend: dict[str, int] = {}
    for row, text in [(table.heading_row, table.heading(role)), *table.remarks()]:
        said = list(legend_in(text))
        if not said and row != table.heading_row and speaks_of_marks(text) and texts & set("xo×○"):
            cause = _(
                "{text} may explain the marks. Give --response the one that means a response."
            )
            raise table.error(row, cause.format(text=quoted(text)))
        for mark, meaning in said:
            pair = next((each for each in ("01", "x×✕✗o○〇◯") if _spelt(mark) in each), "")
            if not {_spelt(mark), *pair} & texts:
                continue
            usual = outcome(mark) if is_mark(mark) else legend.setdefault(_spelt(mark), meaning)
            if usual != meaning:
                others = sorted(texts - {_spelt(mark), *_alike(mark)})
                cause = _("{text} reverses the outcomes. If that is meant, give --response {mark}.")
                response = mark if meaning else "".join(others[:1]).upper() or "WORD"
                raise table.error(row, cause.format(text=quoted(text), mark=response))
    if legend:
        if len(texts) == 2 and len(legend) == 1:
            ((mark, meaning),) = legend.items()
            legend[min(texts - {mark})] = 1 - meaning
        marks = quoted_list(mark for mark, meaning in legend.items() if meaning)
        table.note(
            table.heading_row,
            _("by the sheet's legend, a response is {marks}.").format(marks=marks),
        )
    return table.values(
        role, lambda text: legend[_spelt(text)] if _spelt(text) in legend else outcome(text)
    )


def _spelt(text: str) -> str:
    """One spelling for a mark, so that "1.0" is "1" and "X" is "x"."""
    if is_mark(text) and tidy(text)[0] in "01":
        return tidy(text)[0]
    return word(text) or tidy(text)


def _alike(mark: str) -> Sequence[str]:
    """The characters that are typed for the same cross or circle."""
    return next((each for each in ("x×✕✗", "o○〇◯") if _spelt(mark) in each), "")


def _by_given_response(table: Table, role: str, response: str) -> tuple[int, ...]:
    texts = list(dict.fromkeys(table.texts(role)))
    yes = {_spelt(response), *_alike(response)}
    others = [text for text in texts if _spelt(text) not in yes and text]
    if len(others) == len(list(filter(None, texts))) and len(set(map(_spelt, others))) > 1:
        cause = _("--response {word} is in no cell under {heading}, which has: {values}.")
        raise table.error(
            table.heading_row,
            cause.format(
                word=quoted(response),
                heading=quoted(table.heading(role)),
                values=quoted_list(texts),
            ),
        )
    no = {_spelt(others[0]), *_alike(others[0])} if others else set()

    def read(text: str) -> int:
        if not tidy(text):
            raise unreadable(text, "")
        if _spelt(text) not in yes | no:
            cause = _(
                "{text} is a third outcome, beside {one} and {other}. Leave it out with --where."
            )
            raise BadCell(
                cause.format(text=quoted(text), one=quoted(response), other=quoted(others[0]))
            )
        return int(_spelt(text) in yes)

    return table.values(role, read)
