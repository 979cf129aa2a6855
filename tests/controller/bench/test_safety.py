"""The safety rules of the shot cycle. The simulated fixture's own log is the judge."""

import sqlite3
from dataclasses import replace
from threading import Thread
from unittest.mock import patch

import pytest

from controller.bench.checks import reason_required
from controller.bench.cycle import NeverOpened, ShotCycle
from controller.bench.operations import correct_shot, end_run
from controller.bench.plan import Stimulus
from controller.bench.runs import add_run, read_run
from controller.bench.states import TRANSITIONS, State
from controller.demo.rig import FIRING_SET
from controller.errors import Refused
from controller.workspace import open_workspace
from db import fixture
from db.errors import RecordFault
from db.shots import Outcome, OutcomeEntry, add_shot
from drivers.errors import InstrumentFault
from drivers.firing_sets.connect import make_firing_set
from drivers.simulators.port import Fault
from tests.controller.bench.bench import (
    SUBJECT,
    fail_to_write,
    mend_writing,
    plan,
    pulses,
    shoot,
    start,
)
from tests.drivers.firing_sets.rig import PROFILE
from tests.tui.reports.reading import Paper
from tui.views.blocks import warnings_in
from tui.views.run_warnings import conduct_warnings

WHO = SUBJECT.operator


@pytest.fixture
def run(rig):
    return start(rig)


def load(rig, run, threshold=1000):
    rig.change_item(threshold)
    rig.cycle.load(run.id, WHO)


def arm(rig, run, threshold=1000):
    load(rig, run, threshold)
    return rig.cycle.arm(WHO)


def state(rig):
    return rig.cycle.status.state


def programmed_amperes(rig):
    return float(rig.instrument.obey(":SOUR:CURR?"))


def set_a_level_at_the_panel(rig):
    """A Keithley is armed at zero, so only this shows that disarming zeroes it."""
    rig.instrument.obey(":SOUR:CURR 0.3")


def disarm_from(thread, rig):
    """The thread cannot finish while a confirmation holds the port, so watch for its effect."""
    thread.start()
    for _patience in range(1000):
        if rig.cycle._arming is None:
            return
        thread.join(0.01)


def reopen(rig, **changes):
    """Start again with a changed bench file."""
    settings = FIRING_SET.model_copy(update=changes)
    driver, before = make_firing_set(settings, rig.port), rig.cycle
    rig.cycle = ShotCycle(
        driver, settings, rig.config.safety, before.record, before.clock, simulated=True
    )


class TestTransitions:
    def test_a_pulse_is_reached_only_through_loading_and_arming(self):
        def sources(target):
            return {source for source, targets in TRANSITIONS.items() if target in targets}

        assert set(TRANSITIONS) == set(State)
        assert sources(State.PULSING) == {State.ARMED}
        assert sources(State.ARMED) == {State.LOADED}
        assert sources(State.LOADED) == {State.SAFE, State.ARMED}

    def test_the_table_is_obeyed(self, rig, run, monkeypatch):
        monkeypatch.setitem(TRANSITIONS, State.ARMED, {State.LOADED})
        token = arm(rig, run)
        with pytest.raises(AssertionError, match="no way from armed to pulsing"):
            rig.cycle.fire(token)
        assert pulses(rig) == []

    def test_steps_out_of_order_are_refused(self, rig, run):
        rig.change_item()
        for step in (
            lambda: rig.cycle.arm(WHO),
            lambda: rig.cycle.fire(""),
            lambda: rig.cycle.state_outcome(Outcome.FIRE, WHO),
        ):
            with pytest.raises(Refused):
                step()
        assert (state(rig), rig.fixture.log) == (State.SAFE, [])

    def test_unloading_is_no_way_round_an_outcome_or_a_wait(self, rig, run):
        rig.cycle.fire(arm(rig, run))
        with pytest.raises(Refused):
            rig.cycle.unload()
        rig.cycle.state_outcome(Outcome.NO_FIRE, WHO)
        with pytest.raises(Refused):
            rig.cycle.unload()
        assert state(rig) is State.WAITING

    def test_an_outcome_is_due_even_if_the_instrument_is_lost(self, rig, run):
        rig.cycle.fire(arm(rig, run))
        rig.port.plugged_in = False
        rig.cycle.poll()
        assert rig.cycle.state_outcome(Outcome.NO_FIRE, WHO).responses == [False]


