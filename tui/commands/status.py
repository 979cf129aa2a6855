"""`allfire status`: the monitor, chambers and alarms, for a person, a script or a scheduler."""

from gettext import gettext as _
from pathlib import Path

import click

from controller.clock import SystemClock
from controller.config import load_bench, load_bench_if_any
from controller.errors import Refused
from controller.monitor.destinations import destinations
from controller.monitor.failures import note_places
from controller.monitor.outside_check import check, notify_findings, tell_of_bad_bench_file
from controller.punctuation import as_list, with_colon
from drivers.errors import BadSettings, InstrumentFault
from tui.commands.options import bench_option, db_option, json_option
from tui.commands.output import answer
from tui.views.blocks import Block, Paragraph
from tui.views.overview import overview_data, overview_view


@click.command(
    help=_(
        "Show the monitor, the chambers, the alarms and the next pulls. The exit status is 1 when "
        "something needs attention."
    )
)
@click.option(
    "--notify", is_flag=True, help=_("Also send what it finds, for a scheduler that runs it.")
)
@bench_option
@db_option
@json_option
def command(notify: bool, bench: Path | None, db: Path | None, as_json: bool) -> int:
    try:
        config = load_bench_if_any(bench) if db else load_bench(bench)
    except BadSettings as error:
        if notify:
            tell_of_bad_bench_file(bench, db, str(error), SystemClock.now())
        raise
    overview = check(config, bench, db, SystemClock())
    sent = notify_findings(overview, config.monitor, note_places(bench, db)) if notify else {}

    def view() -> list[Block]:
        blocks = list(overview_view(overview))
        if told := [name for name, why in sent.items() if not why]:
            blocks.append(Paragraph(_("Sent to {names}.").format(names=as_list(told)), "aside"))
        elif notify and not sent and not overview.ok and destinations(config.monitor):
            blocks.append(Paragraph(_("Not sent again: people were told of this."), "aside"))
        return blocks

    answer(as_json, overview_data(overview, sent), view)
    if notify and not destinations(config.monitor):
        raise Refused(_("There is nobody to send to: give notify_urls or notify under [monitor]."))
    if failed := [with_colon(name, why) for name, why in sent.items() if why]:
        raise InstrumentFault(" ".join(failed))
    return 0 if overview.ok else 1
