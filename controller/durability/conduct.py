"""A durability test in the record: starting it, and entering and correcting what was found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from gettext import gettext as _
from unicodedata import normalize

from analysis.durability import (
    Durability,
    DurabilityRequirement,
    Inspection,
    InspectionKind,
    LikeProduct,
    Observation,
    SampleOutcome,
)
from controller.config import Instrument
from controller.durability.sheet import inspections_in, observations_in
from controller.errors import Refused, require_reason
from controller.instruments import stored_instruments
from controller.products.catalogue import find_product, revision_used, use_revision
from db.errors import BadFile
from db.inspections import InspectionEntry, Photograph, add_inspections, add_photograph, inspections
from db.json_format import JsonFormat
from db.observations import VOID, ObservationEntry, add_entries, entries
from db.parameters import Parameter
from db.procedures import (
    Event,
    Kind,
    Procedure,
    Subject,
    add_event,
    add_procedure,
    events,
    find_procedure,
)
from db.record import Record
from db.sheets.durability import Samples

_DEMAND_FORMAT = JsonFormat(DurabilityRequirement, "life", "durability", "confidence")
_LIKE_FORMAT = JsonFormat(LikeProduct, "name", "samples", "failures")


@dataclass(frozen=True)
class DurabilityTest:
    procedure: Procedure
    entries: Sequence[ObservationEntry]  # all that were ever written
    ending: Event | None
    inspections: Sequence[InspectionEntry] = ()  # all that were ever written
    comparisons: Sequence[Event] = ()  # the last holds
    parameters: Sequence[Parameter] = ()  # those that its product declares

    @property
    def id(self) -> str:
        return self.procedure.id

    @property
    def unit(self) -> str:
        return str(self.procedure.settings["unit"])

    @cached_property
    def latest(self) -> dict[int, ObservationEntry]:
        """Each entry by its number, as last corrected."""
        return {entry.number: entry for entry in self.entries}

    @cached_property
    def checks(self) -> dict[int, InspectionEntry]:
        """Each check by its number, as last corrected."""
        return {entry.number: entry for entry in self.inspections}

    @cached_property
    def result(self) -> Durability:
        settings = self.procedure.settings
        in_force = [
            Observation(each.sample, each.usage, SampleOutcome(each.outcome), each.mode, each.cause)
            for each in self.latest.values()
            if each.outcome != VOID
        ]
        demand = _DEMAND_FORMAT.read_among(settings)
        checks = [_inspection(each) for each in self.checks.values() if each.kind != VOID]
        like = _LIKE_FORMAT.read(self.comparisons[-1].detail["like"]) if self.comparisons else None
        ended = self.ending is not None
        return Durability(demand, in_force, settings["planned"], ended, checks, like)


def start_test(
    record: Record,
    subject: Subject,
    demand: DurabilityRequirement,
    *,
    unit: str,
    planned: int,
    at: float,
    simulated: bool,
    instruments: Iterable[Instrument] = (),
    documents: str = "",
) -> DurabilityTest:
    """`documents` set the requirement, the limits of wear and the upkeep (4.1, 5.3.1 f)."""
    settings = _DEMAND_FORMAT.write(demand)
    settings |= {"unit": unit, "planned": planned, "documents": documents}
    with record.writing():
        procedure = add_procedure(
            record,
            Kind.DURABILITY,
            subject,
            at=at,
            simulated=simulated,
            settings=settings,
            instruments=stored_instruments(instruments),
        )
        use_revision(record, procedure.id, find_product(record, subject.product))
        return read_test(record, procedure.id)


def read_test(record: Record, key: str) -> DurabilityTest:
    with record.reading():
        procedure = find_procedure(record, key)
        if procedure.kind is not Kind.DURABILITY:
            raise BadFile(_("#{number} is not a durability test.").format(number=procedure.number))
        log = events(record, procedure.id)
        return DurabilityTest(
            procedure,
            entries(record, procedure.id),
            next((event for event in log if event.kind == "ended"), None),
            inspections(record, procedure.id),
            [event for event in log if event.kind == "compared"],
            used.product.measured if (used := revision_used(record, procedure.id)) else (),
        )


def enter(record: Record, key: str, observation: Observation, *, at: float, operator: str) -> None:
    with record.writing():
        test = _under_way(record, key)
        if observation in test.result.observations:
            raise Refused(_("That has been entered before."))
        _add(record, test, [observation], at, operator)


def enter_sheet(record: Record, key: str, sheet: Samples, *, at: float, operator: str) -> int:
    """Add the rows that were never entered, so that a sheet can be read again as it grows.

    Return how many they were.
    """
    with record.writing():
        test = _under_way(record, key)
        if sheet.simulated and not test.procedure.simulated:
            raise Refused(_("The sheet is of a simulated test, and this test is real."))
        if sheet.unit and sheet.unit != test.unit:
            message = _("The sheet's usage is in {theirs}, and this test's is in {ours}.")
            raise Refused(message.format(theirs=sheet.unit, ours=test.unit))
        # With those since corrected: reading a sheet again must not bring a mistake back.
        known = set(map(_content, test.entries))
        new = [
            each for each in dict.fromkeys(observations_in(sheet)) if _content(each) not in known
        ]
        checked = {_inspection(each) for each in test.inspections if each.kind != VOID}
        checks = [each for each in dict.fromkeys(inspections_in(sheet)) if each not in checked]
        if not (new or checks):
            raise Refused(_("All of it has been entered before. To change an entry, correct it."))
        _add(record, test, new, at, operator)
        _add_checks(record, test, checks, at, operator)
    return len(new) + len(checks)


def inspect(
    record: Record,
    key: str,
    checks: Sequence[Inspection],
    photograph: Photograph | None = None,
    *,
    at: float,
    operator: str,
) -> None:
    """The photograph is attached to each of the checks."""
    with record.writing():
        test = read_test(record, key)
        sha256 = photograph.sha256 if photograph else None
        known = {(_inspection(e), e.photograph) for e in test.checks.values() if e.kind != VOID}
        for check in checks:
            _check_inspection(test, check, sha256)
            # A sample that stands idle may be logged alike from one day to the next.
            if (check, sha256) in known and check.kind is not InspectionKind.CONDITION:
                raise Refused(_("That has been entered before."))
        if photograph:
            add_photograph(record, test.id, photograph)
        _add_checks(record, test, checks, at, operator, sha256)


def correct_check(record: Record, key: str, entry: InspectionEntry) -> None:
    """State a check anew, or void it. What was said before stays in the record."""
    with record.writing():
        test = read_test(record, key)
        if not (old := test.checks.get(entry.number)):
            raise Refused(_("This test has no entry {number}.").format(number=f"C{entry.number}"))
        if entry.kind != VOID:
            _need_photograph(_inspection(entry), entry.photograph)
            _check_limits(test, _inspection(entry))
        if old == replace(entry, at=old.at, operator=old.operator, reason=old.reason):
            raise Refused(_("That is what the entry already says."))
        require_reason(entry.reason)
        add_inspections(record, test.id, [entry])


def compare(
    record: Record, key: str, like: LikeProduct, *, source: str, at: float, operator: str
) -> None:
    """`source` says where the like product's figures come from."""
    with record.writing():
        detail = {"like": _LIKE_FORMAT.write(like), "source": source}
        add_event(record, read_test(record, key).id, Event(at, operator, "compared", detail))


