"""Whatever a command's text warns of, a script that reads its JSON hears of too."""

import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
TALLIES = "lot,stimulus,responses,nonresponses"
USUAL = [(300, 0, 1), (320, 1, 7), (340, 7, 12), (360, 12, 4), (380, 4, 1), (400, 1, 0)]
LIFE = "analyze life --use-temp 21 --p 0.1"


def lots(*tallies):
    rows = (f"{lot},{x},{yes},{no}" for lot, own in enumerate(tallies) for x, yes, no in own)
    return "\n".join([TALLIES, *rows])


@pytest.mark.parametrize(
    ("command", "sheet", "expected"),
    [
        ("trend", lots(*[USUAL] * 4), "With only 3 earlier lots"),
        ("analyze lots", lots(USUAL, USUAL), "not calibrated"),
        ("analyze sensitivity --bound lr", lots([*USUAL, (500, 0, 1)]), "cannot explain"),
        ("analyze sensitivity --bound wald", lots(*[USUAL] * 12), "hold less often"),
        ("analyze updown", lots([(1, 0, 20), (2, 20, 1), (3, 1, 0)]), "step looks too large"),
        (
            "analyze assessment --reliability 0.999 --working-level 700",
            lots(USUAL, USUAL, [(1, 0, 24), (2, 24, 1), (3, 1, 0)]),
            "not valid",
        ),
        (
            f"{LIFE} --required-years 5 --test-temp 95",
            (EXAMPLES / "pulls.csv").read_text(encoding="utf-8"),
            "Above 90 °C nothing was tested",
        ),
    ],
    ids=lambda each: each[:20],
)
def test_json_has_each_warning_of_the_text(allfire, tmp_path, command, sheet, expected):
    path = tmp_path / "results.csv"
    path.write_text(sheet, encoding="utf-8")
    text = allfire(*command.split(), path).out
    warnings = allfire(*command.split(), path, "--json").json["warnings"]
    messages = [each["message"] if isinstance(each, dict) else each for each in warnings]
    assert any(expected in message for message in messages)
    first_lines = re.findall(r"^! (.{,40})", text, re.MULTILINE)
    assert first_lines
    assert all(any(each.startswith(line.strip()) for each in messages) for line in first_lines)


def test_settings_that_did_not_choose_the_levels_are_warned_of(allfire, tmp_path):
    path = tmp_path / "shots.csv"
    path.write_text("stimulus,response\n" + "10,1\n9,0\n10,0\n11,1\n" * 5)
    design = "--design", "updown", "--start", 10, "--step", 3
    said = allfire("analyze", "sensitivity", path, *design, "--p", 0.5, "--json").json["warnings"]
    assert "not the levels that this design would have chosen" in said[0]
