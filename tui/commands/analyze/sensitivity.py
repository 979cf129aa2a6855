"""`allfire analyze sensitivity`."""

import math
from collections.abc import Collection, Iterator
from dataclasses import asdict, replace
from gettext import gettext as _
from itertools import islice
from typing import Any, get_args

import click
from click.core import ParameterSource

from analysis.errors import BadData
from analysis.sensitivity.any_distribution import (
    not_rejected,
    widest_bounds,
    with_each_distribution,
)
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.advice import replay_warning
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.follow_on import FollowOn
from analysis.sensitivity.designs.staircase import staircase_of
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.estimates import (
    Analysis,
    AnalysisOptions,
    BoundedEstimate,
    Method,
    Pair,
    analyse,
    can_calibrate,
)
from analysis.sensitivity.group import Group
from analysis.sensitivity.more_items import more_items, shares_without_bound
from db.sheets.shots import read_shots
from db.sheets.source import Source
from tui.commands.design_options import DesignChoice, design_options, for_aimed_designs
from tui.commands.groups import groups_of
from tui.commands.options import NUMBER, PROBABILITY, confidence_option, json_option
from tui.commands.output import answer
from tui.commands.progress import progress
from tui.commands.sensitivity_options import dist_option, reverse_option, seed_option
from tui.commands.sheets import opened, source_argument, tell
from tui.views.blocks import Block, Paragraph, warnings_in
from tui.views.sensitivity import MOST_IN_FULL, sensitivity_view

_MOST_GROUPS_CALIBRATED, _MOST_LEVELS_CALIBRATED = 10, 200
_FIGURES = ("mu", "scale", "se_mu", "se_scale", "log_likelihood")


@click.command(help=_("Fit a distribution to each group by maximum likelihood, with bounds."))
@source_argument
@dist_option
@click.option(
    "--p",
    "shares",
    type=PROBABILITY,
    multiple=True,
    default=(0.001, 0.5, 0.999),
    show_default=True,
    help=_("Give the level at which this fraction responds. May be repeated."),
)
@click.option(
    "--at",
    "levels",
    type=NUMBER,
    multiple=True,
    help=_("Give the reliability, the fraction that responds, at this level. May be repeated."),
)
@confidence_option
@click.option(
    "--bound",
    type=click.Choice(get_args(Method)),
    help=_("By default calibrated, or lr for more than 10 groups or 200 levels."),
)
@click.option(
    "--all-laws",
    is_flag=True,
    help=_(
        "Also give the outermost calibrated bounds under the distributions that the data do not "
        "reject."
    ),
)
@reverse_option
@design_options
@click.option(
    "--aim",
    "aims",
    type=PROBABILITY,
    multiple=True,
    help=for_aimed_designs(
        _("The fraction that the test was aimed at, if not those of --p. May be repeated.")
    ),
)
@seed_option
@json_option
def command(
    source: Source,
    law: Distribution,
    shares: tuple[float, ...],
    levels: tuple[float, ...],
    confidence: float,
    bound: Method | None,
    all_laws: bool,
    reverse_from: float | None,
    choice: DesignChoice,
    aims: tuple[float, ...],
    seed: int,
    as_json: bool,
) -> None:
    axis = Axis(law.log, reverse_from)
    axis.to_t(levels)
    from_file = choice.name == UpDown.NAME and not choice.settings
    if click.get_current_context().get_parameter_source("shares") is not ParameterSource.DEFAULT:
        aims = aims or shares
    design = (
        choice.build(axis, aims, seed)
        if (choice.name or choice.settings or choice.follow_on_after) and not from_file
        else None
    )
    with opened(read_shots, source) as sheet:
        groups = groups_of(sheet, axis)
        method = bound or _practical_method(groups.values(), confidence)
    question = AnalysisOptions(law, shares, levels, confidence, method, reverse_from, seed)
    if all_laws:
        replace(question, method="calibrated")  # refuses a confidence that is too high
    warnings = []
    if method == "calibrated" or all_laws:

        def in_file(group: Group) -> Design | None:
            first = staircase_of(_beginning(group, choice.follow_on_after), axis)
            return first and choice.continued(first, axis, aims, seed)

        designs = [in_file(group) if from_file else design for group in groups.values()]
        for (name, group), replayed in zip(groups.items(), designs, strict=True):
            if warning := _replay_warning(group, replayed, from_file):
                warnings.append(_in_group(name, warning))
        tell(warnings)
        found = _calibrate(
            groups.values(),
            question,
            designs,
            choice,
            all_laws=all_laws,
            shown=not as_json and len(groups) <= MOST_IN_FULL,
        )
    else:
        found = analyse(list(groups.values()), question, [design] * len(groups))
    analyses = dict(zip(groups, found, strict=True))
    if as_json:
        # An overview warns of the same things however many groups it has, and a long one is slow.
        leading = dict(islice(analyses.items(), MOST_IN_FULL + 1))
        warnings += warnings_in(sensitivity_view(leading, sheet.unit))
    data = {
        "dist": law.name,
        "bound": method,
        "confidence": confidence,
        "seed": seed if method == "calibrated" else None,
        "groups": [_group_data(*item) for item in analyses.items()],
        "warnings": warnings,
    }
    answer(as_json, data, lambda: [*sensitivity_view(analyses, sheet.unit), *_how_to_go_on(found)])


