"""What a study's report must hold (GJB 736.13-91, 7 and 8.4), but for the life estimate."""

import statistics
from collections.abc import Iterator, Sequence
from gettext import gettext as _
from itertools import pairwise

from controller.ageing.departures import StudyDeparture, plan_departures
from controller.ageing.plausibility import FarValue
from controller.ageing.results import past_limits
from controller.products.catalogue import Revision
from controller.punctuation import as_list, with_commas, with_semicolons
from db.studies.entries import Decision, Result, Sample
from db.studies.plan import HOUR, Parameter, StudyPlan
from db.studies.study import Container, Study
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, figure, local_time, percent, with_unit
from tui.views.instruments import instruments_view, overdue_warnings, study_use
from tui.views.products import limits_text, revision_name
from tui.views.study import container_name, span, tenths

_MOST_NAMED = 3


def _section(heading: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Block]:
    return [Heading(heading), Table(columns, rows) if rows else Paragraph(_("None."))]


def plan(study: Study, revision: Revision | None = None) -> list[Block]:
    """Items a to c: the purpose, the failure criteria, the samples and the stresses."""
    planned, heading = study.plan, study.procedure
    facts = [
        (_("Product"), revision_name(revision) if revision else heading.product),
        (_("Lot"), heading.lot),
        (_("Purpose"), planned.purpose),
        (
            _("Started"),
            with_commas([local_time(heading.at), heading.operator]) if heading.dated else "",
        ),
        (_("Ended"), local_time(study.ending.at) if study.ending and not planned.source else ""),
        (_("Imported from"), planned.source),
        (_("A failure is"), planned.criterion),
        *((with_unit(each.name, each.unit), limits_text(each)) for each in planned.parameters),
    ]
    if not planned.source:
        facts += [
            (_("Samples"), _samples_text(planned)),
            (_("Pull window"), with_commas([f"-{planned.early_h:g} h", f"+{planned.late_h:g} h"])),
            (_("Storage at"), exact(planned.use_temperature_c, "°C")),
            (_("End of life"), _("{part} failed").format(part=percent(planned.end_of_life))),
        ]
    rows = []
    for level in planned.levels:
        load, stop = study.loads.get(level.temperature_c), study.stop(level.temperature_c)
        rows.append(
            [
                f"{level.temperature_c:g}" + ("" if planned.source else f" +/-{level.band_c:g}"),
                level.chamber or MISSING,
                " ".join(map(exact, level.hours)),
                local_time(load.loaded_at) if load else MISSING,
                local_time(stop.at) if stop else MISSING,
            ]
        )
    columns = ["°C", _("Chamber"), _("Pulls (h)"), _("Loaded"), _("Stopped")]
    return [Heading(_("Plan")), Facts([row for row in facts if row[1]]), Table(columns, rows)]


def _samples_text(planned: StudyPlan) -> str:
    sizes = [str(planned.samples_at(level)) for level in planned.levels]
    return _("{total} in all: {each} in each container, and {baseline} unaged").format(
        total=planned.total_samples,
        each=" / ".join(sizes) if len(set(sizes)) > 1 else sizes[0],
        baseline=planned.baseline,
    )


def departure_lines(departures: Sequence[StudyDeparture]) -> list[str]:
    return [f"{each.clause:>7}  {each.text}" for each in departures]


def plan_preview(planned: StudyPlan) -> list[Block]:
    """What a plan comes to, before it is started."""
    found = plan_departures(planned)
    summary = _("It takes {total} samples and {span}. Pull times, in hours:").format(
        total=planned.total_samples,
        span=span(HOUR * max(max(each.hours) for each in planned.levels)),
    )
    verdict = Paragraph(_("The plan follows GJB 736.13."), "conclusion")
    if found:
        lines = [_("Departures from GJB 736.13, which need a reason:")]
        verdict = Paragraph("\n".join(lines + departure_lines(found)), "warning")
    times = [
        (exact(each.temperature_c, "°C"), " ".join(map(exact, each.hours)))
        for each in planned.levels
    ]
    return [verdict, Paragraph(summary), Facts(times)]


