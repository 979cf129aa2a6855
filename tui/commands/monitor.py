"""`allfire monitor`: the process that watches the chambers. It needs no terminal."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from gettext import gettext as _
from logging.handlers import QueueHandler, QueueListener, RotatingFileHandler
from pathlib import Path
from queue import SimpleQueue
from threading import Event

import click

from controller.clock import SystemClock
from controller.config import BenchFile, load_bench, record_path
from controller.errors import Refused
from controller.monitor.destinations import destinations, no_destination_words
from controller.monitor.failures import notifying_of_failed_start
from controller.monitor.monitor import Monitor
from controller.monitor.presence import monitor_file
from controller.monitor.restarting import StopRequest, keep_running, lock_places, stop_monitor
from controller.monitor.status_folder import StatusFiles
from controller.paths import bench_path
from db.record import Record
from drivers.chambers.connect import make_chambers
from tui.background import start_in_background
from tui.commands.options import bench_option, db_option
from tui.console import stop_on_signal, when_the_console_ends

_log = logging.getLogger("controller.monitor")


@click.command(
    help=_(
        "Hold, log and watch the chambers of the bench file, until stopped by Ctrl+C or a signal. "
        "Stopping leaves the chambers as they are."
    )
)
@click.option("--keep-running", "keep", is_flag=True, help=_("Start it again whenever it dies."))
@click.option("--stop", is_flag=True, help=_("Stop the monitor that is running, and wait for it."))
@bench_option
@db_option
def command(keep: bool, stop: bool, bench: Path | None, db: Path | None) -> None:
    if keep and stop:
        raise click.UsageError(_("Give --keep-running or --stop, not both."))
    if stop:
        click.echo(stop_and_say(bench, db))
    elif keep:
        log = monitor_file(lock_places(bench, db)[0], "restarts.log")
        with _logging_to(log), stop_on_signal(ignore_hangup=True) as signalled:
            start = partial(start_in_background, monitor_words(bench, db))
            keep_running(bench, db, start, signalled)
    else:
        _watch(bench, db)


def monitor_words(bench: Path | None, db: Path | None) -> list[str]:
    """The same monitor's command line, from any folder."""
    record = ["--db", str(db.resolve())] if db else []
    return ["monitor", "--bench", str(bench_path(bench).absolute()), *record]


def bench_with_chambers(bench: Path | None) -> BenchFile:
    config = load_bench(bench)
    if not config.chambers:
        raise Refused(_("{file} has no [[chambers]] to watch.").format(file=bench_path(bench)))
    return config


def stop_and_say(bench: Path | None, db: Path | None) -> str:
    if stop_monitor(bench, db):
        return _("Stopped. The chambers are left as they are.")
    # With a bench file that cannot be read, this raises: the record was not looked at.
    path = record_path(db, bench, restoring=True)
    return _("No monitor is running on {path}.").format(path=path)


def _watch(bench: Path | None, db: Path | None) -> None:
    with ExitStack() as stack:
        with notifying_of_failed_start(bench, db) as chambers:
            config = bench_with_chambers(bench)
            chambers.update(make_chambers(config.chambers))
            record = stack.enter_context(Record(record_path(db, bench)))
            stack.enter_context(_logging_to(monitor_file(record.path, "log")))
            # A closed terminal is no reason to stop watching.
            stop = stack.enter_context(stop_on_signal(ignore_hangup=True))
            request = StopRequest(record.path)
            files = _status_files(config, record.path)
            monitor = Monitor(config, record, SystemClock(), chambers, files)
        # A closed console ends the process once the handler returns, so that waits for the
        # last message and the last commit.
        closed = Event()
        stack.enter_context(when_the_console_ends(partial(_stop_and_wait, stop, closed)))
        stack.callback(closed.set)
        with monitor:
            _log.info(
                _("Started on {path}. Chambers: {count}, read every {seconds:g} s.").format(
                    path=record.path, count=len(config.chambers), seconds=config.monitor.interval_s
                )
            )
            if not destinations(config.monitor):
                _log.warning(no_destination_words())
            # This thread stays free for signals, which on Windows do not end a long wait.
            with ThreadPoolExecutor(1) as pool:
                running = pool.submit(monitor.run, stop)
                while not running.done():
                    wait([running], timeout=1)
                    if request.was_made():
                        stop.set()
            if bug := running.exception():
                _log.critical(bug, exc_info=bug)
                raise click.exceptions.Exit(1)
        _log.info(_("Stopped. The chambers are left as they are."))


def _status_files(config: BenchFile, record: Path) -> StatusFiles | None:
    if not config.monitor.status_folder:
        return None
    from tui.status_page.files import StatusPage

    return StatusPage(config, record, SystemClock()).files


def _stop_and_wait(stop: Event, closed: Event) -> None:
    stop.set()
    closed.wait()


class _LogFile(RotatingFileHandler):
    """Windows cannot rename a log that a viewer has open. It then grows, and loses no line."""

    def doRollover(self) -> None:
        if self.stream:
            self.stream.close()
            self.stream = None
        with suppress(PermissionError):
            Path(self.baseFilename).rename(self.baseFilename)  # before any older log is dropped
            super().doRollover()


@contextmanager
def _logging_to(file: Path) -> Iterator[None]:
    """Through a queue, so that a stalled console or disk does not stall the rounds."""
    outputs: list[logging.Handler] = [
        _LogFile(file, maxBytes=10**6, backupCount=3, encoding="utf-8", delay=True)
    ]
    if sys.stderr:
        outputs.append(logging.StreamHandler())
    lines: SimpleQueue[logging.LogRecord] = SimpleQueue()
    handler, listener = QueueHandler(lines), QueueListener(lines, *outputs)
    handler.setFormatter(
        logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S%z")
    )
    # On a full disk or a closed terminal, each line would otherwise print a traceback.
    logging.raiseExceptions = False
    _log.setLevel(logging.INFO)
    _log.addHandler(handler)
    listener.start()
    try:
        yield
    finally:
        _log.removeHandler(handler)
        listener.stop()
        outputs[0].close()
