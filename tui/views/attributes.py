"""Pass/fail reliability: its bounds, and the sizes of test that show a target."""

import math
from collections.abc import Iterator
from gettext import gettext as _

from analysis.attributes import Count, most_probable_size, sample_size
from analysis.errors import NoEstimate
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.formats import MISSING, percent


def lower_bound(bound: float) -> str:
    """With three figures of its distance from 100%, and rounded down so as never to claim more."""
    if not 0 < bound < 1:
        return percent(bound)
    places = min(max(2, -math.floor(math.log10(1 - bound) + 1e-9)), 11)
    scaled = bound * 10 ** (places + 2)
    # An exact 50% may arrive as 49.999999999999993.
    return f"{min(math.floor(scaled + 1e-7), 10 ** (places + 2) - 1) / 10**places:.{places}f}%"


def attributes_view(count: Count, reliability: float | None) -> Iterator[Block]:
    said = _("The reliability is at least {bound}, with {confidence} confidence.")
    yield Paragraph(
        said.format(bound=lower_bound(count.exact), confidence=percent(count.confidence)),
        "conclusion",
    )
    if reliability is not None:
        shown = count.shows(reliability)
        said = (
            _("That demonstrates {target}.") if shown else _("That does not demonstrate {target}.")
        )
        yield Paragraph(said.format(target=percent(reliability)), "conclusion")
    yield from bounds_view(count)
    if reliability is not None:
        yield Heading(_("Sample sizes for {target}").format(target=percent(reliability)))
        yield from _sizes_by_both(reliability, count)


def bounds_view(count: Count) -> Iterator[Block]:
    rows = [(_("Trials"), str(count.trials)), (_("Failures"), str(count.failures))]
    if count.lot_size:
        rows.append((_("Lot size"), str(count.lot_size)))
    if count.trials:
        rows.append((_("Point estimate (Zhou)"), lower_bound(count.most_probable_estimate)))
    yield Facts(rows)
    stated = percent(count.confidence)
    exact = _("Exact, for the whole lot") if count.lot_size else _("Exact")
    bounds = [[exact, lower_bound(count.exact), stated]]
    if (untested := count.untested) is not None:
        bounds.append([_("Exact, for the items left"), lower_bound(untested), stated])
    zhou, attained = count.most_probable, count.attained
    if zhou is not None and attained is not None:
        bounds.append([_("Most probable (Zhou)"), lower_bound(zhou), lower_bound(attained)])
    yield Table([_("Method"), _("Lower bound"), _("Confidence attained")], bounds)
    if attained is not None and attained < count.confidence:
        said = _("Zhou's bound falls short of the {confidence} confidence that it states.")
        yield Paragraph(said.format(confidence=stated), "warning")
    if zhou is not None and count.lot_size:
        yield Paragraph(_("Zhou's bound takes no account of the lot's size."), "aside")


def size_view(reliability: float, count: Count) -> Iterator[Block]:
    """`count` gives the failures allowed, the confidence and the lot."""
    try:
        size = sample_size(reliability, count.failures, count.confidence, count.lot_size)
    except NoEstimate as reason:
        yield Paragraph(str(reason), "conclusion")
    else:
        said = _(
            "To demonstrate {target} with {confidence} confidence, test {size} items. Failures "
            "allowed: {failures}."
        )
        yield Paragraph(
            said.format(
                target=percent(reliability),
                confidence=percent(count.confidence),
                size=size,
                failures=count.failures,
            ),
            "conclusion",
        )
    yield from _sizes_by_both(reliability, count)


def _sizes_by_both(reliability: float, count: Count) -> Iterator[Block]:
    table = sizes_table(reliability, count)
    tests = [
        most_probable_size(reliability, failures, count.confidence, count.lot_size)
        for failures in _failures_near(count)
    ]
    sizes = [str(test.trials) if test else MISSING for test in tests]
    attained = [lower_bound(t.confidence_in(reliability)) if t else MISSING for t in tests]
    by_zhou = [_("Items by Zhou's bound"), *sizes], [_("Confidence that they attain"), *attained]
    yield Table(table.columns, [*table.rows, *by_zhou])
    if any(test and not test.shows(reliability) for test in tests):
        said = _("Zhou's bound saves items only where it attains less than {confidence}.")
        yield Paragraph(said.format(confidence=percent(count.confidence)), "warning")


def _failures_near(count: Count) -> range:
    fewest = max(count.failures - 2, 0)
    return range(fewest, fewest + 5)


def sizes_table(reliability: float, count: Count) -> Table:
    """For the failures in `count`, and the numbers near it."""
    allowed = _failures_near(count)
    sizes = [size_text(reliability, f, count.confidence, count.lot_size) for f in allowed]
    return Table([_("Failures allowed"), *map(str, allowed)], [[_("Items to test"), *sizes]])


def size_text(reliability: float, failures: int, confidence: float, lot_size: int | None) -> str:
    try:
        return str(sample_size(reliability, failures, confidence, lot_size))
    except NoEstimate:
        return MISSING
