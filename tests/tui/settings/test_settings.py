"""The settings by key presses, with instruments on pseudo-terminals and mail on loopback."""

import time
import tomllib
from pathlib import Path

import pytest

from controller import doctor
from controller.bench.operations import start_run
from controller.bench.plan import Stimulus
from controller.config import load_bench
from controller.settings.document import Document
from controller.workspace import open_workspace
from db.setting_changes import setting_changes
from drivers.simulators.chambers.room import Room
from tests.controller.bench.bench import SUBJECT, plan
from tests.controller.monitor.servers import PASSWORD, MailServer
from tests.drivers.firing_sets.rig import rig_for
from tests.drivers.terminal import served
from tests.tui.screen import screen_text, see
from tui.app import AllfireApp
from tui.screens.settings.entries import groups
from tui.widgets.form import FieldError, Form

EXAMPLE = Path(__file__).resolve().parents[3] / "examples" / "bench.toml"


@pytest.fixture
def document(tmp_path, monkeypatch):
    monkeypatch.setattr(doctor, "list_ports", lambda: {"COM4": "USB serial"})
    (tmp_path / "bench.toml").write_text(EXAMPLE.read_text())
    return Document.read(tmp_path / "bench.toml")


def entries(document):
    return [entry for group in groups(document.config, 0).values() for entry in group]


def submitted(document, label, **changes):
    """The file after the form of that line was changed so."""
    editor = next(each for each in entries(document) if label in each.label).editor(document)
    typed = editor.typed | {name.replace("__", "-"): text for name, text in changes.items()}
    values = {each.name: each.read(typed[each.name]) for each in editor.fields if each.when(typed)}
    return editor.draft(values, typed)


def test_a_checked_scale_is_withdrawn_when_the_unit_changes(document):
    document = submitted(document, "Oven A", driver="aibus", scale_checked="true")
    assert submitted(document, "Oven A", band_c="2").config.chambers[0].scale_checked
    assert not submitted(document, "Oven A", unit="F").config.chambers[0].scale_checked


def test_each_form_changes_only_its_keys_and_gives_them_back(document):
    probe = {"probe__driver": "espec", "probe__port_": "socket", "probe__host_": "lab.test:4001"}
    check = {"current_ma": "5", "ceiling_ma": "10", "min_ohms": "0.5", "max_ohms": "2"}
    check = {f"continuity__{key}": value for key, value in check.items()}
    mail = {"to_": "a@lab.test; b@lab.test", "from_": "c@lab.test", "server_": "lab.test"}
    for label, changes in [
        (
            "Allowed levels",
            {"allowed_": "levels", "levels": "50 75.5 100", "check_": "yes"} | check,
        ),
        ("Keithley", {"serves": "Oven A", "due": "2028/6/30"}),
        ("Oven A", {"name": "Oven B", "exposure_by": "probe", "probe__delimiter": "CR"} | probe),
        ("Working hours", {"days_": "other", "mon_": "no", "sun_": "yes", "start": "7:30"}),
        ("Monitor", {"summary_at": "", "heartbeat_url": "https://lab.test/key"}),
        ("Add an address", {"user_": "c@lab.test", "password_": "${WORD}"} | mail),
        ("Every message", {"list_": "escalate_urls"}),
    ]:
        document = submitted(document, label, **changes)
    config = document.config
    assert (config.firing_set.levels, config.firing_set.resolution) == ([50, 75.5, 100], None)
    assert config.chambers[0].probe.port == "socket://lab.test:4001"
    assert (config.instruments[0].serves, str(config.instruments[0].due)) == (
        "Oven B",
        "2028-06-30",
    )
    assert config.working_hours.days == ["tue", "wed", "thu", "fri", "sun"]
    assert (config.monitor.summary_at, config.monitor.notify_urls) == ("", [])
    assert config.monitor.escalate_urls[0].startswith("mailtos://c%40lab.test:${WORD}@lab.test?")
    for entry in entries(document):
        if not entry.label.startswith("+"):
            assert submitted(document, entry.label).text == document.text
    for line in EXAMPLE.read_text().splitlines():
        assert not line.startswith("#") or line in document.text

    document = submitted(document, "Oven B", driver="manual", probe__driver="")
    document = submitted(document, "Instrument", driver="manual", unit="cm")
    table = tomllib.loads(document.text)
    assert table["chambers"] == [{"name": "Oven B", "driver": "manual", "ceiling_c": 100}]
    assert set(table["firing_set"]) == {"driver", "unit", "min_level", "max_level", "levels"}


@pytest.mark.parametrize(
    ("label", "changes", "field", "words"),
    [
        ("Instrument", {"max_level": "5"}, "max_level", "must be above Lowest level"),
        ("Instrument", {"no_fire_wait_s": "-1"}, "no_fire_wait_s", "at least 0"),
        ("Instrument", {"serial_": "socket://lab.test:1"}, "port_", "serial port of this"),
        ("Oven A", {"address": "300"}, "address", "at most 255"),
        ("Oven A", {"probe__driver": "watlow-f4", "probe__port_": "COM4"}, "address", "its own"),
    ],
)
def test_a_mistake_stands_at_its_field(document, label, changes, field, words):
    with pytest.raises(FieldError, match=words) as raised:
        submitted(document, label, **changes)
    assert raised.value.field.name == field


async def choose(pilot, label, key="enter"):
    await see(pilot, "F7 History")
    listed = pilot.app.screen.query_one("OptionList")
    await see(pilot, label)
    listed.highlighted = next(i for i, o in enumerate(listed.options) if label in str(o.prompt))
    await pilot.press(key)


