"""A container's test at the bench, as the bench and the study's record show it."""

from collections.abc import Iterable, Iterator
from gettext import gettext as _

from controller.ageing.results import bench_samples, counted
from controller.punctuation import with_brackets, with_colon, with_semicolons
from db.record import Record
from db.shots import Outcome, shots
from db.studies.study import Container, Study, read_study
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, local_time
from tui.views.study import container_name, title, untested


def _listed(numbers: Iterable[int | None]) -> str:
    return " ".join(map(str, numbers))


def container_test_view(record: Record, key: str, number: int) -> Iterator[Block]:
    study = read_study(record, key)
    container = study.container(number)
    if not (run := container.run):
        return
    fired, lacking = bench_samples(record, study, container)
    if container.exclusion:
        said = _("Excluded: {reason}").format(reason=container.exclusion.detail["reason"])
    elif container.result:
        said = _("The study has this result: {failed} of {tested} failed.")
        said = said.format(**vars(container.result))
    else:
        said = _("So far {failed} of {tested} failed. The study gets the result at the end.")
        said = said.format(**vars(counted(fired, study.plan.parameters)))
    yield Paragraph(with_semicolons([title(study), container_name(container)]))
    yield Paragraph(said, "conclusion")
    if lacking:
        said = _("These shots lack a value, and count only once it is entered: {shots}.")
        yield Paragraph(said.format(shots=_listed(each.shot for each in lacking)), "warning")
    if not run.ended:
        left = run.batch.unused(shots(record, run.id))
        yield Paragraph(_("Samples left: {samples}").format(samples=_listed(left) or MISSING))
        said = _(
            "If a sample cannot be fired, set it aside, and end the run with Ctrl+T after the "
            "others. Then enter how it failed from the study's screen."
        )
        yield Paragraph(said, "aside")
    elif text := untested(container):
        yield Paragraph(text, "warning")


def bench_tests_view(record: Record, study: Study) -> list[Block]:
    """Where the results came from, with the shots that count for nothing."""
    rows = [_row(record, each) for each in study.containers if each.run]
    columns = [_("No."), _("Run"), _("Started"), _("Level"), _("Shots"), _("Notes")]
    return [Heading(_("Tests at the bench")), Table(columns, rows)] if rows else []


def _row(record: Record, container: Container) -> list[str]:
    run = container.run
    assert run
    notes = [
        with_colon(shot.item, with_brackets(_("void"), shot.statements[-1].reason))
        for shot in shots(record, run.id)
        if shot.outcome is Outcome.VOID
    ]
    if (
        typed := [s.number for s in container.result.samples if not s.shot]
        if container.result
        else []
    ):
        notes.append(_("Entered by hand: {samples}.").format(samples=_listed(typed)))
    notes.append(untested(container) if container.result else _("No result yet."))
    about = f"#{run.number}", local_time(run.at), exact(run.level, run.unit), str(run.shots)
    return [str(container.number), *about, "\n".join(filter(None, notes))]