class TestConfirmation:
    def test_arming_alone_gives_no_pulse_and_confirming_gives_one(self, rig, run):
        token = arm(rig, run)
        assert pulses(rig) == []
        rig.cycle.fire(token)
        with pytest.raises(Refused):
            rig.cycle.fire(token)
        assert [pulse.level for pulse in pulses(rig)] == [340]

    def test_an_earlier_armings_token_disarms(self, rig, run):
        stale = arm(rig, run)
        rig.cycle.disarm()
        fresh = rig.cycle.arm(WHO)
        for token in (stale, fresh):
            with pytest.raises(Refused):
                rig.cycle.fire(token)
        assert (state(rig), pulses(rig)) == (State.LOADED, [])

    def test_arming_lapses_after_30_s_even_if_nothing_polls(self, rig, run, clock):
        token = arm(rig, run)
        clock.sleep(30)
        with pytest.raises(Refused, match="lapsed"):
            rig.cycle.fire(token)
        assert pulses(rig) == []

    def test_lapsing_takes_the_level_off_the_instrument(self, rig, run, clock):
        arm(rig, run)
        set_a_level_at_the_panel(rig)
        clock.sleep(29)
        rig.cycle.poll()
        assert state(rig) is State.ARMED
        clock.step(-3600)
        clock.sleep(1)
        rig.cycle.poll()
        assert (state(rig), programmed_amperes(rig)) == (State.LOADED, 0)

    def test_closing_the_program_takes_the_level_off_the_instrument(self, rig, run):
        arm(rig, run)
        assert programmed_amperes(rig) == 0  # in case the program is killed
        set_a_level_at_the_panel(rig)
        rig.cycle.close()
        assert programmed_amperes(rig) == 0

    def test_arming_does_not_outlast_a_suspended_computer(self, rig, run, clock):
        token = arm(rig, run)
        clock.step(3600)
        with pytest.raises(Refused, match="lapsed"):
            rig.cycle.fire(token)
        assert pulses(rig) == []

    @pytest.mark.parametrize("armed", [False, True])
    def test_a_fault_takes_the_level_off_the_instrument(self, rig, run, armed):
        load(rig, run)
        if armed:
            rig.cycle.arm(WHO)
            set_a_level_at_the_panel(rig)
            rig.port.fail(Fault.LOST_REPLY)
            rig.cycle.poll()
        else:
            rig.port.fail(Fault.LOST_REPLY, on=b":SOUR:CURR?")
            with pytest.raises(InstrumentFault):
                rig.cycle.arm(WHO)
        assert (state(rig), programmed_amperes(rig)) == (State.FAULT, 0)

    @pytest.mark.parametrize("meanwhile", ["nothing", "disarm", "lapse", "panel"])
    def test_a_slow_commit_is_followed_by_a_pulse_only_if_all_still_holds(
        self, rig, run, record, clock, monkeypatch, meanwhile
    ):
        token, disarming = arm(rig, run), Thread(target=rig.cycle.disarm)

        def mark_slowly(*arguments):
            monkeypatch.undo()
            fixture.mark_last_shot(*arguments)
            clock.sleep(30 if meanwhile == "lapse" else 5)
            if meanwhile == "disarm":
                disarm_from(disarming, rig)
            elif meanwhile == "panel":
                rig.instrument.obey(":SOUR:CURR 0.9")

        monkeypatch.setattr(fixture, "mark_last_shot", mark_slowly)
        rig.cycle.fire(token)
        if meanwhile == "disarm":
            disarming.join()
        assert [pulse.level for pulse in pulses(rig)] == [340] * (meanwhile == "nothing")
        assert (state(rig), programmed_amperes(rig)) == (State.AWAITING_OUTCOME, 0)

    def test_disarming_stops_a_confirmation_that_is_still_checking(self, rig, run, monkeypatch):
        token = arm(rig, run)
        receive, disarming = rig.instrument.receive, Thread(target=rig.cycle.disarm)

        def disarm_meanwhile(data):
            monkeypatch.undo()
            disarm_from(disarming, rig)
            return receive(data)

        monkeypatch.setattr(rig.instrument, "receive", disarm_meanwhile)
        with pytest.raises(Refused):
            rig.cycle.fire(token)
        disarming.join()
        assert (pulses(rig), read_run(rig.cycle.record, run.id).shots) == ([], [])

    def test_a_correction_while_armed_spoils_the_arming(self, rig, run, record):
        shoot(rig, run, "X")
        token = arm(rig, run)
        correct_shot(record, run.id, 1, OutcomeEntry(0, WHO, Outcome.VOID, "loose lead"))
        with pytest.raises(Refused, match="changed the next level"):
            rig.cycle.fire(token)
        assert len(pulses(rig)) == 1

    def test_a_run_that_was_ended_while_armed_takes_no_pulse(self, rig, run, record):
        token = arm(rig, run)
        end_run(record, run.id, at=0, operator=WHO, reason="out of items")
        with pytest.raises(Refused, match="ended"):
            rig.cycle.fire(token)
        assert pulses(rig) == []


