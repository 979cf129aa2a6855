"""`allfire withdraw`: take a wrong import out of use."""

import sys
from collections.abc import Iterator, Sequence
from gettext import gettext as _
from pathlib import Path

import click

from controller.clock import SystemClock
from controller.config import record_path
from controller.exchange import withdrawing
from controller.exchange.withdrawing import Import
from db.imported_logs import ImportedLog
from db.record import Record
from db.sheets.cells import tidy
from db.withdrawals import Withdrawal
from tui.commands.options import bench_option, db_option, json_option
from tui.commands.output import answer
from tui.console import is_terminal
from tui.views.blocks import Block, Paragraph
from tui.views.formats import utc_time
from tui.views.withdrawals import imports_table, withdrawal_sentences


@click.command(
    help=_(
        "Withdraw imported tests or studies by their numbers, or a temperature log such as L2. "
        "They stay in the record, and nothing counts them. With no ID, list the imports."
    )
)
@click.argument("keys", metavar="[ID...]", nargs=-1)
@click.option("--file", metavar="NAME", help=_("In place of ID: all that this file brought in."))
@click.option("--reason", default="", help=_("What was wrong. It goes into the record."))
@click.option("--operator", default="", type=tidy, metavar="NAME", help=_("Who withdraws it."))
@click.option("--yes", "-y", is_flag=True, help=_("Do not ask first."))
@bench_option
@db_option
@json_option
def command(
    keys: Sequence[str],
    file: str | None,
    reason: str,
    operator: str,
    yes: bool,
    bench: Path | None,
    db: Path | None,
    as_json: bool,
) -> None:
    if (keys and file) or (reason and not (keys or file)):
        raise click.UsageError(_("Give either ID or --file. With neither, the imports are listed."))
    if (keys or file) and not reason.strip():
        raise click.UsageError(_("Say what was wrong with --reason."))
    with Record(record_path(db, bench), create=False) as record:
        if not (keys or file):
            every = withdrawing.imports(record)
            answer(as_json, _data(every, [], written=False), lambda: _listing(every))
            return
        if file:
            chosen = withdrawing.imports_of_file(record, tidy(Path(file).name))
        else:
            chosen = withdrawing.named_imports(record, keys)
        notes = withdrawing.consequences(record, chosen)
        warnings = [Paragraph(note, "warning") for note in notes]
        if not (yes or as_json) and is_terminal(sys.stdin):
            answer(False, {}, lambda: [*_listing(chosen), *warnings])
            if not click.confirm(_("A withdrawal cannot be undone. Withdraw these?"), err=True):
                click.echo(_("Nothing was written."))
                return
        before = record.head()
        withdrawal = Withdrawal(SystemClock.now(), operator, reason.strip())
        withdrawing.withdraw(record, chosen, withdrawal)
        written = record.head() != before
        done = withdrawing.named_imports(record, [each.key for each in chosen])
    said = _("Withdrawn. The corrected file can be imported.")
    conclusion = Paragraph(said if written else _("It was withdrawn already."), "conclusion")
    data = _data(done, notes, written=written)
    answer(as_json, data, lambda: [conclusion, *_listing(done), *warnings])


def _listing(imports: Sequence[Import]) -> Iterator[Block]:
    yield imports_table(imports) if imports else Paragraph(_("Nothing was imported."))
    yield from map(Paragraph, withdrawal_sentences((each.key, each.withdrawal) for each in imports))


def _data(imports: Sequence[Import], notes: list[str], *, written: bool) -> dict[str, object]:
    items = [
        {
            "key": each.key.removeprefix("#"),
            "kind": "log" if isinstance(each, ImportedLog) else each.procedure.kind,
            "file": each.provenance.file,
            "imported": utc_time(each.provenance.at),
            "withdrawn": each.withdrawal
            and {**vars(each.withdrawal), "at": utc_time(each.withdrawal.at)},
        }
        for each in imports
    ]
    return {"written": written, "imports": items, "warnings": notes}
