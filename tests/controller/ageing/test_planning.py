import math
from dataclasses import replace
from datetime import date

import pytest

from controller.ageing import conduct
from controller.ageing.departures import plan_departures
from controller.ageing.planning import assign, scaled_times
from controller.errors import Refused
from controller.products.catalogue import define, save_product
from db.chambers import wanted_set_point
from db.issued_reports import last_measured
from db.procedures import list_procedures
from db.studies.plan import Level, Parameter
from drivers.errors import BadSettings
from tests.controller.ageing.lab import DELAY, SHORT, STANDARD, bench
from tui.reports.study import study_report


def with_level(place, **changes):
    levels = list(STANDARD.levels)
    levels[place] = replace(levels[place], **changes)
    return replace(STANDARD, levels=tuple(levels))


@pytest.mark.parametrize(
    ("plan", "clauses"),
    [
        (STANDARD, []),
        (replace(STANDARD, levels=STANDARD.levels[:3]), ["5.2"]),
        (with_level(3, temperature_c=95.0), ["5.2", "5.2"]),
        (with_level(0, hours=(1, 2, 3, 4, 5)), ["5.1.2"]),
        (with_level(0, hours=(1, 2, 3, 4, 5, 6, 7, 8)), ["5.5.2"]),
        (with_level(0, band_c=2.0), ["4"]),
        (replace(STANDARD, samples=31), ["6.2"]),
    ],
)
def test_departures_name_their_clause(plan, clauses):
    assert [departure.clause for departure in plan_departures(plan)] == clauses


def test_a_departure_is_accepted_only_with_a_reason(lab):
    with pytest.raises(Refused, match="give a reason"):
        lab.start(departures_reason=" ")
    lab.start(parameters=(DELAY,))
    assert lab.study.plan == replace(SHORT, parameters=(DELAY,))
    assert {each.reason for each in plan_departures(lab.study.plan)} == {"a trial"}


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (with_level(3, temperature_c=101.0), "ceiling of 100"),
        (with_level(3, temperature_c=80.0), "none twice"),
        (with_level(3, chamber="A"), "chosen twice"),
        (with_level(3, chamber="Z"), "no chamber called Z"),
        (with_level(3, hours=(24, 24)), "must rise"),
        (with_level(3, hours=(0, 24)), "must rise"),
        (with_level(3, hours=(1e300,)), "must rise"),
        (replace(STANDARD, late_h=-1), "window"),
        (replace(STANDARD, activation_ev=83), "kJ/mol"),
        (replace(STANDARD, use_temperature_c=60), "storage temperature"),
        (replace(STANDARD, parameters=(DELAY, DELAY)), "same name"),
        (replace(STANDARD, parameters=(Parameter("R", "", 2, 1),)), "R: the lower limit"),
        (replace(STANDARD, degradation=True), "needs a limit"),
    ],
)
def test_an_impossible_plan_changes_nothing(lab, plan, cause):
    with pytest.raises((Refused, BadSettings), match=cause):
        lab.start(plan, departures_reason="no reason is enough")
    assert not list_procedures(lab.record)
    assert not wanted_set_point(lab.record, "A")


def test_a_chamber_is_shared_only_at_one_temperature(lab):
    lab.start()
    first = lab.key
    cooler = (Level(60.0, "A", (10.0,)),)
    with pytest.raises(Refused, match="Study 1 holds chamber A at 70"):
        lab.start(levels=cooler)
    lab.start()
    conduct.end_study(lab.record, first, lab.act("enough"))
    assert wanted_set_point(lab.record, "A").celsius == 70
    conduct.end_study(lab.record, lab.key, lab.act("enough"))
    assert wanted_set_point(lab.record, "A").celsius is None
    lab.start(levels=cooler)
    lab.wait(1)
    assert lab.room.ovens["A"].set_point_c == 60


def test_a_study_keeps_the_instruments_that_serve_it(lab):
    uses = ("measurement", "A", "B", "firing_set")
    lab.config = bench(
        instruments=[{"name": s, "serves": s, "due": date(2030, 1, 1)} for s in uses]
    )
    lab.start()
    assert [each["name"] for each in lab.study.procedure.instruments] == ["measurement", "A"]


def test_a_studys_report_names_the_revision_that_it_was_planned_under(lab):
    def revise(**table):
        product = define({"name": "p", "unit": "mA", **table})
        return save_product(lab.record, product, at=lab.clock.now(), operator="operator A")

    planned_under = revise()
    lab.start()
    revise(shots=30)
    report = study_report(lab.record, lab.key, lab.clock.now())
    assert lab.study.procedure.product == "p"
    assert f"p, revision 1 ({planned_under.fingerprint})" in str(report.sections[0].blocks)


def test_a_departures_stored_name_does_not_depend_on_the_other_departures():
    wide = with_level(0, band_c=2.0)
    (alone,) = plan_departures(wide)
    among = plan_departures(replace(wide, samples=31))
    assert [each.about for each in among] == [("plan samples",), alone.about]


def test_a_late_pull_counts_as_the_studys_last_work(lab):
    lab.start_the_clock()
    lab.wait(20)
    pull = lab.pull(1, reason="nobody was in")
    assert last_measured(lab.record, [lab.key]) == pull.pulled_at


def test_the_draw_deals_every_sample_once_and_can_be_repeated_elsewhere():
    groups = assign(replace(STANDARD, baseline=12, seed=3))
    assert sorted(n for group in groups for n in group.samples) == list(range(1, 733))
    assert [len(group.samples) for group in groups] == [12] + [30] * 24
    # for n in 1 2 3 4 5 6; do echo $(printf 7:$n | sha256sum) $n; done | sort
    small = assign(replace(SHORT, samples=2, seed=7))
    assert [group.samples for group in small] == [(3, 4), (1, 2), (5, 6)]


def test_scaled_times_age_alike_and_fall_on_whole_days():
    factor = math.exp(0.8 * 11604.518 * (1 / 333.15 - 1 / 363.15))
    assert scaled_times([50, 100], 90, 60, 0.8) == tuple(
        24 * round(h * factor / 24) for h in (50, 100)
    )
    assert scaled_times([1, 2], 90, 60, 0.8) == (10, 20)


@pytest.mark.parametrize(
    ("hours", "to_c", "cause"),
    [([1e308], 60, "at 90 °C must rise"), ([48], -272, "over 30 years"), ([5000], 30, "30 years")],
)
def test_times_that_cannot_be_scaled_are_refused(hours, to_c, cause):
    with pytest.raises(Refused, match=cause):
        scaled_times(hours, 90, to_c, 0.8)