class TestBeforeEachPulse:
    def test_nothing_is_loaded_or_measured_with_the_interlock_open(self, rig, run):
        rig.change_item()
        rig.fixture.lid_closed = False
        with pytest.raises(Refused, match="interlock"):
            rig.cycle.load(run.id, WHO)
        assert rig.fixture.log == []

    def test_no_arming_with_the_interlock_open(self, rig, run):
        load(rig, run)
        rig.fixture.lid_closed = False
        with pytest.raises(Refused, match="interlock"):
            rig.cycle.arm(WHO)
        assert state(rig) is State.SAFE

    def test_an_interlock_that_opens_after_arming_leaves_no_shot(self, rig, run, record):
        token = arm(rig, run)
        rig.fixture.lid_closed = False
        with pytest.raises(Refused, match="interlock"):
            rig.cycle.fire(token)
        assert (pulses(rig), read_run(record, run.id).shots) == ([], [])

    def test_closing_the_fixture_again_does_not_bring_the_arming_back(self, rig, run):
        token = arm(rig, run)
        rig.change_item()
        with pytest.raises(Refused):
            rig.cycle.fire(token)
        assert (state(rig), pulses(rig)) == (State.SAFE, [])

    @pytest.mark.parametrize("meddling", [":SOUR:CURR 0.9", ":SOUR:CLE:AUTO 0", "*RST"])
    def test_a_setting_changed_after_arming_is_a_fault(self, rig, run, record, meddling):
        token = arm(rig, run)
        rig.instrument.obey(meddling)
        with pytest.raises(InstrumentFault):
            rig.cycle.fire(token)
        assert (state(rig), pulses(rig), read_run(record, run.id).shots) == (State.FAULT, [], [])

    def test_a_start_outside_the_limits_is_refused(self, rig):
        with pytest.raises(Refused, match="1200 mA is outside the limits, 50 to 1000"):
            start(rig, parameters={"start": 1200.0, "step": 20.0})

    @pytest.mark.parametrize(
        ("change", "cause"),
        [
            ({"max_level": 300.0}, "outside the limits"),
            ({"resolution": 50.0}, "320 mA is not among the levels"),
            ({"pulse_ms": 10.0}, "begun with pulse_ms = 50"),
        ],
    )
    def test_a_run_does_not_go_on_under_a_bench_file_that_changes_it(self, rig, run, change, cause):
        shoot(rig, run, "X")
        rig.fixture.log.clear()
        reopen(rig, **change)
        with pytest.raises(Refused, match=cause):
            load(rig, run)
        assert rig.fixture.log == []
        reopen(rig)
        assert shoot(rig, run, "X").levels == [340, 320]

    def test_a_run_in_another_unit_is_refused(self, rig, record):
        in_volts = plan(stimulus=replace(Stimulus.of(FIRING_SET), unit="V"))
        with pytest.raises(Refused, match="is in V"):
            load(rig, add_run(record, SUBJECT, in_volts, at=0, simulated=True))

    def test_a_wired_sets_level_cannot_be_set_by_hand(self, rig, run):
        load(rig, run)
        with pytest.raises(Refused, match="by hand"):
            rig.cycle.arm(WHO, level=400)