def instruments(study: Study, now: float) -> list[Block]:
    """Item d, as the bench file had it at the start."""
    uses = [study_use(study, now)]
    return [Heading(_("Instruments")), *overdue_warnings(uses), *instruments_view(uses)]


def _place(container: Container) -> list[str]:
    temperature = container.temperature_c
    return [str(container.number), _("unaged") if temperature is None else exact(temperature)]


def results(study: Study) -> list[Block]:
    """Item e: each container's count, and each parameter's mean and spread."""
    tested = [(each, each.result) for each in study.containers if each.result]
    rows = [
        [
            *_place(container),
            tenths(container.pull.hours if container.pull else 0),
            f"{result.failed}/{result.tested}",
            result.mode,
            result.tester,
            result.instrument,
        ]
        for container, result in tested
    ]
    columns = [
        _("Container"),
        "°C",
        _("Hours"),
        _("Failed"),
        _("Failure mode"),
        _("Operator"),
        _("Instrument"),
    ]
    blocks = _section(_("Results"), columns, rows)
    for parameter in study.plan.parameters:
        rows = [
            [
                *_place(container),
                str(len(values)),
                figure(statistics.fmean(values)),
                figure(statistics.stdev(values) if len(values) > 1 else None, 3),
                *(_extreme(result.samples, parameter, each) for each in (min(values), max(values))),
            ]
            for container, result in tested
            if (values := result.values(parameter.name))
        ]
        columns = [_("Container"), "°C", _("Values"), _("Mean"), _("SD"), _("Lowest"), _("Highest")]
        blocks += _section(with_unit(parameter.name, parameter.unit), columns, rows)
    return blocks


def _extreme(samples: Sequence[Sample], parameter: Parameter, value: float) -> str:
    name = parameter.name
    return next(each.text(name) for each in samples if each.values.get(name) == value)


def exposure(study: Study) -> list[Block]:
    rows = [
        [
            *_place(container),
            local_time(pull.pulled_at),
            *map(tenths, (got.in_band_h, got.out_of_band_h, got.unknown_h)),
            MISSING if got.mean_kinetic_c is None else f"{got.mean_kinetic_c:.2f}",
            tenths(got.equivalent_h),
        ]
        for container in study.containers
        if (pull := container.pull) and (got := pull.exposure) and pull.pulled_at is not None
    ]
    columns = [
        _("No."),
        "°C",
        _("Pulled"),
        _("In band (h)"),
        _("Out of band (h)"),
        _("Unknown (h)"),
        _("MKT (°C)"),
    ]
    note = _(
        "The mean kinetic temperature (MKT) and the equivalent hours at the set point assume "
        "{energy:g} eV, and leave out the unknown hours."
    ).format(energy=study.plan.activation_ev)
    blocks = _section(_("Exposure"), [*columns, _("Equivalent (h)")], rows)
    return [*blocks, Paragraph(note, "aside")] if rows else blocks


def far_text(found: Sequence[FarValue]) -> str:
    one = _("sample {number}, {name} = {value}")
    named = [
        one.format(number=f.sample, name=f.parameter.name, value=exact(f.value, f.parameter.unit))
        for f in found[:_MOST_NAMED]
    ]
    return with_semicolons(named + ["..."] * (len(found) > _MOST_NAMED))


def corrections(study: Study) -> list[Block]:
    rows = [[local_time(at), *rest] for at, *rest in sorted(_amendments(study))]
    columns = [_("When"), _("Who"), _("Container"), _("What"), _("Reason")]
    return _section(_("Corrections and exclusions"), columns, rows)


