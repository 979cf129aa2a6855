"""What the monitor asks of any chamber, and the checks that all protocols share."""

from abc import abstractmethod
from contextlib import suppress
from gettext import gettext as _
from typing import NamedTuple

from drivers.chambers.cautions import ChamberCaution
from drivers.chambers.scale import ROOM_C, Scale, likelier
from drivers.chambers.session import Session
from drivers.chambers.settings import ABSOLUTE_ZERO_C, HOTTEST_C, WiredSettings
from drivers.errors import BadReply, BadSettings, InstrumentFault
from drivers.link import Link

COARSEST_ROUNDING_C = 0.3  # half a degree Fahrenheit passes; half a degree Celsius does not
SAME_SET_POINT_C = 0.03
_JUMP_C = 0.5
_UNANSWERED_UNDOS_BEFORE_ZERO = 2
_HIGHEST_HUMIDITY = 105.0  # a wet sensor reads a little over 100 %RH


class SensorFault(InstrumentFault):
    """The controller answers, but has no temperature to give."""

    doubtful_c: float | None = None  # the temperature that came with the fault, if it may be true


class ControllerRejected(InstrumentFault):
    """The controller refused a set point or did not keep it, or it was unsafe to send."""


class ChamberReading(NamedTuple):
    temperature_c: float
    set_point_c: float


class _Write(NamedTuple):
    """A set point that was sent, and has yet to be read back."""

    before_c: float
    told_c: float
    refused: bool = False
    undoing: bool = False


def _same(one_c: float, other_c: float) -> bool:
    return abs(one_c - other_c) <= SAME_SET_POINT_C


def _agree(one: ChamberReading, other: ChamberReading) -> bool:
    jump = abs(one.temperature_c - other.temperature_c)
    return jump <= _JUMP_C and one.set_point_c == other.set_point_c


