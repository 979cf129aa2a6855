"""`allfire autostart`: the monitor as a start-up task of one Windows user."""

import subprocess
import sys
import time
from contextlib import suppress
from gettext import gettext as _
from pathlib import Path

import click

from controller.config import record_path
from controller.errors import Refused
from controller.monitor.presence import is_running, monitor_file
from controller.monitor.restarting import is_kept_running
from db.heartbeat import last_heartbeat
from db.record import Record
from tui.background import start_in_background
from tui.commands.monitor import bench_with_chambers, monitor_words, stop_and_say
from tui.commands.options import bench_option, db_option, json_option
from tui.commands.output import answer
from tui.views.blocks import Block, Paragraph

_RUN_KEY = r"Software\Microsoft\Windows\CurrentVersion\Run"
# Where Task Manager notes that the user has disabled a start-up task.
_DISABLED_KEY = r"Software\Microsoft\Windows\CurrentVersion\Explorer\StartupApproved\Run"
_NAME = "allfire monitor"
_LONGEST_COMMAND = 260  # Windows silently skips a longer one
_PATIENCE_S = 120


@click.command(
    help=_(
        "On Windows, start the monitor now and at each logon, and again whenever it dies. "
        "This needs no administrator. Turning it off stops the monitor."
    )
)
@click.argument("state", type=click.Choice(["on", "off"]))
@bench_option
@db_option
@json_option
def command(state: str, bench: Path | None, db: Path | None, as_json: bool) -> None:
    if sys.platform != "win32":
        raise Refused(_("This is for Windows. Here, run allfire monitor as a service."))
    blocks = _turn_on(bench, db) if state == "on" else _turn_off(bench, db)
    answer(as_json, {"autostart": state == "on"}, lambda: blocks)


def _turn_on(bench: Path | None, db: Path | None) -> list[Block]:
    bench_with_chambers(bench)
    path = record_path(db, bench)
    words = [*monitor_words(bench, db), "--keep-running"]
    line = _logon_command(words)
    if len(line) > _LONGEST_COMMAND:
        message = _("Windows cannot run so long a command at logon. Use shorter folders: {line}")
        raise Refused(message.format(line=line))
    with Record(path) as record:
        replaced = _set_logon_command(line)
        before = last_heartbeat(record)
        already_running = is_running(path)
        if not is_kept_running(bench, db):
            start_in_background(words)
        deadline = time.monotonic() + _PATIENCE_S
        # Its lock is not tried meanwhile, or a monitor that is starting might find it taken.
        while not already_running and last_heartbeat(record) == before:
            if time.monotonic() > deadline:
                message = _("The monitor has not started, and is being tried again. See {log}.")
                raise Refused(message.format(log=monitor_file(path, "restarts.log")))
            time.sleep(0.2)
    return [
        Paragraph(_("The monitor is running. It starts at each logon, and again if it dies.")),
        Paragraph(
            _(
                "Nothing watches the chambers while you are logged off, or after the computer "
                "restarts until you log on. Lock the screen instead, and turn off sleep."
            ),
            "warning",
        ),
        *_other_command_removed(replaced, line),
    ]


def _turn_off(bench: Path | None, db: Path | None) -> list[Block]:
    removed = _set_logon_command(None)
    line = _logon_command([*monitor_words(bench, db), "--keep-running"])
    return [
        Paragraph(_("The monitor does not start at logon.")),
        Paragraph(stop_and_say(bench, db)),
        *_other_command_removed(removed, line),
    ]


def _logon_command(words: list[str]) -> str:
    python = Path(sys.executable).with_name("pythonw.exe")
    return subprocess.list2cmdline([python, "-P", "-m", "tui", *words])


def _other_command_removed(removed: str | None, own: str) -> list[Block]:
    """A user has one start-up task, which may have been for another bench file or record."""
    if removed in (None, own):
        return []
    return [Paragraph(_("This no longer runs at logon: {line}").format(line=removed), "warning")]


def _set_logon_command(line: str | None) -> str | None:
    """Set the start-up task, or with None remove it. Return the command that it had."""
    before: str | None = None
    if sys.platform == "win32":
        import winreg

        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _RUN_KEY) as key:
            with suppress(FileNotFoundError):
                before = str(winreg.QueryValueEx(key, _NAME)[0])
            if line:
                winreg.SetValueEx(key, _NAME, 0, winreg.REG_SZ, line)
            elif before is not None:
                winreg.DeleteValue(key, _NAME)
        with (
            suppress(FileNotFoundError),
            winreg.OpenKey(winreg.HKEY_CURRENT_USER, _DISABLED_KEY, 0, winreg.KEY_SET_VALUE) as key,
        ):
            winreg.DeleteValue(key, _NAME)
    return before
