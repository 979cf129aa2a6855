"""An item's history, a line for each thing that happened to it."""

from collections.abc import Sequence
from gettext import gettext as _

from controller.bench.conditions import Conditions
from controller.item_history import HistoryStep, ItemHistory
from controller.punctuation import with_brackets, with_colon, with_commas
from tui.views import durability_test
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, local_time
from tui.views.inspections import CHECK_NAMES
from tui.views.procedures import kind_name
from tui.views.products import conditioning_text
from tui.views.run import OUTCOME_NAMES


def histories_view(item: str, found: Sequence[ItemHistory]) -> list[Block]:
    if not found:
        return [Paragraph(_("The record has no item {item}.").format(item=item))]
    blocks: list[Block] = []
    if found[1:]:
        said = _("This number appears in {count} tests or studies. They may be different items.")
        blocks.append(Paragraph(said.format(count=len(found)), "warning"))
    for history in found:
        about = history.procedure
        mark = _(" (sim)") if about.simulated else ""
        where = with_commas(
            [f"#{about.number}{mark} {kind_name(about)}", f"{about.product} / {about.lot}"]
        )
        blocks.append(Heading(with_colon(history.item, where)))
        if about.withdrawn:
            blocks.append(Paragraph(_("This import was withdrawn."), "warning"))
        rows = [
            (
                local_time(step.at) if step.at is not None and about.dated else MISSING,
                step.operator or MISSING,
                with_brackets(step_text(step), step.reason) if step.reason else step_text(step),
            )
            for step in history.steps
        ]
        blocks.append(Table([_("When"), _("Who"), _("What")], rows))
    return blocks


def step_text(step: HistoryStep) -> str:
    detail = step.detail
    match step.kind:
        case "outcome":
            return OUTCOME_NAMES[detail["outcome"]]
        case "value":
            return f"{detail['name']} = {detail['digits'] or MISSING} {detail['unit']}".strip()
        case "note":
            return with_colon(_("Note"), detail["text"])
        case "passed" | "failed":
            said = (
                _("In the study's results: failed")
                if step.kind == "failed"
                else _("In the study's results: passed")
            )
            values = (f"{n} = {exact(v, detail['units'][n])}" for n, v in detail["values"].items())
            return with_commas(filter(None, [said, detail["mode"], *values]))
        case "observation" | "check":
            return _durability_text(step)
        case "shot":
            said = _("Run #{run}, shot {shot}, at {level:.10g} {unit}").format(**detail)
            if detail["conditioning_c"] is not None:
                conditions = Conditions(detail["conditioning_c"], detail["soak_h"])
                said = with_commas([said, conditioning_text(conditions)])
            return said
    pulled = _(
        "Pulled after {hours:.1f} h: {out_of_band_h:.1f} h out of band, {unknown_h:.1f} h with no "
        "readings"
    )
    return {
        "baseline": _("Drawn as an unaged sample"),
        "assigned": _("Drawn for container {container}: {hours:g} h at {temperature_c:g} °C"),
        "loaded": _("Loaded into {chamber}"),
        "pulled": pulled,
        "pull-corrected": with_colon(_("Corrected"), pulled),
        "unused": _("Its temperature was stopped before its pull"),
        "counted": _("Its container has only a count: {failed} of {tested} failed"),
        "not-tested": _("In the study's results: not tested"),
        "excluded": _("Its container was excluded"),
        "taken-back": _("Its container was reinstated"),
        "renamed": _("Run #{run}, shot {shot}: the item was corrected from {old} to {new}"),
        "level-corrected": _("The level was corrected from {old} to {new}"),
    }[step.kind].format(**detail)


def _durability_text(step: HistoryStep) -> str:
    detail = step.detail
    if step.kind == "observation":
        name = _("Entry {number}")
        parts = [durability_test.OUTCOME_NAMES[detail["outcome"]], detail["mode"], detail["cause"]]
    else:
        name = _("Check {number}")
        parts = [CHECK_NAMES[detail["kind"]], "" if detail["within_limits"] else _("FAIL")]
        if detail["value"] is not None:
            parts.append(f"{detail['parameter']} = {exact(detail['value'])}")
        parts.append(detail["note"])
    said = [detail["sample"], exact(detail["usage"], detail["unit"]), *parts]
    return with_colon(name.format(**detail), with_commas(filter(None, said)))
