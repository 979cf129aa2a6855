from textual.app import App

from db.sheets.durability import read_durability
from db.sheets.source import Source
from tests.tui.screen import fill, see
from tui.screens.sheet_preview import SheetChoices, SheetPreview


async def test_a_column_is_chosen_on_screen_and_remembered_for_that_layout(record, tmp_path):
    first, second = tmp_path / "may.csv", tmp_path / "june.csv"
    first.write_text("Vehicle,Odometer,Fuel,Result\n[b]1,900,71.5,failed\n2,1000,80.5,survived\n")
    second.write_text("Vehicle,Odometer,Fuel,Result\n3,700,60.5,failed\n")
    read = []

    def preview(path):
        return SheetPreview(SheetChoices(record, Source(path), "durability"), read_durability)

    async with App().run_test() as pilot:
        await pilot.app.push_screen(preview(first), read.append)
        await see(pilot, "no column is headed usage")
        await pilot.press("f5")
        await see(pilot, "First settle what is asked below")
        await fill(pilot, column_B="usage")
        await see(pilot, 'not used: "Fuel"')
        await see(pilot, "[b]1")
        await pilot.press("f5")
        await pilot.app.workers.wait_for_complete()
        await pilot.pause()
        await pilot.app.push_screen(preview(second))
        await see(pilot, "700")
    assert [sample.usage for sample in read[0].samples] == [900, 1000]


def test_a_column_that_an_import_keeps_is_not_called_unused(record, tmp_path):
    path = tmp_path / "lots.csv"
    path.write_text(
        "产品,operator,date,value: R,Weather,stimulus,response\nP,A,2026-01-05,1.1,dry,340,1\n",
        encoding="utf-8",
    )
    fields = SheetChoices(record, Source(path), "shots").fields()
    said = [field.choices[0][1].removeprefix("auto: ") for field in fields[:5]]
    assert said == ["Product", "Operator", "Date", "Details", "not used"]
