"""Products, their revisions, and the conditions of a test."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _

from controller.bench.conditions import Conditions
from controller.products.catalogue import Revision, revisions
from controller.products.definition import Product
from controller.punctuation import as_list, with_colon, with_commas
from db.parameters import Parameter
from db.products import ProductRow
from db.record import Record
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, at_confidence, exact, local_day, local_time

SOURCE_NAMES = {
    "before": _("typed before the shot"),
    "after": _("typed after the shot"),
    "after-fire": _("typed after a fire"),
    "ohms": _("the continuity check's ohms"),
    "volts": _("the pulse's volts"),
    "level": _("the pulse's measured level"),
}


def revision_name(revision: Revision) -> str:
    return _("{name}, revision {number} ({fingerprint})").format(
        name=revision.product.name, number=revision.number, fingerprint=revision.fingerprint
    )


def limits_text(parameter: Parameter) -> str:
    match parameter.lower, parameter.upper:
        case None, None:
            return _("no limit")
        case None, upper:
            return _("at most {upper:.10g}").format(upper=upper)
        case lower, None:
            return _("at least {lower:.10g}").format(lower=lower)
    return _("from {lower:.10g} to {upper:.10g}").format(**vars(parameter))


def products_table(listed: Sequence[Revision]) -> Table:
    columns = [_("Product"), _("Revision"), _("Date"), _("Working level"), _("Parameters")]
    rows = [
        [
            each.product.name,
            str(each.number),
            local_day(each.at),
            _level(each.product.requirement.working_level, each.product.unit),
            as_list(parameter.name for parameter in each.product.parameters) or MISSING,
        ]
        for each in listed
    ]
    return Table(columns, rows)


def _parameters_table(parameters: Sequence[Parameter]) -> Table:
    rows = [[p.name, p.unit, limits_text(p), SOURCE_NAMES[p.source]] for p in parameters]
    return Table([_("Parameter"), _("Unit"), _("Limits"), _("Value")], rows)


def _product_view(product: Product) -> Iterator[Block]:
    unit, wanted = product.unit, product.requirement
    settings = as_list((f"{name} = {exact(value)}" for name, value in product.settings.items()))
    rows = [
        (_("Stimulus"), with_commas(filter(None, (product.stimulus, unit)))),
        (_("Pulse (ms)"), _level(product.pulse_ms, "")),
        (_("Lowest level"), _level(product.min_level, unit)),
        (_("Highest level"), _level(product.max_level, unit)),
        (_("Reversed from"), _level(product.reverse_from, unit)),
        (_("Distribution"), DISTRIBUTION_NAMES[product.dist]),
        (_("Design"), with_colon(product.design, settings) if product.design else MISSING),
        (_("Aimed at"), product.aim if product.aim != "all-fire" else MISSING),
        (_("Shots"), str(product.shots)),
        (_("Serial numbers"), _("yes") if product.serials else MISSING),
        (_("Stays closed"), _("yes") if product.stays_closed else MISSING),
        (_("Reliability"), at_confidence(wanted.reliability, wanted.confidence)),
        (_("Working level"), _level(wanted.working_level, unit)),
        (_("No-fire level"), _level(wanted.no_fire_level, unit)),
    ]
    yield Facts([row for row in rows if row[1] != MISSING])
    if product.measured:
        yield _parameters_table(product.measured)


def revisions_view(history: Sequence[Revision]) -> Iterator[Block]:
    """The newest first."""
    for each in reversed(history):
        yield Heading(revision_name(each))
        made = with_commas(filter(None, (local_time(each.at), each.operator, each.reason)))
        yield Facts([(_("Saved"), made)])
        yield from _product_view(each.product)


def arriving_products(record: Record, arriving: Sequence[ProductRow]) -> Iterator[Block]:
    """The revisions that a merge brings."""
    if arriving:
        rows = [[each.name, str(each.revision), local_time(each.at)] for each in arriving]
        yield Table([_("Product"), _("Revision"), _("Saved")], rows)
    for each in arriving:
        if any(own.number == each.revision for own in revisions(record, each.name)):
            said = _(
                "Both benches made a revision {number} of {name}, and they differ. Both are kept, "
                "and the later takes precedence."
            ).format(number=each.revision, name=each.name)
            yield Paragraph(said, "warning", _("See: allfire products list NAME"))


def conditioning_text(conditions: Conditions) -> str:
    celsius, hours = conditions.conditioning
    if celsius is None:
        return _("none")
    if hours is None:
        return exact(celsius, "°C")
    return _("{celsius} °C for {hours} h").format(celsius=exact(celsius), hours=exact(hours))


def conditions_rows(conditions: Conditions) -> list[tuple[str, str]]:
    room = _level(conditions.room_c, "°C"), _level(conditions.room_humidity, "%RH")
    rows = [(_("Room"), as_list(each for each in room if each != MISSING))]
    if conditions.conditioning_c is not None:
        rows.insert(0, (_("Conditioning"), conditioning_text(conditions)))
    return [row for row in rows if row[1]]


def _level(value: float | None, unit: str) -> str:
    return MISSING if value is None else exact(value, unit)
