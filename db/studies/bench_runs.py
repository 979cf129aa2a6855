"""A container's test at the bench: a fixed-level run whose parent is the study."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from gettext import gettext as _

from db.json_format import JsonFormat, Key
from db.parameters import PARAMETER_FORMAT, Parameter
from db.record import Record
from db.sheets.cells import tidy
from db.shots import Shot, shots
from db.studies.entries import Sample


@dataclass(frozen=True)
class ContainerBatch:
    """The container that a bench run tests, as stored in the run's plan."""

    study: int  # its number when the run began: the items' names keep it, even after a merge
    container: int
    samples: tuple[int, ...]
    parameters: tuple[Parameter, ...]  # the study's, and then the product's others
    begun_at: float  # by the study's clock

    def sample_of(self, item: str) -> int | None:
        """None unless the item is in this container."""
        study, sample = sample_named(item) or (None, None)
        return sample if study in (None, self.study) and sample in self.samples else None

    def unused(self, made: Sequence[Shot]) -> list[int]:
        used = {self.sample_of(shot.item) for shot in made}
        return [sample for sample in self.samples if sample not in used]


BATCH_FORMAT = JsonFormat(
    ContainerBatch,
    "study",
    "container",
    Key("samples", read=tuple),
    PARAMETER_FORMAT.each_under("parameters"),
    "begun_at",
)


@dataclass(frozen=True)
class BenchRun:
    id: str
    number: int
    at: float
    batch: ContainerBatch
    level: float
    unit: str
    shots: int  # void ones too
    ended: bool


def item_name(study: int, sample: int) -> str:
    """Every study numbers its samples from 1, so as an item each bears its study's number too."""
    return f"S{study}-{sample}"


def sample_named(item: str) -> tuple[int | None, int] | None:
    """The study and the sample in S3-17, or the sample alone in 17."""
    found = re.fullmatch(r"(?:S(\d{1,9})-|#)?(\d{1,9})", tidy(item), re.IGNORECASE)
    return (int(found[1]) if found[1] else None, int(found[2])) if found else None


def bench_runs(record: Record, study: str) -> dict[int, BenchRun]:
    """A study's bench runs, by container."""
    found = {}
    for row in record.rows(
        "SELECT id, number, at, settings, "
        "(SELECT count(*) FROM shots WHERE procedure = id) AS shots, "
        "EXISTS (SELECT 1 FROM events WHERE procedure = id AND kind = 'ended') AS ended "
        "FROM procedures WHERE parent = ? ORDER BY number",
        [study],
    ):
        plan = json.loads(row["settings"])
        batch = BATCH_FORMAT.read(plan["batch"])
        stimulus = plan["parameters"]["level"], plan["stimulus"]["unit"]
        found[batch.container] = BenchRun(
            row["id"], row["number"], row["at"], batch, *stimulus, row["shots"], bool(row["ended"])
        )
    return found


def fired_samples(record: Record, run: BenchRun, names: Sequence[str]) -> list[Sample]:
    """A sample for each valid shot, with its values of the named parameters, not yet judged."""
    wanted = [each for each in run.batch.parameters if each.name in names]
    return [
        Sample(
            number,
            {each.name: value for each in wanted if (value := shot.value(each)) is not None},
            "" if shot.fired else _("no fire"),
            shot=shot.number,
            digits={each.name: text for each in wanted if (text := shot.digits(each))},
        )
        for shot in shots(record, run.id)
        if shot.valid and (number := run.batch.sample_of(shot.item)) is not None
    ]
