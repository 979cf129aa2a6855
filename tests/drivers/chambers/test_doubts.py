"""Wrong scales, writes that land wrongly, stray bytes, and what a good reading would hide."""

from contextlib import suppress
from types import SimpleNamespace

import pytest

from drivers.chambers.base import ControllerRejected, SensorFault
from drivers.errors import BadReply, InstrumentFault, NoReply
from drivers.simulators.chambers.modbus import with_crc
from drivers.simulators.port import Fault
from tests.drivers.chambers.rig import MAKES, PROTOCOLS, rig, tamper

every_make = pytest.mark.parametrize("driver", MAKES)


def kinds(chamber):
    chamber.read()
    return [caution.kind for caution in chamber.cautions()]


def test_a_eurotherm_whose_link_is_in_whole_degrees():
    made = rig("eurotherm-3200", steady_c=60)
    made.controller.decimals, made.controller.shown_decimals = 0, 1
    made.controller.highest_c = 1000
    assert made.chamber.read() == (60, 60)
    assert made.chamber.write_set_point(71) == made.oven.set_point_c == 71


def misled(case, steady_c):
    """A chamber whose link is not at the scale that the driver has been given."""
    driver, keys = {
        "silent about whole degrees": ("eurotherm-3200", {}),
        "wrong fixed decimals": ("watlow-f4", {"profile": {"decimals": 1}}),
        "tenths called hundredths": ("aibus", {"decimals": 2}),
        "float in C, not F": ("watlow-f4t", {"profile": {"unit": "F"}}),
        "ESPEC in C, not F": ("espec", {"unit": "F"}),
        "AIBUS in C, not F": ("aibus", {"unit": "F"}),
    }[case]
    made = rig(driver, steady_c=steady_c, **keys)
    made.controller.highest_c, made.controller.fahrenheit = 1000, False
    if driver in ("eurotherm-3200", "watlow-f4"):
        made.controller.decimals, made.controller.registers = 0, {525: 1}
    return made


@pytest.mark.parametrize(
    ("case", "steady_c"),
    [
        ("silent about whole degrees", 60),
        ("silent about whole degrees", 130),
        ("wrong fixed decimals", 23),
        ("tenths called hundredths", 60),
        ("float in C, not F", 23),
        ("ESPEC in C, not F", 23),
        ("AIBUS in C, not F", 40),
    ],
)
@pytest.mark.parametrize("broken", [False, True])
def test_nothing_is_written_by_a_scale_that_the_reading_belies(case, steady_c, broken):
    made = misled(case, steady_c)
    assert kinds(made.chamber) == ["set-up"]
    made.oven.sensor_broken = broken
    with pytest.raises(ControllerRejected, match=f"at another scale is {steady_c} °C"):
        made.chamber.write_set_point(71)
    assert made.oven.set_point_writes == 0


def test_a_chamber_that_is_really_cold_is_believed_once_checked_or_seen_warm():
    assert rig("eurotherm-3200", steady_c=5, scale_checked=True).chamber.write_set_point(71) == 71
    assert rig("watlow-f4", steady_c=5).chamber.write_set_point(71) == 71  # it gives its scale
    made = rig("eurotherm-3200")
    made.chamber.read()
    made.oven.settle(5)
    assert (kinds(made.chamber), made.chamber.write_set_point(71)) == ([], 71)


def test_a_chamber_that_may_be_too_hot_is_turned_down_and_the_doubt_is_told():
    made = rig("aibus", steady_c=60, decimals=0)
    with pytest.raises(ControllerRejected, match="reads 600 °C, which at another scale is 60 °C"):
        made.chamber.write_set_point(25)
    assert made.oven.set_point_c == 2.5


def test_aibus_values_from_32512_up_are_no_temperature():
    made = rig("aibus", steady_c=325.12)
    made.controller.decimals = 2
    with pytest.raises(SensorFault, match="32512"):
        made.chamber.read()


def mistake(made, wrongly, times=1, then=lambda: None):
    """Have the controller take its next set points wrongly."""
    take, left = made.oven.set_by_wire, iter(range(times))

    def take_wrongly(celsius):
        wrong = next(left, None) is not None
        take(wrongly(celsius) if wrong else celsius)
        if wrong:
            then()

    made.oven.set_by_wire = take_wrongly


@every_make
@pytest.mark.parametrize("landed_c", [150, 85, 8])
def test_a_write_that_reads_back_wrong_is_undone(driver, landed_c):
    made = rig(driver)
    mistake(made, lambda _celsius: landed_c)
    with pytest.raises(ControllerRejected, match=f"took it as {landed_c} °C. It was set to 71 °C"):
        made.chamber.write_set_point(80)
    assert made.oven.set_point_c == pytest.approx(71, abs=1e-4)
    assert kinds(made.chamber) == []


