from controller.config import BenchFile, Laboratory
from controller.issuing import file_hash
from controller.workspace import Workspace
from db.issued_reports import issued_reports
from tests.commands.records import add_small_run, shoot
from tests.tui.screen import fill, see
from tui.app import AllfireApp


async def test_a_word_report_is_issued_and_a_later_change_is_shown(record, clock, monkeypatch):
    monkeypatch.setattr("tui.widgets.record_banner._LOOK_EVERY_S", 0.05)
    run = add_small_run(record, ())
    config = BenchFile(laboratory=Laboratory(name="Lab", address="1 Road"))
    async with AllfireApp(Workspace(config, record, clock, clock)).run_test() as pilot:
        await see(pilot, "007")
        await pilot.press("ctrl+s")
        await see(pilot, "Issue a report")
        await fill(pilot, number="7", customer="A")
        await pilot.press("f5")
        await see(pilot, "give who approved it")
        await fill(pilot, approver="B")
        await pilot.press("f5")
        await pilot.app.workers.wait_for_complete(
            [w for w in pilot.app.workers if w.group == "report"]
        )
        (issued,) = issued_reports(record)
        assert issued.approver == "B"
        assert issued.sha256 == file_hash(record.path.parent / "reports" / "report-7-rev-1.docx")

        shoot(record, run.id, "fire")
        await see(pilot, "#1 changed after report 7, revision 1 was issued")
