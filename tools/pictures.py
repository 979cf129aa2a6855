"""Draw the manual's pictures from the demo's simulated bench.

    python tools/pictures.py [--lang zh] [NAME ...]

A picture is a function under `@picture`, which brings a new application to the screen wanted.
Only the tutorials' pictures are drawn in Chinese.
"""

import asyncio
import os
import sys
import time
from collections.abc import Awaitable, Callable
from functools import cache
from gettext import gettext as _
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matplotlib.font_manager import FontProperties, findfont
from PIL import Image, ImageDraw, ImageFont
from rich.cells import cell_len
from rich.color import Color
from rich.style import Style
from textual.app import App
from textual.pilot import Pilot
from textual.strip import Strip

from tui.language import choose_language, speak, without_option

# Before the screens are imported, since some of their texts are translated then.
if __name__ == "__main__":
    speak(choose_language(["--lang", "en"] if "--lang" not in sys.argv else sys.argv))

from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import Run
from controller.clock import SimulatedClock
from controller.demo.ageing import run_ageing
from controller.demo.rig import FIRING_SET, Rig
from controller.demo.updown import SUBJECT, run_updown
from controller.products.catalogue import define, save_product
from controller.workspace import Workspace
from db.record import Record
from tui.app import AllfireApp
from tui.screens.bench.screen import BenchScreen
from tui.screens.studies.life import LifeScreen

DOCS = Path(__file__).parents[1] / "docs"
SEED = 1  # the first, whatever it gives
_NOW = 1_800_000_000
_WIDTH, _HEIGHT = 10, 20  # of a cell, in pixels
_CHINESE_FONTS = "Noto Sans Mono CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC"
_BRAILLE_DOTS = (0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)
_QUARTERS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"  # in the order of their bits

Scene = Callable[[Pilot[Any], Rig], Awaitable[None]]
PICTURES: dict[str, tuple[Scene, tuple[int, int]]] = {}


def picture(name: str, size: tuple[int, int] = (140, 42)) -> Callable[[Scene], Scene]:
    def add(scene: Scene) -> Scene:
        PICTURES[name] = scene, size
        return scene

    return add


def targeted_run(rig: Rig) -> Run:
    """Of a product with a requirement. The demo's lot has a mean of 347 mA and a spread of 31."""
    product = define({"name": SUBJECT.product, "unit": "mA", "requirement": {"working_level": 700}})
    save_product(rig.cycle.record, product, at=_NOW, operator=SUBJECT.operator)
    plan = RunPlan(
        design="targeted",
        parameters={"mean": 340.0, "sd": 25.0},
        stimulus=Stimulus.of(FIRING_SET),
        dist="logistic",
        shots=50,
    )
    return start_run(rig.cycle, rig.config, SUBJECT, plan)


@picture("bench")
async def finished_run(pilot: Pilot[Any], rig: Rig) -> None:
    run = rig.finish(targeted_run(rig), SUBJECT.operator)
    await pilot.app.push_screen(BenchScreen(run.id))
    await see(pilot, "REQUIREMENT")
    await estimated(pilot)


@picture("armed")
async def armed(pilot: Pilot[Any], rig: Rig) -> None:
    run = rig.finish(targeted_run(rig), SUBJECT.operator, most=40)
    await pilot.app.push_screen(BenchScreen(run.id))
    await see(pilot, "upper bound")
    for key, prompt in (("f5", "F6 to arm"), ("f6", "Press F9")):
        await pilot.press(key)
        await see(pilot, prompt)


@picture("tutorials/outcome", (100, 24))
async def first_outcome(pilot: Pilot[Any], rig: Rig) -> None:
    plan = RunPlan(
        design="updown",
        parameters={"start": 340.0, "step": 20.0},
        stimulus=Stimulus.of(FIRING_SET),
        dist="logistic",
        shots=50,
    )
    await pilot.app.push_screen(BenchScreen(start_run(rig.cycle, rig.config, SUBJECT, plan).id))
    for prompt, key in ((_("SAFE"), "f5"), (_("LOADED"), "f6"), ("F9", "f9")):
        await see(pilot, prompt)
        await pilot.pause(1)
        await pilot.press(key)
    await see(pilot, _("OUTCOME?"))


@picture("tutorials/result", (110, 34))
async def first_result(pilot: Pilot[Any], rig: Rig) -> None:
    await pilot.app.push_screen(BenchScreen(run_updown(rig).id))
    await see(pilot, _("BOUND FOUND"))
    await estimated(pilot)


