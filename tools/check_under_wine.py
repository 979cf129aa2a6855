"""Build the Windows folder, unzip it, and use it under Wine as a bench would.

tools/windows_python.sh -V        once, to set Wine up
python tools/check_under_wine.py  in allfire's own environment; a built zip may be named
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from subprocess import DEVNULL, PIPE

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from benchmarks import terminal  # noqa: E402
from controller.config import load_bench  # noqa: E402
from drivers.simulators.chambers.room import Room  # noqa: E402
from tests.drivers.firing_sets.rig import Rig, rig_for  # noqa: E402
from tests.drivers.terminal import served  # noqa: E402

HOME = Path(tempfile.gettempdir(), "allfire-wine")
PREFIX = HOME / "bench-prefix"  # a copy, since it is shut down and started again
BENCH = PREFIX / "drive_c" / "试验台 1"
BENCH_FILE = """
safety.no_fire_wait_s = 60
[firing_set]
driver = "keithley2400"
port = "COM5"
timeout_s = 10
unit = "mA"
min_level = 50
max_level = 1000
resolution = 1
pulse_ms = 50
compliance_v = 10
[monitor]
interval_s = 1
[[chambers]]
name = "烘箱"
driver = "watlow-f4"
port = "COM6"
timeout_s = 10
ceiling_c = 90
"""
PYTHON = "allfire/python/python.exe"
MONITOR_PID = """
from pathlib import Path
from db.heartbeat import last_heartbeat
from db.record import Record
with Record(Path("record.db")) as record:
    print(getattr(last_heartbeat(record), "pid", 0) or 0)
"""
PULSE = """
from controller.config import load_bench
from drivers.firing_sets.connect import make_firing_set
driver = make_firing_set(load_bench(None).firing_set)
driver.connect(), driver.prepare(400), driver.pulse(), driver.close()
"""
OPEN_SETTINGS = """
import asyncio
from controller.workspace import open_workspace
from tui.app import AllfireApp
async def main():
    with open_workspace(None, None) as workspace:
        async with AllfireApp(workspace).run_test(size=(160, 50)) as pilot:
            for key in ("f12", "enter"):
                await pilot.press(key)
                await pilot.pause(5)
            pilot.app.save_screenshot("settings.svg")
asyncio.run(main())
"""
WINDOWS_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion"
# Wine never sends the event. CtrlRoutine is where Windows starts the thread that delivers it.
CLOSE_THE_CONSOLE = """
import ctypes, os, threading, time
def close():
    while not os.path.exists("close"):
        time.sleep(0.1)
    ctypes.windll.kernelbase.CtrlRoutine(2)
threading.Thread(target=close, daemon=True).start()
import tui.__main__
"""


def wine(*words: object) -> str:
    line = ["wine", *map(str, words)]
    with subprocess.Popen(line, stdin=PIPE, stdout=PIPE, stderr=subprocess.STDOUT) as process:
        # Not read to its end: under Wine, a process left in the background keeps the pipe open.
        os.set_blocking(process.stdout.fileno(), False)
        said = b""
        while process.poll() is None:
            time.sleep(0.2)
            said += process.stdout.read() or b""
        said += process.stdout.read() or b""
    if process.returncode:
        sys.exit(f"{words} ended with {process.returncode}: {said!r}")
    return said.decode(errors="replace")


def allfire(line: str) -> str:
    """Run a command through the folder's script, and return what it wrote to a file."""
    wine("cmd", "/c", f"allfire\\allfire.cmd {line} >out.txt")
    return Path("out.txt").read_text(encoding="utf-8")


def expect(holds: object, claim: str) -> None:
    if not holds:
        sys.exit(f"NOT SO: {claim}")
    print(claim, flush=True)


