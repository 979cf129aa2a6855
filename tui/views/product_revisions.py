"""What each revision of a product defines."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _

from controller.products.catalogue import Revision
from controller.products.definition import Product
from controller.punctuation import as_list, with_colon, with_commas
from db.parameters import Parameter
from tui.views.blocks import Block, Facts, Heading, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, at_confidence, exact, local_time
from tui.views.products import SOURCE_NAMES, limits_text, revision_name
from tui.views.run import AIM_NAMES, DESIGN_NAMES, PARAMETER_NAMES


def _parameters_table(parameters: Sequence[Parameter]) -> Table:
    rows = [[p.name, p.unit, limits_text(p), SOURCE_NAMES[p.source]] for p in parameters]
    return Table([_("Parameter"), _("Unit"), _("Limits"), _("Value")], rows)


def _product_view(product: Product) -> Iterator[Block]:
    unit, wanted = product.unit, product.requirement
    settings = as_list(
        f"{PARAMETER_NAMES[name]} = {exact(value)}" for name, value in product.settings.items()
    )
    design = with_colon(DESIGN_NAMES[product.design], settings) if product.design else MISSING
    rows = [
        (_("Stimulus"), with_commas(filter(None, (product.stimulus, unit)))),
        (_("Pulse (ms)"), exact(product.pulse_ms)),
        (_("Lowest level"), exact(product.min_level, unit)),
        (_("Highest level"), exact(product.max_level, unit)),
        (_("Reversed from"), exact(product.reverse_from, unit)),
        (_("Distribution"), DISTRIBUTION_NAMES[product.dist]),
        (_("Design"), design),
        (_("Aimed at"), AIM_NAMES[product.aim] if product.aim != "all-fire" else MISSING),
        (_("Shots"), str(product.shots)),
        (_("Serial numbers"), _("yes") if product.serials else MISSING),
        (_("Stays closed"), _("yes") if product.stays_closed else MISSING),
        (_("Reliability"), at_confidence(wanted.reliability, wanted.confidence)),
        (_("Working level"), exact(wanted.working_level, unit)),
        (_("No-fire level"), exact(wanted.no_fire_level, unit)),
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
