"""The file that a command writes a report to."""

from gettext import gettext as _
from pathlib import Path

import click

from db.whole_file import check_target
from tui.commands.options import FILE

report_file_option = click.option(
    "--output",
    "-o",
    type=FILE,
    help=_("The .html or .docx file. By default, a new one in this folder."),
)


def check_report_file(output: Path, *, force: bool) -> None:
    """Refuse a bad name before the work of composing the report."""
    if output.suffix.lower() not in (".html", ".htm", ".docx"):
        said = _("{path} must end in .html or .docx. For a PDF, print the report from a browser.")
        raise click.UsageError(said.format(path=output))
    check_target(output, overwrite=force)
