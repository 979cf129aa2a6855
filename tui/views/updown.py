"""The Dixon-Mood estimate of one up-down group, and its calculation by GJB 6478."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from gettext import gettext as _

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.gjb.dixon_mood import Centre, DixonMood, Spread
from analysis.sensitivity.gjb.outlook import departure, step_advice
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.field_names import options_in, with_field_names
from tui.views.formats import MISSING, exact, figure, with_unit


def updown_view(results: Mapping[str, DixonMood], unit: str = "") -> Iterator[Block]:
    """`results` holds each group under its name, which may be empty."""
    for name, result in results.items():
        if name:
            yield Heading(_("Group {name}").format(name=name))
        yield from updown_summary(result, unit)
        if result.staircase.shots:
            yield tally_table(result, unit)
        if result.centre:
            yield figures_table({_("Value"): result}, unit)
    if results:
        yield from axis_note(next(iter(results.values())).axis)


def updown_summary(result: DixonMood, unit: str = "") -> Iterator[Block]:
    """The verdict, the two estimates, and whatever casts doubt on them."""
    yield Paragraph(validity(result), "conclusion")
    if centre := result.centre:
        scale = result.spread.scale if result.spread else None
        level = figure(float(result.axis.from_t(centre.mu)), 4, unit)
        spread = figure(scale, 4, _("(natural logs)") if result.law.log else unit)
        law = DISTRIBUTION_NAMES[result.law.name]
        yield Facts([(_("Distribution"), law), (_("50% point"), level), (_("Scale"), spread)])
    yield from doubts(result)


def validity(result: DixonMood) -> str:
    if result.not_a_staircase:
        return _("The group is not an up-down test, so its figures must not be used.")
    if result.valid:
        return _("The group is valid by GJB 6478.")
    return _("The group is not valid by GJB 6478. {reasons}").format(
        reasons=" ".join(result.faults)
    )


def doubts(result: DixonMood, *, of_step: bool = True, of_scale: bool = True) -> Iterator[Block]:
    no_scale = result.reason if of_scale and result.centre else None
    advice = step_advice(result) if of_step else None
    for doubt in (no_scale, departure(result.staircase), advice):
        if doubt:
            hint = _("Check --reverse-from.") if "reverse-from" in options_in(doubt) else ""
            yield Paragraph(with_field_names(doubt), "warning", hint)


def staircase_cautions(result: DixonMood) -> Iterator[Block]:
    """For a finished run whose conclusion is by maximum likelihood."""
    if result.faults:
        yield Paragraph(validity(result))
    yield from doubts(result)


def tally_table(result: DixonMood, unit: str) -> Table:
    """As table F.2, with the strongest level on top."""
    stairs = result.staircase
    rows = []
    counts = zip(stairs.levels, stairs.responses, stairs.nonresponses, strict=True)
    for i, (level, responses, nonresponses) in enumerate(counts, -stairs.origin):
        rows.append([exact(level), str(responses), str(nonresponses)])
        if result.centre:
            counted = responses if result.centre.sums.of_responses else nonresponses
            rows[-1] += map(str, (i, counted, i * counted, i * i * counted))
    sums = ["i", "v'", "i*v'", "i*i*v'"] if result.centre else []
    return Table([with_unit(_("Level"), unit), _("Fired"), _("Not fired"), *sums], rows[::-1])


def figures_table(results: Mapping[str, DixonMood], unit: str) -> Table:
    """Each figure of 6.3 beside its clause, with a column for each group."""
    groups = list(results.values())
    in_unit = partial(with_unit, unit="" if groups[0].axis.log else unit)

    def of_centre(read: Callable[[Centre], object]) -> list[str]:
        return [str(read(group.centre)) if group.centre else MISSING for group in groups]

    def of_spread(read: Callable[[Spread], str]) -> list[str]:
        return [read(group.spread) if group.spread else MISSING for group in groups]

    def counted(centre: Centre) -> str:
        return _("fired") if centre.sums.of_responses else _("not fired")

    left_out = [group.staircase.left_out for group in groups]
    rows = [
        [_("Shots counted"), "6.2.1", *(str(group.staircase.shots) for group in groups)],
        *([[_("Lead-in left out"), "6.2.3", *map(str, left_out)]] if any(left_out) else []),
        [in_unit(_("Step d")), "6.2.2", *of_centre(lambda c: f"{c.step:.5g}")],
        [_("Outcome counted in v'"), "6.3.1.1.1", *of_centre(counted)],
        ["n", "6.3.1.1.2", *(str(group.staircase.n) for group in groups)],
        ["A", "6.3.1.2.1", *of_centre(lambda c: c.sums.A)],
        ["B", "6.3.1.2.2", *of_centre(lambda c: c.sums.B)],
        ["M", "6.3.1.2.3", *of_centre(lambda c: f"{float(c.sums.M):.4f}")],
        [_("Levels s"), "6.3.1.3.1", *(str(len(group.staircase.levels)) for group in groups)],
        [_("Valid"), "6.3.1.3.1", *(_("yes") if group.valid else _("no") for group in groups)],
        ["b", "6.3.2.1.1", *of_centre(lambda c: c.sums.b)],
        ["rho", "6.3.2.1.2", *of_spread(lambda s: f"{s.rho:.3f}")],
        ["G", "6.3.2.1.3", *of_spread(lambda s: f"{s.G:.3f}")],
        ["H", "6.3.2.1.4", *of_spread(lambda s: f"{s.H:.3f}")],
        [in_unit("mu"), "6.3.2.2.2", *of_centre(lambda c: figure(c.mu, 5))],
        [in_unit(_("Scale")), "6.3.2.2.3", *of_spread(lambda s: figure(s.scale))],
        [in_unit(_("Std. error of mu")), "6.3.2.2.4", *of_spread(lambda s: figure(s.se_mu))],
        [in_unit(_("Std. error of scale")), "6.3.2.2.5", *of_spread(lambda s: figure(s.se_scale))],
    ]
    return Table([_("Quantity"), _("Clause"), *results], rows)


def axis_note(axis: Axis) -> Iterator[Block]:
    if axis.reversed:
        message = _("The calculation is done on {constant:g} minus the stimulus (6.1.1).")
        yield Paragraph(message.format(constant=axis.reverse_from), "aside")
    if axis.log:
        yield Paragraph(_("d, mu, the scales and their errors are natural logs."), "aside")
