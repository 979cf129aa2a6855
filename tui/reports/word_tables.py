"""Tables for a Word file."""

import re
from collections.abc import Sequence
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm
from rich.cells import cell_len

from tui.views.blocks import Table

WIDTH_MM = 174
_SHORT_ROWS = 20  # a table of no more is kept on one page
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
# Chinese has no spaces, and a title may break between any of its characters.
_TITLE_WORD = re.compile(r"[\u2e80-\u9fff]{1,3}|[^\s\u2e80-\u9fff]+")
RULE = '<w:{} w:val="single" w:sz="{}" w:space="{}" w:color="{}"/>'


def column_widths(table: Table, room: float = WIDTH_MM) -> list[float]:
    """In millimetres. Where room is short, titles and long texts wrap before any figure does.
    With no room at all, they are the least that will do."""
    least, most = [], []
    for title, *cells in zip(table.columns, *table.rows, strict=True):
        longest = max(map(cell_len, cells), default=0)
        word = max((min(cell_len(each), 12) for each in _TITLE_WORD.findall(title)), default=0)
        least.append(max(3.5 + 1.65 * min(longest, 16), 5 + 2.1 * word))
        most.append(max(least[-1], 5 + 1.7 * max(longest, cell_len(title))))
    if not room:
        return least
    if sum(least) >= WIDTH_MM:
        return [each * WIDTH_MM / sum(least) for each in least]
    if sum(most) <= WIDTH_MM:
        whole = WIDTH_MM if len(most) > 4 else max(sum(most), 0.55 * WIDTH_MM)
        return [each * whole / sum(most) for each in most]
    share = (WIDTH_MM - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def table_element(
    rows: Sequence[Sequence[str]],
    widths_mm: Sequence[float],
    styles: Sequence[str],
    titles: Sequence[str] = (),
    right: Sequence[bool] = (),
    *,
    frame: int = 0,
    with_next: bool = False,
    kept: bool = True,
) -> BaseOxmlElement:
    """Written as XML: python-docx takes a millisecond a cell, and a run has thousands."""
    twips = [Mm(each).twips for each in widths_mm]
    rules = [RULE.format(side, frame, 0, "000000") for side in ("top", "bottom") if frame]
    if titles:
        rules = [RULE.format(side, 2, 0, "999999") for side in ("bottom", "insideH")]
    title_style = "SmallCellHead" if styles[0] == "SmallCell" else "CellHead"
    heavy = RULE.format("bottom", 6, 0, "000000")

    def row_xml(cells: Sequence[str], *, keep: bool, head: bool = False) -> str:
        xml = f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * head}</w:trPr>"
        for place, cell in enumerate(cells):
            lines = '</w:t><w:br/><w:t xml:space="preserve">'.join(escape(clean(cell)).split("\n"))
            under = f'<w:tcBorders>{heavy}</w:tcBorders><w:vAlign w:val="bottom"/>' * head
            side = "right" if right and right[place] else "left"
            xml += (
                f'<w:tc><w:tcPr><w:tcW w:w="{twips[place]}" w:type="dxa"/>{under}</w:tcPr>'
                f'<w:p><w:pPr><w:pStyle w:val="{title_style if head else styles[place]}"/>'
                f'{"<w:keepNext/>" * (keep and kept)}<w:jc w:val="{side}"/></w:pPr>'
                f'<w:r><w:t xml:space="preserve">{lines}</w:t></w:r></w:p></w:tc>'
            )
        return f"{xml}</w:tr>"

    body = [row_xml(titles, keep=True, head=True)] if titles else []
    for place, row in enumerate(rows):
        # A page never holds only a row or two of a long table.
        left = len(rows) - 1 - place
        keep = (len(rows) <= _SHORT_ROWS or place < 3 or left < 3) if left else with_next
        body.append(row_xml(row, keep=keep))
    columns = "".join(f'<w:gridCol w:w="{each}"/>' for each in twips)
    return parse_xml(
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f'<w:tblBorders>{"".join(rules)}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f'<w:tblCellMar><w:left w:w="{80 if titles else 0}" w:type="dxa"/>'
        '<w:right w:w="80" w:type="dxa"/></w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>{''.join(body)}</w:tbl>"
    )


def clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
