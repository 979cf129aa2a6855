"""A second stage for a test that gave no usable bound: the targeted design, from its shots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.targeted import Targeted
from analysis.sensitivity.distributions import Flags, Floats


@dataclass(frozen=True, kw_only=True)
class FollowOn(Targeted):
    """Its shots are those of both stages, and a replay repeats both."""

    # The first stage's bound has already used most of the risk of being wrong.
    RISK_SHARE = 0.2

    first: Design
    first_shots: int

    @classmethod
    def after(cls, first: Design, shots: int, **conditions: Any) -> Self:
        """The guesses are the first stage's own, so that its results do not enter the rule."""
        guess = first.guess
        mean = float(guess.axis.from_t(guess.mu))
        return cls(mean, guess.spread, first=first, first_shots=shots, **conditions)

    def next_level(self, levels: Sequence[float], responses: Sequence[bool]) -> float:
        if len(levels) < self.first_shots:
            return self.first.next_level(levels, responses)
        return super().next_level(levels, responses)

    def warning(self, levels: Sequence[float], responses: Sequence[bool]) -> str | None:
        if len(levels) < self.first_shots:
            return self.first.warning(levels, responses)
        return super().warning(levels, responses)

    def _proposer(self, tests: int) -> Callable[[Floats, Flags], Floats]:
        first, second = self.first._proposer(tests), super()._proposer(tests)

        def propose(t: Floats, responded: Flags) -> Floats:
            if t.shape[1] >= self.first_shots:
                return second(t, responded)
            # A staircase found in a file may have another axis than the distribution's.
            return self.axis.to_t_or_floor(self.first._level(first(t, responded)))

        return propose
