"""One cell's text as a name, a number or an outcome."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from gettext import gettext as _
from itertools import islice
from typing import TypeVar

_T = TypeVar("_T")

# Ways of saying that there is nothing in a cell.
DASHES = ("", "-", "—", "/")
UNWORKED = "#FORMULA!"  # stands for a formula that was saved without its value
# What a spreadsheet would take for a formula. An export guards such text with an apostrophe.
FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")

_UNSEEN = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff]"
)
_TYPED_MARKS = str.maketrans("−–。’", "--.'")
_QUANTITY = re.compile(r"([+-]? *[.,]?[0-9](?:[0-9.,]|[ '][0-9])*)([eE][+-]?[0-9]+)? ?(.*)")
_PLAIN = re.compile(r"[+-]?[0-9]*[.,]?[0-9]*")
# 1,234 and 1.234: the mark may be a decimal one or part the thousands.
EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[., '])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))[.,][0-9]*)?"
)
_ERROR_VALUE = re.compile(r"#[a-z/0]+[!?]|#?n/a|nan|-?inf", re.IGNORECASE)
_LARGEST = 1e100  # a product of three such numbers is still finite
_LONGEST = 100  # characters in a number with its unit


def spellings(meanings: Mapping[_T, str]) -> dict[str, _T]:
    """From each meaning's spellings, with spaces between them, to each spelling's meaning."""
    return {each: meaning for meaning, spelt in meanings.items() for each in spelt.split()}


_OUTCOMES = spellings(
    {
        1: "x × ✕ ✗ go fire fired yes y true response 发火 响应 爆炸 是 function functioned "
        "ignited ignition initiated exploded explosion detonated detonation reaction 已发火 爆 "
        "ja oui zündung feu 发",
        0: "o ○ 〇 nogo nofire notfired no n false noresponse nonresponse "
        "不发火 未发火 瞎火 不响应 未响应 不爆炸 未爆炸 否 ◯ nf misfire dud didnotfire nonfire "
        "nofunction noignition noexplosion nodetonation noreaction 不爆 未爆 nein non "
        "keinezündung versager nonfeu raté 不发 未发",
    }
)


class BadCell(ValueError):
    """The cause alone: the table adds the file, the row and the column."""


def plain_digits(typed: str) -> str:
    """Replace the full-width digits and full stop of a Chinese input method."""
    return unicodedata.normalize("NFKC", typed).replace("。", ".")


def tidy(text: str) -> str:
    """Full-width forms as ordinary ones, with nothing unseen and no spare spaces."""
    return " ".join(unicodedata.normalize("NFKC", _UNSEEN.sub("", text)).split())


@lru_cache(maxsize=1024)
def word(text: str) -> str:
    """For comparing: no case, spaces or punctuation."""
    return re.sub(r"[\s_\-.:*#'\"]", "", tidy(text).casefold())


def quoted(text: str) -> str:
    text = tidy(text)
    return f'"{text[:37]}..."' if len(text) > 40 else f'"{text}"'


def shortened_list(names: Iterable[str], most: int = 12) -> str:
    shown = list(islice(names, most + 1))
    return _(", ").join([*shown[:most], *(["..."] if shown[most:] else [])])


def quoted_list(texts: Iterable[str]) -> str:
    return shortened_list(map(quoted, texts), 8)


def name(text: str) -> str:
    """A cell's text, without the apostrophe with which an export guards it."""
    text = tidy(text)
    return text[1:] if text.startswith("'") and FORMULA_START.match(text, 1) else text


def label(text: str) -> str:
    """A group's name. An error such as #N/A is refused, or it would make a group of its own."""
    if _ERROR_VALUE.fullmatch(text.strip()):
        raise unreadable(text, _("{text} is not a name."))
    return name(text)


def outcome(text: str) -> int:
    """1 for a response and 0 for none."""
    said = tidy(text)
    if digit := re.fullmatch(r"([01])([.,]0*)?([eE][+-]?0+)?", said):
        return int(digit[1])
    if not is_outcome(said):
        raise unreadable(
            text,
            _("{text} is not an outcome. Give --response the word or mark that means a response."),
        )
    return _OUTCOMES[word(said)]


