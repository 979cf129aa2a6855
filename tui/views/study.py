"""A study under way: what to do now, and the status of its containers and temperatures."""

import math
from gettext import gettext as _

from controller.ageing.departures import changes
from controller.ageing.progress import (
    INSIDE,
    ContainerStage,
    Job,
    StopAdvice,
    StudyTask,
    advice,
    rest_left_s,
    stage,
    window,
)
from controller.ageing.status import STEADY_S, Readiness, StudyStatus
from controller.punctuation import with_brackets
from db.studies.entries import BASELINE, Exposure
from db.studies.study import Container, Study
from tui.views.blocks import Block, Facts, Paragraph, Table
from tui.views.formats import MISSING, exact, figure, local_time


def span(seconds: float) -> str:
    """A wait, rounded up to its last unit."""
    hours, minutes = divmod(math.ceil(abs(seconds) / 60), 60)
    if hours >= 48:
        return _("{days} d {hours} h").format(days=hours // 24, hours=hours % 24)
    if hours:
        return _("{hours} h {minutes} min").format(hours=hours, minutes=minutes)
    return _("{minutes} min").format(minutes=minutes)


def title(study: Study) -> str:
    return _("Study {number}: {product}, lot {lot}").format(**vars(study.procedure))


def heading(current: StudyStatus) -> str:
    if not current.revision:
        return title(current.study)
    revision = _("product revision {number}").format(number=current.revision.number)
    return with_brackets(title(current.study), revision)


def container_name(container: Container) -> str:
    if container.temperature_c is None:
        return _("Baseline")
    return _("Container {number} ({t:g} °C)").format(
        number=container.number, t=container.temperature_c
    )


def task_text(study: Study, task: StudyTask | None, now: float) -> str:
    """One line. The task is None for a study with nothing left to do."""
    if not task:
        if study.ending:
            return _("Ended {when}.").format(when=local_time(study.ending.at))
        return _("Imported from {file}.").format(file=study.plan.source)
    if not task.container:
        return _("Every temperature has stopped: end the study.")
    if task.container.temperature_c is None:
        return _("Test the unaged samples, as a baseline.")
    if (run := task.container.run) and task.job is Job.TEST:
        text = _("Finish testing container {number}, in run #{run}.")
        return text.format(number=task.container.number, run=run.number)
    texts = {
        Job.PULL: _("Pull container {number} from {chamber} now."),
        Job.LOAD: _("Load {chamber} once it is steady at {t:g} °C."),
        Job.TEST: _("Test container {number} and enter its results."),
        Job.STOP: _("{t:g} °C can stop."),
        Job.REST: _("Container {number} rests for another {span}."),
        Job.WAIT: _("Next pull in {span}: container {number} from {chamber}."),
    }
    overdue = stage(study, task.container, now) is ContainerStage.OVERDUE
    text = _("OVERDUE by {span}: pull container {number} from {chamber}.")
    return (text if overdue else texts[task.job]).format(
        number=task.container.number,
        t=task.container.temperature_c,
        chamber=study.plan.level(task.container.temperature_c).chamber,
        span=span(task.at - now),
    )


def now_lines(status: StudyStatus) -> tuple[str, str]:
    """The next task, and a line of background to it."""
    study, now = status.study, status.now
    if not (left := status.to_do()):
        return task_text(study, None, now), _("F7 shows the record, and F8 the storage life.")
    task, note = left[0], ""
    if chamber := status.awaited(task):
        note = readiness_text(chamber)
    elif task.container and task.job in (Job.PULL, Job.WAIT):
        note = window_text(study, task.container)
    elif task.job is Job.STOP and task.temperature_c is not None:
        note = advice_text(study, task.temperature_c)
    elif left[1:] and left[1].job is not Job.END:
        note = task_text(study, left[1], now)
    return task_text(study, task, now), note


def readiness_text(chamber: Readiness) -> str:
    if chamber.celsius is None:
        return _("The chamber has no fresh reading. F3 shows the chambers and the monitor.")
    if chamber.in_band_s is None:
        return _("The chamber is at {now:.1f} °C, not yet in band.").format(now=chamber.celsius)
    if chamber.steady:
        return _("The chamber is steady at {now:.1f} °C.").format(now=chamber.celsius)
    return _("The chamber is in band, and counts as steady in {span}.").format(
        span=span(STEADY_S - chamber.in_band_s)
    )


def window_text(study: Study, container: Container) -> str:
    if not (times := window(study, container)):
        return ""
    return _("Due {due}; in time from {opens} to {closes}.").format(
        due=local_time(times.due_at),
        opens=local_time(times.opens_at, "%m-%d %H:%M"),
        closes=local_time(times.closes_at, "%m-%d %H:%M"),
    )


def advice_text(study: Study, temperature_c: float) -> str:
    found = advice(study, temperature_c)
    if not found.latest:
        return _("No results yet.")
    texts = {
        StopAdvice.GO_ON: _("Continue: {failed} of {tested} failed; it can stop at 70%."),
        StopAdvice.ENOUGH_FAILED: _(
            "{failed} of {tested} failed, which meets the stopping criterion of 70%."
        ),
        StopAdvice.NONE_LEFT: _("None left: {failed} of {tested} failed, short of 70%."),
    }
    if study.plan.degradation:
        texts = {
            StopAdvice.GO_ON: _(
                "Continue: mean {mean}, critical {critical}; {failed} of {tested} failed."
            ),
            StopAdvice.PAST_CRITICAL: _(
                "The mean {mean} is past the critical {critical}; {failed} of {tested} failed."
            ),
            StopAdvice.NONE_LEFT: _(
                "None left: mean {mean}, critical {critical}; {failed} of {tested} failed."
            ),
        }
    return texts[found.verdict].format(
        **vars(found.latest.result), mean=figure(found.mean), critical=figure(found.critical)
    )


def temperatures(study: Study) -> Facts:
    rows = []
    for level in study.plan.levels:
        text = advice_text(study, level.temperature_c)
        if stop := study.stop(level.temperature_c):
            text = _("Stopped {when}.").format(when=local_time(stop.at))
        rows.append((f"{exact(level.temperature_c, '°C')}  {level.chamber}", text))
    return Facts(rows)


def _state(study: Study, container: Container, now: float) -> str:
    if container.exclusion:
        return _("excluded")
    if (run := container.run) and not container.result:
        progress = _("bench {done}/{size}").format(done=run.shots, size=len(container.samples))
        return _("TO FINISH") if run.ended else progress
    return {
        ContainerStage.UNLOADED: _("to load"),
        ContainerStage.AGEING: _("ageing"),
        ContainerStage.DUE: _("DUE"),
        ContainerStage.OVERDUE: _("OVERDUE"),
        ContainerStage.RESTING: _("rest {hours}:{minutes:02}").format(
            hours=(left := math.ceil(rest_left_s(container, now) / 60)) // 60, minutes=left % 60
        ),
        ContainerStage.READY: _("TO TEST"),
        ContainerStage.TESTED: _("tested"),
        ContainerStage.UNUSED: _("unused"),
    }[stage(study, container, now)]


def containers(status: StudyStatus) -> Table:
    """A row for each of the study's containers, in their order."""
    flagged = changes(status.study)
    rows = [_row(status, each, each.number in flagged) for each in status.study.containers]
    # With brackets round its units, the table would not fit 80 columns.
    columns = [_("No."), "°C", _("Plan h"), _("Pull"), _("State"), _("Hours")]
    return Table([*columns, _("Out h"), _("Unknown h"), _("Failed")], rows)


def _row(status: StudyStatus, container: Container, flagged: bool) -> list[str]:
    study, result, got = status.study, container.result, status.exposure(container)
    when, hours = None, got.hours if got else None
    if container.pull:
        when, hours = container.pull.pulled_at, container.pull.hours
    elif stage(study, container, status.now) in INSIDE and (times := window(study, container)):
        when = times.due_at
    return [
        _("base") if container.number == BASELINE else str(container.number),
        exact(container.temperature_c),
        f"{tenths(container.due_h)}*" if container.moves else exact(container.planned_h),
        MISSING if when is None else local_time(when, "%m-%d %H:%M"),
        _state(study, container, status.now),
        tenths(hours),
        tenths(got.out_of_band_h if got else None),
        tenths(got.unknown_h if got else None),
        f"{result.failed}/{result.tested}{' !' * flagged}" if result else MISSING,
    ]


def tenths(value: float | None) -> str:
    return MISSING if value is None else f"{value:.1f}"


def container_details(status: StudyStatus, container: Container) -> list[Block]:
    study, lines = status.study, []
    if got := status.exposure(container):
        lines.append(_exposure_text(got, study.plan.activation_ev))
    if container.temperature_c is not None and not study.stop(container.temperature_c):
        advised = advice_text(study, container.temperature_c)
        lines.append(_("At {t:g} °C. {advice}").format(t=container.temperature_c, advice=advised))
    if container.result and container.result.mode:
        lines.append(_("Failures: {modes}").format(modes=container.result.mode))
    for move in container.moves[-1:]:
        said = _("* Moved from {planned:g} h: {reason}")
        lines.insert(0, said.format(planned=container.planned_h, reason=move.detail["reason"]))
    if text := untested(container):
        lines.insert(0, f"! {text}")
    if container.exclusion:
        lines.append(_("Excluded: {reason}").format(reason=container.exclusion.detail["reason"]))
    flags = [f"! {text}" for text in changes(study).get(container.number, ())]
    return [Paragraph("\n".join(flags + lines))]


def untested(container: Container) -> str:
    """Tell of samples that could not be fired, since they may well have failed."""
    if not (container.run and container.result and container.result.samples):
        return ""
    left = sorted({*container.samples} - {sample.number for sample in container.result.samples})
    text = _("Samples with no result, and so not counted: {samples}.")
    return text.format(samples=" ".join(map(str, left))) if left else ""


def _exposure_text(got: Exposure, energy_ev: float) -> str:
    return _(
        "In band {inside:.1f} h, mean kinetic {kinetic} °C, equivalent {same:.1f} h ({ev:g} eV)"
    ).format(
        inside=got.in_band_h,
        kinetic=MISSING if got.mean_kinetic_c is None else f"{got.mean_kinetic_c:.2f}",
        same=got.equivalent_h,
        ev=energy_ev,
    )
