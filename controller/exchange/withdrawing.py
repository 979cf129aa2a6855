"""Withdrawing an import that was wrong, and finding what rests on it."""

from collections.abc import Iterable, Iterator, Sequence
from gettext import gettext as _

from controller.ageing.status import record_exposures
from controller.assessment.campaign import Campaign, read_campaign
from controller.errors import Refused
from controller.issuing import report_name
from controller.kinds import RULES
from controller.pooling import forget_distribution
from db.fixture import last_shot
from db.imported_logs import ImportedLog, imported_logs, withdraw_log
from db.issued_reports import reports_in_force
from db.procedures import Kind, Procedure, children, find_procedure, list_procedures
from db.record import Record
from db.withdrawals import ImportedTest, Withdrawal, imported_tests, withdraw_test

Import = ImportedTest | ImportedLog


def imports(record: Record) -> list[Import]:
    """Withdrawn ones too, the newest first."""
    every: list[Import] = [*imported_tests(record), *imported_logs(record)]
    return sorted(every, key=lambda each: each.provenance.at)[::-1]


def named_imports(record: Record, keys: Iterable[str]) -> list[Import]:
    """Tests and studies by their numbers or ids, and logs as L1, L2 and so on."""
    known, found = {each.key: each for each in imports(record)}, {}
    for key in keys:
        if key[:1] in ("L", "l"):
            if (name := key.upper()) not in known:
                text = _("There is no imported log {key}. `allfire withdraw` lists the imports.")
                raise Refused(text.format(key=key))
        elif (name := f"#{(test := find_procedure(record, key)).number}") not in known:
            text = (
                _("{key} is a run of an assessment, which is withdrawn only as a whole.")
                if test.parent
                else _("{key} was made on this bench. Only an import can be withdrawn.")
            )
            raise Refused(text.format(key=name))
        found[name] = known[name]
    return list(found.values())


def imports_of_file(record: Record, file: str) -> list[Import]:
    """Refused for a name that came in twice: the second may be the corrected file."""
    if not (found := [each for each in imports(record) if each.provenance.file == file]):
        text = _("No file named {file} was imported. `allfire withdraw` lists the imports.")
        raise Refused(text.format(file=file))
    if len({each.provenance.at for each in found}) > 1:
        text = _(
            "{file} was imported more than once. Give the numbers: `allfire withdraw` lists them."
        )
        raise Refused(text.format(file=file))
    return found


def consequences(record: Record, chosen: Sequence[Import]) -> list[str]:
    """What else changes if these are withdrawn. Raises Refused if they cannot be."""
    tests = [each.procedure for each in chosen if isinstance(each, ImportedTest)]
    logs = [each for each in chosen if isinstance(each, ImportedLog)]
    said = _("The issued report {report} rests on this.")
    issued = reports_in_force(record, [each.id for each in tests])
    resting = (said.format(report=report_name(each)) for each in issued)
    return [*dict.fromkeys([*_of_tests(record, tests), *_of_logs(record, logs), *resting])]


def withdraw(record: Record, chosen: Sequence[Import], withdrawal: Withdrawal) -> None:
    """Withdraw these imports. One that is withdrawn already keeps its first reason."""
    if not withdrawal.reason.strip():
        raise Refused(_("A withdrawal needs a reason."))
    consequences(record, chosen)

    def steps() -> Iterator[None]:
        for test in (each.procedure for each in chosen if isinstance(each, ImportedTest)):
            withdraw_test(record, test.id, withdrawal)
            if RULES[test.kind].gives_lots and not test.withdrawn:
                forget_distribution(record, test.product, simulated=test.simulated)
            yield

    record.write_in_parts(steps())
    for each in chosen:
        if isinstance(each, ImportedLog):
            withdraw_log(record, each, withdrawal)
    record_exposures(record, at=withdrawal.at, operator=withdrawal.operator)


def left_out(record: Record, procedures: Sequence[Procedure], *, pooled: bool) -> list[Import]:
    """The withdrawn imports that these results would otherwise rest on."""
    if pooled:
        return [
            each
            for each in imported_tests(record, withdrawn_of=procedures[0].product)
            if RULES[each.procedure.kind].gives_lots
        ]
    logs = [log for log in imported_logs(record) if log.withdrawal]
    return [log for log in logs if any(_bears_on(record, log, each) for each in procedures)]


def withdrawn_within(record: Record, procedures: Iterable[Procedure]) -> list[Procedure]:
    """Those of them that were withdrawn, and the withdrawn runs that the others rest on."""
    found = []
    for each in procedures:
        if each.withdrawn:
            found.append(each)
        else:
            found += [run for run in RULES[each.kind].rests_on(record, each) if run.withdrawn]
    return found


def _of_tests(record: Record, tests: Sequence[Procedure]) -> Iterator[str]:
    ids = {each.id for test in tests for each in [test, *children(record, test.id)]}
    for simulated in {test.simulated for test in tests}:
        if (last := last_shot(record, simulated=simulated)) and last[0] in ids:
            text = _("#{number} has this bench's latest shot, so it cannot be withdrawn.")
            raise Refused(text.format(number=find_procedure(record, last[0]).number))
    products = {test.product for test in tests}
    for second in (run for name in products for run in list_procedures(record, product=name)):
        if (first := second.settings.get("follows")) in ids and second.id not in ids:
            text = _("Follow-on run #{second} rests on #{first}, so it must not be relied on.")
            yield text.format(second=second.number, first=find_procedure(record, first).number)
    for campaign in _campaigns(record, products):
        runs = [each.run.procedure for each in campaign.runs if each.run.id in ids]
        if not runs or campaign.procedure.id in ids:
            continue
        numbers = {"run": runs[0].number, "assessment": campaign.procedure.number}
        if campaign.task:
            text = _("#{run} is a group of assessment #{assessment}. Abandon the assessment first.")
            raise Refused(text.format(**numbers))
        text = _("Assessment #{assessment} rests on #{run}, so it must not be relied on.")
        yield text.format(**numbers)


def _campaigns(record: Record, products: set[str]) -> Iterator[Campaign]:
    for each in list_procedures(record, Kind.ASSESSMENT):
        if each.product in products:
            yield read_campaign(record, each.id)


def _of_logs(record: Record, logs: Sequence[ImportedLog]) -> Iterator[str]:
    kept = [each for each in imported_logs(record) if each not in logs and not each.withdrawal]
    for log in logs:
        for other in kept:
            if not other.overlaps(log.chamber, log.since, log.until):
                continue
            keys = {"log": log.key, "other": other.key}
            if log.migrated and other.migrated:
                text = _(
                    "{log} overlaps {other}, and format 1 did not note which readings are whose. "
                    "Withdraw both with `allfire withdraw {log} {other}`, and import the right "
                    "file again."
                )
                raise Refused(text.format(**keys))
            if other.number > log.number:
                text = _(
                    "{other} takes over the time that it shares with {log}. If the two files had "
                    "readings in common, import that of {other} again."
                )
                yield text.format(**keys)
        for study in reversed(list_procedures(record, Kind.STUDY)):
            if _bears_on(record, log, study):
                text = _("The exposure of study #{number} changes. Write its report again.")
                yield text.format(number=study.number)


def _bears_on(record: Record, log: ImportedLog, procedure: Procedure) -> bool:
    return any(
        log.overlaps(stay.chamber, stay.start, stay.end)
        for stay in RULES[procedure.kind].stays(record, procedure)
    )
