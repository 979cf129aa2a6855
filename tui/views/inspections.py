"""The checks of a durability test's samples: what each showed, and performance against usage."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from gettext import pgettext

from analysis.durability import Inspection, InspectionKind
from controller.punctuation import with_semicolons
from db.inspections import InspectionEntry
from tui.views.blocks import Chart, Series
from tui.views.formats import exact, with_unit

CHECK_NAMES: dict[str, str] = {
    InspectionKind.INITIAL: _("initial check"),
    InspectionKind.CONDITION: pgettext("durability", "condition"),
    InspectionKind.FINAL: _("final check"),
    InspectionKind.TEARDOWN: _("teardown"),
    InspectionKind.PHOTOGRAPH: _("photograph"),
    "void": _("void"),
}
_MOST_NAMED = 6  # samples in a chart's legend


def check_name(check: Inspection | InspectionEntry) -> str:
    name = CHECK_NAMES[check.kind]
    if check.kind in (InspectionKind.PHOTOGRAPH, "void"):
        return name
    return (_("{check}: OK") if check.within_limits else _("{check}: PAST LIMIT")).format(
        check=name
    )


def check_details(check: Inspection | InspectionEntry) -> str:
    measured = ""
    if check.value is not None:
        typed = check.digits and float(check.digits) == check.value
        measured = f"{check.parameter} = {check.digits if typed else exact(check.value)}"
    return with_semicolons(filter(None, (measured or check.parameter, check.note)))


def performance_charts(checks: Sequence[Inspection], unit: str) -> Iterator[Chart]:
    """Of each parameter that was measured more than once on a sample (5.3.2.2 b, 5.4.1)."""
    curves: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for each in sorted(checks, key=lambda check: check.usage):
        if each.value is not None:
            of_samples = curves.setdefault(each.parameter, {})
            of_samples.setdefault(each.sample, []).append((each.usage, each.value))
    for parameter, of_samples in curves.items():
        if all(len(points) == 1 for points in of_samples.values()):
            continue
        series = []
        for colour, (sample, points) in enumerate(of_samples.items()):
            usage, values = zip(*points, strict=True)
            label = sample if len(of_samples) <= _MOST_NAMED else ""
            series += [
                Series(label, usage, values, colour=colour),
                Series("", usage, values, "points", colour=colour),
            ]
        title = _("{parameter} against usage, a line for each sample").format(parameter=parameter)
        yield Chart(title, with_unit(_("Usage"), unit), parameter, series)
