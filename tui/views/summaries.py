"""A test's or a study's status and result, in a few words for a list."""

from dataclasses import dataclass, replace
from gettext import gettext as _
from typing import Literal

from analysis.durability import DurabilityVerdict
from controller.ageing.choices import Choices
from controller.ageing.progress import tasks
from controller.ageing.status import current_study
from controller.assessment.campaign import read_campaign
from controller.bench.estimates import likelihood_estimate
from controller.bench.runs import End, Run, read_run
from controller.durability.conduct import read_test
from controller.fixed_level import run_count
from controller.products.requirement import Compliance, RequirementResult, judge_campaign, judge_run
from controller.punctuation import with_semicolons
from db.procedures import Procedure
from db.record import Record
from db.studies.study import Study, read_study
from tui.kinds import KINDS
from tui.views import durability_test
from tui.views.campaign import campaign_status
from tui.views.formats import exact, figure
from tui.views.issued_reports import issue_mark
from tui.views.requirement import COMPLIANCE_NAMES
from tui.views.run import run_status
from tui.views.study import task_text

Tone = Literal["", "success", "warning", "error"]

_TONES: dict[Compliance, Tone] = {
    Compliance.MET: "success",
    Compliance.NOT_MET: "error",
    Compliance.NOT_SHOWN: "warning",
}


@dataclass(frozen=True)
class Summary:
    status: str
    result: str = ""  # what must not be missed comes first, as a narrow column cuts the end
    tone: Tone = ""
    issued: str = ""
    provisional: bool = False  # its slow part is still to come
    verdict: Literal["", "passed", "failed"] = ""  # what was not demonstrated has failed too

    @property
    def brief(self) -> str:
        return self.result or self.status

    @property
    def whole(self) -> str:
        issued = "" if self.issued in self.result else self.issued
        ended = with_semicolons([_("ended early"), ""])  # which the status says too
        *first, last = filter(
            None, dict.fromkeys([self.status, self.result.replace(ended, ""), issued])
        )
        return _joined(*(each.rstrip(".。") for each in first), last)


class Summaries:
    """A verdict needs a calibrated bound, and a storage life a fit: those slow parts are kept."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._slow: dict[str, tuple[object, Summary]] = {}  # each with what it was made from

    def of(self, procedure: Procedure, now: float, *, slow: bool) -> Summary:
        summary = KINDS[procedure.kind].summary(self, procedure.id, now, slow)
        summary = replace(summary, issued=issue_mark(self._record, procedure.id))
        if summary.issued == _("report OUTDATED"):
            tone: Tone = "error" if summary.tone == "error" else "warning"
            return replace(summary, result=_joined(summary.issued, summary.brief), tone=tone)
        return summary

    def _kept(self, key: str, source: object) -> Summary | None:
        kept = self._slow.get(key)
        return kept[1] if kept and kept[0] == source else None

    def of_run(self, key: str, slow: bool) -> Summary:
        run = read_run(self._record, key)
        if run.unknown or not (run.valid and (run.end or run.plan.design == "imported")):
            return Summary(run_status(run), tone="warning" if run.unknown else "")
        if (kept := self._kept(run.id, run)) and not (slow and kept.provisional):
            return kept
        summary = _counted(run) if run.plan.design == "fixed" else _fitted(run)
        if run.end in (End.OPERATOR, End.LIMIT):
            summary = replace(summary, result=_joined(_("ended early"), summary.result))
        if run.end and run.revision:
            summary = (
                _judged(summary, judge_run(run)) if slow else replace(summary, provisional=True)
            )
        self._slow[run.id] = run, summary
        return summary

    def of_assessment(self, key: str) -> Summary:
        campaign = read_campaign(self._record, key)
        said = campaign_status(campaign)
        if campaign.withdrawn_runs:
            return Summary(said, said, "warning")
        if not campaign.conclusion:
            return Summary(said)
        summary = _passed(said, said) if campaign.conclusion.passed else _failed(said, said)
        revision = campaign.revision
        return _judged(summary, judge_campaign(campaign, revision) if revision else None)

    def of_durability(self, key: str) -> Summary:
        test = read_test(self._record, key)
        said = durability_test.durability_status(test)
        if test.result.verdict is DurabilityVerdict.REJECT:
            return _failed(said, said)
        return _passed(said, said) if test.result.accepted else Summary(said)

    def of_study(self, key: str, now: float, slow: bool) -> Summary:
        study = read_study(self._record, key)
        left = tasks(study, now)
        summary = Summary(task_text(study, left[0] if left else None, now))
        if left or not study.findings():
            return summary
        if kept := self._kept(key, study):
            return kept
        if not slow:
            return replace(summary, provisional=True)
        summary = _with_life(summary, current_study(self._record, key))
        self._slow[key] = study, summary
        return summary


def _with_life(summary: Summary, study: Study) -> Summary:
    """The lower bound comes first, since a narrow column would cut the conclusion short."""
    # The life fits are slow to load.
    from tui.views.answers.life import life_answer
    from tui.views.study_life import study_life

    life = study_life(study, Choices.recorded(study))
    answer = life_answer(life)
    doubted, first = answer.grade == "doubt", answer.verdict
    if answer.key:
        said = _("in doubt: ≥ {lower} years") if doubted else _("at least {lower} years")
        first = said.format(lower=answer.key.digits)
    return replace(
        summary, result=_joined(first, life.conclusion), tone="warning" if doubted else ""
    )


def _fitted(run: Run) -> Summary:
    """An all-fire level is not given: it would stand here without its warnings."""
    analysis = likelihood_estimate(run, calibrate=False)
    if not analysis.fit:
        return Summary(run_status(run), _("no estimate"), "warning")
    level = figure(float(analysis.fit.level(0.5)), unit=run.plan.stimulus.unit)
    centre = _("50% at {level}").format(level=level)
    if analysis.outliers:
        return Summary(run_status(run), _joined(_("outlier"), centre), "warning")
    return Summary(run_status(run), centre)


def _counted(run: Run) -> Summary:
    count = run_count(run)
    shown = bool(count.trials and count.shows(run.plan.reliability))
    said = _("{failures} of {trials} failed at {level}").format(
        failures=count.failures,
        trials=count.trials,
        level=exact(run.plan.parameters["level"], run.plan.stimulus.unit),
    )
    if shown:
        return _passed(run_status(run), said)
    return _failed(run_status(run), _joined(_("NOT DEMONSTRATED"), said), "warning")


def _judged(summary: Summary, judgement: RequirementResult | None) -> Summary:
    if not judgement or judgement.compliance not in _TONES:
        return summary
    word, tone = COMPLIANCE_NAMES[judgement.compliance], _TONES[judgement.compliance]
    if any(each.rests_on_distribution for each in judgement.levels):
        word, tone = (
            (_("met by one distribution"), "warning") if tone == "success" else (word, tone)
        )
    worst = max(tone, summary.tone, key=["", "success", "warning", "error"].index)
    result = summary.result if summary.result.startswith(word) else _joined(word, summary.result)
    passed = judgement.compliance is Compliance.MET and summary.verdict != "failed"
    return replace(summary, result=result, tone=worst, verdict="passed" if passed else "failed")


def _passed(status: str, result: str) -> Summary:
    return Summary(status, result, "success", verdict="passed")


def _failed(status: str, result: str, tone: Tone = "error") -> Summary:
    return Summary(status, result, tone, verdict="failed")


def _joined(*parts: str) -> str:
    return with_semicolons(filter(None, parts))
