"""Off the clean path: pulses that were not sent, late corrections, starts that lead nowhere."""

import pytest

from controller.bench.operations import correct_shot, start_run
from controller.bench.runs import read_run
from controller.bench.states import State
from controller.errors import Refused
from controller.new_bench import write_bench
from db.procedures import Subject, list_procedures
from db.shots import Outcome, OutcomeEntry
from drivers.errors import BadSettings
from drivers.simulators.port import Fault
from tests.controller.bench.bench import (
    after_the_commit,
    fail_to_write,
    mend_writing,
    plan,
    pulses,
    shoot,
    start,
)
from tests.drivers.firing_sets.rig import PROFILE

MISHAPS = {
    "lid opened": lambda rig, clock: setattr(rig.fixture, "lid_closed", False),
    "arming lapsed": lambda rig, clock: clock.sleep(31),
    "unplugged": lambda rig, clock: setattr(rig.port, "plugged_in", False),
    "no answer": lambda rig, clock: rig.port.fail(Fault.LOST_REPLY, on=b"TRIP?"),
    "panel touched": lambda rig, clock: (clock.sleep(2), rig.instrument.obey(":SOUR:CURR 0.9")),
}


def arm(rig, run, item=""):
    rig.change_item()
    rig.cycle.load(run.id, "A", item)
    return rig.cycle.arm("A")


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_pulse_that_was_not_sent_can_only_be_void(rig, record, clock, mishap):
    run = start(rig)
    token = arm(rig, run)
    with after_the_commit(lambda: MISHAPS[mishap](rig, clock)):
        rig.cycle.fire(token)
    assert pulses(rig) == []
    for cycle in (rig.cycle, rig.restart()):
        assert "No pulse was sent" in cycle.status.notice
        for outcome in (Outcome.FIRE, Outcome.NO_FIRE):
            with pytest.raises(Refused, match="can only be void"):
                cycle.state_outcome(outcome, "A", "I am sure")
    rig.cycle.state_outcome(Outcome.VOID, "A")
    with pytest.raises(Refused, match="can only be void"):
        correct_shot(record, run.id, 1, OutcomeEntry(clock.now(), "B", Outcome.NO_FIRE, "sure"))
    run = read_run(record, run.id)
    assert (run.next_level, len(run.shots[0].statements)) == (340, 1)


def test_a_lid_opened_as_the_pulse_command_arrives_is_named_and_the_shot_is_unknown(rig):
    token, receive = arm(rig, start(rig)), rig.instrument.receive

    def open_the_lid(data):
        rig.fixture.lid_closed &= b":READ?" not in data
        return receive(data)

    rig.instrument.receive = open_the_lid
    rig.cycle.fire(token)
    status = rig.cycle.status
    assert (pulses(rig), status.shot.reading, status.shot.not_sent) == ([], None, "")
    assert status.notice.startswith("The fixture was opened")
    with pytest.raises(Refused, match="not known whether the pulse was applied"):
        rig.cycle.state_outcome(Outcome.NO_FIRE, "A")


def test_that_no_pulse_was_sent_is_recorded_once_the_disk_has_room(rig, record, clock):
    run = start(rig)
    token = arm(rig, run)
    fail_to_write(record, "events")
    with after_the_commit(lambda: clock.sleep(31)):
        rig.cycle.fire(token)
    with pytest.raises(Refused, match="can only be void"):
        rig.cycle.state_outcome(Outcome.NO_FIRE, "A", "I am sure")
    mend_writing(record)
    assert rig.cycle.state_outcome(Outcome.VOID, "A").shots[0].not_sent


@pytest.mark.parametrize("action", ["review", "unload", "arm", "fire", "fault"])
def test_a_correction_starts_the_wait_whatever_is_under_way(rig, record, clock, action):
    # At a fixed level, the correction does not change the level that is armed.
    run = shoot(rig, start(rig, design="fixed", parameters={"level": 340.0}), "X")
    token = arm(rig, run)
    if action in ("unload", "arm"):
        rig.cycle.disarm()
    elif action == "review":
        rig.instrument.obey(":SOUR:CURR 0.3")
    if action == "fault":
        rig.port.plugged_in = False
        rig.cycle.poll()
    correct_shot(record, run.id, 1, OutcomeEntry(clock.now(), "A", Outcome.NO_FIRE, "wrong key"))
    if action in ("arm", "fire"):
        with pytest.raises(Refused, match="waiting time"):
            rig.cycle.arm("A") if action == "arm" else rig.cycle.fire(token)
    else:
        rig.cycle.unload() if action == "unload" else rig.cycle.review()
    assert (rig.cycle.status.state, rig.cycle.seconds_left()) == (State.WAITING, 300)
    assert len(pulses(rig)) == 1
    assert action == "fault" or float(rig.instrument.obey(":SOUR:CURR?")) == 0


@pytest.mark.parametrize(("lot", "item"), [("L7", "sn0001"), ("l7", "SN0001"), ("L7", "ＳＮ0001 ")])
def test_a_serial_number_is_the_same_however_it_is_typed(rig, lot, item):
    rig.cycle.fire(arm(rig, start(rig, serials=True), "SN0001"))
    rig.cycle.state_outcome(Outcome.FIRE, "A")
    other = start_run(rig.cycle, rig.config, Subject("A", "EED-1", lot), plan(serials=True))
    with pytest.raises(Refused, match="was used in run #1, shot 1"):
        arm(rig, other, item)


def test_a_start_from_which_neither_outcome_can_go_on_is_refused(rig, record):
    with pytest.raises(Refused, match=r"could not go on.*26 mA.*4420 mA"):
        start(rig, dist="lognormal", parameters={"start": 340.0, "step": 13.0})
    assert list_procedures(record) == []
    assert start(rig, parameters={"start": 1000.0, "step": 13.0}).next_level == 1000


@pytest.mark.parametrize("profile", [None, "not = [toml", "identity = 1"])
def test_a_first_bench_file_is_not_kept_if_its_profile_cannot_be_loaded(tmp_path, profile):
    named, path = tmp_path / "set.toml", tmp_path / "bench.toml"
    if profile:
        named.write_text(profile)
    firing_set = {"driver": "text", "port": "COM3", "unit": "mA", "pulse_ms": 50}
    firing_set |= {"min_level": 50, "max_level": 900, "resolution": 1, "profile": str(named)}
    tables = {"firing_set": firing_set, "safety": {"no_fire_wait_s": 60}}
    with pytest.raises(BadSettings, match=r"set\.toml"):
        write_bench(path, tables)
    assert not path.exists()
    firing_set["profile"] = str(PROFILE)
    write_bench(path, tables)
    assert path.exists()


def test_a_run_with_a_precision_stop_goes_on_and_every_conclusion_warns(
    rig, record, allfire, tmp_path
):
    stopping, fixed = shoot(rig, start(rig, precision=0.05), "XO"), shoot(rig, start(rig), "XO")
    for run, codes in ((stopping, ["precision-stop"]), (fixed, [])):
        page = tmp_path / f"{run.id}.html"
        said = allfire("report", run.id, "--db", record.path, "-o", page, "--json").json
        assert [warning["code"] for warning in said["warnings"]] == codes
        assert ("precise by chance" in page.read_text("utf-8")) is bool(codes)
