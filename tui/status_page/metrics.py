"""The present status, in Prometheus's text format. What is unknown has no sample."""

from collections import Counter
from collections.abc import Iterator
from gettext import gettext as _

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from controller.monitor.overview import Overview
from tui.views.overview import set_point_c, state_name

_Samples = list[tuple[list[str], float | None]]


def metrics_text(overview: Overview) -> str:
    return generate_latest(_Metrics(overview)).decode()


class _Metrics(Collector):
    def __init__(self, overview: Overview) -> None:
        self._overview = overview

    def collect(self) -> Iterator[GaugeMetricFamily]:
        for name, meaning, labels, samples in _gauges(self._overview):
            gauge = GaugeMetricFamily(f"allfire_{name}", meaning, labels=labels)
            for values, value in samples:
                if value is not None:
                    gauge.add_metric(values, value)
            yield gauge


def _gauges(overview: Overview) -> Iterator[tuple[str, str, list[str], _Samples]]:
    status = overview.status
    running = None if overview.fault else status.monitored
    yield "ok", _("1 if nothing needs attention."), [], [([], overview.ok)]
    yield "monitor_running", _("1 if the monitor ran when this was written."), [], [([], running)]
    yield "written_timestamp_seconds", _("When this was written."), [], [([], status.now)]
    named = [([each.settings.name], each) for each in status.chambers]
    for name, meaning, value in (
        ("temperature_celsius", _("The temperature that exposure goes by."), lambda c: c.celsius),
        ("set_point_celsius", _("The set point."), set_point_c),
        ("probe_celsius", _("The second thermometer."), lambda c: c.further.get("probe")),
        ("controller_celsius", _("The controller's own."), lambda c: c.further.get("controller")),
        ("humidity_percent", _("The relative humidity."), lambda c: c.further.get("humidity")),
        ("reading_timestamp_seconds", _("When it was last read."), lambda c: c.state.at),
    ):
        yield f"chamber_{name}", meaning, ["chamber"], [(key, value(c)) for key, c in named]
    states: _Samples = [([*key, state_name(chamber)], 1) for key, chamber in named]
    yield "chamber_state", _("1 for the state that it is in."), ["chamber", "state"], states
    counts = Counter((alarm.kind.value, alarm.chamber) for alarm in overview.active)
    alarms: _Samples = [(list(key), count) for key, count in counts.items()]
    yield "alarms", _("Alarms that are not over."), ["kind", "chamber"], alarms
    soonest = {pull.chamber: pull.due_at for pull in reversed(overview.pulls)}
    pulls: _Samples = [([chamber], at) for chamber, at in soonest.items()]
    yield "next_pull_timestamp_seconds", _("When the next pull is due."), ["chamber"], pulls
