"""A report as a Word file, from the same layout as the HTML."""

from collections.abc import Sequence
from datetime import UTC, datetime
from gettext import gettext as _
from io import BytesIO
from itertools import zip_longest
from pathlib import Path
from typing import Any, cast
from xml.sax.saxutils import quoteattr

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph
from PIL import Image
from rich.cells import cell_len

from tui.reports.charts import chart_png
from tui.reports.document import parts
from tui.reports.layout import Layout, Letterhead, numeric
from tui.reports.word_tables import RULE, WIDTH_MM, clean, column_widths, table_element
from tui.views.blocks import Block, Chart, Facts, Heading, Paragraph, Picture, Table

_W = nsdecls("w")
_SMALL = 0.8  # of the tables that stand side by side
# Size and the space before and after, in points; bold; grey.
_STYLES = {
    "Normal": (9.5, 0, 4, False, False),
    "Title": (18, 8, 6, True, False),
    "Heading 1": (12, 14, 5, True, False),
    "Heading 2": (10, 9, 3, True, False),
    "Caption": (8.5, 0, 8, False, False),
    "Header": (8, 0, 0, False, True),
    "Footer": (8, 0, 0, False, True),
    "Conclusion": (11, 2, 4, True, False),
    "Warning": (9.5, 3, 4, False, False),
    "Aside": (8.5, 0, 4, False, True),
    "Laboratory": (13, 0, 1, True, False),
    "Cell": (8.5, 1, 1, False, False),
    "CellHead": (8.5, 1, 1, True, False),
    "SmallCell": (7, 0, 0, False, False),
    "SmallCellHead": (7, 0, 0, True, False),
    "Fact": (9.5, 1, 1, False, False),
    "FactName": (9.5, 1, 1, False, True),
    "FactBold": (9.5, 1, 1, True, False),
    "Signer": (9.5, 18, 1, False, False),
    "Gap": (6, 0, 0, False, False),
}


def write_word(layout: Layout, path: Path) -> None:
    document = docx.Document()
    _set_up(document, layout)
    if layout.letterhead:
        _letterhead(document, layout.letterhead)
    _say(document, layout.title, "Title")
    facts = layout.heading.rows
    pairs = [
        [*left, *right] for left, right in zip_longest(facts[::2], facts[1::2], fillvalue=("", ""))
    ]
    _grid(document, pairs, [32, 55, 32, 55], ["FactName", "FactBold"] * 2, frame=12)
    _grid(document, layout.particulars.rows, [32, 142], ["FactName", "Fact"])
    _blocks(document, layout.status)
    for number, section in enumerate(layout.sections, 1):
        _say(document, f"{number}  {section.title}", "Heading 1")
        if section.abreast:
            _abreast(document, section.blocks)
        else:
            _blocks(document, section.blocks, with_next=number == len(layout.sections))
    _say(document, f"{len(layout.sections) + 1}  {layout.signatures_title}", "Heading 1")
    _blocks(document, layout.statements, with_next=True)
    signatures, widths = layout.signatures, [30, 48, 48, 48]
    _grid(document, signatures.rows, widths, ["Signer"] * 4, signatures.columns, with_next=True)
    end = _say(document, f"— {layout.end_mark} —", "FactBold")
    end.alignment, end.paragraph_format.space_before = WD_ALIGN_PARAGRAPH.CENTER, Pt(12)
    document.save(str(path))


