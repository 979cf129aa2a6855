"""Shots that count, though the firing set's reading does not bear out their outcome."""

from collections.abc import Callable, Iterator
from gettext import gettext as _

from controller.bench.checks import circuit_unbroken
from controller.bench.runs import Run
from controller.punctuation import as_list
from db.shots import Outcome, Shot


def doubtful_shots(run: Run) -> Iterator[str]:
    """A sentence for each kind of doubt, which names the shots."""
    doubts: dict[str, Callable[[Shot], object]] = {
        _(
            "Shots counted, though the firing set never confirmed the pulse: {shots}."
        ): lambda shot: shot.reading is None and run.plan.design != "imported",
        _("No-fires counted, though the source was in compliance: {shots}."): lambda shot: (
            shot.outcome is Outcome.NO_FIRE and (shot.reading or {}).get("in_compliance")
        ),
        _("Fires counted, though the circuit was unbroken: {shots}."): lambda shot: (
            shot.fired and circuit_unbroken(run.plan, shot)
        ),
    }
    for said, applies in doubts.items():
        if numbers := as_list(f"#{shot.number}" for shot in run.valid if applies(shot)):
            yield said.format(shots=numbers)
