"""Products, their revisions, and the conditions of a test."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _

from controller.bench.conditions import Conditions
from controller.products.catalogue import Revision, revisions
from controller.punctuation import as_list
from db.parameters import Parameter
from db.products import ProductRow
from db.record import Record
from tui.views.blocks import Block, Paragraph, Table
from tui.views.formats import MISSING, exact, local_day, local_time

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
            exact(each.product.requirement.working_level, each.product.unit),
            as_list(parameter.name for parameter in each.product.parameters) or MISSING,
        ]
        for each in listed
    ]
    return Table(columns, rows)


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
    room = exact(conditions.room_c, "°C"), exact(conditions.room_humidity, "%RH")
    rows = [(_("Room"), as_list(each for each in room if each != MISSING))]
    if conditions.conditioning_c is not None:
        rows.insert(0, (_("Conditioning"), conditioning_text(conditions)))
    return [row for row in rows if row[1]]