class TestThePulseAndTheRecord:
    def test_the_instrument_ends_the_pulse(self, rig, run):
        token = arm(rig, run)
        rig.port.fail(Fault.UNPLUGGED, on=b":READ?")
        rig.cycle.fire(token)
        (pulse,) = pulses(rig)
        assert pulse.seconds == pytest.approx(0.05, abs=0.002)

    def test_the_intent_is_on_disk_when_the_pulse_is_sent(self, rig, run, record, monkeypatch):
        token, seen, receive = arm(rig, run), [], rig.instrument.receive

        def look(data):
            if b":READ?" in data:
                other = sqlite3.connect(record.path, timeout=0)
                seen.extend(other.execute("SELECT applied FROM shots"))
                other.close()
            return receive(data)

        monkeypatch.setattr(rig.instrument, "receive", look)
        rig.cycle.fire(token)
        assert seen == [(340,)]

    def test_no_pulse_if_the_intent_cannot_be_committed(self, rig, run, record):
        token = arm(rig, run)
        fail_to_write(record, "shots")
        with pytest.raises(RecordFault):
            rig.cycle.fire(token)
        assert (state(rig), pulses(rig)) == (State.LOADED, [])

    def test_a_result_that_cannot_be_committed_leaves_the_shot_unknown(self, rig, run, record):
        token = arm(rig, run)
        fail_to_write(record, "pulses")
        rig.cycle.fire(token)
        assert state(rig) is State.AWAITING_OUTCOME
        assert rig.cycle.status.shot.reading is None
        assert programmed_amperes(rig) == 0

    @pytest.mark.parametrize("fault", [f for f in Fault if f is not Fault.LOST_REQUEST])
    def test_a_spoilt_reply_is_unknown_and_never_retried(self, rig, run, record, fault):
        token = arm(rig, run, threshold=100)
        rig.port.fail(fault, on=b":READ?")
        rig.cycle.fire(token)
        rig.port.mend()
        rig.cycle.poll()
        (shot,) = read_run(record, run.id).shots
        assert (shot.outcome, shot.reading, len(pulses(rig))) == (None, None, 1)
        with pytest.raises(Refused, match="not known"):
            rig.cycle.state_outcome(Outcome.FIRE, WHO)
        rig.cycle.state_outcome(Outcome.FIRE, WHO, "heard it")
        assert state(rig) is State.WAITING

    def test_why_a_pulse_gave_no_reading_outlasts_a_restart(self, rig, run, record, allfire):
        token, obey = arm(rig, run), rig.instrument.obey

        def open_the_lid_first(command):
            rig.fixture.lid_closed &= ":READ?" not in command
            return obey(command)

        with patch.object(rig.instrument, "obey", open_the_lid_first):
            rig.cycle.fire(token)
        cause = rig.cycle.status.notice
        assert "interlock" in cause and cause in rig.restart().status.notice
        (event,) = read_run(record, run.id).events
        assert (event.kind, event.detail) == ("pulse-without-reading", {"shot": 1, "cause": cause})
        rig.cycle.state_outcome(Outcome.NO_FIRE, WHO, "heard nothing")
        end_run(record, run.id, reason="enough", at=rig.cycle.clock.now(), operator=WHO)
        paper = Paper.of(allfire, record, 1)
        assert f"The pulse of shot 1 was not confirmed. {cause}" in paper["Corrections and events"]
        doubt = "Run #1. Shots counted, though the firing set never confirmed the pulse: #1."
        assert doubt in paper["Conclusion"]
        assert doubt in warnings_in(conduct_warnings([read_run(record, run.id)]))

    def test_after_a_crash_the_shot_waits_for_the_operator(self, rig, run):
        rig.cycle.fire(arm(rig, run, threshold=100))
        rig.restart().poll()
        assert state(rig) is State.AWAITING_OUTCOME
        with pytest.raises(Refused):
            load(rig, start(rig))
        assert rig.cycle.state_outcome(Outcome.FIRE, WHO).next_level == 320
        assert len(pulses(rig)) == 1

    def test_a_set_that_missed_the_end_of_a_shot_is_made_safe_when_it_is_back(self, rig, run):
        token = arm(rig, run)
        rig.port.fail(Fault.UNPLUGGED, on=b":READ?")
        rig.cycle.fire(token)
        rig.port.mend()
        rig.cycle.poll()
        assert programmed_amperes(rig) == 0

    def test_an_unknown_shot_cannot_be_corrected_or_ended_away(self, rig, run, record):
        rig.cycle.fire(arm(rig, run))
        with pytest.raises(Refused, match="outcome first"):
            correct_shot(record, run.id, 1, OutcomeEntry(0, WHO, Outcome.FIRE, "a reason"))
        with pytest.raises(Refused, match="outcome first"):
            end_run(record, run.id, at=0, operator=WHO, reason="a reason")

    def test_a_run_with_an_unknown_shot_from_elsewhere_takes_no_more(self, rig, run, record):
        add_shot(record, run.id, at=0, operator=WHO, applied=340)
        with pytest.raises(Refused, match="has no outcome"):
            load(rig, run)

    def test_a_record_has_one_bench_at_a_time(self, tmp_path):
        files = PROFILE.with_name("bench.toml"), tmp_path / "record.db"
        with open_workspace(*files), pytest.raises(Refused, match="Another allfire"):
            open_workspace(*files).__enter__()

    def test_a_restart_forgets_the_arming(self, rig, run):
        token = arm(rig, run)
        with pytest.raises(Refused):
            rig.restart().fire(token)
        assert pulses(rig) == []


