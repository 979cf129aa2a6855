"""A profile: the commands and replies of a laboratory's own firing set, in a TOML file."""

import re
from collections.abc import Callable, Iterator
from gettext import gettext as _
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from drivers.firing_sets.wired import NUMBER
from drivers.settings import Settings

_SLOT = re.compile(r"\{(\w*)\}")


def _line_with(*slots: str, optional: bool = False) -> Callable[[str], str]:
    def check(text: str) -> str:
        if not (text.isascii() and text.isprintable() and text.strip()):
            raise ValueError(_("must be one line of ASCII text"))
        found = _SLOT.findall(text)
        for slot in found:
            if slot not in slots or found.count(slot) > 1:
                raise ValueError(_("{slot} has no meaning here").format(slot="{" + slot + "}"))
        if slots and not found and not optional:
            raise ValueError(_("must hold {slot}").format(slot="{" + slots[0] + "}"))
        if re.search(r"\}[\d.]*\{", text):
            raise ValueError(_("must keep its numbers apart"))
        return text.strip()

    return check


_Line = Annotated[str, AfterValidator(_line_with())]
_WithValue = Annotated[str, AfterValidator(_line_with("value"))]


class _Identity(Settings):
    query: _Line
    starts_with: _Line


class _Interlock(Settings):
    query: _Line
    closed: _Line
    open: _Line

    @model_validator(mode="after")
    def _can_tell(self) -> Self:
        if self.closed == self.open:
            raise ValueError(_("closed and open must differ"))
        return self


class Switch(Settings):
    """A fixed setting, and the reply that shows it was taken."""

    command: _Line
    query: _Line
    reply: _Line


class NumericSetting(Settings):
    """A number that is written and read back."""

    command: _WithValue
    query: _Line
    reply: _WithValue
    decimals: int = Field(ge=0, le=9)


class _Level(NumericSetting):
    unit: str
    maximum: float = Field(gt=0)


class _Pulse(Settings):
    command: _Line
    reply: Annotated[str, AfterValidator(_line_with("level", "volts", optional=True))]
    ends_itself: bool

    @field_validator("command")
    @classmethod
    def _pulses_once(cls, command: str) -> str:
        parts = _normalised(command).split(";")
        if len(set(parts)) < len(parts):
            raise ValueError(_("must not hold a command twice"))
        return command

    @field_validator("ends_itself")
    @classmethod
    def _is_not_timed_by_the_host(cls, ends_itself: bool) -> bool:
        if not ends_itself:
            raise ValueError(_("a set whose pulse the computer has to end cannot be used"))
        return ends_itself


class _Resistance(Settings):
    current_ma: NumericSetting
    query: _Line
    reply: _WithValue
    open: _Line


class TextProfile(Settings):
    command_end: Literal["\r", "\n", "\r\n", "\n\r"]
    accepted: _Line | None = None  # the set's reply to a command, if it gives one
    identity: _Identity
    interlock: _Interlock
    level: _Level
    width_ms: NumericSetting | None = None
    settings: list[Switch] = Field(default_factory=list)
    pulse: _Pulse
    safe: Switch
    continuity: _Resistance | None = None

    @model_validator(mode="after")
    def _only_the_pulse_pulses(self) -> Self:
        """Everything else is sent freely, by doctor too, and again after a lost reply."""
        pulse = _normalised(self.pulse.command)
        for key, message in _messages(self.model_dump(exclude={"pulse"})):
            if f";{pulse};" in f";{_normalised(message)};":
                raise ValueError(_("{key}: must not hold the pulse command").format(key=key))
        return self


def numbers_in(template: str, reply: str) -> dict[str, str] | None:
    """The reply's text for each {slot} of the template; None if the reply has another form."""
    pieces = _SLOT.split(template)
    pattern = "".join(
        f"(?P<{piece}> *{NUMBER})" if place % 2 else re.escape(piece)
        for place, piece in enumerate(pieces)
    )
    match = re.fullmatch(pattern, reply)
    return match.groupdict() if match else None


def _normalised(message: str) -> str:
    return ";".join(" ".join(part.upper().split()).lstrip(":") for part in message.split(";"))


def _messages(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _messages(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for place, item in enumerate(value, 1):
            yield from _messages(item, f"{key}[{place}]")
    elif key.endswith((".command", ".query")):
        yield key, value


# The names that these were released under.
Dial = NumericSetting
Profile = TextProfile
