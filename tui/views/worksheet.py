"""An assessment's calculation, figure by figure, to be checked against the printed GJB 6478."""

from collections.abc import Iterator, Mapping, Sequence
from gettext import gettext as _

from analysis.sensitivity.gjb.assessment import Assessment, Consistency, LowLevel, Margin
from analysis.sensitivity.gjb.dixon_mood import DixonMood
from analysis.sensitivity.gjb.requirement import Requirement
from controller.punctuation import with_commas
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.formats import exact, figure, with_unit
from tui.views.updown import axis_note, doubts, figures_table, tally_table, validity


def worksheet(
    groups: Mapping[str, DixonMood],
    assessment: Assessment | None,
    requirement: Requirement,
    unit: str,
) -> Iterator[Block]:
    """As far as the groups go. `groups` holds each under its title."""
    if not groups:
        return
    for title, group in groups.items():
        yield Heading(title)
        if group.staircase.shots:
            yield tally_table(group, unit)
        if not group.valid or group.not_a_staircase:
            yield Paragraph(validity(group), "warning")
        yield from doubts(group, of_step=not group.valid)
    yield Heading(_("Validity and estimates (6.3)"))
    yield figures_table(groups, unit)
    yield from axis_note(requirement.axis)
    titles = list(groups)
    if assessment and assessment.consistency:
        yield from _consistency(assessment.consistency, titles, requirement, unit)
    if assessment and assessment.margin:
        yield from _margin(assessment.margin, titles, requirement, unit)
    if assessment and assessment.low:
        yield from _low_level(assessment.low, titles, requirement, unit)
    yield Heading(_("Notes on the method"))
    yield from (Paragraph(note) for note in _notes(list(groups.values()), requirement))


def _consistency(
    consistency: Consistency, titles: Sequence[str], requirement: Requirement, unit: str
) -> Iterator[Block]:
    yield Heading(_("Consistency of the scales (7.1)"))
    yield Paragraph(
        _(
            "Each difference must be below its limit (7.1.2). "
            "At alpha = {alpha:g}, table C.1 gives {quantile:.4f}."
        ).format(alpha=requirement.alpha, quantile=consistency.quantile)
    )
    yield Table(
        [
            _("Pair"),
            _in_unit(_("Difference"), requirement, unit),
            _in_unit(_("Limit"), requirement, unit),
            _("Agree"),
        ],
        [
            [
                with_commas([titles[pair.first], titles[pair.second]]),
                figure(pair.difference),
                figure(pair.limit, 5),
                _("yes") if pair.agrees else _("no"),
            ]
            for pair in consistency.pairs
        ],
    )


def _margin(
    margin: Margin, titles: Sequence[str], requirement: Requirement, unit: str
) -> Iterator[Block]:
    yield Heading(_("All-fire level and margin (7.2)"))
    yield _figures(
        titles,
        [_("Student's t, two-sided"), "7.2.1.1", *(f"{t:.4f}" for t in margin.student)],
        [
            _in_unit(_("All-fire bound"), requirement, unit),
            "7.2.1.3",
            *(figure(bound, 5) for bound in margin.bounds),
        ],
    )
    yield _figures(
        [_("Value")],
        [_("Quantile U of R"), "7.2.1.2", f"{margin.quantile:.4f}"],
        [_("All-fire level"), "7.2.1.3", figure(margin.all_fire, 5, unit)],
        [_("Working level"), "7.2.2", exact(requirement.working_level, unit)],
        [_("Margin"), "7.2.2", f"{margin.ratio:.4f}"],
    )


def _low_level(
    low: LowLevel, titles: Sequence[str], requirement: Requirement, unit: str
) -> Iterator[Block]:
    yield Heading(_("Level and size of the count test (8.1 to 8.3)"))
    yield _figures(
        titles,
        [_("Bias factor"), "8.2.2.1", *(f"{factor:.3f}" for factor in low.factors)],
        [_in_unit(_("Corrected scale"), requirement, unit), "8.2.2.1", *map(figure, low.scales)],
    )
    yield _figures(
        [_("Value")],
        [_("Items at the working level"), "8.1, D.1", str(requirement.n_high)],
        [_("Items at the low level"), "8.1, D.2", str(requirement.n_low)],
        [_in_unit(_("Mean of mu"), requirement, unit), "8.2.1", figure(low.mu, 5)],
        [_in_unit(_("Mean corrected scale"), requirement, unit), "8.2.2.2", figure(low.scale)],
        [_("R at the working level"), "8.3.1", f"{low.r_high:.6f}"],
        [_("R at the low level"), "8.3.2", f"{low.r_low:.6f}"],
        [_("Low level"), "8.3.3", figure(low.unrounded, 5, unit)],
        [_("Low level, to apply"), "8.4", level_to_apply(low, unit)],
    )


def level_to_apply(low: LowLevel, unit: str) -> str:
    """With all its digits, unless nothing rounded it and it has no end of them."""
    return exact(low.level, unit) if len(exact(low.level)) < 9 else figure(low.level, 5, unit)


def _in_unit(name: str, requirement: Requirement, unit: str) -> str:
    """For a figure of the calculation, which under a log distribution is a logarithm."""
    return with_unit(name, "" if requirement.axis.log else unit)


def _figures(titles: Sequence[str], *rows: Sequence[str]) -> Table:
    return Table([_("Quantity"), _("Clause"), *titles], rows)


def _notes(groups: Sequence[DixonMood], requirement: Requirement) -> Iterator[str]:
    if requirement.skip_lead_in:
        yield _("Each group's lead-in, before its first two opposite outcomes, was left out.")
    else:
        yield _("Every valid shot was counted, the lead-in included.")
    yield _(
        "rho, G and H come from the formulas behind annex B, and may differ from its tables in "
        "the last digit. Both values of R are cut to six decimals, as in annex F."
    )
    if requirement.law.logistic and any(group.staircase.n == 22 for group in groups):
        yield _("The table for n = 22 is B.22, whose heading misprints it as 21.")
    if (requirement.reliability, requirement.confidence) == (0.9995, 0.9):
        yield _("Table D.1 misprints 4604 as 4064. Using 4604 makes the count test harder.")
    if requirement.reliability == 0.9999:
        yield _("At 0.9999 the parties must agree that the standard applies (its foreword).")
    yield _(
        "The verdict rests on the distribution, which the groups cannot check far out in its tail. "
        "In simulation, lots just short of 99.9% passed at most 1% of the time under the right "
        "distribution, and up to 78% of the time under a wrong one."
    )