def soon(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + 180
    while not (held := bool(condition())) and time.monotonic() < deadline:
        time.sleep(5)
    return held


def shut_down() -> None:
    subprocess.call(["wineserver", "-k"])
    subprocess.call(["wineserver", "-w"])


def restart_and_log_on() -> None:
    shut_down()
    subprocess.call(["wineserver", "-p"], stderr=DEVNULL)
    subprocess.call(["wine", "wineboot"], stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)


def monitor_pid() -> int | None:
    return int(wine(PYTHON, "-c", MONITOR_PID)) or None


def unzip(archive: Path | None) -> None:
    shutil.rmtree(PREFIX, ignore_errors=True)
    shutil.copytree(HOME / "prefix", PREFIX, symlinks=True)
    BENCH.mkdir()
    if not archive:
        built = [ROOT / "tools" / "windows_folder.py", HOME / "python.zip", BENCH / "new/allfire"]
        older = (HOME / "older.txt").read_text("ascii").split()
        subprocess.check_call([sys.executable, *built, "--instead", *older])
    shutil.unpack_archive(archive or BENCH / "new" / "allfire.zip", BENCH)
    shutil.rmtree(BENCH / "new", ignore_errors=True)
    os.chdir(BENCH)


def check_demo() -> None:
    said = allfire("demo --headless --seed 1 --db demo.db --lang zh")
    expect("发火" in said, "The demo runs, and its Chinese is readable in a file.")
    allfire("report 1 --db demo.db -o report.html")
    expect("<svg" in Path("report.html").read_text("utf-8"), "Its report has charts.")
    chinese = "allfire\\allfire.cmd list --db demo.db --lang zh >gbk.txt"
    wine("cmd", "/c", f"set PYTHONIOENCODING=gbk&& {chinese}")
    expect("产品" in Path("gbk.txt").read_text("gbk"), "PYTHONIOENCODING is heeded.")


def check_screen() -> None:
    terminal.ALLFIRE = "wine"
    with terminal.opened("cmd", "/c", "allfire\\open-demo.cmd", size=(120, 40)) as screen:
        screen.see("F5")
        expect(True, "The screen opens.")
    line = "allfire\\allfire.cmd demo >NUL"
    with terminal.opened("cmd", "/c", line, size=(120, 40)) as screen:
        screen.see("F5")
        expect(True, "It draws on the console, wherever its output was sent.")


def check_ports(rig: Rig) -> None:
    diagnosis = json.loads(allfire("doctor --json"))
    firing_set, chamber = diagnosis["instruments"]
    unlisted = "could not be listed"
    expect(unlisted in str(diagnosis["warnings"]), "doctor says that Wine lists no ports.")
    wine(PYTHON, "-c", OPEN_SETTINGS)
    drawn = Path("settings.svg").read_text("utf-8").replace("&#160;", " ")
    expect(unlisted in drawn and "COM5" in drawn, "So does the firing set's form in Settings.")
    expect("2400" in firing_set["identity"], "doctor finds the firing set on COM5.")
    expect(chamber["set_point_c"] == 71, "doctor reads the chamber on COM6.")
    wine(PYTHON, "-c", PULSE)
    expect(rig.levels == [400], "The driver gives one pulse of 400 mA.")


def check_monitor() -> None:
    disabled = rf"{WINDOWS_KEY}\Explorer\StartupApproved\Run"
    for task in ("allfire monitor", "another"):
        wine("reg", "add", disabled, "/v", task, "/t", "REG_BINARY", "/d", "03", "/f")
    allfire("autostart on")
    left = wine("reg", "query", disabled)
    expect("another" in left and "allfire" not in left, "Disabled, it is enabled again.")
    expect(first := monitor_pid(), "The monitor starts.")
    wine("taskkill", "/f", "/pid", first)
    expect(soon(lambda: monitor_pid() not in (first, None)), "Killed, it comes back.")
    second = monitor_pid()
    restart_and_log_on()
    expect(soon(lambda: monitor_pid() not in (second, None)), "It starts at a new logon.")
    allfire("autostart off")
    run_key = wine("reg", "query", rf"{WINDOWS_KEY}\Run")
    expect(not monitor_pid() and "allfire" not in run_key, "Turned off, it stops in good order.")


def check_closed_console() -> None:
    words = ["wine", PYTHON, "-c", CLOSE_THE_CONSOLE, "monitor"]
    before = monitor_pid()
    with subprocess.Popen(words, stdin=PIPE, stdout=PIPE, stderr=PIPE) as monitor:
        running = soon(lambda: monitor_pid() not in (before, None))
        Path("close").touch()
        monitor.communicate(timeout=180)
    expect(running and not monitor_pid(), "Told that its console closes, it stops in good order.")


def main(archive: Path | None) -> None:
    if not (HOME / "ready").exists():
        sys.exit("First run tools/windows_python.sh -V")
    os.environ.update(WINEPREFIX=str(PREFIX), WINEDEBUG="-all", ALLFIRE_HOME=f"C:\\{BENCH.name}")
    os.environ.setdefault("LC_ALL", "C.UTF-8")  # or Wine cannot name a file in Chinese
    unzip(archive)
    (file := BENCH / "bench.toml").write_text(BENCH_FILE, "utf-8")
    rig, room = rig_for("keithley2400"), Room(load_bench(file).chambers, time.monotonic)
    room.ovens["烘箱"].settle(71.0)
    try:
        with served(rig.port) as first, served(room.ports["烘箱"]) as second:
            restart_and_log_on()
            for name, far_end in (("COM5", first), ("COM6", second)):
                wine("reg", "add", r"HKLM\Software\Wine\Ports", "/v", name, "/d", far_end, "/f")
            restart_and_log_on()
            check_demo()
            check_ports(rig)
            check_monitor()
            check_closed_console()
            expect(not json.loads(allfire("verify --json"))["problems"], "The record is sound.")
            check_screen()
    finally:
        shut_down()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else None)
