"""What titles, headings and remarks say of a table: units, conditions and legends."""

import re
from collections.abc import Iterator
from functools import lru_cache

from db.sheets.cells import is_outcome, outcome, tidy
from db.sheets.units import is_unit, scale_of

_NUMBER = r"[+-]?\d+(?:[.,]\d+)?"
_DEGREES = (
    r"(?:[°\ufffd] ?|(?-i:o(?=[CF]))|deg(?:rees?)?[ ._]*)[CFK]\b|[Ff]ahrenheit|[Cc]elsius"
    r"|[Kk]elvin|[华摄]氏度"
)
_SCALE = re.compile(
    rf"(?P<number>\d ?)?(?:(?<![A-Za-z])(?P<unit>(?i:{_DEGREES}))"
    r"|(?:(?i:units?|scale|einheit|temp\w*)\b[^\w]{0,5}(?:in )?|单位\W{0,3}"
    r"|[(\[])(?P<letter>[CFK])\b)"
)
# A logger's limits and statistics, as in "High alarm: 165.0F".
_LIMIT = re.compile(
    r"(?i:alarm|limit|\bmax|\bmin|average|mean|highest|lowest|set ?point)[^\d]{0,25}"
    r"\d{1,3}(?:[.,]\d+)?(?: \|)? ?([CF])(?![\w-])"
)
_TIME_UNITS = (
    r"thousands? (?:of )?hours|kilohours?"
    r"|seconds|minutes|hours?|hrs?|days?|weeks?|months?|years?|tagen?|stunden"
)
_TIME_UNIT = re.compile(
    r"(?i)(?:\bin |\bunits?\b[^:=|]{0,12}[:=| ]+|(?:time|duration|age)\w* ?[:=|] ?"
    r"|单位\W{0,3}为?|以|[(\[]"
    rf"|(?:时间|time) ?/ ?)(?P<unit>(?:{_TIME_UNITS}|min|[dh])\b|天|千?小时|周|个?月|年|分钟)"
    r"|(?P<passing>(?:days|weeks|months)\b|天)"
)
_CELSIUS = re.compile(
    rf"(?<![\w.])(?:[A-Za-z_]*?)({_NUMBER}) ?({_DEGREES}|°|度|[CFK]\b)"
    rf"|(?:\bT|(?i:temp\w*)|温度) ?(?:[(\[/] ?(°?[CFK])[)\]]?)? ?[=:|_ ] ?({_NUMBER})$",
    re.ASCII,
)
_DURATION = re.compile(
    rf"(?i)({_NUMBER}) ?-?((?:{_TIME_UNITS}|wks?|[dhw])\b|天|小时|周|个月)"
    rf"|\b(day|week|month|hour)s? ?[=:|_]? ?({_NUMBER})$"
)
BASELINE = re.compile(
    r"(?i)initial|baseline|unaged|as received|control|fresh|t ?0|初始值?|未老化|基线"
)
_MARK = r"(?<![^\s,;|(:。、])[\"'“]?([^\s,;|()=:\"'“”。、]{1,12}?)[\"'”]?"
_MEANING = (
    r"([^\W\d_]{1,20}?(?:[ -][^\W\d_]{1,20}){0,3}?)(?= ?(?:$|[,;|()。、./])| (?:and "
    r")?\S{1,2} ?(?:[-—=:为]|表示|means))"
)
_LEGEND = re.compile(
    rf"(?={_MARK}(?: ?(?:[=:—]|为|表示|代表) ?| (?:-|\||means|is|for|denotes|indicates) "
    rf"|-){_MEANING})"
)


def scales_in(text: str) -> list[tuple[str, bool]]:
    """Each unit of temperature, and whether it is stated, or only follows some number."""
    return (
        [
            (found["unit"] or found["letter"], not found["number"])
            for found in _SCALE.finditer(tidy(text[:1000]))
            if scale_of(found["unit"] or found["letter"])
            and (
                found["letter"] != "K" or re.search("(?i)unit|单位", found[0])
            )  # or a thermocouple's type
        ]
        + [(letter, False) for letter in _LIMIT.findall(text[:1000])]
    )


def time_units_in(text: str) -> list[tuple[str, bool]]:
    """Each unit of time, and whether it is stated as the unit, or only mentioned."""
    return [
        (found["unit"] or found["passing"], bool(found["unit"]))
        for found in _TIME_UNIT.finditer(tidy(text[:1000]))
    ]


def other_unit_in(text: str) -> str:
    """As in "Unit: mA"."""
    found = re.search(r"(?i)(?:\bunits?|单位) ?[:=|] ?(\S+)$", tidy(text[:1000]))
    return found[1] if found and is_unit(found[1]) else ""


@lru_cache(maxsize=4096)
def condition_in(text: str) -> dict[str, str]:
    """The temperature and the time that a heading or a title names, as the text of cells."""
    text, conditions = tidy(text[:200]), {}
    if len(found := _CELSIUS.findall(text)) == 1:
        number, unit, before, after = found[0]
        conditions["temperature_c"] = f"{number or after} {unit or before}".strip()
    if len(found := _DURATION.findall(text)) == 1:
        number, unit, before, after = found[0]
        conditions["hours"] = f"{number or after} {unit or before}"
    elif BASELINE.fullmatch(text):
        conditions["hours"] = "0"
    return conditions


def speaks_of_marks(text: str) -> bool:
    """Whether a sentence has an X or an O in it, and a word for firing."""
    mark = re.search(r"(?<![\w-])[XO×○](?![\w-])|(?i:\b(circles?|cross(es)?)\b)", text[:1000])
    return bool(mark and re.search(r"(?i)fire|function|ignit|explo|发火|爆", text[:1000]))


def legend_in(text: str) -> Iterator[tuple[str, int]]:
    """Each mark that the text explains, with 1 if it means a response and 0 if none."""
    for mark, meaning in _LEGEND.findall(tidy(text[:1000])):
        if mark.isalpha() and is_outcome(mark + meaning):  # "no-go"
            continue
        if len(meaning.strip()) == 1 < len(mark):  # "fire = X"
            mark, meaning = meaning.strip(), mark
        if re.search(r"\b(means|is|for|denotes|indicates)\b|表示|代表|为", meaning):
            continue  # "Note: O means fired" explains O
        if is_outcome(meaning):
            yield mark, outcome(meaning)
        elif re.search(r"(?i)fire|function|ignit|explo|detonat|react|respon|发火|爆|响应", meaning):
            yield mark, int(not re.search(r"(?i)\b(no|not|non|mis|un|fail)|[不未无]", meaning))
    for meaning, mark in re.findall(
        r"([^\W\d][\w -]{0,15}?) ?[=:] ?([01+XO×○-])(?![\w.])", text[:1000]
    ):
        if is_outcome(meaning) and len(meaning) > 1:
            yield mark, outcome(meaning)
