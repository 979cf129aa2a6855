"""What a durability test asks of its operator."""

from collections.abc import Iterable
from dataclasses import replace
from gettext import gettext as _
from gettext import pgettext
from typing import Any

from analysis.durability import Inspection, InspectionKind, LikeProduct, Observation, SampleOutcome
from controller.durability.conduct import (
    DurabilityTest,
    compare,
    correct,
    correct_check,
    end_test,
    enter,
    inspect,
)
from controller.durability.photographs import read_photograph
from controller.punctuation import with_colon, with_semicolons
from controller.workspace import Workspace
from db.inspections import InspectionEntry
from db.observations import VOID, ObservationEntry
from tui.screens.dialogs import FormDialog
from tui.screens.durability.files import PhotographDialog
from tui.views.durability_test import OUTCOME_NAMES
from tui.views.formats import exact, with_unit
from tui.views.inspections import CHECK_NAMES
from tui.views.products import limits_text
from tui.widgets.fields import (
    REASON_FIELD,
    Field,
    Typed,
    file_names,
    file_path,
    identifier,
    number,
    optional,
    plain_digits,
    whole,
)
from tui.widgets.form import Values


def finding(workspace: Workspace, test: DurabilityTest) -> FormDialog:
    def save(values: Values) -> None:
        observation = Observation(**values | {"outcome": SampleOutcome(values["outcome"])})
        enter(workspace.record, test.id, observation, **_signed(workspace))

    typed = {"usage": exact(test.result.demand.life)}
    return FormDialog(_("What was found?"), _finding_fields(test, SampleOutcome), save, typed=typed)


def correction(workspace: Workspace, test: DurabilityTest, entry: ObservationEntry) -> FormDialog:
    def save(values: Values) -> None:
        stated = {"mode": "", "cause": "", **values, **_signed(workspace)}
        correct(workspace.record, test.id, ObservationEntry(entry.number, **stated))

    return FormDialog(
        _("Correct or void entry {number}").format(number=entry.number),
        [*_finding_fields(test, OUTCOME_NAMES), REASON_FIELD],
        save,
        intro=_("What was first entered stays in the record, beside the correction."),
        typed=vars(entry) | {"usage": _digits(entry.usage), "reason": ""},
    )


def check(workspace: Workspace, test: DurabilityTest) -> FormDialog:
    def save(values: Values) -> None:
        stated = _stated(values) | {"kind": InspectionKind(values["kind"])}
        checks = [
            Inspection(**stated | {"sample": name}) for name in _names(values["sample"], test)
        ]
        photograph = read_photograph(file_path(values["file"])) if values["file"] else None
        inspect(workspace.record, test.id, checks, photograph, **_signed(workspace))

    sample, *rest = _check_fields(test, InspectionKind)
    fields = [
        replace(sample, hint=_("One, or several with semicolons between them.")),
        *rest,
        Field(
            "file",
            _("Photograph"),
            str,
            hint=_("Optional: its file. The record keeps a copy."),
            suggest=file_names,
        ),
    ]
    typed = {"kind": InspectionKind.CONDITION.value, "usage": ""}
    if not test.result.samples:
        typed = {"kind": InspectionKind.INITIAL.value, "usage": "0"}
    elif due := test.result.lacking(InspectionKind.TEARDOWN):
        usage = next(each.usage for each in test.result.samples if each.name == due[0])
        kind = (
            InspectionKind.FINAL
            if due[0] in test.result.lacking(InspectionKind.FINAL)
            else InspectionKind.TEARDOWN
        )
        typed = {"kind": kind.value, "sample": due[0], "usage": _digits(usage)}
    return PhotographDialog(_("Check or photograph a sample"), fields, save, typed=typed)


def check_correction(
    workspace: Workspace, test: DurabilityTest, entry: InspectionEntry
) -> FormDialog:
    def save(values: Values) -> None:
        stated = _stated(values) | _signed(workspace)
        correct_check(workspace.record, test.id, replace(entry, **stated))

    typed = vars(entry) | {
        "usage": _digits(entry.usage),
        "value": "" if entry.value is None else entry.digits or _digits(entry.value),
        "within_limits": "yes" if entry.within_limits else "no",
        "reason": "",
    }
    return FormDialog(
        _("Correct or void entry {number}").format(number=f"C{entry.number}"),
        [*_check_fields(test, CHECK_NAMES), REASON_FIELD],
        save,
        intro=_("What was first entered stays in the record, beside the correction."),
        typed=typed,
    )


