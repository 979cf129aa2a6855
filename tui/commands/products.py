"""`allfire products`: list the record's products, and move them out and in as TOML."""

import io
import sys
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from controller.clock import SystemClock
from controller.config import record_path
from controller.errors import Refused
from controller.products import catalogue
from controller.products.catalogue import Revision
from db.record import Record
from db.sheets.cells import tidy
from tui.commands.options import FILE, bench_option, db_option, force_option, json_option
from tui.commands.output import answer
from tui.views.blocks import Paragraph
from tui.views.formats import utc_time
from tui.views.product_revisions import revisions_view
from tui.views.products import products_table, revision_name


@click.group(help=_("List the record's products, and move them out and in as TOML."))
def command() -> None:
    pass


@command.command("list", help=_("List the products, or every revision of the one named."))
@click.argument("name", required=False)
@bench_option
@db_option
@json_option
def _list(name: str | None, bench: Path | None, db: Path | None, as_json: bool) -> None:
    with Record(record_path(db, bench), create=False) as record:
        found = catalogue.products(record) if name is None else _history(record, name)
    answer(
        as_json,
        {"products": list(map(_data, found))},
        lambda: [products_table(found)] if name is None else revisions_view(found),
    )


@command.command("export", help=_("Write a product as TOML."))
@click.argument("name")
@click.option("--revision", type=int, help=_("By default, the one in force."))
@click.option("--output", "-o", type=FILE, help=_("The file to write. By default, it is printed."))
@force_option
@bench_option
@db_option
def _export(
    name: str,
    revision: int | None,
    output: Path | None,
    force: bool,
    bench: Path | None,
    db: Path | None,
) -> None:
    with Record(record_path(db, bench), create=False) as record:
        found = [each for each in _history(record, name) if revision in (None, each.number)]
    if not found:
        raise Refused(_("{name} has no revision {number}.").format(name=name, number=revision))
    if output:
        catalogue.write_product_file(found[-1], output, overwrite=force)
        answer(False, {}, lambda: [Paragraph(_("Wrote {file}.").format(file=output))])
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # TOML is always UTF-8
    sys.stdout.write(catalogue.as_toml(found[-1]))


@command.command("import", help=_("Bring in products from TOML. A change makes a new revision."))
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option("--operator", default="", type=tidy, metavar="NAME", help=_("Who brings them in."))
@bench_option
@db_option
@json_option
def _import(
    files: tuple[Path, ...], operator: str, bench: Path | None, db: Path | None, as_json: bool
) -> None:
    read = [(path, catalogue.read_product_file(path)) for path in files]
    saved, now = [], SystemClock.now()
    with Record(record_path(db, bench)) as record, record.writing():
        for path, product in read:
            before = catalogue.find_product(record, product.name)
            reason = tidy(path.name)
            after = catalogue.save_product(
                record, product, at=now, operator=operator, reason=reason
            )
            saved.append((after, not before or before.number != after.number))
    texts = {True: _("Saved {revision}."), False: _("Nothing differs from {revision}.")}
    answer(
        as_json,
        {"products": [_data(each) | {"new": new} for each, new in saved]},
        lambda: [Paragraph(texts[new].format(revision=revision_name(each))) for each, new in saved],
    )


def _history(record: Record, name: str) -> list[Revision]:
    if not (found := catalogue.revisions(record, name)):
        raise Refused(_("The record has no product named {name}.").format(name=name))
    return found


def _data(revision: Revision) -> dict[str, Any]:
    return {
        "name": revision.product.name,
        "revision": revision.number,
        "fingerprint": revision.fingerprint,
        "saved": utc_time(revision.at),
        "operator": revision.operator,
        "reason": revision.reason,
        "definition": revision.product.as_table(),
    }
