"""What a column's headings say besides its role: its unit, and whether it is a measurement."""

import re

from db.sheets.columns import Column
from db.sheets.free_text import condition_in
from db.sheets.headings import (
    GUESSED,
    MEASURES,
    Heading,
    recognise,
    unit_in,
    words_of,
)
from db.sheets.units import hours_in, is_unit, scale_of, unit_test

# In degrees, but no measured temperature.
NOT_MEASURED = re.compile(
    r"\b(sp|sv|set|set ?point|setting|target|nominal|soll\w*|consigne|alarm|limit|threshold|dew\w*"
    r"|dpt?|td|taupunkt|wet|humidity|rh|feuchte|deviation|error|delta|diff\w*|offset|index|chill|cjc"
    r"|junction|output|adc|ato d|units?|status)\b|设定|目标|报警|[上下]限|露点|湿|偏差|单位"
)
# Measured, but taken only if there is no other.
_SECONDARY = re.compile(
    r"\b(ambient|room|lab|outside|outdoor|board|panel|p ?temp|cpu|battery|heater|min\w*|max\w*)\b"
    r"|环境|室温|最[高低大小]"
)
STATISTIC = re.compile(
    r"\b(mean|average|avg|median|sd|std\w*|stdev|cv|min\w*|max\w*|range|total|sum|limit|mittelwert)\b"
    r"|平均|均值|标准差|极差|合计|最[大小]"
)
# Columns that tell of an item or of the occasion, and not of what was tested or found.
INCIDENTAL = re.compile(
    r"\b(serial|s n|sn|item|specimen|sample|rep|replicate|container|pull|no|nr|id|index|record|scan"
    r"|number|operator|tester|technician|initials|by|date|time|timestamp|remarks?|comments?|notes?"
    r"|observations?|humidity|rh|ambient|room|resistance|chamber|oven|origin|mode|cause)\b"
    r"|^$|^(day|shift|weather)$|编号|序号|样品|试样|[员者人]|日期|时间|备注|现象|湿度|室温|电阻|箱"
)
_FAHRENHEIT = re.compile(r"\btemp\w*( (\d+|in|avg|mean|pv|(sensor|probe|ch) \d+))* f\b")


def is_secondary(column: Column) -> bool:
    return bool(_SECONDARY.search(all_words(column)))


def all_words(column: Column) -> str:
    """With those in brackets, but without the serial numbers that HOBO adds."""
    return words_of(re.sub(r"[(\[<]", " ", re.sub(r"\(LGR.*", "", column.label)))


def heading_of(place: int, column: Column, role: str, rank: int, unit: str = "") -> Heading:
    """A column's heading in a role, with its unit from whichever tier of the headings has one."""
    known = recognise(place, column.label, [role])
    unit = unit or (known[1].unit if known and len(column.texts) == 1 else "")
    tiers = [*reversed(column.texts), column.span]
    if role in MEASURES:
        # A row of units outranks the unit that a name implies, as "hours" does.
        lower = [
            text.strip("()[]/ ") for text in column.texts[1:] if text[0] in "([/" or is_unit(text)
        ]
        units = [*lower, *([unit] if is_unit(unit) else []), *map(unit_in, tiers)]
        if test := unit_test(role):
            over = unit_in(column.above) if not condition_in(column.above) else ""
            units = [*filter(test, [*units, over]), *units]
            if role == "temperature_c":
                units = [each for each in units if not hours_in(each)]  # a corner's "Temp/Days"
                units += ["F"] * bool(_FAHRENHEIT.search(all_words(column)))
                if rank == GUESSED:  # by its cells, under a corner such as "Delay (ms)"
                    units = list(filter(scale_of, units))
                unit = ""  # what is in brackets may be a probe's name
        unit = next(filter(None, units), unit)
    return Heading(place, column.label or column.letter, column.unit or unit, rank)
