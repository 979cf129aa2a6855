"""The status page, and the metrics beside it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from gettext import gettext as _
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from controller.ageing.status import current_study
from controller.clock import Clock
from controller.config import BenchFile
from controller.monitor.chambers import band_of, reading_lasts_s
from controller.monitor.overview import Overview, headline, read_overview, unreadable_overview
from controller.monitor.probes import second_thermometer
from controller.monitor.status import ChamberCondition, ChamberStatus
from controller.monitor.wording import error_words
from controller.punctuation import closed_up
from db.alarms import Alarm
from db.procedures import Procedure
from db.record import Record
from db.studies.schedule import study_bands
from db.studies.study import Study
from tui.status_page.metrics import metrics_text
from tui.status_page.plot import HEIGHT, WIDTH, Plot, small_plot
from tui.views.alarms import alarm_line
from tui.views.chambers import condition_words, degrees, monitor_words
from tui.views.formats import local_time
from tui.views.overview import alarm_follow_up, chamber_remarks, pulls_table, set_point_c
from tui.views.temperatures import read_trace, temperature_chart

_DAY_S = 86400
_SLICES = 96  # of 15 minutes, which the record has ready summed
_TONES = {ChamberCondition.IN_BAND: "good", ChamberCondition.NOT_HELD: "idle"}
_TONES |= dict.fromkeys(
    (ChamberCondition.SETTING, ChamberCondition.HEATING, ChamberCondition.COOLING), "moving"
)


@dataclass(frozen=True)
class _Card:
    name: str
    tone: str
    celsius: str
    set_point: str
    state: str
    remarks: list[str]
    plot: Plot | None


class StatusPage:
    def __init__(self, config: BenchFile, record: Path, clock: Clock) -> None:
        self._config, self._record, self._clock = config, record, clock
        self._lives: dict[str, tuple[Study, str]] = {}
        self._template = Environment(
            loader=PackageLoader("tui.status_page", ""),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            finalize=lambda value: closed_up(value) if type(value) is str else value,
        ).get_template("page.html")

    def files(self, unsaved: Sequence[Alarm]) -> dict[str, str]:
        plots: dict[str, Plot] = {}
        studies: list[Study] = []
        try:
            # A connection of its own: on the monitor's, a wait here would hold up the rounds.
            with Record(self._record, create=False) as record:
                overview = read_overview(record, self._config, self._clock, unsaved)
                plots = self._plots(record, overview.status.now)
                studies = [current_study(record, each.id) for each in overview.studies]
        except Exception as error:  # noqa: BLE001 - spoilt bytes can raise anything
            overview = unreadable_overview(error, self._config, self._clock.now(), unsaved)
        page = self._page(overview, plots, studies)
        return {"allfire.prom": metrics_text(overview), "index.html": page}

    def _plots(self, record: Record, now: float) -> dict[str, Plot]:
        plots, bands, start = {}, study_bands(record), now - _DAY_S
        for chamber in self._config.chambers:
            patience_s = reading_lasts_s(self._config, chamber)
            traces = [
                read_trace(record, name, start, now, patience_s=patience_s, slices=_SLICES)
                for name in filter(None, [chamber.name, second_thermometer(chamber)])
            ]
            chart = temperature_chart(traces[0], band_of(chamber, bands), *traces[1:])
            plots[chamber.name] = small_plot(chart, start, now)
        return plots

    def _life(self, study: Study) -> str:
        """The fit takes seconds, so it is made again only when the study has changed."""
        known = self._lives.get(study.procedure.id)
        if not known or known[0] != study:
            from tui.views.study_life import life_summary

            try:
                said = life_summary(study)
            except Exception as error:  # noqa: BLE001 - the alarms must still be shown
                said = _("No storage life can be given. {reason}").format(reason=error_words(error))
            known = self._lives[study.procedure.id] = study, said
        return known[1]

    def _page(self, overview: Overview, plots: dict[str, Plot], studies: list[Study]) -> str:
        status, settings = overview.status, self._config.monitor
        written = local_time(status.now, "%Y-%m-%d %H:%M:%S %z")
        every_s = settings.status_every_s
        timing = {"at": status.now, "every": min(every_s / 2, 15), "lasts": 2 * every_s + 30}
        return self._template.render(
            # Translators: the catalogue's own language tag, such as zh-CN.
            language=_("en"),
            site=settings.site,
            tone="bad" if overview.active else "good" if overview.all_well else "moving",
            headline=headline(overview),
            written=_("Written at {time}").format(time=written),
            monitor="" if overview.fault else monitor_words(status),
            timing=json.dumps(timing),
            every_s=round(every_s),
            stale=_("OUT OF DATE"),
            not_renewed=_(
                "This page has not been renewed since {time}. The monitor, its computer or the "
                "network may be down, and the chambers may not be as shown."
            ).format(time=written),
            doubted=_(
                "This page was written at {time}, which is not recent by this device's clock. "
                "Do not rely on it unless this notice goes."
            ).format(time=written),
            no_script=_("Without scripts this page cannot tell that it is old: check its time."),
            alarms=[
                (a.ended_at is None, alarm_line(a), alarm_follow_up(overview, a))
                for a in overview.alarms
            ],
            cards=[_card(each, plots.get(each.settings.name)) for each in status.chambers],
            view_box=f"0 0 {WIDTH} {HEIGHT}",
            plot_name=_("The last 24 hours, in °C"),
            legend=[
                (0, _("temperature")),
                *[(3, _("second thermometer"))]
                * any(map(second_thermometer, self._config.chambers)),
                (2, _("band")),
                (4, _("no reading")),
                (1, _("pull")),
            ],
            pulls_title=_("Next pulls"),
            pulls=pulls_table(overview),
            lives_title=_("Storage life so far"),
            lives=[(_study_name(each.procedure), self._life(each)) for each in studies],
            provisional=_(
                "Provisional. Before relying on it, read the study's warnings in allfire."
            ),
        )


def _card(chamber: ChamberStatus, plot: Plot | None) -> _Card:
    tone = "bad" if chamber.alarm or chamber.too_hot else _TONES.get(chamber.standing, "bad")
    if chamber.standing is ChamberCondition.NO_READING and not chamber.wanted and not chamber.alarm:
        tone = "idle"
    wanted_c = set_point_c(chamber)
    return _Card(
        chamber.settings.name,
        tone,
        degrees(chamber.celsius),
        "" if wanted_c is None else _("set to {celsius:g} °C").format(celsius=wanted_c),
        condition_words(chamber).removeprefix("!"),
        chamber_remarks(chamber),
        plot,
    )


def _study_name(procedure: Procedure) -> str:
    number = _("Study {number}").format(number=procedure.number)
    mark = _("SIMULATED") if procedure.simulated else ""
    return " · ".join(filter(None, [number, procedure.product, procedure.lot, mark]))
