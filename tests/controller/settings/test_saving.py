"""A change of settings on a bench that is in use."""

import pytest

from controller.ageing.planning import start_study
from controller.bench.operations import start_run
from controller.bench.plan import Stimulus
from controller.errors import Refused
from controller.monitor.chambers import set_by_hand
from controller.settings.saving import monitor_behind, open_document, runs_stopped_by, save
from controller.workspace import Workspace, open_workspace
from db.errors import RecordFault
from db.heartbeat import Heartbeat, beat
from db.setting_changes import setting_changes
from db.shots import Outcome
from db.studies.plan import Level, StudyPlan
from tests.controller.bench.bench import SUBJECT, fail_to_write, plan
from tests.tui.reports.reading import Paper

TEXT = """\
firing_set = {driver = "manual", unit = "cm", min_level = 5, max_level = 900, resolution = 1}
safety = {no_fire_wait_s = 300}
chambers = [
    {name = "A", driver = "manual", ceiling_c = 100},
    {name = "B", driver = "manual", ceiling_c = 100},
]
"""
LIMIT, WAIT = ("firing_set", "max_level"), ("safety", "no_fire_wait_s")


@pytest.fixture
def workspace(tmp_path, record, clock):
    (path := tmp_path / "bench.toml").write_text(TEXT)
    made = Workspace(None, record, clock, clock, bench_file=path)
    made.take_up(open_document(made).config)
    yield made
    made.close()


def change(workspace, edits, reason=""):
    workspace.clock.sleep(1)
    before = open_document(workspace)
    save(workspace, before, before.edited(edits), "operator B", reason)
    workspace.clock.sleep(1)


def start(workspace):
    wanted = plan(stimulus=Stimulus.of(workspace.config.firing_set))
    return start_run(workspace.cycle, workspace.config, SUBJECT, wanted).id


def shoot(cycle, run, outcome=Outcome.FIRE):
    cycle.load(run, "operator A")
    cycle.fire(cycle.arm("operator A"))
    cycle.state_outcome(outcome, "operator A")


def test_the_settings_are_closed_from_loading_to_the_end_of_the_wait(workspace, clock):
    cycle, run, before = workspace.cycle, start(workspace), open_document(workspace)
    tokens = []
    for step, words in [
        (lambda: cycle.load(run, "operator A"), "loaded"),
        (lambda: tokens.append(cycle.arm("operator A")), "loaded"),
        (lambda: cycle.fire(tokens[0]), "outcome"),
        (lambda: cycle.state_outcome(Outcome.NO_FIRE, "operator A"), "waiting time"),
    ]:
        step()
        with pytest.raises(Refused, match=words):
            open_document(workspace)
        with pytest.raises(Refused, match=words):
            save(workspace, before, before.edited({WAIT: 0}), "operator B")
    assert before.path.read_text() == TEXT
    clock.sleep(301)
    cycle.poll()
    change(workspace, {WAIT: 600})
    shoot(cycle, run, Outcome.NO_FIRE)
    assert cycle.seconds_left() == 600


def test_a_limit_holds_at_once_and_only_a_report_that_spans_it_tells(workspace, record, allfire):
    cycle, earlier, run = workspace.cycle, start(workspace), start(workspace)
    shoot(cycle, earlier)
    shoot(cycle, run)
    lower = open_document(workspace).edited({LIMIT: 100}).config
    assert [number for number, _why in runs_stopped_by(record, workspace.config, lower)] == [2, 1]
    change(workspace, {LIMIT: 100})
    with pytest.raises(Refused, match="outside"):
        cycle.load(run, "operator A")
    change(workspace, {LIMIT: 800, ("chambers", 0, "band_c"): 2}, "new weights")
    shoot(cycle, run)
    paper = Paper.of(allfire, record, 2)
    assert "changed while this was under way: Firing set: Highest level." in paper["Conclusion"]
    assert [row[2:4] for row in paper.rows if "Highest level" in "".join(row[1:2])] == [
        ["900", "100"],
        ["100", "800"],
    ]
    assert "operator B" in paper["Changes of settings"]
    assert "under way:" not in Paper.of(allfire, record, 1).text
    assert allfire("verify", "--db", record.path).status == 0
    change(workspace, {("firing_set",): None})
    assert workspace.cycle is None
    with pytest.raises(Refused, match="taken out"):
        cycle.load(run, "operator A")


def test_a_held_chamber_keeps_its_name_and_the_monitor_is_known_to_be_behind(
    workspace, record, clock, allfire
):
    study = StudyPlan((Level(71.0, "A", (1.0,)),), samples=1, departures_reason="a trial")
    start_study(record, workspace.config, SUBJECT, study, at=clock.now(), simulated=False)
    set_by_hand(record, workspace.config, "B", 60, at=clock.now(), operator="operator A")
    for edits, words in [
        ({("chambers", 0): None}, "Study 1 holds A"),
        ({("chambers", 0, "name"): "Z"}, "Study 1 holds A"),
        ({("chambers", 0, "ceiling_c"): 70}, "held at 71"),
        ({("chambers", 1): None}, "B is held at 60"),
    ]:
        with pytest.raises(Refused, match=words):
            change(workspace, edits)
    beat(record, Heartbeat(clock.now(), 60, 4321))
    change(workspace, {LIMIT: 800})
    assert monitor_behind(workspace) is None
    change(workspace, {("chambers", 0, "band_c"): 3, ("chambers", 1, "band_c"): 3})
    assert monitor_behind(workspace) == 4321
    beat(record, Heartbeat(clock.now(), 60, 4322))
    assert monitor_behind(workspace) is None
    assert "under way: A: Band (±°C)." in Paper.of(allfire, record, 1)["Conclusion"]


def test_a_change_that_cannot_be_recorded_is_not_made(workspace, record):
    fail_to_write(record, "setting_changes")
    with pytest.raises(RecordFault):
        change(workspace, {LIMIT: 800})
    assert workspace.bench_file.read_text() == TEXT
    assert workspace.cycle.settings.max_level == 900


def test_a_change_by_hand_is_recorded_at_the_next_start_in_nobodys_name(tmp_path):
    for wait in ("300", "300", "30", "30"):
        (tmp_path / "bench.toml").write_text(TEXT.replace("300", wait))
        with open_workspace(tmp_path / "bench.toml", None) as workspace:
            found = setting_changes(workspace.record)
    assert [(c.operator, c.setting, c.old, c.new) for c in found] == [
        ("", "no_fire_wait_s", "300", "30")
    ]
