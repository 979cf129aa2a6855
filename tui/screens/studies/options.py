"""What can be done with a study's container, as the lines of a menu."""

from collections.abc import Callable, Iterator
from functools import partial
from gettext import gettext as _
from typing import Any

from textual.screen import Screen

from controller.ageing.moves import MOVABLE
from controller.ageing.progress import INSIDE, ContainerStage, stage
from controller.ageing.status import StudyStatus
from controller.workspace import Workspace
from db.studies.study import Container, Study
from tui.screens.studies import pulls, steps
from tui.screens.studies.results import results_screen

Option = tuple[str, Callable[[], Screen[Any]]]  # its label, and the screen that it opens


def container_options(
    workspace: Workspace, current: StudyStatus, container: Container, *, outside_hours: bool
) -> Iterator[Option]:
    """The container's next step comes first. `outside_hours`: some of the study's pulls are."""
    study, t = current.study, container.temperature_c
    reached = stage(study, container, current.now)
    about = workspace, study, container
    if reached is ContainerStage.UNLOADED and t is not None:
        yield _("Load {t:g} °C").format(t=t), partial(steps.load, workspace, current, t)
    if reached in INSIDE:
        yield _("Pull it"), partial(steps.pull, *about)
    if reached in MOVABLE:
        yield _("Move its pull"), partial(pulls.move, *about)
    if reached in (ContainerStage.READY, ContainerStage.TESTED):
        yield from ways_to_test(*about)
    if container.pull and (pulled_at := container.pull.pulled_at) is not None:
        yield _("Correct its time of pulling"), partial(steps.correct_pull, *about, pulled_at)
    if container.pull and container.result:
        label = _("Reinstate it") if container.exclusion else _("Exclude it")
        yield label, partial(steps.exclude, *about)
    if study.over:
        return
    if outside_hours:
        yield _("Move the pulls into working hours"), partial(pulls.move_all, workspace, study)
    yield _("Save labels to print"), partial(pulls.labels_dialog, workspace, study)
    if t is not None and not study.stop(t):
        yield _("Stop {t:g} °C").format(t=t), partial(steps.stop, workspace, study, t)
    yield _("End the study"), partial(steps.end, workspace, study)


def ways_to_test(workspace: Workspace, study: Study, container: Container) -> Iterator[Option]:
    about = workspace, study, container
    at_bench, by_hand = partial(_bench_screen, *about), partial(results_screen, *about)
    if run := container.run:
        yield _("Open its shots") if run.ended else _("Go on at the bench"), at_bench
        judged = container.result.samples if container.result else ()
        if run.ended and sum(bool(each.shot) for each in judged) < len(container.samples):
            yield _("Enter the samples that the bench could not judge"), by_hand
    elif container.result:
        yield _("Correct its results"), by_hand
    else:
        ways = [(_("Test it at the bench"), at_bench)] if workspace.cycle else []
        # The way that the study has gone so far comes first.
        typed = any(each.result and not each.run for each in study.containers)
        ways.insert(0 if typed else 1, (_("Enter its results"), by_hand))
        yield from ways


def _bench_screen(workspace: Workspace, study: Study, container: Container) -> Screen[Any]:
    # The bench is slow to load.
    from tui.screens.studies.bench_tests import bench_screen

    return bench_screen(workspace, study, container)
