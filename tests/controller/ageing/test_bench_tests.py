"""A pulled container at the bench: the real monitor, the real shot cycle, and one record."""

import pytest

from controller.ageing.bench_tests import start_container_test
from controller.ageing.departures import conduct_departures
from controller.ageing.results import Counts
from controller.bench.details import correct_details, enter_values
from controller.bench.operations import correct_shot, end_run
from controller.bench.runs import read_run
from controller.config import Safety
from controller.demo.rig import Rig
from controller.errors import Refused
from controller.fixed_level import accumulate
from db.errors import RecordFault
from db.observations import ObservationEntry, add_entries
from db.procedures import Kind, add_procedure
from db.record import Record
from db.shots import Correction, Outcome, OutcomeEntry
from db.studies.entries import Sample
from tests.controller.ageing.lab import DELAY
from tests.controller.bench.bench import SUBJECT, fail_to_write, mend_writing, plan, pulses, start


class Joined:
    def __init__(self, lab, **changes):
        self.lab, self.record, self.clock = lab, lab.record, lab.clock
        self.restart()
        lab.start_the_clock(samples=4, **changes)
        lab.wait(10)
        lab.pull(1)
        self.samples = lab.study.container(1).samples

    def restart(self):
        self.rig = Rig(self.record, self.clock, seed=1, safety=Safety(no_fire_wait_s=300))

    @property
    def signed(self):
        return {"at": self.clock.now(), "operator": "operator A"}

    @property
    def result(self):
        return self.lab.study.container(1).result

    def start(self, container=1, level=700):
        rig = self.rig
        self.run = start_container_test(
            rig.cycle, rig.config, self.lab.key, container, level, **self.signed
        ).id

    def shoot(self, outcomes):
        for outcome in outcomes:
            self.rig.shoot(self.run, "operator A", fires=outcome == "X")

    def correct(self, shot, outcome):
        said = OutcomeEntry(**self.signed, outcome=outcome, reason="slip")
        correct_shot(self.record, self.run, shot, said)

    def measure(self, shot, digits, reason=""):
        enter_values(self.record, self.run, shot, {"Delay": digits}, **self.signed, reason=reason)


def test_only_a_rested_containers_own_samples_are_fired_and_each_once(lab):
    joined = Joined(lab)
    for container, cause in ((1, "rest for 2 hours"), (2, "has not been pulled")):
        with pytest.raises(Refused, match=cause):
            joined.start(container)
    lab.clock.sleep(7200)
    with pytest.raises(Refused, match="outside the limits"):
        joined.start(level=1e6)
    joined.start()
    with pytest.raises(Refused, match="being tested"):
        joined.start()
    joined.shoot("X")
    first, other = joined.samples[0], lab.study.container(2).samples[0]
    joined.rig.change_item()
    for item, cause in (
        (f"0{first}", "An item is used once"),
        (f"s1-{first}", "An item is used once"),
        (str(other), "not a sample of this container"),
        (f"S2-{joined.samples[1]}", "not a sample of this container"),
    ):
        with pytest.raises(Refused, match=cause):
            joined.rig.cycle.load(joined.run, "operator A", item)
    assert len(pulses(joined.rig)) == 1
    with pytest.raises(Refused, match="is testing this container"):
        lab.enter(1, Counts(4, 0))


def test_results_follow_the_shots_through_a_restart_corrections_and_a_merge(lab, allfire, tmp_path):
    joined = Joined(lab, parameters=(DELAY,))
    lab.clock.sleep(7200)
    joined.start()
    joined.shoot("XO")
    joined.measure(1, "9.50")
    joined.restart()
    joined.shoot("XX")
    joined.measure(3, "13")
    assert joined.result is None
    fail_to_write(lab.record, "results")
    with pytest.raises(RecordFault):
        joined.measure(4, "10")
    mend_writing(lab.record)
    assert not read_run(lab.record, joined.run).shot(4).entered
    joined.measure(4, "10")
    assert (joined.result.failed, joined.result.values("Delay")) == (2, [9.5, 13, 10])
    assert joined.result.samples[0].text("Delay") == "9.50"
    assert not conduct_departures(lab.study)

    joined.measure(3, "11.3", "misread")
    assert (joined.result.failed, joined.result.reason) == (1, "Run #2: misread")
    joined.correct(2, Outcome.VOID)
    assert (joined.result.failed, joined.result.tested) == (0, 3)
    assert read_run(lab.record, joined.run).end
    with pytest.raises(Refused, match="Correct its shots instead"):
        lab.enter(1, [Sample(joined.samples[0], mode="dud")], corrector="B", reason="why")
    lab.enter(1, [Sample(joined.samples[1], mode="open")], corrector="B", reason="looked")
    joined.correct(1, Outcome.NO_FIRE)
    assert [s.mode for s in joined.result.samples] == ["no fire", "open", "", ""]
    fresh = plan(design="fixed", parameters={"level": 700})
    assert accumulate(lab.record, "P", fresh, simulated=True).total.trials == 0

    item = f"S1-{joined.samples[2]}"
    (history,) = allfire("item", item.lower(), "--db", lab.record.path, "--json").json["items"]
    assert [step["kind"] for step in history["steps"] if step["kind"] != "value"] == [
        *("assigned", "loaded", "pulled", "shot", "outcome", "failed", "passed")
    ]
    assert [s["detail"]["digits"] for s in history["steps"] if s["kind"] == "value"] == [
        "13",
        "11.3",
    ]
    Record(other := tmp_path / "other.db").close()
    assert allfire("import", lab.record.path, "--db", other).status == 0
    assert allfire("item", item, "--db", other, "--json").json["items"] == [history]
    assert allfire("verify", "--db", other).status == 0


def test_a_half_finished_container_counts_once_ended_and_not_when_all_is_void(lab, allfire):
    joined = Joined(lab)
    lab.clock.sleep(7200)
    joined.start()
    joined.shoot("O")
    assert joined.result is None
    end_run(lab.record, joined.run, **joined.signed, reason="the rest were dropped")
    assert (joined.result.failed, joined.result.tested) == (1, 1)
    first, last = joined.samples[0], joined.samples[-1]
    renamed = Correction(**joined.signed, item=str(last), applied=700, reason="misread")
    correct_details(lab.record, joined.run, 1, renamed)
    assert [sample.number for sample in joined.result.samples] == [last]
    told = " ".join(allfire("item", first, "--db", lab.record.path).out.split())
    assert f"corrected from S1-{first}" in told
    assert "not tested" in told
    joined.correct(1, Outcome.VOID)
    assert lab.study.container(1).exclusion
    joined.correct(1, Outcome.FIRE)
    assert (lab.study.container(1).exclusion, joined.result.failed) == (None, 0)


def test_a_serial_number_is_found_in_runs_and_durability_tests(record, clock, allfire):
    rig = Rig(record, clock, seed=1, safety=Safety(no_fire_wait_s=0))
    rig.shoot(start(rig, serials=True).id, "operator A", fires=True)
    settings = {"unit": "km"}
    test = add_procedure(record, Kind.DURABILITY, SUBJECT, at=0, simulated=True, settings=settings)
    add_entries(record, test.id, [ObservationEntry(1, 5, "B", "1-1", 900, "void", "", "")])
    told = " ".join(allfire("item", "１-1", "--db", record.path).out.split())
    for said in ("appears in 2 tests", "Entry 1: 1-1, 900 km", "shot 1, at 340 mA", "X fired"):
        assert said in told
    assert allfire("item", "none", "--db", record.path, "--json").json == {"items": []}
