"""The record's imports, and the notices for one that was withdrawn."""

from collections.abc import Iterable, Sequence
from gettext import gettext as _
from gettext import pgettext

from controller.exchange.withdrawing import Import, left_out, withdrawn_within
from controller.punctuation import as_list, with_brackets, with_colon
from db.imported_logs import ImportedLog
from db.procedures import Procedure
from db.record import Record
from db.withdrawals import Withdrawal, withdrawal_of
from tui.views.blocks import Table
from tui.views.formats import MISSING, local_day, local_time
from tui.views.procedures import kind_name

_LISTED = 20


def imports_table(imports: Sequence[Import]) -> Table:
    columns = [_("No."), _("Status"), pgettext("time", "Imported"), _("File"), _("Contents")]
    rows = [
        [
            each.key,
            pgettext("import", "withdrawn") if each.withdrawal else pgettext("import", "in use"),
            local_day(each.provenance.at),
            each.provenance.file,
            contents(each),
        ]
        for each in imports
    ]
    return Table(columns, rows)


def contents(imported: Import) -> str:
    if isinstance(imported, ImportedLog):
        since, until = local_time(imported.since), local_time(imported.until)
        text = _("{chamber}, {since} to {until}")
        return text.format(chamber=imported.chamber, since=since, until=until)
    test = imported.procedure
    return with_colon(kind_name(test), f"{test.product or MISSING} / {test.lot or MISSING}")


def withdrawal_words(names: Sequence[str], withdrawal: Withdrawal) -> str:
    if len(names) == 1:
        text = _("{name} was withdrawn on {time}. Operator: {operator}. Reason: {reason}")
    else:
        text = _("{name} were withdrawn on {time}. Operator: {operator}. Reason: {reason}")
    return text.format(
        name=as_list(names),
        time=local_time(withdrawal.at),
        operator=withdrawal.operator or MISSING,
        reason=withdrawal.reason,
    )


def withdrawal_sentences(named: Iterable[tuple[str, Withdrawal | None]]) -> list[str]:
    """One for each withdrawal, which names all that it took."""
    names: dict[Withdrawal, list[str]] = {}
    for name, withdrawal in named:
        if withdrawal:
            names.setdefault(withdrawal, []).append(name)
    return [withdrawal_words(own, withdrawal) for withdrawal, own in names.items()]


def withdrawn_warnings(record: Record, procedures: Sequence[Procedure]) -> list[str]:
    """For results that are shown though they were withdrawn, or rest on a run that was."""
    text = _("Do not rely on these results. {withdrawal}")
    named = (
        (f"#{each.number}", withdrawal_of(record, each))
        for each in withdrawn_within(record, procedures)
    )
    return [text.format(withdrawal=said) for said in withdrawal_sentences(named)]


def left_out_notes(
    record: Record, procedures: Sequence[Procedure], *, pooled: bool = False
) -> list[str]:
    found = left_out(record, procedures, pooled=pooled)
    notes = [
        _("Left out: {contents}. {withdrawal}").format(
            contents=contents(each),
            withdrawal=withdrawal_words(
                [with_brackets(each.key, each.provenance.file)], each.withdrawal
            ),
        )
        for each in found[:_LISTED]
        if each.withdrawal
    ]
    more = _("More, not listed: {count}.").format(count=len(found) - _LISTED)
    return [*notes, more] if len(found) > _LISTED else notes
