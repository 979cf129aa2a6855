"""A firing set that speaks lines of text, as its profile describes."""

import math
from gettext import gettext as _

from drivers.errors import BadReply, BadSettings
from drivers.firing_sets.base import PulseReading
from drivers.firing_sets.profile import NumericSetting, Switch, TextProfile, numbers_in
from drivers.firing_sets.settings import Continuity, TextSettings
from drivers.firing_sets.wired import WiredSet
from drivers.link import Link
from drivers.settings import load_settings


class TextSet(WiredSet):
    def __init__(self, settings: TextSettings, link: Link) -> None:
        self._settings = settings
        self._profile = load_settings(TextProfile, settings.profile)
        _check_fit(settings, self._profile)
        super().__init__(settings, link, self._profile.command_end)

    def _ask_identity(self) -> str:
        expected = self._profile.identity
        identity = self._ask(expected.query)
        if not identity.startswith(expected.starts_with):
            raise self._unexpected(expected.query, identity, "identity.starts_with")
        return identity

    def _set_up(self) -> None:
        self._switch_off()

    def _set_up_for_examining(self) -> None:
        """Read each number, so that a slip in the profile is found with no item loaded."""
        self._switch_off()
        profile = self._profile
        numeric = {
            "level": profile.level,
            "width_ms": profile.width_ms,
            "continuity.current_ma": profile.continuity and profile.continuity.current_ma,
        }
        for key, setting in numeric.items():
            if setting:
                self._numbers(setting.query, self._ask(setting.query), setting.reply, key)

    def _ask_interlock(self) -> bool:
        interlock = self._profile.interlock
        reply = self._ask(interlock.query)
        if reply not in (interlock.closed, interlock.open):
            raise self._unexpected(interlock.query, reply, "interlock.closed / interlock.open")
        return reply == interlock.closed

    def _program(self, level: float) -> tuple[float, dict[str, str]]:
        profile = self._profile
        written = float(_formatted(level, profile.level, "level"))
        answers: dict[str, str] = {}
        if profile.width_ms and self._width_ms:
            answers |= self._set_number(profile.width_ms, self._width_ms, "width_ms")
        answers |= self._set_number(profile.level, level, "level")
        for place, switch in enumerate(profile.settings, 1):
            answers |= self._set_switch(switch, f"settings[{place}]")
        return written, answers

    def _send_pulse(self) -> PulseReading:
        pulse, width_ms = self._profile.pulse, self._width_ms
        reply = self._ask(pulse.command, extra_s=(width_ms or 0) / 1000)
        measured = self._numbers(pulse.command, reply, pulse.reply, "pulse")
        return PulseReading(
            level=measured.get("level"),
            volts=measured.get("volts"),
            nominal_width_ms=width_ms,
            reply=reply,
        )

    def _measure(self, check: Continuity) -> float:
        resistance = self._profile.continuity
        assert resistance  # by _check_fit
        self._switch_off()
        self._set_number(resistance.current_ma, check.current_ma, "continuity.current_ma")
        reply = self._ask(resistance.query)
        if reply == resistance.open:
            return math.inf
        return self._numbers(resistance.query, reply, resistance.reply, "continuity")["value"]

    def _switch_off(self) -> None:
        self._set_switch(self._profile.safe, "safe")

    def _set_switch(self, switch: Switch, key: str) -> dict[str, str]:
        self._command(switch.command)
        reply = self._ask(switch.query)
        if reply != switch.reply:
            raise self._unexpected(switch.query, reply, f"{key}.reply")
        return {switch.query: reply}

    def _set_number(self, setting: NumericSetting, value: float, key: str) -> dict[str, str]:
        text = f"{value:.{setting.decimals}f}"
        command = setting.command.replace("{value}", text)
        self._command(command)
        reply = self._ask(setting.query)
        if self._numbers(setting.query, reply, setting.reply, key)["value"] != float(text):
            raise self._not_taken(command, reply)
        return {setting.query: reply}

    def _command(self, command: str) -> None:
        self._send(command)
        if self._profile.accepted and (reply := self.link.read_line()) != self._profile.accepted:
            raise self._unexpected(command, reply, "accepted")

    def _numbers(self, sent: str, reply: str, template: str, key: str) -> dict[str, float]:
        found = numbers_in(template, reply)
        if found is None:
            raise self._unexpected(sent, reply, f"{key}.reply")
        return {slot: self._number(text) for slot, text in found.items()}

    def _unexpected(self, sent: str, reply: str, key: str) -> BadReply:
        self.link.distrust()
        message = _("The firing set answers {sent} with {reply}, against the profile's {key}.")
        return BadReply(message.format(sent=sent, reply=repr(reply[:80]), key=key))


def _formatted(value: float, setting: NumericSetting, key: str) -> str:
    """The value as the set takes it. One that would have to be rounded is refused."""
    text = f"{value:.{setting.decimals}f}"
    if not math.isclose(float(text), value, rel_tol=1e-9):
        raise BadSettings(
            _("{key}: {value} has more decimals than the profile's {decimals}.").format(
                key=key, value=value, decimals=setting.decimals
            )
        )
    return text


def _check_fit(settings: TextSettings, profile: TextProfile) -> None:
    level = profile.level
    if settings.unit != level.unit:
        raise BadSettings(
            _("firing_set.unit: the profile's levels are in {unit}.").format(unit=level.unit)
        )
    if settings.max_level > level.maximum:
        raise BadSettings(
            _("firing_set.max_level: the profile allows {most:g}.").format(most=level.maximum)
        )
    for allowed in settings.levels or []:
        _formatted(allowed, level, "firing_set.levels")
    if settings.resolution:
        _formatted(settings.resolution, level, "firing_set.resolution")
    if (settings.pulse_ms is None) != (profile.width_ms is None):
        raise BadSettings(
            _("firing_set.pulse_ms: give it if, and only if, the profile has a [width_ms] table.")
        )
    if settings.pulse_ms and profile.width_ms:
        _formatted(settings.pulse_ms, profile.width_ms, "firing_set.pulse_ms")
    if check := settings.continuity:
        if not profile.continuity:
            raise BadSettings(_("firing_set.continuity: the profile has no [continuity] table."))
        _formatted(
            check.current_ma, profile.continuity.current_ma, "firing_set.continuity.current_ma"
        )
