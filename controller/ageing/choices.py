"""How a study is analysed. The latest choice on record holds, on screen and in the report."""

from dataclasses import dataclass
from gettext import gettext as _
from typing import Self

from analysis.life.data import Dist, LifeOptions
from controller.errors import Refused
from db.json_format import JsonFormat, Key
from db.procedures import Event, add_event
from db.record import Record
from db.studies.entries import Decision
from db.studies.plan import Parameter, StudyPlan
from db.studies.study import PullResult, Study, read_study


@dataclass(frozen=True)
class Choices:
    question: LifeOptions
    parameter: Parameter | None = None  # whose drift is followed; None for the failure counts
    dist: Dist = "lognormal"
    power: float | None = None
    equivalent_hours: bool = False

    @classmethod
    def planned(cls, plan: StudyPlan) -> Self:
        use_c, p = plan.use_temperature_c, plan.end_of_life
        if plan.degradation:
            return cls(LifeOptions(use_c, p, bound="calibrated"), plan.parameters[0])
        return cls(LifeOptions(use_c, p))

    @classmethod
    def recorded(cls, study: Study) -> "Choices":
        """The latest recorded choices, or else those that the plan implies."""
        chosen = study.logged(Decision.ANALYSIS)
        return cls.of_event(study.plan, chosen[-1]) if chosen else cls.planned(study.plan)

    @classmethod
    def of_event(cls, plan: StudyPlan, event: Event) -> "Choices":
        return _choices_format(plan).read(event.detail["choices"])

    def hours(self, finding: PullResult) -> float:
        return finding.equivalent_h if self.equivalent_hours else finding.hours


_QUESTION_FORMAT = JsonFormat(
    LifeOptions, "use_c", "p", "confidence", "bound", "seed", "activation_ev"
)


def _choices_format(plan: StudyPlan) -> JsonFormat[Choices]:
    """The parameter is stored as its name in the plan."""
    named = {each.name: each for each in plan.parameters}
    parameter = Key("parameter", read=named.get, write=lambda each: each.name)
    question = _QUESTION_FORMAT.under("question")
    return JsonFormat(Choices, question, parameter, "dist", "power", "equivalent_hours")


def choose_analysis(
    record: Record, study: str, choices: Choices, *, at: float, operator: str, reason: str = ""
) -> None:
    """Earlier choices stay in the record, so a reader can see what else was tried."""
    if not operator.strip():
        raise Refused(_("Give your name."))
    with record.writing():
        current = read_study(record, study)
        if choices != Choices.recorded(current):
            kept = _choices_format(current.plan).write(choices)
            event = Event(at, operator, Decision.ANALYSIS, {"choices": kept, "reason": reason})
            add_event(record, current.procedure.id, event)