@every_make
@pytest.mark.parametrize("fault", Fault)
@pytest.mark.parametrize("times", [1, 9])
def test_no_lost_reply_leaves_a_set_point_above_the_ceiling(driver, fault, times):
    for skip in range(0, 12, 2):
        made = rig(driver)
        mistake(made, lambda _celsius: 150, then=lambda m=made, s=skip: spoil(m, fault, s, times))
        with pytest.raises(InstrumentFault):
            made.chamber.write_set_point(80)
        made.port.mend()
        made.port.late_s = 0
        for _poll in range(3):
            with suppress(InstrumentFault):
                made.chamber.read()
        assert made.oven.set_point_c == pytest.approx(71, abs=1e-4)


def spoil(made, fault, skip, times):
    made.port.fail(fault, skip=skip, times=times)


@pytest.mark.parametrize("driver", PROTOCOLS)
def test_a_write_whose_own_reply_is_lost_is_checked_at_once(driver):
    made, lost = rig(driver), []
    mistake(made, lambda _celsius: 150, then=lambda: lost.append(b""))
    tamper(made, lambda _request, reply: lost.pop() if lost else reply)
    with pytest.raises(InstrumentFault):
        made.chamber.write_set_point(80)
    assert made.oven.set_point_c == 71


@pytest.mark.parametrize("driver", PROTOCOLS)
def test_an_undoing_never_goes_above_the_ceiling_nor_stops_a_lowering(driver):
    made = rig(driver, steady_c=120)
    mistake(made, lambda _celsius: 150)
    with pytest.raises(ControllerRejected, match="set to 80 °C"):
        made.chamber.write_set_point(80)
    mistake(made, lambda _celsius: 40)
    with pytest.raises(ControllerRejected, match="its set point is 40 °C"):
        made.chamber.write_set_point(25)
    mistake(made, lambda celsius: 3 * celsius, times=9)
    with pytest.raises(ControllerRejected, match="set to 0 °C"):
        made.chamber.write_set_point(60)
    assert (made.oven.set_point_c, kinds(made.chamber)) == (0, ["not-undone"])
    made.oven.set_at_panel(60)
    assert kinds(made.chamber) == []


def test_a_late_check_leaves_a_chamber_that_a_person_turned_down():
    made = rig("watlow-f4")
    made.port.fail(Fault.UNPLUGGED, on=b"\1\6")
    with pytest.raises(InstrumentFault):
        made.chamber.write_set_point(80)
    made.oven.set_at_panel(25)
    made.port.mend()
    assert made.chamber.read() == (71, 25)


@every_make
@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("stray", [b"\0", b"\1", b"\xfe", b"\n"])
@pytest.mark.parametrize("late", [False, True])
def test_a_stray_byte_after_each_reply_does_no_harm(driver, echo, stray, late):
    made = rig(driver, echo=echo)
    tamper(made, lambda _request, reply: stray + reply if late else reply + stray)
    assert made.chamber.write_set_point(60) == 60
    assert made.chamber.read() == (71, 60)
    assert made.chamber.link.resync_count == 1


def test_with_parity_a_spoilt_first_digit_is_not_taken_for_a_stray_byte():
    made = rig("espec", parity="even")
    tamper(made, lambda request, reply: b"\0" + reply[1:] if b"TEMP" in request else reply)
    with pytest.raises(BadReply):
        made.chamber.read()


@pytest.mark.parametrize(
    ("mode", "kind"), [("OFF", "stopped"), ("STANDBY", "stopped"), ("RUN", "programme")]
)
def test_an_espec_that_holds_nothing_says_so(mode, kind):
    made = rig("espec")
    made.controller.mode = mode
    assert kinds(made.chamber) == [kind]
    made.controller.mode = "CONSTANT"
    assert kinds(made.chamber) == []


@pytest.mark.parametrize(
    ("driver", "registers", "kind"),
    [
        ("watlow-f4", {200: 2}, "programme"),
        ("watlow-f4t", {2814: 62}, "stopped"),
        ("watlow-f4t", {2814: 54}, "manual"),
        ("watlow-f4t", {16568: 149}, "programme"),
        ("watlow-pm", {2494: 59}, "unsaved"),
        ("watlow-pm", {1880: 62}, "stopped"),
        ("eurotherm-2000", {75: 0x11}, "manual"),
        ("eurotherm-3200", {75: 0x10}, "manual"),
    ],
)
def test_a_modbus_controllers_state_is_told_and_outlasts_a_lost_reply(driver, registers, kind):
    made = rig(driver)
    assert kinds(made.chamber) == []
    made.controller.registers = registers
    assert kinds(made.chamber) == [kind]
    made.port.plugged_in = False
    assert [caution.kind for caution in made.chamber.cautions()] == [kind]


def test_a_register_that_a_model_lacks_is_no_fault_and_is_seldom_asked_for():
    made, asked = rig("watlow-f4"), []

    def receive(request):
        if request[2:4] != (200).to_bytes(2):
            return made.controller.receive(request)
        asked.append(request)
        return with_crc(b"\1\x83\2")

    made.port.devices[:] = [SimpleNamespace(receive=receive)]
    assert [kinds(made.chamber) for _poll in range(20)] == [[]] * 20
    assert len(asked) == 1