class Chamber(Session):
    """Methods raise InstrumentFault, and may simply be called again: the link reopens itself."""

    def __init__(self, settings: WiredSettings, link: Link, *, shared: bool) -> None:
        super().__init__(settings, link, shared=shared)
        self._read_only = settings.role != "controller"
        self._last: ChamberReading | None = None
        self._unchecked: _Write | None = None
        self._half_written = False  # where a set point goes to several registers
        self._mistakes: list[tuple[float, float]] = []  # each as sent and as read back
        self._unanswered_undos = 0
        self._not_undone_c: float | None = None
        self._last_scale: Scale | None = None
        self._believed_scale: Scale | None = None

    def identify(self) -> str:
        """Ask for the identity. A controller other than the one first met is refused."""
        self._resyncs_at_identity = -1
        return self._transact(lambda: self._identity)

    def close(self) -> None:
        """Close the port. The chamber carries on as it is."""
        self.link.close()

    def read(self) -> ChamberReading:
        last, self._last = self._last, None
        if self._unchecked:
            with suppress(InstrumentFault):  # nothing about a write may stop the readings
                self._transact(lambda: self._check_write(late=True))
        self._last = self._transact(lambda: self._read_confirmed(last))
        return self._last

    def read_humidity(self) -> float:
        """In %RH."""
        humidity = self._transact(self._ask_humidity)
        # Zero is what many give for an input that they lack.
        if not 0 < humidity <= _HIGHEST_HUMIDITY:
            message = _("{chamber} gives {humidity:g} %RH, which cannot be its humidity.")
            raise SensorFault(self._message(message, humidity=humidity))
        return humidity

    def cautions(self) -> list[ChamberCaution]:
        """Warnings about the controller's mode or scale. Call it after `read`. It never raises."""
        if self._read_only:
            return []
        found = self._ask_cautions()
        if self._last and self._not_undone_c is not None:
            if _same(self._last.set_point_c, self._not_undone_c):
                message = _(
                    "{chamber} took a set point wrongly, and is left at {held:g} °C. "
                    "Set it at its panel."
                )
                found.append(
                    ChamberCaution("not-undone", self._message(message, held=self._not_undone_c))
                )
            else:
                self._not_undone_c = None
        if self._last and (doubt := self._scale_doubt(self._last) or self._unit_doubt(self._last)):
            found.append(ChamberCaution("set-up", doubt))
        return found

    def write_set_point(self, celsius: float) -> float:
        """Write only if it is a change. Return the set point read back, at the link's own step."""
        if self._read_only:
            raise BadSettings(self._message(_("{chamber} is only read, and never written to.")))
        self.settings.check_set_point(celsius)
        earlier = self._unchecked
        try:
            return self._transact(lambda: self._write_if_changed(celsius))
        except InstrumentFault:
            # A write whose reply was lost may still have landed. `read` tries this again.
            if self._unchecked and self._unchecked is not earlier:
                with suppress(InstrumentFault):
                    self._in_sync(lambda: self._check_write(late=False))
            raise

    @abstractmethod
    def _ask_reading(self) -> ChamberReading:
        """Keep the scale in `_last_scale`, if it may be wrong."""

    def _ask_humidity(self) -> float:
        raise NotImplementedError

    @abstractmethod
    def _ask_set_point(self) -> tuple[float, Scale]:
        """In °C, with the link's present scale. This must work with a broken sensor."""

    @abstractmethod
    def _send_set_point(self, counts: int, scale: Scale) -> None: ...

    def _check_before_writing(self) -> None:
        """A protocol's own checks before a write. The scale is read once more after them."""

    def _ask_cautions(self) -> list[ChamberCaution]:
        return []

    def _other_scales(self, _scale: Scale) -> list[Scale]:
        """What else the scale might be, where the controller does not report it."""
        return []

    def _sensor_fault(self, code: object) -> SensorFault:
        return SensorFault(
            self._message(_("{chamber} reports a sensor fault (code {code})."), code=code)
        )

    def _check_fits(self, counts: int, scale: Scale, off_scale: int) -> None:
        if abs(counts) >= off_scale:
            message = _("{chamber} cannot hold {celsius:g} °C with so many decimal places.")
            raise BadSettings(self._message(message, celsius=scale.counts_to_celsius(counts)))

    def _read_confirmed(self, last: ChamberReading | None) -> ChamberReading:
        """A reading that differs from the last is confirmed by a second one.

        The scale may have changed between two queries, or a link with no checksum may have
        corrupted a digit. If those two disagree as well, a third is taken.
        """
        for _attempt in range(3):
            reading = self._ask_reading()
            if last and _agree(last, reading):
                break
            last = reading
        if not ABSOLUTE_ZERO_C < reading.temperature_c < HOTTEST_C:
            message = _("{chamber} gives {celsius:g} °C, which cannot be its temperature.")
            raise SensorFault(self._message(message, celsius=reading.temperature_c))
        if not ABSOLUTE_ZERO_C <= reading.set_point_c < HOTTEST_C:
            message = _("{chamber} gives {celsius:g} °C, which cannot be its set point.")
            raise BadReply(self._message(message, celsius=reading.set_point_c))
        if ROOM_C <= reading.temperature_c <= self.settings.limit_c:
            self._believed_scale = self._last_scale
        return reading

    def _write_if_changed(self, celsius: float) -> float:
        if self._unchecked:
            self._check_write(late=True)
        held, scale = self._ask_set_point()
        counts = scale.counts(celsius)
        nearest = scale.counts_to_celsius(counts)
        # A write whose reply is lost is tried again, but not if it keeps landing wrongly.
        self._mistakes = [m for m in self._mistakes if m[0] == nearest and not _same(held, nearest)]
        if len(self._mistakes) > 1:
            taken, self._mistakes = self._mistakes[-1][1], []
            raise self._taken_wrongly(nearest, taken, held)
        too_coarse = abs(nearest - celsius) > COARSEST_ROUNDING_C
        if too_coarse or self._too_hot(nearest):
            message = _(
                "{chamber} cannot hold {celsius:g} °C: its nearest step is {nearest:g} °C. "
                "Give the controller more decimal places."
            )
            raise BadSettings(self._message(message, celsius=celsius, nearest=nearest))
        doubt = self._check_scale(held, nearest, scale)
        if not _same(held, nearest) or self._half_written:
            self._check_before_writing()
            # At a wrong scale the write could land far above the ceiling.
            if self._ask_set_point() != (held, scale):
                raise self._out_of_sync()
            self._require_sync()
            self._unchecked = _Write(held, nearest)
            try:
                self._send_set_point(counts, scale)
            except ControllerRejected:
                self._unchecked = _Write(held, nearest, refused=True)
                raise
            held, now = self._check_write(late=False)
            self._mistakes = []
            if not _same(held, nearest):
                raise self._taken_wrongly(nearest, held, now)
        if doubt:
            raise ControllerRejected(doubt)
        return held

    def _taken_wrongly(self, told: float, held: float, now: float) -> ControllerRejected:
        message = _("{chamber} was told {celsius:g} °C, but its set point is {held:g} °C.")
        if now != held:
            message = _(
                "{chamber} was told {celsius:g} °C, but took it as {held:g} °C. "
                "It was set to {now:g} °C instead."
            )
        return ControllerRejected(self._message(message, celsius=told, held=held, now=now))

    def _check_scale(self, held: float, wanted: float, scale: Scale) -> str:
        """Refuse a write that a wrong scale would make too hot. A read-back cannot show that.

        Return the doubt where the write should still go ahead: a chamber that may really be too
        hot is always turned down.
        """
        if self.settings.scale_checked or not self._other_scales(scale):
            return ""
        self._last_scale = scale
        try:
            reading = self._read_confirmed(None)
        except SensorFault:
            reading = ChamberReading(held, held)
        other, doubt = self._likelier_scale(reading), self._scale_doubt(reading)
        if other and scale.true_celsius(wanted, other) > wanted:
            raise ControllerRejected(doubt)
        return doubt

    def _likelier_scale(self, reading: ChamberReading) -> Scale | None:
        scale, settings = self._last_scale, self.settings
        if not scale or scale == self._believed_scale or settings.scale_checked:
            return None
        others = self._other_scales(scale)
        return next(
            (one for one in others if likelier(scale, one, reading, settings.limit_c)), None
        )

    def _scale_doubt(self, reading: ChamberReading) -> str:
        """The warning, if the reading suits another scale better."""
        if not (self._last_scale and (other := self._likelier_scale(reading))):
            return ""
        message = _(
            "{chamber} reads {celsius:g} °C, which at another scale is {other:g} °C. Look at its "
            "panel, then correct the decimals or the unit, or set scale_checked = true."
        )
        other_c = self._last_scale.true_celsius(reading.temperature_c, other)
        return self._message(message, celsius=reading.temperature_c, other=other_c)

    def _unit_doubt(self, reading: ChamberReading) -> str:
        """The warning, while nobody has confirmed that the link is in °F or K.

        No reading can settle it: an oven at 73 °C and one at rest at 73 °F send the same bytes.
        Writes still go ahead, since a bench file that rightly says °F must keep working.
        """
        scale = self._last_scale
        if not scale or self.settings.scale_checked:
            return ""
        if (in_celsius := Scale("C", scale.decimals)) not in self._other_scales(scale):
            return ""
        message = _(
            "{chamber} is at {celsius:g} °C if its link is in {unit}, but at {other:g} °C if it is "
            "in °C, and then set points would land far too hot. Look at its panel, correct the "
            "unit or set scale_checked = true, and restart the monitor."
        )
        celsius, unit = reading.temperature_c, "°F" if scale.unit == "F" else scale.unit
        other_c = scale.true_celsius(celsius, in_celsius)
        return self._message(message, celsius=round(celsius, 1), unit=unit, other=other_c)

    def _check_write(self, *, late: bool) -> tuple[float, float]:
        """Read the last write back, and undo it if wrong. Return the set point found and left."""
        assert self._unchecked
        before, told, refused, undoing = self._unchecked
        found, scale = self._ask_set_point()
        if not _same(found, told):  # a digit may have been spoilt
            found, scale = self._ask_set_point()
        target, held = told if self._too_hot(before) else before, found
        # A lowering that the controller cut short is still a lowering. And by a late check, a
        # person may have turned the chamber down.
        cooler = told < found < before or (late and found < target)
        unchanged = _same(found, before)
        # An unchanged set point above the ceiling may be this same mistake, from before a restart.
        stays = (unchanged and refused) or ((unchanged or cooler) and not self._too_hot(found))
        if not (_same(found, told) or stays):
            if not (unchanged or undoing):
                self._mistakes.append((told, found))
            self._unchecked = self._unchecked._replace(undoing=True)
            held = self._undo(found, target, scale)
            self._not_undone_c = None if abs(held - target) <= COARSEST_ROUNDING_C else held
        self._require_sync()
        self._unchecked, self._unanswered_undos = None, 0
        return found, held

    def _undo(self, found: float, target: float, scale: Scale) -> float:
        counts = scale.counts(target)
        # Zero is the last resort, since it is the same with any decimals and word order.
        attempts = [counts - self._too_hot(scale.counts_to_celsius(counts)), 0]
        # If no write is answered, the first attempt would be the only one ever made.
        if self._too_hot(found) and self._unanswered_undos >= _UNANSWERED_UNDOS_BEFORE_ZERO:
            attempts, self._unanswered_undos = [0], 0
        for attempt in attempts:
            self._require_sync()
            self._unanswered_undos += 1
            with suppress(ControllerRejected, BadSettings):
                self._send_set_point(attempt, scale)
            self._unanswered_undos = 0
            held, scale = self._ask_set_point()
            if not self._too_hot(held):
                break
        return held

    def _too_hot(self, set_point_c: float) -> bool:
        return set_point_c > round(self.settings.ceiling_c, 3)


# The names that these were released under.
Refused = ControllerRejected
Reading = ChamberReading
