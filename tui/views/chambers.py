"""The chambers and their monitor, in words."""

from gettext import gettext as _

from controller.monitor.chambers import is_manual
from controller.monitor.status import ChamberCondition, ChamberStatus, MonitorStatus
from controller.monitor.wording import alarm_name, describe
from drivers.chambers.settings import Role
from tui.views.blocks import Block, Facts, Heading, Paragraph
from tui.views.formats import MISSING, local_time


def monitor_words(status: MonitorStatus) -> str:
    heartbeat = status.heartbeat
    if heartbeat is None:
        return _("Monitor: NOT STARTED. Nothing is logged or set until it runs.")
    if status.monitored:
        return _("Monitor: running, last round at {time} (process {pid})").format(
            time=local_time(heartbeat.at, "%H:%M:%S"), pid=heartbeat.pid
        )
    if heartbeat.pid is None:
        return _("Monitor: STOPPED at {time}").format(time=local_time(heartbeat.at))
    return _("Monitor: SILENT since {time} (process {pid})").format(
        time=local_time(heartbeat.at), pid=heartbeat.pid
    )


def condition_words(chamber: ChamberStatus) -> str:
    if chamber.alarm:
        return "!" + alarm_name(chamber.alarm.kind)
    if chamber.too_hot:
        return "!" + _("Too hot")
    return {
        ChamberCondition.NO_READING: _("No reading"),
        ChamberCondition.NO_LINK: _("No link"),
        ChamberCondition.SENSOR_FAULT: _("Sensor fault"),
        ChamberCondition.NOT_HELD: _("Not held"),
        ChamberCondition.SETTING: _("Setting"),
        ChamberCondition.HEATING: _("Heating"),
        ChamberCondition.COOLING: _("Cooling"),
        ChamberCondition.IN_BAND: _("In band"),
        ChamberCondition.OUT_OF_BAND: _("Out of band"),
        ChamberCondition.DROPPED: _("Set point dropped"),
    }[chamber.standing]


def degrees(celsius: float | None) -> str:
    return MISSING if celsius is None else f"{celsius:z.1f}"


def holder_words(chamber: ChamberStatus) -> str:
    wanted = chamber.wanted
    if wanted and wanted.dropped and chamber.state.applied < wanted.number:
        return _("Too hot, and NOT dropped yet")
    if wanted and wanted.dropped:
        return _("Dropped when too hot, {time}").format(time=local_time(wanted.at))
    if chamber.study is not None:
        return _("Study {number}").format(number=chamber.study)
    return _("Set by {operator}").format(operator=wanted.operator) if wanted else ""


def chamber_note(chamber: ChamberStatus) -> str:
    """What the chamber's line has no room for."""
    if chamber.alarm:
        return describe(chamber.alarm)
    state, settings = chamber.state, chamber.settings
    parts = [settings.name, _("read by thermometer") if is_manual(settings) else settings.driver]
    if state.at is not None:
        last = _("last read {celsius} °C at {time}")
        parts.append(last.format(celsius=degrees(state.celsius), time=local_time(state.at)))
    if settings.exposure_by == "probe":
        parts[1] = _("read by its probe")
    parts += [further_words(role, value) for role, value in chamber.further.items()]
    if not chamber.wanted and state.set_point_c is not None:
        parts.append(_("its own set point is {celsius:g} °C").format(celsius=state.set_point_c))
    return "  |  ".join(filter(None, [*parts, holder_words(chamber)]))


def further_words(role: Role, value: float | None) -> str:
    words = {
        "probe": _("probe {value} °C"),
        "controller": _("controller {value} °C"),
        "humidity": _("humidity {value} %RH"),
    }
    return words[role].format(value=degrees(value))


def no_chambers_view(bench_file: str) -> list[Block]:
    return [
        Paragraph(_("This bench has no chambers yet."), "conclusion"),
        Paragraph(
            _("Add them under F12 Settings. They are kept in {file}.").format(file=bench_file)
        ),
        Heading(_("Commands that help")),
        Facts(
            [
                ("allfire doctor", _("Lists the ports and checks each controller")),
                ("allfire demo", _("Shows this screen on simulated chambers")),
            ]
        ),
    ]
