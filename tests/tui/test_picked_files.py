"""Files that a screen takes from the file picker, or writes with it."""

from pathlib import Path

from openpyxl import Workbook

from analysis.durability import DurabilityRequirement
from controller.config import BenchFile
from controller.durability.conduct import read_test, start_test
from controller.products.catalogue import read_product_file
from controller.workspace import Workspace
from db.procedures import Subject
from tests.tui.screen import see
from tui.app import AllfireApp
from tui.screens.durability.samples import DurabilityScreen

PRODUCT = Path(__file__).parents[2] / "examples" / "product.toml"


async def pick(pilot, key, path):
    await pilot.press(key)
    await see(pilot, "Type a path")
    pilot.app.focused.value = str(path)
    await pilot.press("enter")


async def test_a_product_and_one_sheet_of_a_workbook_are_picked(record, clock, tmp_path):
    book = Workbook()
    for name, usage in (("May", 400), ("June", 900)):
        sheet = book.create_sheet(name)
        sheet.append(["sample", "usage", "outcome"])
        sheet.append(["S1", usage, "survived"])
    book.save(tmp_path / "findings.xlsx")
    subject, required = Subject("operator A", "gear", "7"), DurabilityRequirement(1000, None, 0.5)
    test = start_test(
        record, subject, required, unit="h", planned=2, at=clock.now(), simulated=False
    )
    app = AllfireApp(Workspace(BenchFile(), record, clock, clock, operator="operator A"))
    async with app.run_test(notifications=True) as pilot:
        await pilot.press("f7")
        await see(pilot, "no products yet")
        await pick(pilot, "f8", PRODUCT)
        await see(pilot, "It holds a new product, EED-7.")
        await pilot.press("enter")
        await see(pilot, "constant current")
        await pick(pilot, "f7", tmp_path / "out.toml")
        await see(pilot, "Wrote")

        app.clear_notifications()
        await app.push_screen(DurabilityScreen(test.id))
        await see(pilot, "No entries yet")
        await pick(pilot, "f6", tmp_path / "absent.csv")
        await see(pilot, "There is no file")
        await pilot.press("escape")
        await pick(pilot, "f6", tmp_path / "findings.xlsx")
        await see(pilot, "several sheets")
        await pilot.press(*"June", "enter")
        await see(pilot, "Read as durability results")
        await pilot.press("f5")
        await see(pilot, "New entries: 1.")
    assert read_product_file(tmp_path / "out.toml") == read_product_file(PRODUCT)
    assert [each.usage for each in read_test(record, test.id).entries] == [900]
