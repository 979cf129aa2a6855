"""Tells a deliberate confirmation from a held key or pasted text.

A terminal reports neither a key's release nor where its bytes came from. But a person pauses
between arming and firing, and a repeating key or a paste does not.
"""

import math

from textual.message import Message

ARM_KEY = "f6"
FIRE_KEY = "f9"
SIMULATE_KEY = "ctrl+n"  # the demo's automatic operator

_PAUSE_S = 0.5
# Longer than any keyboard waits before it starts to repeat.
_REPEAT_DELAY_S = 1.2
# Shorter than two presses by a finger, and longer than two of a key that repeats.
_REPEAT_S = 0.11
# A scanner or a meter sends its keys closer together than this.
_BURST_S = 0.06


def key_clock() -> float:
    """The present, by the clock that stamps keys. On Windows that is not `time.monotonic`."""
    return Message().time


class FireGuard:
    """Times are those at which keys arrived, not those at which they were handled."""

    def __init__(self) -> None:
        self._token: str | None = None
        self._arming = False
        self._quiet_until = self._arm_key_at = -math.inf
        self._text_at = -math.inf
        self.arm_key_held = False
        self.firing = False  # whether the confirmation is still the last key that came

    @property
    def burst_s(self) -> float:
        """How long to listen for more keys before acting on one that arms or fires."""
        return min(_BURST_S, _PAUSE_S)

    @property
    def arming(self) -> bool:
        """Whether the arm key is still the last one that came."""
        return self._arming

    def saw_text(self, at: float) -> None:
        self._text_at = at

    def follows_text(self, at: float) -> bool:
        return at - self._text_at < _PAUSE_S

    def begin_arming(self) -> None:
        self._arming = True

    def armed(self, token: str, at: float) -> bool:
        """Take the arming's token, unless another key has come since the arm key."""
        self._token = token if self._arming else None
        self._hold_off(at + _PAUSE_S)
        return self._token is not None

    def ready(self, at: float) -> bool:
        return self._token is not None and at >= self._quiet_until

    def key(self, key: str, at: float) -> str | None:
        """See any input at all. Return the token if this is the confirmation."""
        token = self._token if key == FIRE_KEY and self.ready(at) else None
        self._token, self._arming = None, False
        self.arm_key_held = key == ARM_KEY and at - self._arm_key_at < _REPEAT_S
        self._arm_key_at = at if key == ARM_KEY else -math.inf
        self.firing = token is not None
        if token is None:
            self._hold_off(at + (_REPEAT_DELAY_S if key == FIRE_KEY else _PAUSE_S))
        return token

    def _hold_off(self, until: float) -> None:
        self._quiet_until = max(self._quiet_until, until)
