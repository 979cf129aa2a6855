"""Draw the manual's pictures from the demo's simulated instruments.

    python tools/pictures.py [--lang zh] [NAME ...]

A picture is a function under `@picture`, which brings a new application to the screen wanted.
In Chinese, only those that a Chinese page shows are drawn.
"""

import asyncio
import os
import sys
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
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
from controller.demo.lots import LOTS
from controller.demo.rig import FIRING_SET, Rig
from controller.demo.updown import SUBJECT
from controller.demo.workspace import demo_workspace
from controller.products.catalogue import define, save_product
from controller.workspace import Workspace, open_workspace
from db.heartbeat import last_heartbeat
from db.record import Record
from db.studies.plan import HOUR
from tui.app import AllfireApp
from tui.screens.bench.screen import BenchScreen

DOCS = Path(__file__).parents[1] / "docs"
SEED = 1  # the first, whatever it gives
_NOW = 1_800_000_000
_WIDTH, _HEIGHT = 10, 20  # of a cell, in pixels
_CHINESE_FONTS = "Noto Sans Mono CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC"
_BRAILLE_DOTS = (0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)
_QUARTERS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"  # in the order of their bits

Scene = Callable[[Pilot[Any]], Awaitable[None]]
Opener = Callable[[Path], AbstractContextManager[Workspace]]  # it is given an empty folder
PICTURES: dict[str, tuple[Scene, Opener, tuple[int, int]]] = {}


def picture(name: str, opener: Opener, size: tuple[int, int]) -> Callable[[Scene], Scene]:
    def add(scene: Scene) -> Scene:
        PICTURES[name] = scene, opener, size
        return scene

    return add


@contextmanager
def bench_alone(folder: Path) -> Iterator[Workspace]:
    with Record(folder / "demo.db") as record:
        clock = SimulatedClock(_NOW)
        rig = Rig(record, clock, SEED)
        workspace = Workspace(rig.config, record, clock, clock, True, cycle=rig.cycle, rig=rig)
        workspace.operator = SUBJECT.operator
        yield workspace


def whole_demo(_folder: Path) -> AbstractContextManager[Workspace]:
    """As `allfire demo --seed 1`."""
    return demo_workspace(None, SEED)


def finished_study(folder: Path) -> AbstractContextManager[Workspace]:
    """As `allfire --db study.db`, after the demo's ageing scenario has written that file."""
    with Record(path := folder / "study.db") as record:
        run_ageing(record, SEED, _NOW)
    return open_workspace(None, path, first_start=True)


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


async def open_targeted_run(pilot: Pilot[Any], shots: int) -> None:
    rig = pilot.app.workspace.rig
    run = rig.finish(targeted_run(rig), SUBJECT.operator, most=shots)
    await pilot.app.push_screen(BenchScreen(run.id))


@picture("bench", bench_alone, (140, 42))
async def finished_run(pilot: Pilot[Any]) -> None:
    await open_targeted_run(pilot, 50)
    await see(pilot, "REQUIREMENT")
    await estimated(pilot)


@picture("armed", bench_alone, (140, 42))
async def armed(pilot: Pilot[Any]) -> None:
    await open_targeted_run(pilot, 40)
    await see(pilot, "upper bound")
    for key, prompt in (("f5", "F6 to arm"), ("f6", "Press F9")):
        await pilot.press(key)
        await see(pilot, prompt)


@picture("today", whole_demo, (140, 29))
async def today(pilot: Pilot[Any]) -> None:
    """With a run to resume, and the demo's study brought up to its next pull."""
    workspace = pilot.app.workspace
    await pilot.app.switch_mode("today")
    await see(pilot, f"L{LOTS}")
    while not _study_is_handed_over(workspace):
        await asyncio.sleep(0.5)
    workspace.rig.finish(targeted_run(workspace.rig), SUBJECT.operator, most=18)
    await pilot.pause(6)


def _study_is_handed_over(workspace: Workspace) -> bool:
    last = last_heartbeat(workspace.record)
    return last is not None and last.lasts_s < HOUR  # its history is read hourly


@picture("tutorials/result", whole_demo, (120, 40))
async def first_test(pilot: Pilot[Any]) -> None:
    """It saves tutorials/outcome on the way."""
    await see(pilot, _("New sensitivity test"))
    await pilot.press("f5")
    for prompt, key in ((_("SAFE"), "f5"), (_("LOADED"), "f6"), ("F9", "f9")):
        await see(pilot, prompt)
        await pilot.pause(1)
        await pilot.press(key)
    await see(pilot, _("OUTCOME?"))
    await pilot.pause(0.5)
    save(pilot.app, _path("tutorials/outcome"), rows=11)
    await pilot.press("f7")
    while not pilot.app.screen.run.end:
        await pilot.press("ctrl+n")
        await pilot.pause(0.5)
    await see(pilot, _("BOUND FOUND"))
    await estimated(pilot)


@picture("tutorials/arrhenius", finished_study, (120, 40))
async def storage_life(pilot: Pilot[Any]) -> None:
    """It saves tutorials/life on the way, since a whole study is slow to simulate."""
    for key, text in (("f4", SUBJECT.product), ("enter", "F8"), ("f8", "GJB 736.13")):
        await pilot.press(key)
        await see(pilot, text)
        await pilot.pause(2)
    save(pilot.app, _path("tutorials/life"), rows=18)
    await pilot.press("right", "right", "right")
    await pilot.pause(2)


async def estimated(pilot: Pilot[Any]) -> None:
    while any(worker.group == "estimates" for worker in pilot.app.workers):
        await asyncio.sleep(0.1)


async def see(pilot: Pilot[Any], text: str, patience_s: float = 120) -> None:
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
    # An octree keeps a rare colour, such as that of one green word.
    image.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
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


async def draw(scene: Scene, opener: Opener, size: tuple[int, int], path: Path) -> None:
    with TemporaryDirectory() as folder:
        os.environ["ALLFIRE_HOME"] = folder  # and so the theme is not this computer's
        with opener(Path(folder)) as workspace:
            async with AllfireApp(workspace).run_test(size=size) as pilot:
                await scene(pilot)
                await pilot.pause(0.5)
                save(pilot.app, path)


if __name__ == "__main__":
    usual = [name for name in PICTURES if not _in_chinese() or name not in ("bench", "armed")]
    for each in without_option(sys.argv[1:]) or usual:
        asyncio.run(draw(*PICTURES[each], _path(each)))
