"""What people write about a study: the report's own words, and the effect of a departure."""

from collections.abc import Mapping
from enum import StrEnum
from gettext import gettext as _

from controller.ageing.departures import StudyDeparture
from controller.errors import Refused
from db.procedures import Event, add_event
from db.record import Record
from db.studies.entries import Decision
from db.studies.study import Study, read_study


class Topic(StrEnum):
    """The texts that GJB 736.13 asks of a person."""

    PURPOSE = "purpose"  # 8.4 a, where the plan has none
    CRITERION = "criterion"  # 8.4 b, likewise
    STRESSES = "stresses"  # 8.4 c
    PARAMETER = "parameter"  # 5.3
    FAILURES = "failures"  # 7.2, 8.1
    ANALYSIS = "analysis"  # 8.4 f
    CONCLUSION = "conclusion"  # 8.4 g


def notes(study: Study) -> dict[Topic, Event]:
    """The latest on each topic, unless that emptied it."""
    latest = {Topic(event.detail["topic"]): event for event in study.logged(Decision.NOTE)}
    return {topic: event for topic, event in latest.items() if event.detail["text"]}


def write_notes(
    record: Record, study: str, texts: Mapping[Topic, str], *, at: float, operator: str
) -> None:
    """Only a text that changed is recorded, so the others keep their authors."""
    if not operator.strip():
        raise Refused(_("Give your name."))
    with record.writing():
        current = read_study(record, study)
        written = {topic: event.detail["text"] for topic, event in notes(current).items()}
        for topic, text in texts.items():
            if text.strip() != written.get(topic, ""):
                event = Event(at, operator, Decision.NOTE, {"topic": topic, "text": text.strip()})
                add_event(record, current.procedure.id, event)


def assess(
    record: Record, study: str, departure: StudyDeparture, text: str, *, at: float, operator: str
) -> None:
    if not operator.strip() or not text.strip():
        raise Refused(_("Give your name and the assessment."))
    detail = {"about": departure.about, "span": departure.span, "text": text.strip()}
    with record.writing():
        event = Event(at, operator, Decision.ASSESSMENT, detail)
        add_event(record, read_study(record, study).procedure.id, event)


def assessments(study: Study, departure: StudyDeparture) -> list[Event]:
    """What people wrote about a departure. An outage takes any note whose span overlaps it."""

    def of_it(event: Event) -> bool:
        span = event.detail["span"]
        if (
            span
            and departure.span
            and (span[1] <= departure.span[0] or departure.span[1] <= span[0])
        ):
            return False
        return bool(set(event.detail["about"]) & set(departure.about))

    return list(filter(of_it, study.logged(Decision.ASSESSMENT)))
