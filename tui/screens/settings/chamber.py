"""The form of a chamber, with its controller and its second probe."""

from dataclasses import replace
from gettext import gettext as _

from controller.settings.document import Document, Edits
from drivers.chambers.settings import (
    AibusSettings,
    EspecSettings,
    ManualChamberSettings,
    ModbusSettings,
)
from drivers.settings import Settings
from tui.screens.settings.editor import amount, equals, one_of, only, setting, yes_or_no
from tui.screens.settings.firing_set import file_name
from tui.screens.settings.wired import WiredEditor, choice_of
from tui.views.settings import BY_HAND, CONTROLLERS
from tui.widgets.fields import Field, Typed, file_names, folded, grouped, identifier, optional
from tui.widgets.form import Values

_SCALE_KEYS = ("driver", "profile", "unit", "decimals")
_MODELS: dict[str, type[Settings]] = {
    "espec": EspecSettings,
    "aibus": AibusSettings,
    "manual": ManualChamberSettings,
}
_PROBE = "probe-"


def _serving(document: Document, name: str | None) -> list[int]:
    return [at for at, each in enumerate(document.config.instruments) if each.serves == name]


def removal(document: Document, index: int) -> Edits:
    """Remove a chamber and its instruments: the file cannot hold one that serves nothing."""
    served = _serving(document, document.config.chambers[index].name)
    return {("chambers", index): None, **{("instruments", at): None for at in reversed(served)}}


class ChamberEditor(WiredEditor):
    HELP = _(
        "Instruments on one RS-485 line share a port, each with an address of its own.\n\n"
        "The test reads the temperature and the set point, and writes nothing. Compare them with "
        "the panel. A port that the running monitor holds cannot be tested."
    )
    PREFIXES = ("", _PROBE)

    def name(self, values: Values) -> str:
        return str(self.held("name") if values["name"] == self._name() else values["name"])

    def _name(self) -> str:
        return identifier(self.typed["name"]) if self.typed["name"] else ""

    def make_fields(self) -> list[Field]:
        makes = list(CONTROLLERS.items())
        wired, probed = equals("driver", *CONTROLLERS), equals(f"{_PROBE}driver", *CONTROLLERS)
        sources = [("controller", _("the controller")), ("probe", _("the probe"))]
        of_probe = _("Probe: {setting}")
        return [
            *grouped(
                _("Chamber"),
                setting("name", identifier, hint=_("Names it on screen and in the record.")),
                setting("ceiling_c", amount, hint=_("A set point above this is refused.")),
                setting(
                    "band_c", amount, "1", hint=_("How far from the set point is still in band.")
                ),
                setting(
                    "over_temperature_c",
                    optional(amount),
                    hint=_("An alarm, whatever the set point. Empty: 5 °C above the ceiling."),
                ),
            ),
            *grouped(
                _("Controller"),
                choice_of("driver", [*makes, ("manual", BY_HAND)]),
                *only(wired, *self._link_fields("")),
            ),
            *grouped(
                _("Second probe"),
                setting(
                    f"{_PROBE}driver",
                    optional(str),
                    hint=_("An independent thermometer. It is only ever read."),
                    choices=[("", _("none")), *makes],
                    wide=True,
                ),
                *only(
                    probed,
                    *self._link_fields(_PROBE),
                    setting(
                        "probe_tolerance_c",
                        amount,
                        "2",
                        hint=_("A larger difference from the controller is an alarm."),
                    ),
                    setting(
                        "exposure_by",
                        hint=_("Whose reading is taken for the chamber's temperature."),
                        choices=sources,
                    ),
                ),
            ),
            *only(wired, *self._rare_fields("")),
            *only(
                probed,
                *(
                    replace(field, label=of_probe.format(setting=field.label))
                    for field in self._rare_fields(_PROBE)
                ),
            ),
        ]

    def _link_fields(self, prefix: str) -> list[Field]:
        return [
            setting(
                f"{prefix}profile",
                optional(file_name),
                suggest=file_names,
                hint=_("The path of its TOML profile."),
                when=equals(f"{prefix}driver", "modbus"),
                wide=True,
            ),
            *self.port_fields(prefix, network=True),
            setting(
                f"{prefix}address",
                optional(amount),
                hint=_("As set at its panel. Empty: 1, or for ESPEC none."),
            ),
        ]

    def _rare_fields(self, prefix: str) -> list[Field]:
        driver = f"{prefix}driver"
        return folded(
            *self.line_fields(prefix),
            one_of(f"{prefix}unit", ["C", "F"], when=equals(driver, "espec", "aibus")),
            one_of(f"{prefix}delimiter", ["CRLF", "CR", "LF"], when=equals(driver, "espec")),
            setting(
                f"{prefix}decimals",
                optional(amount),
                hint=_("Empty: ask the controller."),
                when=equals(driver, "aibus"),
            ),
            yes_or_no(
                f"{prefix}scale_checked", _("Yes, once you have compared it with the panel.")
            ),
            yes_or_no(
                f"{prefix}humidity",
                _("For an instrument that also measures it."),
                when=lambda typed: typed[driver] != "aibus",
            ),
        )

    def edits(self, values: Values, typed: Typed) -> Edits:
        edits = super().edits(values, typed)
        for prefix in self.PREFIXES:
            old, new = self.held(f"{prefix}driver"), values[f"{prefix}driver"]
            if old and new and old != new:
                # Keys that the form does not show were meant for the other make.
                kept = _MODELS.get(new, ModbusSettings).model_fields.keys() - {"profile"}
                for key in self.document.at(self.place_of(f"{prefix}driver")[:-1]).keys() - kept:
                    edits.setdefault(self.place_of(prefix + key), None)
            # The reading was compared with the panel at the old scale.
            rescaled = any(self.place_of(prefix + key) in edits for key in _SCALE_KEYS)
            if rescaled and self.held(f"{prefix}scale_checked"):
                edits[self.place_of(f"{prefix}scale_checked")] = None
        if not values[f"{_PROBE}driver"]:
            edits[self.place_of("probe")] = None
        if name := edits.get(self.place_of("name")):
            served = _serving(self.document, self.held("name"))
            edits |= {("instruments", at, "serves"): name for at in served}
        return edits