@picture("tutorials/arrhenius", (100, 34))
async def storage_life(pilot: Pilot[Any], rig: Rig) -> None:
    """It saves tutorials/life on the way, since a whole study is slow to simulate."""
    study = run_ageing(rig.cycle.record, SEED, _NOW)
    await pilot.app.switch_mode("studies")
    await pilot.app.push_screen(LifeScreen(study.id))
    await see(pilot, "GJB 736.13")
    await pilot.pause(1)
    save(pilot.app, _path("tutorials/life"), rows=16)
    await pilot.press("right", "right", "right")
    await pilot.pause(2)


async def estimated(pilot: Pilot[Any]) -> None:
    while any(worker.group == "estimates" for worker in pilot.app.workers):
        await asyncio.sleep(0.1)


async def see(pilot: Pilot[Any], text: str, patience_s: float = 600) -> None:
    deadline = time.monotonic() + patience_s
    while not any(text in line.text for line in _lines(pilot.app)):
        if time.monotonic() > deadline:
            raise TimeoutError(f"The screen never said {text!r}.")
        await asyncio.sleep(0.1)


def _in_chinese() -> bool:
    return os.environ.get("ALLFIRE_LANG") == "zh"


def _path(name: str) -> Path:
    return DOCS / f"{name}{'.zh' if _in_chinese() else ''}.png"


def _lines(app: App[Any]) -> list[Strip]:
    # Textual's only public picture is an SVG, which is large and depends on the reader's fonts.
    return app.screen._compositor.render_strips()


def save(app: App[Any], path: Path, rows: int | None = None) -> None:
    image = Image.new("RGB", (app.size.width * _WIDTH, (rows or app.size.height) * _HEIGHT))
    pen, theme = ImageDraw.Draw(image), app.ansi_theme
    for row, line in enumerate(_lines(app)):
        x, y = 0, row * _HEIGHT
        for text, given, _control in line:
            style = given or Style()
            ink = (style.color or Color.default()).get_truecolor(theme).hex
            paper = (style.bgcolor or Color.default()).get_truecolor(theme, foreground=False).hex
            ink, paper = (paper, ink) if style.reverse else (ink, paper)
            pen.rectangle((x, y, x + cell_len(text) * _WIDTH, y + _HEIGHT - 1), paper)
            for character in text:
                _draw(pen, character, x, y, ink, bold=bool(style.bold))
                x += cell_len(character) * _WIDTH
    image.quantize(128, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def _draw(
    pen: ImageDraw.ImageDraw, character: str, x: int, y: int, ink: str, *, bold: bool
) -> None:
    """Like a terminal, it draws a plot's dots and blocks itself, so that they join."""
    if 0 <= (dots := ord(character) - 0x2800) < 0x100:
        for bit, (across, down) in enumerate(_BRAILLE_DOTS):
            if dots >> bit & 1:
                left, top = x + 1 + across * _WIDTH // 2, y + 1 + down * _HEIGHT // 4
                pen.rectangle((left, top, left + 2, top + 2), ink)
    elif (quarters := _QUARTERS.find(character)) >= 0:
        for bit in range(4):
            if quarters >> bit & 1:
                left, top = x + bit % 2 * _WIDTH // 2, y + bit // 2 * _HEIGHT // 2
                pen.rectangle((left, top, left + _WIDTH // 2 - 1, top + _HEIGHT // 2 - 1), ink)
    else:
        font = _font(chinese=cell_len(character) > 1, bold=bold and not "─" <= character <= "╿")
        pen.text((x, y + 15), character, ink, font, anchor="ls")


@cache
def _font(*, chinese: bool, bold: bool) -> ImageFont.FreeTypeFont:
    family = list(_CHINESE_FONTS) if chinese else ["DejaVu Sans Mono"]
    wanted = FontProperties(family=family, weight="bold" if bold else "normal")
    return ImageFont.truetype(str(findfont(wanted)), 17 if chinese else 16.6)


async def draw(scene: Scene, size: tuple[int, int], path: Path) -> None:
    with TemporaryDirectory() as folder, Record(Path(folder) / "demo.db") as record:
        os.environ["ALLFIRE_HOME"] = folder  # and so the theme is not this computer's
        clock = SimulatedClock(_NOW)
        rig = Rig(record, clock, SEED)
        workspace = Workspace(rig.config, record, clock, clock, True, cycle=rig.cycle, rig=rig)
        workspace.operator = SUBJECT.operator
        async with AllfireApp(workspace).run_test(size=size) as pilot:
            await scene(pilot, rig)
            await pilot.pause(0.5)
            save(pilot.app, path)


if __name__ == "__main__":
    usual = [name for name in PICTURES if not _in_chinese() or name.startswith("tutorials/")]
    for each in without_option(sys.argv[1:]) or usual:
        asyncio.run(draw(*PICTURES[each], _path(each)))
