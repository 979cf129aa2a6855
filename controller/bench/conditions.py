"""How a test's items were conditioned, and the room that they were tested in."""

from collections.abc import Iterable
from dataclasses import dataclass
from gettext import gettext as _

from controller.errors import Refused
from db.json_format import JsonFormat
from db.procedures import Event, add_event, events
from db.record import Record
from drivers.chambers.settings import ABSOLUTE_ZERO_C

CONDITIONS = "conditions"  # the kind of event; the latest holds


@dataclass(frozen=True)
class Conditions:
    """None is what was not recorded. Items with no conditioning are at room temperature."""

    conditioning_c: float | None = None
    soak_h: float | None = None
    room_c: float | None = None
    room_humidity: float | None = None  # relative, in percent

    def check(self) -> None:
        if self.soak_h is not None and (self.conditioning_c is None or self.soak_h < 0):
            raise Refused(
                _("A soak is 0 hours or more, and needs its temperature."), about="soak_h"
            )
        if self.conditioning_c is not None and self.conditioning_c < ABSOLUTE_ZERO_C:
            raise Refused(
                _("The conditioning temperature is below absolute zero."), about="conditioning_c"
            )
        if not -60 <= (self.room_c or 0) <= 60:
            raise Refused(_("The room's temperature must be from -60 to 60 °C."), about="room_c")
        if not 0 <= (self.room_humidity or 0) <= 100:
            raise Refused(_("The humidity must be from 0 to 100%."), about="room_humidity")

    @property
    def conditioning(self) -> tuple[float | None, float | None]:
        """Runs that differ in this tested their items in different states."""
        return self.conditioning_c, self.soak_h

    @classmethod
    def among(cls, log: Iterable[Event]) -> "Conditions":
        stated = [event.detail for event in log if event.kind == CONDITIONS]
        return CONDITIONS_FORMAT.read(stated[-1]) if stated else cls()


CONDITIONS_FORMAT = JsonFormat(Conditions, "conditioning_c", "soak_h", "room_c", "room_humidity")


def conditions_of(record: Record, procedure: str) -> Conditions:
    return Conditions.among(events(record, procedure))


def state_conditions(
    record: Record, procedure: str, conditions: Conditions | None, *, at: float, operator: str
) -> None:
    if conditions:
        conditions.check()
    with record.writing():
        if conditions and conditions != conditions_of(record, procedure):
            detail = CONDITIONS_FORMAT.write(conditions)
            add_event(record, procedure, Event(at, operator, CONDITIONS, detail))