def correct(record: Record, key: str, entry: ObservationEntry) -> None:
    """State an entry anew, or void it. What was said before stays in the record."""
    with record.writing():
        test = read_test(record, key)
        if not (old := test.latest.get(entry.number)):
            raise Refused(_("This test has no entry {number}.").format(number=entry.number))
        if entry.outcome != VOID:
            Observation(entry.sample, entry.usage, SampleOutcome(entry.outcome))
        if _content(old) == _content(entry):
            raise Refused(_("That is what the entry already says."))
        require_reason(entry.reason)
        add_entries(record, test.id, [entry])


def end_test(record: Record, key: str, *, at: float, operator: str, reason: str) -> None:
    """Samples short of the life then count as withdrawn. Entries can still be corrected."""
    with record.writing():
        test = _under_way(record, key)
        require_reason(reason)
        add_event(record, test.id, Event(at, operator, "ended", {"reason": reason}))


def _add(
    record: Record, test: DurabilityTest, new: Iterable[Observation], at: float, operator: str
) -> None:
    numbered = enumerate(new, len(test.latest) + 1)
    add_entries(
        record, test.id, (ObservationEntry(n, at, operator, **vars(each)) for n, each in numbered)
    )


def _add_checks(
    record: Record,
    test: DurabilityTest,
    new: Iterable[Inspection],
    at: float,
    operator: str,
    photograph: str | None = None,
) -> None:
    rows = (
        InspectionEntry(number, at, operator, **vars(each), photograph=photograph)
        for number, each in enumerate(new, len(test.checks) + 1)
    )
    add_inspections(record, test.id, rows)


def _inspection(entry: InspectionEntry) -> Inspection:
    stated = {field.name: getattr(entry, field.name) for field in fields(Inspection)}
    return Inspection(**stated | {"kind": InspectionKind(entry.kind)})


def _check_inspection(test: DurabilityTest, check: Inspection, photograph: str | None) -> None:
    _need_photograph(check, photograph)
    _check_limits(test, check)
    usage = {sample.name: sample.usage for sample in test.result.samples}
    if check.sample not in usage and (test.ending or check.kind is InspectionKind.PHOTOGRAPH):
        raise Refused(
            _("This test has no sample {sample}.").format(sample=check.sample), about="sample"
        )
    # Samples are taken apart after the test has ended, but none runs any further.
    if test.ending and check.usage > usage[check.sample]:
        said = _("The test has ended, and {sample} had run only {usage:g} {unit}.")
        raise Refused(
            said.format(sample=check.sample, usage=usage[check.sample], unit=test.unit),
            about="usage",
        )


def _normalised(name: str) -> str:
    """The same for a name with half-width brackets and with full-width ones."""
    return "".join(normalize("NFKC", name).casefold().split())


def _check_limits(test: DurabilityTest, check: Inspection) -> None:
    """A declared parameter is named with or without its unit."""
    for each in test.parameters:
        named = _normalised(check.parameter) in (
            _normalised(each.name),
            _normalised(f"{each.name} ({each.unit})"),
        )
        if (
            named
            and check.value is not None
            and check.within_limits
            and not each.passes(check.value)
        ):
            said = _("{name} = {value:g} is past the product's limit, so it is not within limits.")
            raise Refused(said.format(value=check.value, name=each.name), about="value")


def _need_photograph(check: Inspection, photograph: str | None) -> None:
    if check.kind is InspectionKind.PHOTOGRAPH and not photograph:
        raise Refused(_("Give the photograph's file."), about="file")


def _content(each: ObservationEntry | Observation) -> tuple[str, float, str, str, str]:
    return each.sample, each.usage, each.outcome, each.mode, each.cause


def _under_way(record: Record, key: str) -> DurabilityTest:
    test = read_test(record, key)
    if test.ending:
        raise Refused(_("This test has ended."))
    return test