class TestWaiting:
    @pytest.fixture
    def held(self, rig, run):
        rig.cycle.fire(arm(rig, run))
        return rig.cycle.state_outcome(Outcome.NO_FIRE, WHO)

    def test_a_no_fire_is_waited_out(self, rig, held, clock):
        clock.sleep(299)
        clock.step(86400)
        rig.cycle.poll()
        with pytest.raises(Refused):
            rig.cycle.load(held.id, WHO, vouched=True)
        clock.sleep(1)
        rig.cycle.poll()
        assert state(rig) is State.SAFE

    def test_a_fire_is_not(self, rig, run):
        rig.cycle.fire(arm(rig, run, threshold=100))
        rig.cycle.state_outcome(Outcome.FIRE, WHO)
        assert state(rig) is State.SAFE

    def test_a_void_shot_needs_a_reason_and_is_waited_out(self, rig, run):
        rig.cycle.fire(arm(rig, run))
        with pytest.raises(Refused, match="needs a reason"):
            rig.cycle.state_outcome(Outcome.VOID, WHO)
        rig.cycle.state_outcome(Outcome.VOID, WHO, "loose lead")
        assert state(rig) is State.WAITING

    def test_the_wait_survives_a_restart(self, rig, held, clock):
        clock.sleep(100)
        assert (rig.restart().status.state, rig.cycle.seconds_left()) == (State.WAITING, 200)

    def test_a_clock_set_back_gives_one_whole_wait_and_no_more(self, rig, held, clock):
        clock.step(-3600)
        assert rig.restart().seconds_left() == 300
        clock.sleep(300)
        load(rig, held)
        assert state(rig) is State.LOADED

    def test_the_wait_outlasts_a_lost_instrument(self, rig, held):
        rig.port.plugged_in = False
        rig.cycle.poll()
        assert state(rig) is State.WAITING

    def test_a_fire_corrected_to_a_no_fire_starts_the_wait(self, rig, run, record, clock):
        shoot(rig, run, "X")
        correct_shot(
            record, run.id, 1, OutcomeEntry(clock.now(), WHO, Outcome.NO_FIRE, "wrong key")
        )
        with pytest.raises(Refused):
            load(rig, run)
        assert (state(rig), rig.cycle.seconds_left()) == (State.WAITING, 300)

    def test_opening_early_goes_into_the_record_once(self, rig, held, record, clock):
        clock.sleep(60)
        rig.fixture.lid_closed = False
        rig.cycle.poll()
        rig.cycle.poll()
        (event,) = read_run(record, held.id).events
        assert (event.kind, event.detail) == ("opened-early", {"seconds_left": 240})

    def test_an_early_opening_waits_for_a_record_that_cannot_be_written(self, rig, held, record):
        fail_to_write(record, "events")
        with pytest.raises(RecordFault):
            rig.change_item()
        assert "before the waiting time" in rig.cycle.status.notice
        rig.fixture.lid_closed = True
        mend_writing(record)
        rig.cycle.poll()
        assert [event.kind for event in read_run(record, held.id).events] == ["opened-early"]

    def test_an_opening_before_the_outcome_is_stated_is_early_too(self, rig, run, record):
        rig.cycle.fire(arm(rig, run))
        rig.change_item()
        rig.cycle.state_outcome(Outcome.NO_FIRE, WHO)
        rig.cycle.poll()
        assert [event.detail for event in read_run(record, run.id).events] == [
            {"seconds_left": 300}
        ]