def test_an_ez_zone_in_its_second_map_is_not_written_to():
    made = rig("watlow-pm", profile={"word_order": "high-first"})
    made.controller.low_word_first = False
    made.controller.registers = {2160: 0, 2161: 0, 2640: 0x4296, 2641: 0}
    assert kinds(made.chamber) == ["set-up"]
    with pytest.raises(ControllerRejected, match="register 2640"):
        made.chamber.write_set_point(60)
    assert made.oven.set_point_writes == 0


def test_an_f4p_is_taken_for_an_f4():
    made = rig("watlow-f4")
    made.controller.registers = {0: 5280}
    assert (made.chamber.identify(), made.chamber.read()) == ("Watlow F4,5280,17-4001", (71, 71))


def lose_replies_to_writes(made):
    def lose(_request, reply):
        wrote, seen[0] = made.oven.set_point_writes > seen[0], made.oven.set_point_writes
        return b"" if wrote else reply

    seen = [made.oven.set_point_writes]
    tamper(made, lose)


@pytest.mark.parametrize("driver", PROTOCOLS)
@pytest.mark.parametrize("replies_lost", [False, True])
@pytest.mark.parametrize("before_c", [60, 142, 190])  # 142 is what a killed monitor left
def test_a_controller_that_doubles_each_write_ends_below_the_ceiling(
    driver, replies_lost, before_c
):
    made = rig(driver, steady_c=before_c)
    mistake(made, lambda celsius: 2 * celsius, times=99)
    if replies_lost:
        lose_replies_to_writes(made)
    with pytest.raises(ControllerRejected, match=r"took it as 142 °C. It was set to 0 °C"):
        write_until_answered(made.chamber, 71)
    assert made.oven.set_point_c == 0


def write_until_answered(chamber, celsius):
    for _round in range(9):
        with suppress(NoReply):
            return chamber.write_set_point(celsius)
        chamber.read()
    return None


def test_a_locked_controller_above_its_ceiling_is_not_pressed():
    made = rig("espec", steady_c=120)
    made.controller.protected = True
    with pytest.raises(ControllerRejected, match="PROTECT ON"):
        made.chamber.write_set_point(71)
    made.controller.protected = False
    assert made.chamber.read() == (120, 120)


@pytest.mark.parametrize("driver", ["eurotherm-3200", "delta-dtb"])
@pytest.mark.parametrize("steady_c", [6, 4, -20])
def test_a_cold_store_is_not_taken_for_a_hot_oven(driver, steady_c):
    made = rig(driver, steady_c=steady_c, ceiling_c=10)
    assert (kinds(made.chamber), made.chamber.write_set_point(5)) == ([], 5)


def test_a_cold_store_that_may_be_at_room_temperature_is_doubted():
    made = rig("eurotherm-3200", steady_c=20, ceiling_c=10)
    made.controller.decimals, made.controller.registers = 0, {525: 1}
    with pytest.raises(ControllerRejected, match="at another scale is 20 °C"):
        made.chamber.write_set_point(5)


def test_an_espec_in_celsius_is_known_by_its_rating_whatever_it_reads():
    made = misled("ESPEC in C, not F", 70)
    with pytest.raises(ControllerRejected, match="at another scale is 70 °C"):
        made.chamber.write_set_point(71)
    assert (made.oven.set_point_writes, kinds(made.chamber)) == (0, ["set-up"])


@pytest.mark.parametrize("case", ["AIBUS in C, not F", "float in C, not F"])
def test_a_unit_that_nobody_has_confirmed_is_warned_of(case):
    made = misled(case, 70)  # which looks like an oven at rest, at 70 °F
    made.chamber.read()
    [caution] = made.chamber.cautions()
    assert "at 21.1 °C if its link is in °F, but at 70 °C if" in caution.text


@pytest.mark.parametrize("driver", ["aibus", "espec"])
@pytest.mark.parametrize(("checked", "found"), [(False, ["set-up"]), (True, [])])
def test_a_chamber_rightly_declared_fahrenheit_is_raised_as_in_the_release(driver, checked, found):
    made = rig(driver, unit="F", scale_checked=checked)
    assert (made.chamber.write_set_point(80), kinds(made.chamber)) == (80, found)


@pytest.mark.parametrize(("mode", "found"), [(0, ["set-up"]), (10, [])])
def test_the_second_map_also_shows_where_its_first_has_a_number(mode, found):
    made = rig("watlow-pm")
    made.controller.registers = {1880: mode, 2640: 0, 2641: 0x4296}
    assert kinds(made.chamber) == found
    with suppress(ControllerRejected):
        made.chamber.write_set_point(60)
    assert made.oven.set_point_writes == (not found)