async def enter(pilot, expected, **typed):
    await see(pilot, "F5 Save")
    pilot.app.screen.query_one(Form).fill(typed)
    await pilot.press("f5")
    await see(pilot, expected)


async def test_a_first_start_makes_a_whole_bench(tmp_path, monkeypatch):
    path, rig, mail = tmp_path / "new" / "bench.toml", rig_for("keithley2400"), MailServer()
    oven = {"name": "A", "driver": "watlow-f4", "port": "COM4", "ceiling_c": 90}
    room = Room(Document.read(path).edited({("chambers", 0): oven}).config.chambers, time.time)
    set_point = room.make_chambers()["A"].read().set_point_c
    with (
        served(rig.port) as source,
        served(room.ports["A"]) as line,
        open_workspace(path, None, first_start=True) as workspace,
    ):
        monkeypatch.setattr(doctor, "list_ports", lambda: {source: "Source"})
        async with AllfireApp(workspace).run_test(size=(80, 24)) as pilot:
            await see(pilot, "There is no bench file yet")
            await choose(pilot, "Add the firing set")
            levels = {"min_level": "50", "max_level": "900", "pulse_ms": "50", "compliance_v": "9"}
            await enter(pilot, "Save these", port_=source, no_fire_wait_s="60", **levels)
            await see(pilot, "Firing set: Interlock closed; KEITHLEY")
            await pilot.press("escape")
            assert not path.exists()
            await see(pilot, "Settings: Add")
            await enter(pilot, "Save these")
            await enter(pilot, "50 to 900 mA", operator="operator A")
            assert workspace.cycle.connect().startswith("KEITHLEY")

            await pilot.press("f3")
            await see(pilot, "no chambers yet")
            await pilot.press("f12")
            monkeypatch.setattr(doctor, "list_ports", lambda: int("unplugged"))
            await choose(pilot, "Add a chamber")
            await see(pilot, "could not be listed")
            kept = {"name": "[b]A", "driver": "watlow-f4", "ceiling_c": "90"}
            await enter(pilot, "FAULT", serial_=str(tmp_path / "none"), **kept)
            await see(pilot, "Save anyway")
            await enter(pilot, "the test failed")
            await pilot.press("escape")
            await see(pilot, "Settings: Add")
            await enter(pilot, "Save these", serial_=line)
            await see(pilot, f"set to {set_point:.1f} °C")
            await enter(pilot, "up to 90 °C")

            await choose(pilot, "Add an address")
            people = {"to_": "duty@lab.test", "from_": "lab@lab.test", "security_": "insecure"}
            server = {"server_": "127.0.0.1", "number_": str(mail._port), "user_": "lab"}
            try:
                await enter(pilot, "Save these", password_=PASSWORD, **people, **server)
            finally:
                mail.down()
            assert mail.subjects("duty") == ["Test message"]
            assert "p@ss" not in screen_text(pilot.app)
            await enter(pilot, "mailto://*** duty@lab.test")
            await pilot.press("f3")
            await see(pilot, "[b]A")
        assert {change.operator for change in setting_changes(workspace.record)} == {"operator A"}
    assert (rig.levels, room.make_chambers()["A"].read().set_point_c) == ([], set_point)
    assert load_bench(path).chambers[0].port == line
    stored = path.with_name("record.db").read_bytes()
    assert b"p@ss" not in stored
    assert b"p%40ss" not in stored


async def test_removing_a_chamber_a_change_by_hand_and_a_loaded_item(document):
    submitted(document, "Instrument", driver="manual").write()
    with open_workspace(document.path, None) as workspace:
        workspace.operator = "operator A"
        async with AllfireApp(workspace).run_test(size=(80, 24), notifications=True) as pilot:
            await pilot.press("f12")
            await choose(pilot, "Oven A", "f8")
            await see(pilot, "stay in the record")
            document.path.write_text(document.path.read_text().replace("= 300", "= 200"))
            await enter(pilot, "was changed meanwhile")
            await pilot.press("escape")
            await see(pilot, "The file was changed by hand")
            await choose(pilot, "Oven A", "f8")
            await see(pilot, "by hand in the file takes effect too")
            await enter(pilot, "The settings are saved")
            assert (workspace.config.chambers, workspace.config.safety.no_fire_wait_s) == ([], 200)

            await pilot.press("f2")
            wanted = plan(stimulus=Stimulus.of(workspace.config.firing_set))
            run = start_run(workspace.cycle, workspace.config, SUBJECT, wanted)
            workspace.cycle.load(run.id, "operator A")
            await pilot.press("f12")
            await see(pilot, "closed while an item is loaded")
            assert pilot.app.current_mode == "tests"
        first, *rest = setting_changes(workspace.record)
    assert (first.operator, first.new, rest[0].operator) == ("", "200", "operator A")


async def test_a_calibration_is_renewed_from_today_and_esc_asks_before_it_discards(document):
    old = document.path.read_text().replace("2026-07-01", "2020-01-01")
    document.path.write_text(old.replace("2027-06-30", "2020-12-31"))
    with open_workspace(document.path, None) as workspace:
        async with AllfireApp(workspace).run_test(size=(80, 24)) as pilot:
            await see(pilot, "OVERDUE")
            await pilot.click("#calibrations", offset=(4, 1))
            await see(pilot, "Settings: Keithley 2400")
            pilot.app.screen.query_one(Form).fill({"due": "2999-01-01", "serves": "measurement"})
            await pilot.press("escape")
            await see(pilot, "Discard the changes?")
            await pilot.press("escape", "f5")
            await see(pilot, "Firing set  Measurement")
            await pilot.press("escape")
            await pilot.pause()
            await pilot.press("escape", "enter")
            await see(pilot, "F7 History")
    assert "2999" not in document.path.read_text()
