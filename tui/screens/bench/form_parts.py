"""What every form that starts a test has."""

from collections.abc import Mapping
from dataclasses import replace
from gettext import gettext as _
from typing import Any

from rich.cells import cell_len

from analysis.sensitivity.designs.base import Setting
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.distributions import DISTRIBUTIONS
from controller.bench.conditions import Conditions
from db.names import lot_names, product_names
from db.procedures import Subject
from db.sheets.cells import tidy
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import exact, with_unit
from tui.views.run import AIM_NAMES, SETTINGS
from tui.widgets.fields import (
    Field,
    Typed,
    folded,
    grouped,
    identifier,
    number,
    operator_field,
    optional,
    positive,
    switch,
)

AIMED = [name for name, kind in DESIGNS.items() if kind.AIMED]
_LABEL_CELLS = 20

DISTRIBUTION_FIELD = Field(
    "dist",
    _("Distribution"),
    default="logistic",
    choices=list(DISTRIBUTION_NAMES.items()),
    hint=_(
        "GJB 6478 takes logistic for electrical items and lognormal for mechanical ones. A log "
        "distribution makes the steps logarithmic."
    ),
)
REVERSE_FIELD = Field(
    "reverse_from",
    _("Reversed from"),
    optional(number),
    hint=_(
        "Only if a higher level fires fewer items, as a wider gap does: a constant above every "
        "level. The calculation is done on this constant minus the level."
    ),
    rare=True,
)
SERIALS_FIELD = replace(
    switch(
        "serials",
        _("Serial numbers"),
        _("Ask for each item's number, and refuse one that was used."),
    ),
    rare=True,
)


def subject_fields() -> list[Field]:
    return grouped(
        _("What is tested"),
        operator_field(),
        Field(
            "product",
            _("Product"),
            identifier,
            hint=_("Tests with the same product can be pooled."),
            suggest=product_names,
        ),
        Field(
            "lot",
            _("Lot"),
            identifier,
            hint=_("The lot that the items were drawn from."),
            suggest=lot_names,
        ),
    )


def subject_of(values: Mapping[str, Any]) -> Subject:
    return Subject(values["operator"], tidy(values["product"]), tidy(values["lot"]))


def conditions_fields() -> list[Field]:
    conditioned = _("Optional: what the items were brought to. Runs that differ are not pooled.")
    room = _("Optional. It goes into the record and the report.")
    return folded(
        Field("conditioning_c", _("Conditioning (°C)"), optional(number), hint=conditioned),
        Field("soak_h", _("Soak (h)"), optional(number), hint=_("How long they were held there.")),
        Field("room_c", _("Room (°C)"), optional(number), hint=room),
        Field("room_humidity", _("Room humidity (%)"), optional(number), hint=room),
    )


def conditions_in(values: Mapping[str, Any]) -> Conditions:
    return Conditions(**{name: values.get(name) for name in Conditions.__annotations__})


def design_fields(unit: str) -> list[Field]:
    """Every design's settings, each shown while the field `design` names one that has it."""
    aim = Field(
        "aim",
        _("Aimed at"),
        choices=list(AIM_NAMES.items()),
        hint=_("Aiming at one level narrows its bound, and widens the other's."),
        when=lambda typed: typed["design"] in AIMED,
    )
    return [*(_setting_field(setting, unit) for setting in SETTINGS.values()), aim]


def _setting_field(setting: Setting, unit: str) -> Field:
    def fitting(label: str) -> str:
        return label if cell_len(label) <= _LABEL_CELLS else setting.label

    def by_distribution(typed: Typed) -> str:
        if (chosen := DISTRIBUTIONS.get(typed.get("dist", ""))) and chosen.log:
            return fitting(with_unit(setting.label, setting.log_unit.strip("()（）")))
        return fitting(with_unit(setting.label, unit))

    label = with_unit(setting.label, "" if setting.log_unit or setting.unitless else unit)
    designs = [name for name, kind in DESIGNS.items() if setting.name in kind.setting_names()]
    default = DESIGNS[designs[0]].default_settings().get(setting.name)
    return Field(
        setting.name,
        fitting(label),
        positive if setting.positive else number,
        default="" if default is None else exact(default),
        hint=setting.hint,
        when=lambda typed: typed["design"] in designs,
        relabel=by_distribution if setting.log_unit else None,
    )
