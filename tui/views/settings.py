"""The bench's settings by the names that people see, their changes, and what a test found."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from gettext import pgettext

from controller.config import FIRING_SET, MEASUREMENT
from controller.punctuation import with_colon, with_semicolons
from db.setting_changes import SettingChange
from tui.views.blocks import Block, Paragraph, Table
from tui.views.formats import MISSING, local_time

LABELS = {
    "driver": _("Kind"),
    "model": _("Model"),
    "profile": _("Profile"),
    "port": pgettext("serial or network", "Port"),
    "baud": _("Baud rate"),
    "data_bits": _("Data bits"),
    "parity": _("Parity"),
    "stop_bits": _("Stop bits"),
    "timeout_s": _("Timeout (s)"),
    "echo": _("Echo"),
    "terminals": _("Terminals"),
    "four_wire": _("Four wires"),
    "unit": _("Unit"),
    "min_level": _("Lowest level"),
    "max_level": _("Highest level"),
    "resolution": _("Resolution"),
    "levels": _("Levels"),
    "pulse_ms": _("Pulse (ms)"),
    "compliance_v": _("Compliance (V)"),
    "no_fire_wait_s": _("No-fire wait (s)"),
    "arm_timeout_s": _("Arming timeout (s)"),
    "current_ma": _("Check current (mA)"),
    "ceiling_ma": _("Max. current (mA)"),
    "min_ohms": _("Lowest (ohm)"),
    "max_ohms": _("Highest (ohm)"),
    "name": pgettext("of a thing", "Name"),
    "address": _("Address"),
    "delimiter": _("Line ending"),
    "decimals": _("Decimals"),
    "scale_checked": _("Verified"),
    "humidity": _("Log humidity"),
    "ceiling_c": _("Ceiling (°C)"),
    "band_c": _("Band (±°C)"),
    "over_temperature_c": _("Over-temp. (°C)"),
    "probe_tolerance_c": _("Tolerance (°C)"),
    "exposure_by": _("Exposure from"),
    "serial": _("Serial"),
    "accuracy": _("Accuracy"),
    "serves": _("Used for"),
    "calibrated": _("Calibrated"),
    "due": _("Due"),
    "logo": _("Logo"),
    "days": _("Working days"),
    "start": _("Day starts"),
    "end": _("Day ends"),
    "holidays": _("Holidays"),
    "extra_days": _("Extra days"),
    "site": _("Site"),
    "notify_urls": _("Every message"),
    "escalate_urls": _("Escalation list"),
    "summary_at": _("Daily summary at"),
    "remind_every_s": _("Remind every (s)"),
    "escalate_after_s": _("Escalate after (s)"),
    "heartbeat_url": _("Heartbeat address"),
    "interval_s": _("Read every (s)"),
    "alarm_delay_s": _("Alarm delay (s)"),
    "band_delay_s": _("Band delay (s)"),
    "drop_to_c": _("Drop to (°C)"),
    "backup_folder": _("Backup folder"),
    "status_folder": _("Status page folder"),
}
PARTS = {
    "firing_set": _("Firing set"),
    "safety": _("Firing set"),
    "chambers": _("Chamber"),
    "instruments": _("Calibration"),
    "laboratory": _("Laboratory"),
    "working_hours": _("Working hours"),
    "monitor": _("Monitor"),
}
DRIVERS = {
    "keithley2400": _("Keithley 2400 series"),
    "text": _("Our own, with a text protocol"),
    "manual": _("Set by hand, such as a drop tester"),
}
CONTROLLERS = {
    "watlow-f4": "Watlow F4",
    "watlow-f4t": "Watlow F4T",
    "watlow-pm": "Watlow EZ-ZONE PM",
    "eurotherm-2000": "Eurotherm 2000",
    "eurotherm-3200": "Eurotherm 3200",
    "omron-e5cc": "Omron E5CC",
    "delta-dtb": "Delta DTB",
    "binder-mb1": "Binder MB1",
    "binder-mb2": "Binder MB2",
    "autonics-tk": "Autonics TK",
    "samwon-temi": "Samwon TEMI",
    "espec": "ESPEC",
    "aibus": _("Yudian AI (AIBUS)"),
    "modbus": _("Another Modbus instrument"),
}
BY_HAND = _("No link: read by hand")
USES = {FIRING_SET: _("Firing set"), MEASUREMENT: _("Measurement")}
_YES_OR_NO = {"true": _("yes"), "false": _("no")}
_SETTING = pgettext("noun", "Setting")
_INNER = {"probe": _("Second probe"), "hygrometer": _("Hygrometer"), "profile": _("Profile")}


def _what(change: SettingChange) -> str:
    *outer, key = change.setting.split(".")
    inner = [_INNER[each] for each in outer if each in _INNER]
    return with_colon(change.name or PARTS[change.part], *inner, LABELS.get(key, key))


def _value(change: SettingChange, value: str | None) -> str:
    """A choice as its form names it."""
    key, names = change.setting.rpartition(".")[2], dict[str, str]()
    if key == "driver":
        names = DRIVERS if change.part == FIRING_SET else {**CONTROLLERS, "manual": BY_HAND}
    elif key == "serves":
        names = USES
    elif key in ("echo", "four_wire", "scale_checked", "humidity"):
        names = _YES_OR_NO
    return names.get(value, value) if value else MISSING


def _rows(changes: Sequence[SettingChange]) -> Iterator[tuple[SettingChange, list[str]]]:
    """A chamber or an instrument that was removed takes one row."""
    gone = {(c.at, c.part, c.name) for c in changes if c.name and c.setting == "name" and not c.new}
    for change in changes:
        if (change.at, change.part, change.name) not in gone:
            old, new = _value(change, change.old), _value(change, change.new)
            hidden = change.new == change.old
            yield change, [_what(change), old, _("changed, not shown") if hidden else new]
        elif change.setting == "name":
            yield change, [PARTS[change.part], change.name, _("removed")]


def changes_table(changes: Sequence[SettingChange]) -> Table:
    return Table([_SETTING, _("Before"), _("After")], [row for _c, row in _rows(changes)])


def history_table(changes: Sequence[SettingChange]) -> Table:
    rows = []
    for change, row in _rows(changes):
        who = change.operator or _("found changed in the file")
        rows.append([local_time(change.at), *row, f"{who}\n{change.reason}".strip()])
    return Table([_("Time"), _SETTING, _("Before"), _("After"), _("Operator")], rows)


def history_view(changes: Sequence[SettingChange]) -> list[Block]:
    """The latest first."""
    latest = sorted(changes, key=lambda change: -change.at)
    return [history_table(latest) if latest else Paragraph(_("No setting has been changed yet."))]


def changed_meanwhile(changes: Sequence[SettingChange]) -> Paragraph:
    """For the conclusion of a report."""
    said = _("The bench's settings were changed while this was under way: {settings}.")
    return Paragraph(
        said.format(settings=with_semicolons(dict.fromkeys(map(_what, changes)))), "warning"
    )


def old_monitor_words(pid: int) -> str:
    return _(
        "The running monitor keeps the old settings until it is restarted. Restart its service or "
        "start-up task; or run `allfire monitor --stop` (it is process {pid}), then press F8 under "
        "F3 Chambers."
    ).format(pid=pid)
