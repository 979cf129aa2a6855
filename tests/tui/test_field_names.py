import re
from pathlib import Path

import pytest
from babel.messages.pofile import read_po

from tui.views.field_names import options_in, with_field_names


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give it with --unit.", 'Give it with "Unit".'),
        ("Give --skip-row 12.", 'Give "12" under "Rows to skip".'),
        ("with --column 'ignore=Lot no'.", 'with "not used" for column Lot no.'),
        ("with --column stimulus=HEADING.", 'with "Level" for its column.'),
        ("with --where 'Lot=A', or", 'with "Lot=A" under "Only rows with", or'),
        ("with --column-unit hours=UNIT.", 'with "Hours: unit".'),
        ("as in --column-unit temperature_c=0.1C.", 'as in "0.1C" under "Temperature: unit".'),
        (
            "give --date-order dmy|ymd.",
            'give "31/12/2025" or "2025/12/31" under "Dates are written".',
        ),
        ("give --response O.", 'give "O" under "Mark of a fire".'),
        ("Give --response the word.", 'Give "Mark of a fire" the word.'),
    ],
)
def test_an_option_becomes_its_field_and_choice(message, shown):
    assert with_field_names(message) == shown


def test_users_text_and_commands_are_left_alone():
    message = '"a --unit b" in /x/--sheet.csv: run `allfire read --sheet A`, or --units'
    assert (with_field_names(message), options_in(message)) == (message, set())


def test_every_option_that_a_reader_names_has_a_field_in_both_languages():
    path = Path(__file__).parents[2] / "tui/locale/zh_CN/LC_MESSAGES/allfire.po"
    with path.open("rb") as file:
        catalogue = read_po(file)
    values = {"row": "7", "orders": "dmy|mdy", "place": "Europe/Berlin", "offset": "+01:00"}
    texts = [
        re.sub(r"\{(\w+)[^}]*\}", lambda name: values.get(name[1], "x"), text)
        for each in catalogue
        if any(file.startswith("db/sheets/") for file, _line in each.locations)
        # Only a command can name a role that the table lacks.
        and not re.match(r"--column\S* \{role\}:", each.id)
        for text in (each.id, each.string)
        if "--" in text
    ]
    assert len(texts) > 80
    assert [text for text in texts if re.search(r"(?<!`)--", with_field_names(text))] == []


def test_no_other_message_below_the_commands_names_an_option():
    """But for these: an error's note, which a screen leaves out, or what only a command asks."""
    path = Path(__file__).parents[2] / "tui/locale/zh_CN/LC_MESSAGES/allfire.po"
    with path.open("rb") as file:
        catalogue = read_po(file)
    below = ("analysis/", "controller/", "db/", "drivers/", "tui/screens/", "tui/widgets/")
    named = {
        option
        for each in catalogue
        if any(f.startswith(below) and not f.startswith("db/sheets/") for f, _ in each.locations)
        for option in re.findall(r"--[\w-]+", re.sub("`.*?`", "", with_field_names(str(each.id))))
    }
    assert named == {"--force", "--mix-conditioning", "--parameter"}