def _how_to_go_on(analyses: list[Analysis]) -> Iterator[Block]:
    wanted = [(one.group.shots, one.more_items) for one in analyses if one.more_items]
    options = [
        " ".join([f"--follow-on-after {shots}", *(f"--p {share:.10g}" for share in advice.shares)])
        for shots, advice in wanted
        if advice.items
    ]
    message = _(
        "For the follow-on run, add its shots to the same file. Give allfire next, and then this "
        "command, the design's options and: {options}"
    )
    yield from (Paragraph(message.format(options=each)) for each in dict.fromkeys(options))


def _practical_method(groups: Collection[Group], confidence: float) -> Method:
    small = len(groups) <= _MOST_GROUPS_CALIBRATED and (
        sum(len(group.tallied().levels) for group in groups) <= _MOST_LEVELS_CALIBRATED
    )
    return "calibrated" if small and can_calibrate(confidence) else "lr"


def _beginning(group: Group, shots: int | None) -> Group:
    if not (shots and group.ordered):
        return group
    return Group.of_shots(group.levels[:shots], group.responses[:shots])


def _replay_warning(group: Group, design: Design | None, from_file: bool) -> str | None:
    """Why the design that was asked for cannot calibrate this group, if it cannot."""
    if isinstance(design, FollowOn) and not (group.ordered and group.shots > design.first_shots):
        message = _("--follow-on-after {shots} needs more shots than that, in order: a row a shot.")
        raise BadData(message.format(shots=design.first_shots))
    if from_file and not design:
        return _(
            "The levels are not equal steps or equal ratios, so the calibration uses the same "
            "levels again. To replay a staircase, give --start and --step."
        )
    if not (design and (warning := replay_warning(design, group))):
        return None
    if design.AIMED and group.shots <= design.MOST_REPLAYED:
        warning += " " + _("Those include its limits and --aim.")
    return warning


def _in_group(name: str, warning: str) -> str:
    return _("group {name}: {cause}").format(name=name, cause=warning) if name else warning


def _calibrate(
    groups: Collection[Group],
    question: AnalysisOptions,
    designs: list[Design | None],
    choice: DesignChoice,
    *,
    all_laws: bool,
    shown: bool,
) -> list[Analysis]:
    """An analysis that is `shown` in full has the outer bounds under each law in any case."""
    found: list[Analysis] = []
    with progress(_("Calibrating")) as advance:
        for group, design in zip(groups, designs, strict=True):
            (analysis,) = analyse([group], question, [design])
            if all_laws or (shown and analysis.fit):
                analysis = with_each_distribution(analysis, outer_only=shown)
            advice = more_items(
                analysis, shares_without_bound(analysis), grid=choice.grid, limits=choice.limits
            )
            found.append(replace(analysis, more_items=advice))
            advance(len(found) / len(groups))
    return found


def _group_data(name: str, analysis: Analysis) -> dict[str, Any]:
    quantiles = [{"p": e.given, "level": e.value, **_bounds(e)} for e in analysis.quantiles]
    for quantile, widest in zip(quantiles, widest_bounds(analysis), strict=False):
        quantile["any_law"] = _pair(widest.bounds)
    advice = analysis.more_items
    laws = [other.question.law.name for other in not_rejected(analysis)]
    return {
        "group": name or None,
        "shots": analysis.group.shots,
        "overlap": analysis.overlap,
        **{figure: analysis.fit and getattr(analysis.fit, figure) for figure in _FIGURES},
        "reason": analysis.reason,
        "replayed": analysis.question.method == "calibrated" and analysis.design is not None,
        "quantiles": quantiles,
        "outliers": [asdict(outlier) for outlier in analysis.outliers],
        "follow_on": advice and {"p": advice.shares, "items": advice.items},
        **({"laws_not_rejected": laws} if laws else {}),
        "reliabilities": [
            {"level": e.given, "p": e.value, **_bounds(e)} for e in analysis.probabilities
        ],
    }


def _bounds(estimate: BoundedEstimate) -> dict[str, Any]:
    ratio = estimate.ratio_bounds
    return _pair(estimate.bounds) | ({"lr": _pair(ratio)} if ratio else {})


def _pair(bounds: Pair) -> dict[str, Any]:
    sides = {"lower": bounds[0], "upper": bounds[1]}
    return sides | {"unbounded": [side for side, bound in sides.items() if math.isinf(bound)]}
