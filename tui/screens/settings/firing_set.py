"""The form of the firing set: its link, its levels, the waiting times and the continuity check."""

from gettext import gettext as _
from pathlib import Path
from typing import get_args

from controller.config import FIRING_SET
from controller.settings.document import Edits, Place
from drivers.firing_sets.settings import KeithleySettings
from tui.screens.settings.editor import amount, equals, one_of, only, setting, yes_or_no
from tui.screens.settings.wired import WiredEditor
from tui.views.settings import DRIVERS
from tui.widgets.fields import Field, Typed, file_names, folded, grouped, numbers, optional, text
from tui.widgets.form import Values

_KEITHLEY, _WIRED = equals("driver", "keithley2400"), equals("driver", "keithley2400", "text")
_OF_SAFETY = ("no_fire_wait_s", "arm_timeout_s")


def file_name(typed: str) -> str:
    """A relative path that exists is made absolute, so that the monitor finds it too."""
    path = Path(text(typed))
    try:
        return path.absolute().as_posix() if path.exists() else typed
    except OSError as error:
        raise ValueError(error.strerror) from error


def _levels(typed: str) -> list[float]:
    return [amount(repr(level)) for level in numbers(typed)]


def _level_fields() -> list[Field]:
    limit = _("No level beyond this is ever applied.")
    kinds = [("resolution", _("At a resolution")), ("levels", _("From a list"))]
    return [
        setting("unit", default="mA", hint=_("The unit of every level.")),
        Field("allowed_", _("Levels are"), choices=kinds),
        setting("min_level", amount, hint=limit),
        setting("max_level", amount, hint=limit),
        setting(
            "resolution",
            amount,
            "1",
            hint=_("Levels are rounded to it."),
            when=equals("allowed_", "resolution"),
        ),
        setting(
            "pulse_ms", optional(amount), hint=_("From the item's specification."), when=_WIRED
        ),
        setting(
            "compliance_v",
            amount,
            hint=_("The most voltage that the source may use."),
            when=_KEITHLEY,
        ),
        setting(
            "levels",
            _levels,
            hint=_("Every level that the set can give, rising, with spaces between them."),
            when=equals("allowed_", "levels"),
            wide=True,
        ),
    ]


def _continuity_fields() -> list[Field]:
    window = _("An item outside these resistances is refused.")
    return only(
        _WIRED,
        Field(
            "check_",
            _("Check each item"),
            choices=[("no", _("no")), ("yes", _("yes"))],
            hint=_("Measure its resistance when it is loaded."),
            wide=True,
        ),
        *only(
            equals("check_", "yes"),
            setting("continuity-current_ma", amount, hint=_("The current that measures it.")),
            setting(
                "continuity-ceiling_ma",
                amount,
                hint=_("The most that the item's specification allows for a check."),
            ),
            setting("continuity-min_ohms", amount, hint=window),
            setting("continuity-max_ohms", amount, hint=window),
        ),
    )


class FiringSetEditor(WiredEditor):
    HELP = _(
        "The levels, the pulse and the waiting time must come from your item's specification "
        "and your site's procedure.\n\n"
        "The test asks the firing set who it is and reads its interlock. It never pulses."
    )
    STATED = ("driver", "unit", "resolution")

    def name(self, values: Values) -> str:
        return FIRING_SET

    def make_fields(self) -> list[Field]:
        models = get_args(KeithleySettings.model_fields["model"].annotation)
        terminals = [("front", _("front")), ("rear", _("rear"))]
        return [
            *grouped(
                _("Instrument"),
                setting("driver", choices=list(DRIVERS.items()), wide=True),
                one_of("model", models, when=_KEITHLEY, wide=True),
                setting(
                    "profile",
                    file_name,
                    suggest=file_names,
                    hint=_("The path of its TOML profile."),
                    when=equals("driver", "text"),
                    wide=True,
                ),
                *only(_WIRED, *self.port_fields()),
            ),
            *grouped(_("Allowed levels"), *_level_fields()),
            *grouped(
                _("Waiting times"),
                setting(
                    "no_fire_wait_s",
                    amount,
                    hint=_("How long your site leaves the fixture closed after a no-fire."),
                ),
                setting("arm_timeout_s", amount, "30", hint=_("Arming lapses after this long.")),
            ),
            *grouped(_("Continuity"), *_continuity_fields()),
            *only(_WIRED, *self.line_fields()),
            *only(
                _KEITHLEY,
                *folded(
                    setting("terminals", choices=terminals),
                    yes_or_no("four_wire", _("Whether sense leads go to the fixture.")),
                ),
            ),
        ]

    def place_of(self, name: str) -> Place:
        return ("safety", name) if name in _OF_SAFETY else super().place_of(name)

    def starting_values(self) -> dict[str, str]:
        return super().starting_values() | {
            "allowed_": "levels" if self.held("levels") else "resolution",
            "check_": "yes" if self.held("continuity") else "no",
        }

    def edits(self, values: Values, typed: Typed) -> Edits:
        edits = super().edits(values, typed)
        if values.get("check_") != "yes":
            edits[self.place_of("continuity")] = None
        return edits
