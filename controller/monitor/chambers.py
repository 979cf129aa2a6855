"""What a screen or a study asks of a chamber. All of it goes through the record."""

from collections.abc import Mapping
from gettext import gettext as _

from analysis.exposure import in_band
from controller.config import BenchFile
from controller.errors import Refused
from db.chambers import ChamberState, add_set_point, chamber_states, save_state
from db.history import recent
from db.readings import Origin, TemperatureReading, add_manual_reading
from db.record import Record
from db.studies.schedule import holds, study_bands
from drivers.chambers.settings import (
    ABSOLUTE_ZERO_C,
    HOTTEST_C,
    ChamberSettings,
    ManualChamberSettings,
)


def find_chamber(config: BenchFile, name: str) -> ChamberSettings:
    for chamber in config.chambers:
        if chamber.name == name:
            return chamber
    raise Refused(_("The bench file has no chamber called {name}.").format(name=name))


def is_manual(chamber: ChamberSettings) -> bool:
    return isinstance(chamber, ManualChamberSettings)


def is_read_by_hand(chamber: ChamberSettings) -> bool:
    return is_manual(chamber) and chamber.exposure_by != "probe"


def reading_lasts_s(config: BenchFile, chamber: ChamberSettings) -> float:
    """After this long without a reading, the chamber's temperature is unknown."""
    monitor = config.monitor
    return 3600 * monitor.manual_interval_h if is_read_by_hand(chamber) else monitor.patience_s


def band_of(chamber: ChamberSettings, planned: Mapping[str, float]) -> float:
    """The band to judge a chamber by. A study's plan overrides a wider one in the bench file."""
    return min(chamber.band_c, planned.get(chamber.name, chamber.band_c))


def want_set_point(
    record: Record, config: BenchFile, name: str, celsius: float | None, *, at: float, operator: str
) -> None:
    """Have the chamber held at `celsius`. None ends that, and leaves the chamber as it is."""
    chamber = find_chamber(config, name)
    if not operator:
        raise Refused(_("Give the operator's name."))
    if celsius is not None:
        chamber.check_set_point(celsius)
    add_set_point(record, name, celsius, at=at, operator=operator)


def set_by_hand(
    record: Record, config: BenchFile, name: str, celsius: float | None, *, at: float, operator: str
) -> None:
    """As `want_set_point`, but a study's chamber can only go back to its temperature."""
    with record.writing():
        for hold in holds(record):
            if hold.chamber == name and celsius != hold.temperature_c:
                raise Refused(
                    _(
                        "Study {number} holds {name} at {celsius:g} °C. "
                        "To set another temperature, first stop this one in the study."
                    ).format(number=hold.number, name=name, celsius=hold.temperature_c),
                    about="celsius",
                )
        want_set_point(record, config, name, celsius, at=at, operator=operator)


def enter_reading(
    record: Record, config: BenchFile, name: str, celsius: float, *, at: float, operator: str
) -> None:
    """Record a thermometer's reading. On a wired chamber it adds no time to the exposure."""
    chamber = find_chamber(config, name)
    if not ABSOLUTE_ZERO_C < celsius < HOTTEST_C:
        raise Refused(
            _("No chamber can be at {celsius:g} °C.").format(celsius=celsius), about="celsius"
        )
    now, seconds = int(at), 0
    with record.writing():
        if is_read_by_hand(chamber):
            state = chamber_states(record).get(name, ChamberState(name))
            if state.at is not None and 0 < now - state.at <= reading_lasts_s(config, chamber):
                seconds = int(now - state.at)
            save_state(record, ChamberState(name, now, celsius))
        reading = TemperatureReading(name, now, celsius, seconds, Origin.THERMOMETER)
        add_manual_reading(record, reading, operator)


def steady_s(
    record: Record, config: BenchFile, name: str, celsius: float, *, now: float, at_most: float
) -> float | None:
    """How long the chamber has been in band about `celsius`. None unless it is known to be now."""
    chamber = find_chamber(config, name)
    state = chamber_states(record).get(name)
    if not state or state.at is None or state.celsius is None or state.fault:
        return None
    lasts_s, band_c = reading_lasts_s(config, chamber), band_of(chamber, study_bands(record))
    if abs(now - state.at) > lasts_s or not in_band(state.celsius, celsius, band_c):
        return None
    since = state.at
    for at, reading in recent(record, name, state.at - at_most - lasts_s, state.at):
        if since - at > lasts_s or not in_band(reading, celsius, band_c):
            break
        since = at
    return min(at_most, state.at - since)