def like_product(workspace: Workspace, test: DurabilityTest) -> FormDialog:
    def save(values: Values) -> None:
        like = LikeProduct(values["name"], values["samples"], values["failures"])
        compare(workspace.record, test.id, like, source=values["source"], **_signed(workspace))

    fields = [
        Field("name", _("Product"), identifier),
        Field("samples", pgettext("count", "Samples"), whole(1, 10**6)),
        Field("failures", _("Failures"), whole(0, 10**6)),
        Field("source", _("Source"), hint=_("The report or the test that these figures are from.")),
    ]
    intro = _("How many of its samples wore out within the same life, {life}?").format(
        life=exact(test.result.demand.life, test.unit)
    )
    return FormDialog(_("Compare with a similar product"), fields, save, intro=intro)


def ending(workspace: Workspace, test: DurabilityTest) -> FormDialog:
    return FormDialog(
        _("End this test"),
        [REASON_FIELD],
        lambda values: end_test(workspace.record, test.id, **values, **_signed(workspace)),
        intro=_(
            "It then takes only checks and corrections. Samples short of the life count as "
            "withdrawn. To go on another day, just leave the screen."
        ),
        verb=_("End"),
        dangerous=True,
    )


def _finding_fields(test: DurabilityTest, outcomes: Iterable[str]) -> list[Field]:
    def worn_out(typed: Typed) -> bool:
        return typed["outcome"] in (SampleOutcome.FAILED, SampleOutcome.TEARDOWN)

    return [
        Field(
            "sample",
            _("Sample"),
            identifier,
            hint=_("Its name or number. It may have several entries."),
            suggest=[each.name for each in test.result.samples],
        ),
        Field("usage", with_unit(_("Usage"), test.unit), number, hint=_("In all, from new.")),
        Field("outcome", _("Finding"), choices=[(name, OUTCOME_NAMES[name]) for name in outcomes]),
        Field(
            "mode",
            pgettext("durability", "Failure mode"),
            str,
            hint=_("What wore out, and how."),
            when=worn_out,
        ),
        Field("cause", _("Cause"), str, hint=_("Why, if it is known."), when=worn_out),
    ]


def _check_fields(test: DurabilityTest, kinds: Iterable[str]) -> list[Field]:
    def judged(typed: Typed) -> bool:
        return typed["kind"] not in (InspectionKind.PHOTOGRAPH, VOID)

    sample, usage, *_others = _finding_fields(test, SampleOutcome)
    declared = [with_colon(with_unit(p.name, p.unit), limits_text(p)) for p in test.parameters]
    return [
        sample,
        usage,
        Field(
            "kind",
            pgettext("durability", "Check"),
            choices=[(kind, CHECK_NAMES[kind]) for kind in kinds],
        ),
        Field(
            "within_limits",
            _("Within limits"),
            lambda typed: typed == "yes",
            hint=_("Except at the initial check, wear or decline past a limit is a failure."),
            choices=[("yes", _("yes")), ("no", _("no"))],
            when=judged,
        ),
        Field(
            "parameter",
            _("Parameter"),
            optional(identifier),
            hint=(
                _("Optional: what was measured, with its unit.") + " " + with_semicolons(declared)
            ).strip(),
            when=judged,
            suggest=[each.name for each in test.parameters],
        ),
        Field("value", _("Value"), optional(_as_typed), when=judged),
        Field("note", _("Note"), str, hint=_("What was seen. It is a photograph's caption too.")),
    ]


def _as_typed(typed: str) -> str:
    number(typed)
    return plain_digits(typed)


def _stated(values: Values) -> Values:
    """A check's entry from its form, with defaults for the fields that were hidden."""
    digits = values.get("value") or ""
    stated = {"within_limits": True, **values, "digits": digits}
    stated["value"] = float(digits) if digits else None
    stated.pop("file", None)
    return stated | {"parameter": values.get("parameter") or ""}


def _names(typed: str, test: DurabilityTest) -> list[str]:
    if any(sample.name == typed for sample in test.result.samples):
        return [typed]
    names = (name.strip() for name in typed.replace("；", ";").split(";"))
    return list(dict.fromkeys(filter(None, names))) or [typed]


def _digits(value: float) -> str:
    return repr(value).removesuffix(".0")


def _signed(workspace: Workspace) -> dict[str, Any]:
    return {"at": workspace.clock.now(), "operator": workspace.operator}
