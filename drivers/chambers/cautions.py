"""Warnings about a controller that its temperature alone would not show."""

from gettext import gettext as _
from typing import Literal, NamedTuple

# What a status register or a mode can mean.
ControllerState = Literal["stopped", "manual", "programme", "unsaved"]


class ChamberCaution(NamedTuple):
    kind: ControllerState | Literal["set-up", "not-undone"]
    text: str

    @property
    def not_holding(self) -> bool:
        """Whether the chamber has ceased to follow the set point that was wanted."""
        return self.kind not in ("unsaved", "set-up")

    @property
    def only_if_held(self) -> bool:
        """Whether to warn only while the chamber is held. An unused one may be stopped."""
        return self.kind not in ("set-up", "not-undone")


def status_caution(chamber: str, status: ControllerState, evidence: str) -> ChamberCaution:
    message = {
        "stopped": _(
            "{chamber} is stopped ({evidence}), and holds no temperature. Start it at its panel."
        ),
        "manual": _(
            "{chamber} is at a fixed output ({evidence}), and ignores its set point. "
            "Select automatic control at its panel."
        ),
        "programme": _(
            "{chamber} is running a programme ({evidence}), not a constant set point. "
            "End it at its panel."
        ),
        "unsaved": _(
            "{chamber} does not save a set point sent to it ({evidence}), so after a power cut "
            "it may return to an older, hotter one. Turn on its non-volatile saving."
        ),
    }[status]
    return ChamberCaution(status, message.format(chamber=chamber, evidence=evidence))
