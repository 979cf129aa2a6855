"""`allfire import`: bring in a sheet, or another bench's record."""

import sys
from dataclasses import dataclass
from gettext import gettext as _
from pathlib import Path

import click

from analysis.durability import LEAST_CONFIDENCE, DurabilityRequirement
from analysis.sensitivity.distributions import DISTRIBUTIONS
from controller.clock import SystemClock
from controller.config import record_path
from controller.exchange.importing import Defaults
from db.errors import BadFile
from db.imports import Provenance
from db.merge import is_record, other_record
from db.procedures import Subject
from db.record import Record
from db.sheets.cells import BadCell, tidy
from db.sheets.durability import is_durability, read_durability
from db.sheets.past import PastResults, read_past
from db.sheets.source import Source
from db.sheets.temperatures import is_log, read_temperatures
from db.sheets.times import moment
from tui.commands.options import POSITIVE, PROBABILITY, bench_option, db_option, json_option
from tui.commands.output import answer
from tui.commands.sensitivity_options import reverse_option
from tui.commands.sheets import source_argument, tell
from tui.console import is_terminal
from tui.exchange.importing import (
    PendingImport,
    prepare_durability,
    prepare_log,
    prepare_merge,
    prepare_sheet,
)
from tui.views.blocks import Paragraph


@dataclass(frozen=True)
class _Confirmation:
    """How much the user wants to be asked and told."""

    preview: bool
    yes: bool
    as_json: bool

    def carry_out(self, pending: PendingImport) -> None:
        found = pending.found
        tell(found.notes)
        written = bool(found.new) and not self.preview
        if written and not (self.yes or self.as_json) and is_terminal(sys.stdin):
            answer(False, {}, lambda: found.blocks)
            if not click.confirm(_("Write it to the record?"), err=True):
                click.echo(_("Nothing was written."))
                return
        done = pending.write() if written else found
        if written:
            outcome = _("Written to the record. New: {count}.").format(count=done.new)
        elif found.new:
            outcome = _("This is a preview. Nothing was written.")
        else:
            outcome = _("There is nothing new. Nothing was written.")
        blocks = [Paragraph(outcome, "conclusion"), *done.blocks]
        answer(self.as_json, {"written": written, **done.data}, lambda: blocks)
        tell(done.notes if written else ())


def _as_time(_context: click.Context, _option: click.Parameter, text: str | None) -> float | None:
    try:
        return moment(text, day_first=None).timestamp() if text else None
    except BadCell as error:
        raise click.BadParameter(str(error)) from error


@click.command(
    help=_(
        "Bring in past shots, tallies, pulls or durability results, a logger's temperatures, or "
        "another bench's record. At a terminal, it shows what it found and asks first."
    )
)
@source_argument
@click.option("--product", default="", help=_("The product, where the sheet names none."))
@click.option("--lot", default="", help=_("The lot, likewise. By default, each group's name."))
@click.option("--operator", default="", help=_("Who imports, and who tested if no one is named."))
@click.option("--date", callback=_as_time, help=_("When it was tested. By default, today."))
@click.option("--unit", default="", help=_("The stimulus's unit, where the sheet names none."))
@click.option(
    "--dist",
    type=click.Choice(list(DISTRIBUTIONS)),
    default="normal",
    show_default=True,
    help=_("The distribution to show the runs under."),
)
@reverse_option
@click.option(
    "--life", type=POSITIVE, help=_("FILE is a durability sheet, and this is the specified life.")
)
@click.option(
    "--durability", type=PROBABILITY, help=_("The required chance of lasting it, for a verdict.")
)
@click.option(
    "--confidence",
    type=PROBABILITY,
    help=_("The contract's. The default is the least that the standard allows."),
)
@click.option("--chamber", help=_("FILE is a logger's temperatures of this chamber."))
@click.option("--preview", is_flag=True, help=_("Show what would come in, and write nothing."))
@click.option("--yes", "-y", is_flag=True, help=_("Do not ask first."))
@bench_option
@db_option
@json_option
def command(
    source: Source,
    product: str,
    lot: str,
    operator: str,
    date: float | None,
    unit: str,
    dist: str,
    reverse_from: float | None,
    life: float | None,
    durability: float | None,
    confidence: float | None,
    chamber: str | None,
    preview: bool,
    yes: bool,
    bench: Path | None,
    db: Path | None,
    as_json: bool,
) -> None:
    path, confirmation = record_path(db, bench), _Confirmation(preview, yes, as_json)
    provenance = Provenance(SystemClock.now(), tidy(operator), tidy(source.path.name))
    if (life is None and (durability or confidence)) or (
        life and (chamber or is_record(source.path))
    ):
        raise click.UsageError(
            _(
                "--life, --durability and --confidence go with a durability sheet, which "
                "needs --life."
            )
        )
    if chamber is not None:
        # The monitor keeps a chamber's name as the bench file spells it.
        name = chamber.strip() if chamber.isprintable() else tidy(chamber)
        _import_log(source, path, name, provenance, confirmation)
        return
    if is_record(source.path):
        if product or lot or date or unit or reverse_from is not None:
            raise click.UsageError(_("A record keeps its own products, lots, dates and units."))
        with other_record(source.path, path) as other, Record(path) as record:
            confirmation.carry_out(prepare_merge(record, other, provenance))
        return
    sheet = read_durability(source) if life else _read(source)
    tell(sheet.notes)
    subject = Subject(provenance.operator, tidy(product), tidy(lot))
    defaults = Defaults(subject, date or provenance.at, tidy(unit), dist, reverse_from)
    with Record(path) as record:
        if isinstance(sheet, PastResults):
            confirmation.carry_out(prepare_sheet(record, sheet, defaults, provenance))
        else:
            requirement = DurabilityRequirement(
                life or 0, durability, confidence or LEAST_CONFIDENCE
            )
            confirmation.carry_out(
                prepare_durability(record, sheet, requirement, defaults, provenance)
            )


def _read(source: Source) -> PastResults:
    try:
        return read_past(source)
    except BadFile:
        if is_log(source):
            text = _("{path} is a temperature log. Say whose it is with --chamber NAME.")
            raise click.UsageError(text.format(path=source.path)) from None
        if is_durability(source):
            text = _("{path} is a durability sheet. Give its specified life with --life.")
            raise click.UsageError(text.format(path=source.path)) from None
        raise


def _import_log(
    source: Source, path: Path, chamber: str, provenance: Provenance, confirmation: _Confirmation
) -> None:
    if not chamber:
        raise click.UsageError(_("--chamber needs a name."))
    log = read_temperatures(source, tidy(chamber))
    tell(log.notes)
    with Record(path) as record:
        confirmation.carry_out(prepare_log(record, log, chamber, provenance))
