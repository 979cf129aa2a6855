"""Corrections that reach past their own shot, and what a shot or a run still lacks."""

import pytest

from analysis.sensitivity.estimates import MoreItems
from controller.bench.details import correct_details
from controller.bench.estimates import likelihood_estimate
from controller.bench.follow_on import start_follow_on
from controller.bench.operations import correct_shot
from controller.bench.runs import End, read_run
from controller.errors import Refused
from controller.exchange.export import export_results
from controller.exchange.integrity import damage_warning
from controller.exchange.withdrawing import consequences, named_imports, withdraw, withdrawn_within
from db.imports import Provenance
from db.merge import Merge
from db.record import Record
from db.shots import Correction, Outcome, OutcomeEntry
from db.withdrawals import Withdrawal
from drivers.simulators.port import Fault
from tests.commands.records import tamper
from tests.controller.bench.bench import pulses, shoot, start
from tests.controller.bench.test_mishaps import arm
from tests.controller.test_products import save
from tui.views.blocks import Paragraph
from tui.views.requirement import run_requirement
from tui.views.run_estimates import run_estimates


def said(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph))


def test_a_run_with_a_follow_on_takes_no_more_shots_and_each_says_what_it_lacks(rig, record):
    first = shoot(rig, start(rig, shots=10), "XXOXOOOXOX")
    second = start_follow_on(rig.cycle, rig.config, first.id, MoreItems((0.001, 0.999), 10), "A")
    text = said(run_estimates(second, likelihood_estimate(second, calibrate=False)))
    assert text == "This is a follow-on run. Its figures include the 10 shots of run #1."
    second = shoot(rig, second, "X")
    first = correct_shot(record, first.id, 10, OutcomeEntry(1.0, "A", Outcome.VOID, "loose lead"))
    assert first.end is End.COMPLETE
    assert len(read_run(record, second.id).with_earlier[0]) == 10
    notes = " ".join(export_results(record, second.procedure).notes)
    assert "the 9 shots of #1, which are not here" in notes
    assert "--follow-on-after 9" in notes


def followed(rig):
    first = shoot(rig, start(rig, shots=4), "XXOX")
    second = start_follow_on(rig.cycle, rig.config, first.id, MoreItems((0.999,), 10), "A")
    return first, second


def test_a_follow_on_run_warns_when_its_first_run_is_withdrawn_or_altered(rig, record, tmp_path):
    first, second = followed(rig)
    with Record(tmp_path / "other.db") as other:
        Merge(other, record).write(Provenance(1.0, "A", "record.db"))
        chosen = named_imports(other, ["1"])
        assert consequences(other, chosen) == [
            "Follow-on run #2 rests on #1, so it must not be relied on."
        ]
        withdraw(other, chosen, Withdrawal(2.0, "A", "another lot"))
        assert [each.id for each in withdrawn_within(other, [second.procedure])] == [first.id]
    assert not damage_warning(record, [second.procedure])
    tamper(record.path, "UPDATE shots SET applied = 1 WHERE number = 2")
    assert "(shots, #1, shot 2) was altered" in damage_warning(record, [second.procedure])


def test_a_follow_on_run_is_merged_only_with_its_first_run(rig, record, allfire, tmp_path):
    first, second = followed(rig)
    sheet, source = tmp_path / "first.csv", Provenance(1.0, "A", "record.db")
    assert allfire("export", 1, "--db", record.path, "-o", sheet).status == 0
    with Record(tmp_path / "other.db") as other, Record(tmp_path / "third.db") as third:
        assert allfire("import", sheet, "--db", other.path).status == 0
        # A sheet has lost the design, without which the two stages cannot be replayed.
        assert [each.status for each in Merge(other, record).write(source)] == [
            *("known", "conflict")
        ]
        withdraw(other, named_imports(other, ["1"]), Withdrawal(2.0, "A", "the record will come"))
        Merge(other, record).write(source)
        assert read_run(other, second.id).earlier.plan.design == "updown"
        withdraw(other, named_imports(other, [first.id]), Withdrawal(3.0, "A", "not ours"))
        Merge(third, other).write(source)
        assert read_run(third, second.id).earlier.procedure.withdrawn


def test_a_value_left_for_later_is_named_while_the_run_goes_on(rig, record):
    save(record, parameters=[{"name": "Delay", "unit": "ms", "source": "after-fire"}])
    run = shoot(rig, start(rig), "OXOX")
    assert said(run_requirement(run)) == "Delay has no value in these shots: #2, #4."


@pytest.mark.parametrize("armed", [False, True])
def test_a_loaded_item_that_a_correction_shows_to_be_used_is_not_pulsed(rig, record, armed):
    run = start(rig, serials=True)
    rig.cycle.fire(arm(rig, run, "SN1"))
    rig.cycle.state_outcome(Outcome.FIRE, "A")
    token = arm(rig, run, "SN2")
    if not armed:
        rig.cycle.disarm()
    correct_details(record, run.id, 1, Correction(1.0, "A", "sn2", 340.0, "misread"))
    with pytest.raises(Refused, match="SN2 was used in run #1, shot 1"):
        rig.cycle.fire(token) if armed else rig.cycle.arm("A")
    assert (len(pulses(rig)), len(read_run(record, run.id).shots)) == (1, 1)


def test_a_lost_reply_and_a_restart_keep_the_item_and_its_resistance(rig, record):
    save(record, parameters=[{"name": "Bridge", "unit": "ohm", "source": "ohms"}])
    run = start(rig, serials=True)
    token = arm(rig, run, "SN1")
    ohms = rig.cycle.status.ohms
    rig.port.fail(Fault.LOST_REPLY, on=b"READ?")
    rig.cycle.fire(token)
    status = rig.restart().status
    assert (status.item, status.shot.reading) == ("SN1", None)
    assert status.shot.value(run.parameters[0]) == pytest.approx(ohms, rel=1e-6)
