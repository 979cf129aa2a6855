"""Ctrl+R on a chamber: its excursion report or its log, for a period."""

import asyncio
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from gettext import pgettext
from pathlib import Path

from controller.exchange.integrity import log_damage_warning
from controller.monitor.excursions import Period, export_log, find_period, read_time, summarise
from controller.workspace import Workspace
from db.sheets.writing import write_sheet
from tui.screens.dialogs import FormDialog
from tui.screens.page import Page
from tui.views.formats import local_time
from tui.widgets.fields import Field, number, optional
from tui.widgets.form import Values
from tui.written import announce

_REPORTS = (".html", ".docx")


def ask_for_period(page: Page, chamber: str, start: float, end: float | None = None) -> None:
    app, workspace = page.app, page.workspace
    kinds = [
        (".html", _("Excursion report")),
        (".docx", _("Excursion report, for Word")),
        (".csv", _("Log, as CSV")),
        (".xlsx", _("Log, for Excel")),
    ]
    fields = [
        Field(
            "start",
            _("From"),
            optional(read_time),
            local_time(start),
            _("Empty: the first reading."),
        ),
        Field(
            "end",
            _("To"),
            optional(partial(read_time, end=True)),
            "" if end is None else local_time(end),
            _("Empty: up to the latest. A date takes in that whole day."),
        ),
        Field("suffix", _("What"), choices=kinds),
        Field(
            "set_point_c",
            _("Set point (°C)"),
            optional(number),
            hint=_("Empty: judge by the set points on record."),
            when=lambda typed: typed["suffix"] in _REPORTS,
        ),
    ]

    async def write(period: Period, suffix: str) -> None:
        path, damage = await asyncio.to_thread(_write, workspace, period, suffix)
        announce(app, _("Wrote {file}.").format(file=path), path)
        if damage:
            app.notify(damage, severity="error", timeout=60, markup=False)

    def submit(values: Values) -> None:
        asked = {name: value for name, value in values.items() if name != "suffix"}
        now = workspace.ageing_clock.now()
        period = find_period(workspace.record, workspace.config, chamber, now, **asked)
        period = replace(period, simulated=period.simulated or workspace.simulated)
        app.notify(_("Writing the file..."))
        # The application's worker, so that leaving the screen does not lose the answer.
        app.run_worker(write(period, values["suffix"]), group="report")

    title = _("Report or log of {name}").format(name=chamber)
    app.push_screen(FormDialog(title, fields, submit, verb=pgettext("a file", "Write")))


def _write(workspace: Workspace, period: Period, suffix: str) -> tuple[Path, str | None]:
    """Return the file, and a warning if the readings were altered."""
    from tui.reports.chamber import chamber_report, period_path
    from tui.reports.saving import reports_folder, write_unissued

    record, config, folder = workspace.record, workspace.config, reports_folder(workspace)
    if suffix in _REPORTS:
        report = chamber_report(record, config, period, summarise(record, period))
        path = period_path(folder, "excursions", period, suffix)
        write_unissued(record, report, config.laboratory, workspace.ageing_clock.now(), path)
        return path, report.damage
    path, log = period_path(folder, "log", period, suffix), export_log(record, period)
    write_sheet(path, log.columns, log.rows, overwrite=False)
    return path, log_damage_warning(record, period.logs)
