"""What the record asks of the monitor, read afresh before each round."""

from dataclasses import dataclass, field

from db.alarms import Alarm, count_ended_unacknowledged, open_alarms
from db.chambers import ChamberState, SetPoint, chamber_states, held_set_points
from db.record import Record
from db.studies.schedule import (
    AwaitedPull,
    Hold,
    awaited_pulls,
    holds,
    last_opening,
    pull_times,
    study_bands,
)

_MOST_ENDED = 10  # that the daily summary names


@dataclass(frozen=True)
class Opening:
    """A chamber's door being opened."""

    at: float
    for_pull: bool  # or else for a load


@dataclass
class ChamberTargets:
    wanted: dict[str, SetPoint] = field(default_factory=dict)  # of the chambers that are held
    bands: dict[str, float] = field(default_factory=dict)  # of those that studies hold
    openings: dict[str, Opening] = field(default_factory=dict)
    pulls: list[AwaitedPull] = field(default_factory=list)
    states: dict[str, ChamberState] = field(default_factory=dict)
    holds: dict[str, Hold] = field(default_factory=dict)  # by chamber
    alarms: list[Alarm] = field(default_factory=list)  # the open ones, for their acknowledgements
    ended_unacknowledged: int = 0  # of which `alarms` has only a few


def read_orders(record: Record) -> ChamberTargets:
    with record.reading():
        orders = ChamberTargets(
            wanted=held_set_points(record),
            bands=study_bands(record),
            pulls=awaited_pulls(record),
            states=chamber_states(record),
            holds={hold.chamber: hold for hold in holds(record)},
            alarms=open_alarms(record, _MOST_ENDED),
            ended_unacknowledged=count_ended_unacknowledged(record),
        )
        for name in orders.wanted:
            if (at := last_opening(record, name)) is not None:
                orders.openings[name] = Opening(at, bool(pull_times(record, name, at, at)))
    return orders


# The names that these were released under.
Orders = ChamberTargets
