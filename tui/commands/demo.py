"""`allfire demo`: the screen, or a whole procedure, on simulated instruments."""

import secrets
import time
from collections.abc import Callable, Iterable
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from controller.clock import SimulatedClock
from controller.demo.rig import Rig
from controller.demo.workspace import demo_record, demo_workspace
from db.procedures import find_procedure
from db.record import Record
from tui.commands.options import FILE, json_option
from tui.commands.output import answer
from tui.views.blocks import Block, Paragraph

_Result = tuple[dict[str, Any], Callable[[], Iterable[Block]]]


def _updown(record: Record, seed: int) -> _Result:
    from controller.bench.estimates import likelihood_estimate
    from controller.demo.updown import run_updown
    from tui.views.run_estimates import run_estimates

    run = run_updown(Rig(record, SimulatedClock(time.time()), seed))
    data = {"id": run.id, "shots": len(run.valid)}
    return data, lambda: run_estimates(run, likelihood_estimate(run, calibrate=True))


def _assessment(record: Record, seed: int) -> _Result:
    from controller.demo.assessment import run_assessment
    from tui.views.campaign import campaign_summary

    campaign = run_assessment(Rig(record, SimulatedClock(time.time()), seed))
    data = {"id": campaign.id, "shots": campaign.items_used, "conclusion": campaign.conclusion}
    return data, lambda: campaign_summary(campaign)


def _ageing(record: Record, seed: int) -> _Result:
    from controller.demo.ageing import run_ageing
    from db.studies.study import read_study
    from tui.views.study_record import results

    summary = run_ageing(record, seed, time.time())
    return vars(summary), lambda: results(read_study(record, summary.id))


def _trend(record: Record, seed: int) -> _Result:
    from controller.demo.lots import PRODUCT, add_lots
    from controller.trend import product_trend
    from tui.views.product_trend import product_trend_view

    with record.writing():
        added = list(add_lots(record, seed, time.time()))
    found = product_trend(record, PRODUCT)
    data = {"id": found.charted[-1].procedure.id, "product": PRODUCT, "lots": len(added)}
    return data, lambda: product_trend_view(found)


_SCENARIOS = {"updown": _updown, "assessment": _assessment, "ageing": _ageing, "trend": _trend}


@click.command()
@click.option("--headless", is_flag=True, help=_("Run a whole procedure with no screen."))
@click.option(
    "--scenario",
    type=click.Choice(list(_SCENARIOS)),
    help=_("The procedure to run with --headless. By default, updown."),
)
@click.option("--seed", type=click.IntRange(0), help=_("The same seed gives the same items."))
@click.option("--db", type=FILE, help=_("A record to add to. By default, a scratch one."))
@json_option
def command(
    headless: bool, scenario: str | None, seed: int | None, db: Path | None, as_json: bool
) -> int:
    seed = secrets.randbelow(1_000_000) if seed is None else seed
    if not headless:
        from tui.commands.screen import require_terminal, show

        if scenario or as_json:
            raise click.UsageError(_("--scenario and --json go with --headless."))
        require_terminal()
        with demo_workspace(db, seed) as workspace:
            return show(workspace)
    with demo_record(db) as record:
        data, view = _SCENARIOS[scenario or "updown"](record, seed)
        number = find_procedure(record, data["id"]).number
        where = (
            _("SIMULATED with seed {seed}, and added to {path} as #{number}.")
            if db
            else _("SIMULATED with seed {seed}. Add --db FILE to keep it.")
        )
        lead = Paragraph(where.format(seed=seed, path=db, number=number), "conclusion")
        data = {**data, "number": number, "seed": seed, "simulated": True}
        # The JSON holds no estimate, so it does not wait for one.
        answer(as_json, data, lambda: [lead] if as_json else [lead, *view()])
    return 0
