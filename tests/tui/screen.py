"""Reading a screen as a person would."""

import asyncio
import time


def screen_text(app):
    """All that is on the screen now, a line a row."""
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


async def see(pilot, text, patience_s=60):
    """Wait until `text` is on the screen."""
    deadline = time.monotonic() + patience_s
    while text not in screen_text(pilot.app):
        assert time.monotonic() < deadline, f"{text!r} is not in:\n{screen_text(pilot.app)}"
        await asyncio.sleep(0.01)


async def find_in_details(pilot, text):
    """Open the details, and page down to `text`."""
    await pilot.press("ctrl+o")
    await see(pilot, "Close")
    for _ in range(20):
        if text in screen_text(pilot.app):
            return
        await pilot.press("pagedown")
        await pilot.pause()
    await see(pilot, text)


async def _until(done, patience_s=10):
    """On a busy machine, `press` may return before its key has been handled."""
    deadline = time.monotonic() + patience_s
    while not done() and time.monotonic() < deadline:
        await asyncio.sleep(0.01)


async def fill(pilot, **typed):
    """Move to each named field of the form on screen by Tab, and type or choose its value."""
    for name, value in typed.items():
        for _ in range(60):
            field = pilot.app.focused
            if field and field.id == name:
                break
            fold = getattr(field, "parent", None)
            if getattr(fold, "collapsed", False) and any(
                row.field.name == name for row in fold.query("Row")
            ):
                await pilot.press("enter")
            await pilot.press("tab")
        assert field.id == name, f"Tab never reaches {name}"
        if hasattr(field, "action_step"):
            for _ in range(20):
                if field.value == value:
                    break
                before = field.value
                await pilot.press("right")
                await _until(lambda field=field, before=before: field.value != before)
        else:
            await pilot.press("end", "ctrl+u", *value)
        await _until(lambda field=field, value=value: field.value == value)
        assert field.value == value, name