class TestItems:
    @pytest.mark.parametrize("restart", [False, True])
    def test_the_item_that_was_pulsed_is_not_loaded_again(self, rig, run, restart):
        shoot(rig, run, "O")
        cycle = rig.restart() if restart else rig.cycle
        with pytest.raises(NeverOpened):
            cycle.load(run.id, WHO)

    def test_a_serial_number_is_used_once_in_a_lot(self, rig):
        first = shoot(rig, start(rig, serials=True), "O")
        rig.change_item()
        second = start(rig, serials=True)
        with pytest.raises(Refused, match="serial number"):
            rig.cycle.load(second.id, WHO)
        with pytest.raises(Refused, match="used in run #1, shot 1"):
            rig.cycle.load(second.id, WHO, first.shots[0].item)

    @pytest.mark.parametrize("ohms", [0.1, 40])
    def test_continuity_is_checked_with_the_small_current(self, rig, run, ohms):
        rig.fixture.load(threshold=300, ohms=ohms)
        with pytest.raises(Refused, match="Continuity"):
            rig.cycle.load(run.id, WHO)
        assert [each.level for each in rig.fixture.log] == [5]

    def test_the_operator_states_the_outcome_and_the_reading_only_advises(self, rig, run):
        rig.cycle.fire(arm(rig, run, threshold=100))
        assert rig.cycle.status.shot.outcome is None
        with pytest.raises(Refused, match="in compliance"):
            rig.cycle.state_outcome(Outcome.NO_FIRE, WHO)
        stated = rig.cycle.state_outcome(Outcome.NO_FIRE, WHO, "bridge open, charge intact")
        assert stated.responses == [False]

    @pytest.mark.parametrize(("measured", "doubted"), [(0, True), (320, True), (335, False)])
    def test_a_no_fire_that_fell_short_of_its_level_needs_a_reason(
        self, rig, run, measured, doubted
    ):
        rig.cycle.fire(arm(rig, run))
        shot = replace(rig.cycle.status.shot, reading={"level": measured, "in_compliance": False})
        assert bool(reason_required(shot, Outcome.NO_FIRE)) is doubted
        assert reason_required(shot, Outcome.FIRE) is None

    def test_the_automatic_operator_cannot_shoot_into_a_real_run(self, rig, record):
        real = add_run(record, SUBJECT, plan(), at=0, simulated=False)
        with pytest.raises(Refused, match="Simulated and real"):
            rig.shoot(real.id, WHO)
