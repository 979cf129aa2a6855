"""A check of the whole bench that pulses nothing and changes no chamber."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from gettext import gettext as _
from pathlib import Path

from analysis.exposure import in_band
from controller.config import FIRING_SET, BenchFile, load_bench
from controller.monitor.wording import describe
from controller.punctuation import as_list
from db.alarms import Alarm, AlarmKind
from drivers.chambers.base import Chamber
from drivers.chambers.connect import make_chambers
from drivers.chambers.settings import ChamberSettings
from drivers.errors import BadSettings, InstrumentFault, NoReply
from drivers.firing_sets.connect import make_firing_set
from drivers.firing_sets.keithley import Keithley2400
from drivers.firing_sets.wired import WiredSet
from drivers.link import Link, Traffic
from drivers.ports import list_ports

# Those that leave an instrument silent when they are wrong.
_LINE_KEYS = ("port", "driver", "address", "baud", "parity", "delimiter", "profile")


@dataclass
class DoctorCheck:
    """What one instrument said. One with no port is worked by hand, and was not asked."""

    name: str
    driver: str
    port: str | None = None
    identity: str | None = None
    interlock_closed: bool | None = None
    temperature_c: float | None = None
    set_point_c: float | None = None
    fault: str | None = None
    traffic: list[Traffic] = field(default_factory=list)
    humidity_percent: float | None = None


@dataclass(frozen=True)
class Diagnosis:
    file: Path
    ports: dict[str, str]
    findings: list[DoctorCheck]
    warnings: list[str]
    ports_listed: bool = True

    @property
    def faults(self) -> list[DoctorCheck]:
        return [finding for finding in self.findings if finding.fault]


def diagnose(file: Path, now: float) -> Diagnosis:
    """Check the bench. A bad file raises; an instrument's fault is part of the result."""
    ports, unlisted = ports_present()
    if not file.exists():
        # Whoever has no bench file yet needs the ports' names to write one.
        message = _("There is no bench file at {file}. This computer's serial ports: {ports}.")
        names = as_list(ports) or (_("unknown") if unlisted else _("none"))
        raise BadSettings(f"{message.format(file=file, ports=names)} {unlisted}".strip())
    bench = load_bench(file)
    overdue = [late for instrument in bench.instruments if (late := instrument.overdue(now))]
    findings, warnings = examine(bench)
    warnings = [*overdue, *warnings, *filter(None, [unlisted])]
    return Diagnosis(file, ports, findings, warnings, ports_listed=not unlisted)


def ports_present() -> tuple[dict[str, str], str]:
    """Each serial port with its description; or none, and why they could not be listed."""
    try:
        return list_ports(), ""
    except Exception as error:  # noqa: BLE001 - pyserial lets out whatever a device's files cause
        return {}, _("The serial ports could not be listed: {cause}").format(cause=error)


def examine(bench: BenchFile, only: str | None = None) -> tuple[list[DoctorCheck], list[str]]:
    """What each instrument says, and the warnings. `only` is FIRING_SET or a chamber's name."""
    chambers = make_chambers(bench.chambers)
    warnings: list[str] = []
    findings = _examine_firing_set(bench, warnings) if only in (None, FIRING_SET) else []
    for settings in bench.chambers:
        if only not in (None, settings.name):
            continue
        findings.append(finding := DoctorCheck(settings.name, settings.driver))
        if chamber := chambers.get(settings.name):
            _examine_chamber(chamber, finding, warnings)
            warnings += _too_hot(chamber, finding) + _all_zero(finding)
        for sensor in settings.sensors:
            findings.append(sensed := DoctorCheck(sensor.name, sensor.driver))
            _examine_chamber(chambers[sensor.name], sensed, warnings)
            warnings += _too_hot(chambers[sensor.name], sensed)
            warnings += _disagreement(settings, finding, sensed)
    return findings, warnings


def _examine_firing_set(bench: BenchFile, warnings: list[str]) -> list[DoctorCheck]:
    if not bench.firing_set:
        return []
    finding, unit = DoctorCheck(FIRING_SET, bench.firing_set.driver), bench.firing_set.unit
    firing_set = make_firing_set(bench.firing_set)
    if isinstance(firing_set, WiredSet):

        def ask() -> None:
            finding.identity, finding.interlock_closed = firing_set.examine()
            if isinstance(firing_set, Keithley2400) and (level := firing_set.level_left()):
                message = _(
                    "The firing set was left at {level:g} {unit}, which its OUTPUT key would "
                    "apply. Touch no key: start allfire, which sets it to zero."
                )
                warnings.append(message.format(level=level, unit=unit))

        _ask_and_trace(firing_set.link, ask, finding)
    return [finding]


def _examine_chamber(chamber: Chamber, finding: DoctorCheck, warnings: list[str]) -> None:
    def ask() -> None:
        finding.identity = chamber.identify()
        if chamber.settings.role == "humidity":
            finding.humidity_percent = chamber.read_humidity()
        elif chamber.settings.role == "probe":
            finding.temperature_c = chamber.read().temperature_c
        else:
            finding.temperature_c, finding.set_point_c = chamber.read()
        warnings.extend(caution.text for caution in chamber.cautions())

    _ask_and_trace(chamber.link, ask, finding)


def _ask_and_trace(link: Link, ask: Callable[[], None], finding: DoctorCheck) -> None:
    link.trace.clear()
    with closing(link):
        try:
            ask()
        except NoReply as fault:
            keys = [key for key in _LINE_KEYS if hasattr(link.settings, key)]
            finding.fault = _("{fault} Keys: {keys}.").format(fault=fault, keys=as_list(keys))
        except InstrumentFault as fault:
            finding.fault = str(fault)
    finding.port, finding.traffic = link.settings.port, list(link.trace)


def _all_zero(finding: DoctorCheck) -> list[str]:
    """Many controllers answer zero for a register that they do not have."""
    message = _("{chamber} gives 0 for temperature and set point. Is driver right for its make?")
    zero = finding.temperature_c == finding.set_point_c == 0
    return [message.format(chamber=finding.name)] if zero else []


def _disagreement(
    settings: ChamberSettings, controller: DoctorCheck, probe: DoctorCheck
) -> list[str]:
    one, other, most = controller.temperature_c, probe.temperature_c, settings.probe_tolerance_c
    if one is None or other is None or in_band(one, other, most):
        return []
    detail = {"controller_c": one, "probe_c": other, "tolerance_c": most}
    return [describe(Alarm(0, AlarmKind.PROBE_DISAGREES, settings.name, detail=detail))]


def _too_hot(chamber: Chamber, finding: DoctorCheck) -> list[str]:
    name, limit_c, ceiling_c = finding.name, chamber.settings.limit_c, chamber.settings.ceiling_c
    found = []
    if finding.temperature_c is not None and finding.temperature_c > limit_c:
        message = _("{chamber} is at {celsius:g} °C, above its limit of {most:g} °C.")
        found.append(message.format(chamber=name, celsius=finding.temperature_c, most=limit_c))
    if finding.set_point_c is not None and finding.set_point_c > ceiling_c:
        detail = {"celsius": finding.set_point_c, "most": ceiling_c}
        found.append(describe(Alarm(0, AlarmKind.ABOVE_CEILING, name, detail=detail)))
    return found


# The names that these were released under.
Finding = DoctorCheck