def _set_up(document: Document, layout: Layout) -> None:
    about = document.core_properties
    about.title, about.comments, about.language = clean(layout.name)[:255], "", layout.language
    about.author = clean(layout.letterhead.name)[:255] if layout.letterhead else ""
    about.created = about.modified = datetime.now(UTC)
    for name, (size, before, after, bold, grey) in _STYLES.items():
        # The template's own bring its colours and its theme's fonts.
        styles = document.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for old in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs"):
            old.getparent().remove(old)
        style.font.name, style.font.size, style.font.bold = "Arial", Pt(size), bold
        style.font.color.rgb = RGBColor.from_string("444444" if grey else "000000")
        style.element.rPr.rFonts.set(qn("w:eastAsia"), "Microsoft YaHei")
        # Of Latin text only, which LibreOffice would otherwise break in mid-word.
        style.element.rPr.append(parse_xml(f'<w:lang {_W} w:val="en-GB" w:eastAsia="zh-CN"/>'))
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    for name, rule in (
        ("Heading 1", RULE.format("bottom", 6, 1, "000000")),
        ("Warning", RULE.format("left", 18, 6, "A3400F")),
    ):
        spacing = document.styles[name].element.pPr.find(qn("w:spacing"))
        spacing.addprevious(parse_xml(f"<w:pBdr {_W}>{rule}</w:pBdr>"))
    document.styles["Warning"].paragraph_format.left_indent = Mm(3)
    document.styles["Caption"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _margins(document, layout)


def _margins(document: Document, layout: Layout) -> None:
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin, page.right_margin = Mm(20), Mm(16)
    page.top_margin, page.bottom_margin = Mm(20), Mm(18)
    page.header_distance = page.footer_distance = Mm(9)
    head, foot = page.header.paragraphs[0], page.footer.paragraphs[0]
    for line, text in ((head, layout.running), (foot, layout.footer)):
        line.paragraph_format.tab_stops.add_tab_stop(Mm(WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
        line.add_run(f"{clean(text)}\t")
    head.add_run(layout.marks).bold = True
    for place, piece in enumerate(layout.page_number):
        if place % 2:
            field = "PAGE" if piece == "page" else "NUMPAGES"
            xml = f'<w:fldSimple {_W} w:instr="{field}"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
            foot._p.append(parse_xml(xml))
        else:
            foot.add_run(piece)
    if layout.watermarks:
        head._p.append(parse_xml(_watermark(" · ".join(layout.watermarks))))


def _watermark(text: str) -> str:
    """Word knows a watermark by its id, and python-docx has no call for one."""
    width = min(520, 60 * cell_len(text))
    return (
        f'<w:r {_W} xmlns:v="urn:schemas-microsoft-com:vml" '
        'xmlns:o="urn:schemas-microsoft-com:office:office"><w:pict>'
        '<v:shapetype id="_x0000_t136" coordsize="21600,21600" o:spt="136" '
        'path="m0,0l21600,0m0,21600l21600,21600e"><v:path textpathok="t"/>'
        '<v:textpath on="t" fitshape="t"/></v:shapetype>'
        '<v:shape id="PowerPlusWaterMarkObject1" type="#_x0000_t136" fillcolor="#d8d8d8" '
        f'stroked="f" style="position:absolute;width:{width}pt;'
        f"height:{1.5 * width / cell_len(text):.0f}pt;rotation:325;z-index:-1;"
        "mso-position-horizontal:center;mso-position-horizontal-relative:margin;"
        'mso-position-vertical:center;mso-position-vertical-relative:margin">'
        '<v:fill opacity=".5"/><v:textpath style="font-family:Arial;font-size:1pt" '
        f"string={quoteattr(text)}/></v:shape></w:pict></w:r>"
    )


def _letterhead(document: Document, letterhead: Letterhead) -> None:
    table = document.add_table(1, 2)
    table.autofit = False
    words, logo = table.rows[0].cells
    for column, cell, width in zip(table.columns, (words, logo), (120, 54), strict=True):
        column.width = cell.width = Mm(width)
    words.paragraphs[0].style = "Laboratory"
    words.paragraphs[0].add_run(clean(letterhead.name))
    words.add_paragraph(clean(letterhead.address), "Aside")
    if letterhead.logo:
        logo.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _picture(logo.paragraphs[0], letterhead.logo.data, letterhead.name, 50, 18)


def _blocks(document: Document, blocks: Sequence[Block], *, with_next: bool = False) -> None:
    for place, block in enumerate(blocks):
        after = blocks[place + 1] if place + 1 < len(blocks) else None
        match block:
            case Heading():
                _say(document, block.text, "Heading 2")
            case Paragraph():
                style = "Normal" if block.tone == "plain" else block.tone.title()
                leads_in = block.tone == "plain" and isinstance(after, Table | Chart)
                kept = _say(document, block.text, style).paragraph_format
                kept.keep_together, kept.keep_with_next = True, with_next or leads_in
            case Facts() if block.rows:
                names = min(70, 4 + 1.9 * max(cell_len(name) for name, _value in block.rows))
                widths = [names, WIDTH_MM - names]
                _grid(document, block.rows, widths, ["FactName", "Fact"], with_next=with_next)
            case Table():
                noted = isinstance(after, Paragraph) and after.tone == "aside"
                styles, right = ["Cell"] * len(block.columns), numeric(block)
                widths = column_widths(block)
                _grid(document, block.rows, widths, styles, block.columns, right, with_next=noted)
            case Chart():
                png, whole = chart_png(block)
                _figure(document, png, block.title, WIDTH_MM)
                if not whole:
                    said = _("This computer has no font for some of this figure's characters.")
                    _say(document, said, "Warning")
            case Picture():
                _figure(document, block.data, block.caption, 110)


def _abreast(document: Document, blocks: Sequence[Block]) -> None:
    """Narrow tables side by side, each under its heading, in the cells of a table with no rules."""
    tables = [block for block in blocks if isinstance(block, Table)]
    needed = max((sum(column_widths(each, 0)) for each in tables), default=0) * _SMALL
    across = min(3, int(WIDTH_MM // (needed + 2)))
    found = [part for part in parts(blocks) if part]
    if across < 2 or any([type(each) for each in part] != [Heading, Table] for part in found):
        _blocks(document, blocks)
        return
    frame, width = document.add_table(0, across), WIDTH_MM / across
    frame.autofit = False
    for place, (heading, table) in enumerate(cast("list[tuple[Heading, Table]]", found)):
        if not place % across:
            row = frame.add_row()
            row._tr.get_or_add_trPr().append(parse_xml(f"<w:cantSplit {_W}/>"))
        cell = row.cells[place % across]
        cell.paragraphs[0].style, cell.paragraphs[0].text = "CellHead", clean(heading.text)
        cell.paragraphs[0].paragraph_format.space_before = Pt(7)
        natural = column_widths(table, 0)
        widths = [each * (width - 4) / sum(natural) for each in natural]
        styles = ["SmallCell"] * len(widths)
        inner = table_element(table.rows, widths, styles, table.columns, numeric(table), kept=False)
        cell.add_paragraph("", "Gap")._p.addprevious(inner)


def _say(document: Document, text: str, style: str) -> WordParagraph:
    return document.add_paragraph(clean(text), style)


def _figure(document: Document, data: bytes, caption: str, width_mm: float) -> None:
    line = document.add_paragraph()
    line.alignment, line.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    _picture(line, data, caption, width_mm, 90)
    _say(document, caption, "Caption")


def _picture(line: WordParagraph, data: bytes, about: str, width: float, height: float) -> None:
    """As large as fits a box of so many millimetres."""
    with Image.open(BytesIO(data)) as image:
        width = min(width, height * image.width / image.height)
    shape = line.add_run().add_picture(BytesIO(data), width=Mm(width))
    shape._inline.docPr.set("descr", clean(about))
    # Without these, LibreOffice pads the picture, which then overhangs the right margin.
    shape._inline.attrib.update({"distL": "0", "distR": "0"})


def _grid(document: Document, *arguments: Any, with_next: bool = False, frame: int = 0) -> None:
    # Two tables with nothing between them would become one.
    gap = _say(document, "", "Gap")
    gap.paragraph_format.keep_with_next = with_next
    gap._p.addprevious(table_element(*arguments, with_next=with_next, frame=frame))
