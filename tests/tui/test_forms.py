"""What every form and dialog does, by keys and by the mouse."""

import threading

import pytest
from textual.app import App

from controller.bench.conditions import Conditions
from controller.errors import Refused
from tests.tui.bench.test_products import send
from tests.tui.screen import screen_text, see
from tui.palette import Palette
from tui.screens.dialogs import Confirm, FormDialog, Menu
from tui.screens.files.picker import _without_offered
from tui.widgets.fields import REASON_FIELD, Field, file_names, number, operator_field

FIELDS = [
    Field("name", "Name", group="Who", suggest=["operator A", "operator AB"]),
    Field("law", "Law", choices=[("a", "[b]first"), ("b", "second"), ("c", "third")], group="How"),
    Field("step", "Step", number, group="How"),
    Field("soak", "[i]Soak", number, "4", rare=True),
]


def marked(app):
    return [str(label.content) for label in app.screen.query(".label.current")]


async def test_a_form_by_keys_and_by_the_mouse():
    app, saved = App(), []
    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(FormDialog("Form", FIELDS, saved.append))
        await see(pilot, "More: [i]Soak")
        form = app.screen.query_one("Form")
        send(app, "op")
        await see(pilot, "operator A")
        assert form.typed["name"] == "op"
        send(app, ["right"])
        await pilot.pause()
        assert form.typed["name"] == "operator A"

        await pilot.click("#law")
        await see(pilot, "third")
        assert (form.typed["law"], marked(app)) == ("a", ["Law"])
        send(app, ["escape"])
        await pilot.pause()
        assert "third" not in screen_text(app) and "[b]first" in screen_text(app)

        # In one burst, as a fast typist's keys come.
        send(app, ["left", "left", "enter"], "x", ["up"])
        await see(pilot, "! Step: x is not a number")
        lines = screen_text(app).splitlines()
        assert "! Step" in lines[app.screen.query_one("#step").region.y + 1]
        assert (form.typed["law"], marked(app)) == ("b", ["Law"])

        send(app, ["down"], "20")
        await pilot.pause()
        assert "! Step" not in screen_text(app)
        form.fill({"soak": "long"})
        await see(pilot, "long")
        await pilot.click("KeyButton.-primary")
        await see(pilot, "! [i]Soak: long is not a number")
        send(app, "6", ["enter"])
        while app.screen_stack[1:]:
            await pilot.pause()
    assert saved == [{"name": "operator A", "law": "b", "step": 20, "soak": 6}]


async def test_a_refusal_stands_at_the_field_that_it_concerns():
    def submit(values):
        Conditions(room_humidity=values["room_humidity"]).check()
        raise Refused("Not now.", about="absent")

    fields = [FIELDS[0], Field("room_humidity", "Humidity", number, "140", rare=True)]
    app = App()
    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(FormDialog("Form", fields, submit, typed={"name": "A"}))
        await pilot.press("f5")
        await see(pilot, "! The humidity must be")
        assert app.focused.id == "room_humidity"
        assert "! The humidity" in screen_text(app).splitlines()[app.focused.region.y + 1]
        await pilot.press("ctrl+u", "4", "0", "f5")
        await see(pilot, "! Not now.")
        assert "The humidity must" not in screen_text(app)


async def test_enter_in_a_reason_saves_once_the_operator_is_known():
    app, saved = App(), []
    async with app.run_test(size=(50, 24)) as pilot:
        fields = [REASON_FIELD, operator_field()]
        await app.push_screen(FormDialog("Form", fields, saved.append))
        send(app, "The beginning of a reason that overflows", ["enter"], "A")
        await see(pilot, "The beginning")
        assert app.focused.id == "operator"
        send(app, ["up"], "short", ["enter"])
        while app.screen_stack[1:]:
            await pilot.pause()
    assert saved == [{"reason": "short", "operator": "A"}]


@pytest.mark.parametrize(
    ("offered", "pasted"),
    [
        ("/home/lab/", "/mnt/lots.csv"),
        ("/home/lab/", "~/lots.csv"),
        ("C:\\Lab\\", "D:\\lots.csv"),
        ("C:\\Lab\\", '"D:\\Old lots\\a.csv"'),
        ("C:\\Lab\\", "\\\\server\\share\\a.csv"),
        ("", "\\\\server\\share\\a.csv"),
        ("", "/home/lab/~$a.xlsx"),
    ],
)
def test_a_whole_path_replaces_the_folder_on_offer(offered, pasted):
    assert _without_offered(offered + pasted) == pasted


async def test_enter_does_not_agree_to_what_is_dangerous():
    app, answers = App(), []
    async with app.run_test() as pilot:
        for dangerous, keys in ((True, ["enter"]), (True, ["tab", "enter"]), (False, ["enter"])):
            await app.push_screen(Confirm("?", "?", "Yes", dangerous=dangerous), answers.append)
            await pilot.press(*keys)
            await pilot.pause()
    assert answers == [None, True, True]


async def test_a_dialog_that_is_answered_twice_closes_only_itself():
    app, answers = App(), []
    async with app.run_test() as pilot:
        under, menu = Confirm("?", "?", "Yes"), Menu("Which?", [("a", "first")])
        await app.push_screen(under, answers.append)
        await app.push_screen(menu, answers.append)
        await see(pilot, "first")
        assert menu.styles.background.a < 1  # what is behind it shows
        menu.dismiss(None)  # Esc, which has overtaken Enter
        menu.dismiss("a")
        await pilot.pause()
        await app.push_screen(palette := Palette())
        palette.dismiss()
        palette.dismiss()
        await pilot.pause()
        assert (app.screen, answers) == (under, [None])


async def test_each_mistake_stays_marked_and_saving_cannot_seem_cancelled():
    app, answers, go_on = App(), [], threading.Event()
    async with app.run_test() as pilot:
        dialog = FormDialog("Form", FIELDS, lambda _values: go_on.wait(60), typed={"step": "2o"})
        await app.push_screen(dialog, answers.append)
        await pilot.press("f5")
        await see(pilot, "! Name: fill this in")
        assert "! Step: 2o is not a number" in screen_text(app)
        dialog.query_one("Form").fill({"name": "A", "step": "20"})
        await pilot.press("f5", "escape")
        go_on.set()
        while not answers:
            await pilot.pause()
    assert answers[0]["step"] == 20


def test_a_path_is_completed_from_its_folder(tmp_path):
    (tmp_path / "lots").mkdir()
    (tmp_path / "lot 7.csv").touch()
    found = file_names(None, str(tmp_path / "lot"))
    assert [name[len(str(tmp_path)) + 1 :].rstrip("/\\") for name in found] == ["lot 7.csv", "lots"]
