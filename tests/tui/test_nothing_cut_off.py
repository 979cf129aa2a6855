"""What a table, a notice or a page has too little room for."""

from pathlib import Path

from textual.app import App

from tests.tui.screen import screen_text, see
from tui.reports.word_tables import column_widths
from tui.views.blocks import Table
from tui.widgets.live_table import LiveTable
from tui.written import announce


async def test_a_table_shows_a_wider_figure_whole_and_keeps_its_cursor_in_view():
    app, table = App(), LiveTable()
    async with app.run_test(size=(40, 30)) as pilot:
        await app.mount(table)
        table.show(["n", "f"], [[f"row {n}", "9/30"] for n in range(20)])
        await see(pilot, "row 19")
        table.show(["n", "f"], [[f"row {n}", "10/30"] for n in range(20)])
        # With no wait, as when the screen is drawn before the table is idle.
        assert [column.content_width for column in table.columns.values()] == [6, 5]
        table.move_cursor(row=19)
        await pilot.resize_terminal(40, 8)
        await pilot.pause()
        await see(pilot, "row 19")
        assert "row 0" not in screen_text(app)


def test_a_notice_breaks_a_long_path_before_the_files_name():
    app, said = App(), []
    app.notify = lambda text, **_manner: said.append(text)
    for path in (Path("reports", "r.html"), Path("a" * 50, "report-1-Simulated-item-1.html")):
        announce(app, f"Wrote {path}.", path)
    assert [text.splitlines()[1] for text in said] == ["Ctrl+W opens it.", f"{path.name}."]


def test_chinese_titles_wrap_in_word_before_a_date_does():
    titles = ["编号", "°C", "取样时间", "允差内（h）", "超差（h）", "未知（h）"]
    titles += ["平均动力学温度（°C）", "等效时间（h）"]
    table = Table(
        titles, [["1", "60", "2026-09-28 12:00", "744.0", "0.0", "0.0", "60.00", "744.0"]]
    )
    assert column_widths(table)[2] >= column_widths(table, 0)[2]
