"""`allfire pulls`: the pulls to come, their calendar, and the containers' labels."""

from collections.abc import Callable, Iterator, Sequence
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from controller.ageing.conduct import OperatorAction
from controller.ageing.moves import move_pulls, offered_moves
from controller.clock import SystemClock
from controller.config import load_bench_if_any, record_path
from controller.errors import Refused
from controller.punctuation import as_list
from controller.working_hours import WorkingHours
from db.record import Record
from db.sheets.cells import tidy
from db.studies.schedule import AwaitedPull, awaited_pulls
from db.studies.study import read_study
from db.whole_file import whole_file
from tui.commands.options import FILE, bench_option, db_option, force_option, json_option
from tui.commands.output import answer
from tui.views.blocks import Block, Paragraph
from tui.views.formats import read_time, utc_time
from tui.views.pull_calendar import day_and_time, pull_list


@click.group(help=_("List and move the pulls to come, and write their calendar and labels."))
def command() -> None:
    pass


def _file_options(function: Callable[..., None]) -> Callable[..., None]:
    output = click.option("--output", "-o", type=FILE, required=True, help=_("The file to write."))
    return output(force_option(bench_option(db_option(function))))


@command.command("list", help=_("List the pulls to come, of every study or of one."))
@click.argument("study", required=False)
@bench_option
@db_option
@json_option
def _list(study: str | None, bench: Path | None, db: Path | None, as_json: bool) -> None:
    with Record(record_path(db, bench), create=False) as record:
        _show(_awaited(record, study), load_bench_if_any(bench).working_hours, as_json)


@command.command("move", help=_("Move a pull that is still to come."))
@click.argument("study")
@click.argument("container", type=int, required=False)
@click.option("--to", "typed", metavar="TIME", help=_("The new time, as 2027-03-01 09:00."))
@click.option(
    "--into-working-hours",
    "fit",
    is_flag=True,
    help=_("In place of CONTAINER and --to: bring all the study's pulls inside working hours."),
)
@click.option("--reason", required=True, help=_("This goes into the record and the report."))
@click.option(
    "--operator",
    required=True,
    type=tidy,
    metavar="NAME",
    help=_("Your name goes into the record."),
)
@bench_option
@db_option
@json_option
def _move(
    study: str,
    container: int | None,
    typed: str | None,
    fit: bool,
    reason: str,
    operator: str,
    bench: Path | None,
    db: Path | None,
    as_json: bool,
) -> None:
    if {container is None, typed is None} != {fit}:
        raise click.UsageError(_("Give CONTAINER and --to, or else --into-working-hours."))
    working, now = load_bench_if_any(bench).working_hours, SystemClock.now()
    with Record(record_path(db, bench), create=False) as record:
        if container is not None and typed is not None:
            try:
                times = {container: read_time(typed)}
            except ValueError as error:
                raise click.BadParameter(str(error), param_hint="--to") from error
        elif working:
            times = offered_moves(read_study(record, study), working, now)
        else:
            raise Refused(_("The bench file has no [working_hours]."))
        before = _awaited(record, study)
        move_pulls(record, study, times, OperatorAction(now, operator, reason))
        after = _awaited(record, study)
        _show(after, working, as_json, list(_moves(before, after)))


def _moves(before: list[AwaitedPull], after: list[AwaitedPull]) -> Iterator[Block]:
    was = {pull.container: pull for pull in before}
    moved = [(was[new.container], new) for new in after if was[new.container].due_at != new.due_at]
    for old, new in moved:
        said = _("Container {number} is moved from {old} to {new}.").format(
            number=new.container, old=day_and_time(old.due_at), new=day_and_time(new.due_at)
        )
        yield Paragraph(said, "conclusion")
        passed = [
            str(other.container)
            for other in after
            if other.chamber == new.chamber
            and (was[other.container].due_at < old.due_at) != (other.due_at < new.due_at)
        ]
        if passed:
            said = _("That takes it past these containers of its chamber: {numbers}.")
            yield Paragraph(said.format(numbers=as_list(passed)), "warning")
    again = _("A calendar file written before this has the old times: write it again.")
    yield Paragraph(again if moved else _("No pull needed moving."), "aside")


@command.command("calendar", help=_("Write the pulls to come as an .ics file."))
@click.argument("study", required=False)
@_file_options
def _calendar(
    study: str | None, output: Path, force: bool, bench: Path | None, db: Path | None
) -> None:
    from tui.reports.pull_events import calendar_file

    with Record(record_path(db, bench), create=False) as record:
        data = calendar_file(record, _awaited(record, study), SystemClock.now())
    _write(output, ".ics", data, force)


@command.command("labels", help=_("Write a page of labels for a study's containers."))
@click.argument("study")
@_file_options
def _labels(study: str, output: Path, force: bool, bench: Path | None, db: Path | None) -> None:
    from tui.reports.labels import labels_page

    with Record(record_path(db, bench), create=False) as record:
        data = labels_page(read_study(record, study))
    _write(output, ".html", data, force)


def _write(path: Path, suffix: str, data: bytes, force: bool) -> None:
    # This check also keeps --force away from the record and the bench file.
    if path.suffix.lower() != suffix:
        raise click.UsageError(_("The file's name must end in {suffix}.").format(suffix=suffix))
    with whole_file(path, overwrite=force) as partial:
        partial.write_bytes(data)
    click.echo(_("Wrote {file}.").format(file=path))


def _awaited(record: Record, study: str | None) -> list[AwaitedPull]:
    wanted = None if study is None else read_study(record, study).procedure.id
    return [pull for pull in awaited_pulls(record) if wanted in (None, pull.study)]


def _show(
    pulls: list[AwaitedPull],
    working: WorkingHours | None,
    as_json: bool,
    lead: Sequence[Block] = (),
) -> None:
    data: list[dict[str, Any]] = [
        {
            "study": pull.number,
            "container": pull.container,
            "chamber": pull.chamber,
            **{name: utc_time(vars(pull)[name]) for name in ("opens_at", "due_at", "closes_at")},
            "moves": pull.moves,
            "in_working_hours": working and working.include(pull.due_at),
        }
        for pull in pulls
    ]
    answer(as_json, {"pulls": data}, lambda: [*lead, *pull_list(pulls, SystemClock.now(), working)])
