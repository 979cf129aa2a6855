"""The table in a sheet, with its numbers read in known units."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from gettext import gettext as _
from itertools import chain
from typing import TypeVar

from db.sheets import cells
from db.sheets.cells import BadCell, quoted
from db.sheets.column_units import unit_around, unit_column, unit_question
from db.sheets.contents import filled
from db.sheets.headings import MEASURES
from db.sheets.text_table import TextTable
from db.sheets.units import as_count, in_celsius, in_hours, is_unit, scale_of, unit_test

_T = TypeVar("_T")

_MULTIPLE = re.compile(r"(0[.,]0*1|1/10|10{2,6}) ?(\D+)")
_BRACKETED = re.compile(r"[(\[/] ?((?:1/)?[^()\[\]/]+)[)\]]?$")
_FACTOR = re.compile(r"(?i)(?<![a-z])[x×*] ?(10+|0[.,]0*1)(?!\d)")
_TENTHS = re.compile(r"(?i)\b(tenths|hundredths)\b")
_HUNDREDS = re.compile(r"(?i)\b(tens|hundreds|millions|1,?00+s?) of (hours|days)\b")
_TRANSFORMED = re.compile(r"(?i)(?<![a-z])(log(10|e)?|ln|lg|sqrt|square root)(?![a-z])|对数|√")


class Table(TextTable):
    @cached_property
    def _units(self) -> dict[str, str]:
        return {}

    def stated_unit(self, column: str) -> str:
        """The unit given by the user, the heading, a column of units or the text around the table.

        The first call may rewrite the cells, to apply a factor or each row's own unit.
        """
        if column not in self._units:
            self._units[column] = self._find_unit(column)
        return self._units[column]

    def _find_unit(self, column: str) -> str:
        layout, kind = self._layout, unit_test(column)
        own = layout.headings[column].unit
        if given := dict(self.source.units).get(column):
            return self._multiplied(column, given) or given if kind else given
        if kind and self.rows and (unit := self._in_multiples(column)):
            return unit
        if column not in MEASURES or not self.rows:
            return own
        if kind and (place := unit_column(layout, column)) is not None:
            self.use(place)
            units = [cells.tidy(text).strip("()[]") for text in self.cells(place)]
            distinct = filled(list(dict.fromkeys(units)))
            for unit in distinct if own else ():
                if kind(unit) != kind(own):
                    raise unit_question(layout, self.rows[units.index(unit)], unit, column)
            if not distinct[1:]:
                return own or "".join(distinct)
            pairs = zip(self._columns[column], units, strict=True)
            self._columns[column] = tuple(
                f"{text} {unit}" if cells.unit_after(text) == "" else text for text, unit in pairs
            )
            return ""
        if own := own or ("" if kind else self._unit_column()):
            return own
        if not self._is_bare(column):
            return ""
        layout.around = self.remarks()
        return unit_around(layout, column, is_log=self._is_log)

    def _in_multiples(self, column: str) -> str:
        """As under "Temp (0.1 °C)" or "Time (1000 h)". Over decimals, 0.1 is only a resolution."""
        heading = self.heading(column)
        if column == "temperature_c" and re.search(r"\d[.,]\d", "".join(self.raw(column)[:200])):
            return ""
        if (found := _BRACKETED.search(heading)) and (unit := self._multiplied(column, found[1])):
            return unit
        if column != "temperature_c" and _TRANSFORMED.search(heading):
            cause = _(
                "{heading} seems to hold logarithms or roots of the times. Give the times "
                "themselves, or if it holds them, --column-unit {role}=UNIT."
            )
            raise self.error(self.heading_row, cause.format(heading=quoted(heading), role=column))
        scaled = _TENTHS if column == "temperature_c" else _HUNDREDS
        around = [each for each in self._layout.around if scaled.search(each[1])]
        for row, text in [(self.heading_row, heading), *around]:
            if _FACTOR.search(text) or _TENTHS.search(text) or scaled.search(text):
                cause = _(
                    "{text} may scale the numbers under {heading}. Give the unit of one count, "
                    "as in --column-unit {role}={example}."
                )
                example = "0.1C" if column == "temperature_c" else "1000h"
                raise self.error(
                    row,
                    cause.format(
                        text=quoted(text), heading=quoted(heading), role=column, example=example
                    ),
                )
        return ""

    def _multiplied(self, column: str, stated: str) -> str:
        """If a power of ten stands before the unit, apply it to the cells and give the unit."""
        found, kind = _MULTIPLE.fullmatch(stated), unit_test(column)
        if not found or not kind or not kind(found[2]):
            return ""
        factor = float(found[1].replace(",", ".").replace("1/10", "0.1"))
        if column == "temperature_c" and factor > 1:  # a range, or a set point
            return ""
        self._columns[column] = self.values(
            column,
            lambda text: (
                f"{self.number(text) * factor:.12e}" if cells.unit_after(text) == "" else text
            ),
        )
        text = _("{heading} is read in units of {unit}.")
        self.note(self.heading_row, text.format(heading=quoted(self.heading(column)), unit=stated))
        return found[2]

    def counts(self, column: str) -> tuple[int, ...]:
        return self._converted(column, as_count)

    def setting(self, column: str) -> tuple[float | None, ...]:
        """Numbers in a column that may be empty, or missing."""
        if not self.has(column):
            return (None,) * len(self.rows)
        return self.values(
            column, lambda text: self._quantity(text, "")[0] if text.strip() else None
        )

    def hours(self, column: str, blank: Mapping[str, float] | None = None) -> tuple[float, ...]:
        """`blank` gives the value of each way of leaving a cell empty, where that is allowed."""
        hours = self._converted(column, in_hours, blank)
        if not self.stated_unit(column) and self._is_bare(column):
            text = _("{heading} names no unit, and is read as hours.")
            self.note(self.heading_row, text.format(heading=quoted(self.heading(column))))
        return hours

    def celsius(self) -> tuple[float, ...]:
        degrees = self._converted("temperature_c", in_celsius)
        bare = not self.stated_unit("temperature_c") and self._is_bare("temperature_c")
        # K may also be the type of a thermocouple.
        typed = scale_of(self.stated_unit("temperature_c")) == "K" and max(degrees) < -100
        if (bare and min(degrees) > 273) or (
            typed and "temperature_c" not in dict(self.source.units)
        ):
            raise self.error(
                self.heading_row,
                _(
                    "the temperatures could be in K or in °C. Give --column-unit "
                    "temperature_c=K or --column-unit temperature_c=C."
                ),
            )
        return degrees

    def measures(self, column: str) -> tuple[tuple[float, ...], str]:
        """Numbers in a unit of the user's choosing, and that unit."""
        unit = self.stated_unit(column)
        given = dict(self.source.units).get(column, "").casefold()
        if numbers := self._plain(column):
            return numbers, unit

        def read(text: str) -> float:
            nonlocal unit
            number, own = self._quantity(text, unit)
            unit = unit or own
            if own not in ("", unit) and own.casefold() != given:
                if own.casefold() == unit.casefold():
                    raise BadCell(_one_unit(own, unit, column))
                cause = _("{text} is not in {unit}. Use one unit in the whole column.")
                raise BadCell(cause.format(text=quoted(text), unit=unit))
            return number

        return self.values(column, read), unit

    def _converted(
        self,
        column: str,
        convert: Callable[[float, str], _T],
        blank: Mapping[str, _T] | None = None,
    ) -> tuple[_T, ...]:
        stated = self.stated_unit(column)
        try:
            convert(1.0, stated)
        except BadCell as error:
            raise self.error(self.heading_row, str(error)) from error
        plain = self._plain(column)
        units = set()

        def read(text: str) -> _T:
            if blank and cells.tidy(text).casefold() in blank:
                return blank[cells.tidy(text).casefold()]
            number, own = (float(text), "") if plain else self._quantity(text, stated)
            if number and not stated:
                units.add(convert(1.0, own) if own else None)
                if None in units and units - {None, convert(1.0, "")}:
                    raise BadCell(_("some cells name a unit and some do not. Name it in all."))
            return convert(number, own or stated)

        return self.values(column, read)

    def _unit_column(self) -> str:
        """A column headed "unit" may instead say which unit was tested."""
        if self.has("unit") and self.place("unit") in self._used:
            return ""
        texts = self.texts("unit")
        units = list(filter(None, dict.fromkeys(texts)))
        if len(units) > 1 and all(map(is_unit, units)):
            cause = _("{text} is not {unit}. Use one unit in the whole column.")
            cause = cause.format(text=quoted(units[1]), unit=units[0])
            if units[0].casefold() == units[1].casefold():
                cause = _one_unit(units[1], units[0], self.shape[0])
            raise self.cell_error("unit", texts.index(units[1]), cause)
        return units[0] if len(units) == 1 else ""

    def number(self, text: str) -> float:
        return cells.quantity(text, self._decimal)[0]

    def _quantity(self, text: str, stated: str) -> tuple[float, str]:
        number, unit = cells.quantity(text, self._decimal)
        if unit not in ("", stated) and not is_unit(unit):
            raise BadCell(_("{text} is not a number.").format(text=quoted(text)))
        return number, unit

    def _is_bare(self, column: str) -> bool:
        """Whether the cells name no unit."""
        texts = (text for text in self._columns[column][:50] if text.strip() not in ("", "0"))
        return cells.tidy(next(texts, "0"))[-1:].isdigit()

    def _plain(self, column: str) -> tuple[float, ...] | None:
        return cells.plain_numbers(self._columns[column]) if self._decimal == "." else None

    @cached_property
    def _decimal(self) -> str | None:
        measures = (self._columns.get(column, ()) for column in MEASURES)
        usual = self._layout.grid.usual_decimal
        return self.source.decimal or cells.decimal_mark(list(chain(*measures)), usual)


def _one_unit(one: str, other: str, column: str) -> str:
    cause = _("{one} and {other} may be one unit. If so, give --column-unit {role}={other}.")
    return cause.format(one=one, other=other, role=column)