def _amendments(study: Study) -> Iterator[tuple[float, str, str, str, str]]:
    for container in study.containers:
        number = str(container.number)
        times = container.planned_h, *(move.detail["hours"] for move in container.moves)
        for move, (was_h, new_h) in zip(container.moves, pairwise(times), strict=True):
            text = _("Pull moved: {old:.1f} h to {new:.1f} h").format(old=was_h, new=new_h)
            yield move.at, move.operator, number, text, move.detail["reason"]
        for old, pull in pairwise(container.pulls):
            text = _("Hours: {old:.1f} to {new:.1f}").format(old=old.hours, new=pull.hours)
            reason, was_got, got = pull.reason, old.exposure, pull.exposure
            if was_got and got and (old.pulled_at, old.reason) == (pull.pulled_at, pull.reason):
                text = _("Hours with no reading: {old:.1f} to {new:.1f}").format(
                    old=was_got.unknown_h, new=got.unknown_h
                )
                reason = _("Readings came in after the pull.")
                if got.unknown_h >= was_got.unknown_h:
                    reason = _("A temperature log was withdrawn.")
            yield pull.at, pull.operator, number, text, reason
        for was, result in pairwise(container.results):
            text = "\n".join(_differences(was, result))
            yield result.at, result.operator, number, text, result.reason
    names = {Decision.EXCLUDED.value: _("Excluded"), Decision.INCLUDED.value: _("Reinstated")}
    for event in study.events:
        if event.kind in names:
            number, reason = str(event.detail["container"]), event.detail["reason"]
            yield event.at, event.operator, number, names[event.kind], reason


def _differences(was: Result, now: Result) -> Iterator[str]:
    def stated(result: Result) -> dict[str, str]:
        return {
            _("Failed"): f"{result.failed}/{result.tested}",
            _("Failure mode"): result.mode,
            _("Operator"): result.tester,
            _("Instrument"): result.instrument,
        } | {
            _("Sample {number}").format(number=sample.number): " ".join(
                [*map(exact, sample.values.values()), sample.mode]
            ).strip()
            for sample in result.samples
        }

    old, new = stated(was), stated(now)
    for name in old | new:
        if old.get(name) != new.get(name):
            yield _("{name}: {old} to {new}").format(
                name=name, old=old.get(name) or MISSING, new=new.get(name) or MISSING
            )


def assignment(study: Study) -> list[Block]:
    """The list to pack the containers by."""
    if study.plan.source:
        return []
    rows = [
        [*_place(container), exact(container.planned_h), " ".join(map(str, container.samples))]
        for container in study.containers
    ]
    note = _(
        "The samples are numbered from 1 to {total}, and were assigned at random with seed {seed}."
    )
    return [
        Heading(_("Assignment of samples")),
        Paragraph(note.format(total=study.plan.total_samples, seed=study.plan.seed)),
        Table([_("Container"), "°C", _("Plan (h)"), _("Samples")], rows),
    ]


def verdict(sample: Sample, parameters: Sequence[Parameter]) -> str:
    if not sample.failed:
        return _("pass")
    return " ".join([_("FAIL"), as_list(past_limits(sample, parameters))]).strip()


def sample_columns(parameters: Sequence[Parameter]) -> list[str]:
    names = [with_unit(each.name, each.unit) for each in parameters]
    return [_("Sample"), *names, _("Failure mode"), _("Verdict")]


def sample_cells(sample: Sample, parameters: Sequence[Parameter]) -> list[str]:
    """The values, and the failure mode."""
    return [*(sample.text(each.name) for each in parameters), sample.mode]


def raw_data(study: Study, container: Container) -> list[Block]:
    """Every measured value, as last corrected. Plain counts have none."""
    parameters = study.plan.parameters
    rows = [
        [str(each.number), *sample_cells(each, parameters), verdict(each, parameters)]
        for each in (container.result.samples if container.result else ())
    ]
    return _section(container_name(container), sample_columns(parameters), rows) if rows else []
