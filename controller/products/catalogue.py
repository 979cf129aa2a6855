"""The record's products: their revisions, their files, and which revision a test uses."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from gettext import gettext as _
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from controller.bench.plan import Stimulus
from controller.errors import Refused
from controller.products.definition import PRODUCT_FORMAT, Product
from db.fixture import same_name
from db.products import ProductRow, add_product, add_product_used, product_rows, product_used
from db.record import Record, to_json
from db.whole_file import whole_file
from drivers.firing_sets.settings import FiringSetSettings
from drivers.settings import load_settings, mistake_in


@dataclass(frozen=True)
class Revision:
    definition: str  # the product's JSON, exactly as it was first stored
    number: int
    at: float = 0.0  # the last three are not known of the copy that a test keeps
    operator: str = ""
    reason: str = ""

    @property
    def product(self) -> Product:
        return _product(self.definition)

    @property
    def fingerprint(self) -> str:
        """Tells apart two benches' revisions that have one number."""
        return hashlib.sha256(self.definition.encode()).hexdigest()[:6]


def products(record: Record) -> list[Revision]:
    """The revision in force of each product, by name."""
    latest = {row.name.casefold(): row for row in product_rows(record)}
    return [_revision(latest[name]) for name in sorted(latest)]


def revisions(record: Record, name: str) -> list[Revision]:
    """Oldest first."""
    return [_revision(row) for row in product_rows(record) if same_name(row.name, name)]


def find_product(record: Record, name: str) -> Revision | None:
    return next(reversed(revisions(record, name)), None)


def define(table: Mapping[str, Any]) -> Product:
    try:
        return Product.model_validate(table)
    except ValidationError as error:
        raise Refused(mistake_in(error, Product, table)) from error


def save_product(
    record: Record, product: Product, *, at: float, operator: str, reason: str = ""
) -> Revision:
    """Save it as a new revision, unless it is the same as the one in force."""
    with record.writing():
        before = find_product(record, product.name)
        if before:
            # Its tests are found by the name as it was first spelt.
            product = product.model_copy(update={"name": before.product.name})
            if product.as_table() == before.product.as_table():
                return before
        number = before.number + 1 if before else 1
        definition = to_json(PRODUCT_FORMAT.write(product))
        row = ProductRow(product.name, number, at, operator, reason, definition)
        add_product(record, row)
        return _revision(row)


def read_product_file(path: Path) -> Product:
    return load_settings(Product, path)


def as_toml(revision: Revision) -> str:
    import tomlkit

    table = {key: value for key, value in revision.product.as_table().items() if value != {}}
    heading = f"# allfire product, revision {revision.number} ({revision.fingerprint})\n"
    return heading + tomlkit.dumps({key: value for key, value in table.items() if value != []})


def write_product_file(revision: Revision, path: Path, *, overwrite: bool) -> None:
    with whole_file(path, overwrite=overwrite) as partial:
        partial.write_text(as_toml(revision), "utf-8")


def revision_used(record: Record, procedure: str) -> Revision | None:
    used = product_used(record, procedure)
    return Revision(*used) if used else None


def use_revision(record: Record, procedure: str, revision: Revision | None) -> None:
    if revision:
        add_product_used(record, procedure, revision.number, revision.definition)


def revision_for(
    record: Record, name: str, settings: FiringSetSettings, reverse_from: float | None
) -> Revision | None:
    """The revision for a new test of this product. Refused if this bench cannot make the test."""
    if revision := find_product(record, name):
        check_fits_bench(revision.product, settings)
        if (reverse_from is None) != (revision.product.reverse_from is None):
            said = _("This test and {name} differ in whether the stimulus is reversed.")
            raise Refused(said.format(name=revision.product.name))
    return revision


def check_fits_bench(product: Product, settings: FiringSetSettings) -> None:
    """A product can ask for less than the bench file allows, and never for more."""
    bench = Stimulus.of(settings)
    if product.unit != bench.unit:
        said = _("{name} is tested in {unit}, and this firing set is in {bench}.")
        raise Refused(said.format(name=product.name, unit=product.unit, bench=bench.unit))
    for limit in (product.min_level, product.max_level):
        try:
            if limit is not None:
                bench.check(limit)
        except Refused as refusal:
            said = _("The limits of {name} must lie inside the bench's. {refusal}")
            raise Refused(said.format(name=product.name, refusal=refusal)) from refusal
    settings.width_of_pulse(product.pulse_ms)
    for each in product.measured:
        if (each.source == "ohms" and not settings.continuity) or (
            each.source in ("volts", "level") and settings.driver == "manual"
        ):
            said = _("{name} is to be read from the firing set, which does not measure it here.")
            raise Refused(said.format(name=each.name))


def _revision(row: ProductRow) -> Revision:
    return Revision(row.definition, row.revision, row.at, row.operator, row.reason)


@lru_cache(maxsize=256)
def _product(definition: str) -> Product:
    """Cached, since a run is read several times for each shot."""
    return PRODUCT_FORMAT.read(json.loads(definition))