def is_outcome(text: str) -> bool:
    return word(text) in _OUTCOMES


def yes_or_no(text: str) -> bool:
    """An empty cell says no."""
    try:
        return bool(text.strip() and outcome(text))
    except BadCell as error:
        raise BadCell(_("{text} is not yes or no.").format(text=quoted(text))) from error


def is_quantity(text: str) -> bool:
    return _parts(text) is not None


def unit_after(text: str) -> str | None:
    """Whatever follows a number, or None if the text begins with none."""
    return parts[2] if (parts := _parts(text)) else None


def decimal_mark(texts: Collection[str], usual: str | None) -> str | None:
    """The mark that settles 1,234 and 1.234 among these cells, or None if they leave it open.

    `usual` is the mark that the file's form suggests, if any.
    """
    if usual == "." and not re.search("[,，]", "".join(texts)):
        return usual
    shown: set[str] = set()
    open_to_doubt: set[str] = set()
    for digits, exponent, _unit in filter(None, map(_parts, set(texts))):
        if not exponent and (either_way := EITHER_WAY.fullmatch(digits)):
            open_to_doubt.add(either_way[1])
        elif (grouped := _GROUPED.fullmatch(digits)) and grouped["group"] in ".,":
            shown.add("." if grouped["group"] == "," else ",")
        else:
            shown.update(mark for mark in ".," if mark in digits)
    if usual and (shown == {usual} or shown | open_to_doubt <= {usual}):
        return usual
    return shown.pop() if len(shown) == 1 and open_to_doubt <= shown else None


def quantity(text: str, decimal: str | None) -> tuple[float, str]:
    """A number and whatever follows it. `decimal` settles 1,234 and 1.234."""
    if not (parts := _parts(text)):
        raise unreadable(text, _("{text} is not a number."))
    digits, exponent, unit = parts
    either_way = None if exponent else EITHER_WAY.fullmatch(digits)
    if either_way and decimal is None:
        raise BadCell(
            _(
                "{text} could be a decimal or be in thousands. Give --decimal point or "
                "--decimal comma."
            ).format(text=quoted(text))
        )
    if (either_way and either_way[1] != decimal) or not _PLAIN.fullmatch(digits):
        if not (grouped := _GROUPED.fullmatch(digits)):
            raise unreadable(text, _("{text} is not a number."))
        digits = digits.replace(grouped["group"], "")
    number = float(digits.replace(",", ".") + exponent)
    if abs(number) >= _LARGEST:
        raise unreadable(text, _("{text} is too large a number."))
    return number, unit


def plain_numbers(texts: Collection[str]) -> tuple[float, ...] | None:
    """The quick way, for cells that are all bare numbers with a decimal point."""
    if re.search(r"[^0-9.eE+\- ]", "".join(texts)):
        return None
    try:
        numbers = tuple(map(float, texts))
    except ValueError:
        return None
    return numbers if max(map(abs, numbers), default=0) < _LARGEST else None


def unreadable(text: str, cause: str) -> BadCell:
    """The error `cause` for this text, unless the cell is empty or has a formula with no value."""
    if not tidy(text):
        return BadCell(_("the cell is empty."))
    if text == UNWORKED:
        cause = _("the formula has no saved value. Open the file in Excel and save it.")
    return BadCell(cause.format(text=quoted(text)))


def _parts(text: str) -> tuple[str, str, str] | None:
    """A number's digits, its exponent, and whatever follows."""
    # Tidying would turn 10² into 102.
    if len(text := text.strip()) > _LONGEST or re.search(r"\d\s*[²³¹⁰-⁹₀-₉¼-¾①-⑳]", text):
        return None
    found = _QUANTITY.fullmatch(tidy(text).translate(_TYPED_MARKS))
    if not found:
        return None
    # A recorder may pad a number between its sign and its digits.
    return re.sub(r"^([+-]) +", r"\1", found[1]), found[2] or "", found[3]
