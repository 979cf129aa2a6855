"""How a command takes a sheet."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from gettext import gettext as _
from pathlib import Path
from typing import Any, TypeVar

import click

from analysis.errors import BadData
from controller.punctuation import closed_up, with_colon
from db.sheets.source import Pairs, Sheet, Source
from tui.commands.options import FILE

_S = TypeVar("_S", bound=Sheet)
_Command = Callable[..., object]

_MARKS = {"point": ".", "comma": ","}
_CHOICES = (
    "sheet",
    "columns",
    "units",
    "response",
    "where",
    "skipped",
    "blocks",
    "hidden",
    "date_order",
    "zone",
)
_ROLE_NAMES = {"temperature": "temperature_c", "level": "stimulus"}


def _pairs(_context: click.Context, option: click.Parameter, texts: Iterable[str]) -> Pairs:
    # Messages suggest these options in single quotes, which cmd.exe passes on.
    unquoted = (text[1:-1] if text[:1] == text[-1:] == "'" else text for text in texts)
    pairs = [text.partition("=") for text in unquoted]
    for name, sign, _value in pairs:
        if not (name.strip() and sign):
            raise click.BadParameter(_("write it as {form}.").format(form=option.metavar))
    return tuple((name.strip(), value.strip()) for name, _sign, value in pairs)


def _roles(context: click.Context, option: click.Parameter, texts: Iterable[str]) -> Pairs:
    pairs = _pairs(context, option, texts)
    return tuple((_ROLE_NAMES.get(role.lower(), role.lower()), value) for role, value in pairs)


def source_argument(command: _Command, *, required: bool = True) -> _Command:
    """FILE and the options for reading it, which reach the command as `source`."""

    @click.argument("file", type=FILE, required=required)
    @click.option("--sheet", metavar="NAME", help=_("The sheet to read, in a workbook."))
    @click.option(
        "--column",
        "columns",
        metavar="ROLE=HEADING",
        multiple=True,
        callback=_roles,
        help=_("Which column has a role, by heading or letter. The role ignore sets one aside."),
    )
    @click.option(
        "--column-unit",
        "units",
        metavar="ROLE=UNIT",
        multiple=True,
        callback=_roles,
        help=_("The unit of a role's column, if the file leaves it in doubt."),
    )
    @click.option("--response", metavar="WORD", help=_("The word or mark that means a response."))
    @click.option(
        "--where",
        metavar="HEADING=VALUE",
        multiple=True,
        callback=_pairs,
        help=_("Read only the rows that have this value."),
    )
    @click.option(
        "--skip-row",
        "skipped",
        type=click.IntRange(1),
        multiple=True,
        metavar="N",
        help=_("Leave out this row of the file."),
    )
    @click.option(
        "--blocks",
        type=click.Choice(["groups", "one"]),
        help=_("Whether blocks of shots with no names are groups, or parts of one."),
    )
    @click.option(
        "--hidden-rows",
        "hidden",
        type=click.Choice(["count", "skip"]),
        help=_("Whether a workbook's hidden rows count."),
    )
    @click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"]),
        help=_("The order of day, month and year, if the file leaves it open."),
    )
    @click.option(
        "--zone",
        metavar="ZONE",
        help=_("The time zone of the file's times, as +08:00 or Europe/Berlin."),
    )
    @click.option(
        "--decimal",
        type=click.Choice(list(_MARKS)),
        help=_("The decimal mark, if the file does not show whether 1,234 is in thousands."),
    )
    @wraps(command)
    def with_source(
        *context: click.Context, file: Path | None, decimal: str, **others: Any
    ) -> object:
        choices = {name: others.pop(name) for name in _CHOICES}
        source = file and Source(file, decimal=_MARKS.get(decimal), **choices)
        return command(*context, source=source, **others)

    return with_source


def optional_source_argument(command: _Command) -> _Command:
    """Likewise, with None for `source` when no FILE is given."""
    return source_argument(command, required=False)


def tell(notes: Iterable[str]) -> None:
    """Print notes on standard error, where they do not disturb a script."""
    for note in notes:
        click.echo(f"allfire: {closed_up(note)}", err=True)


def tell_of_damage(warning: str | None) -> int:
    """Warn of damage to the record, and return the command's exit status."""
    tell([warning] if warning else [])
    return 1 if warning else 0


@contextmanager
def opened(read: Callable[[Source], _S], source: Source) -> Iterator[_S]:
    """Read a sheet, tell of the rows left out, and name the file if analysis refuses its data."""
    sheet = read(source)
    tell(sheet.notes)
    try:
        yield sheet
    except BadData as error:
        raise BadData(with_colon(source.path, error)) from error
