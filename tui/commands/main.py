"""Where the program starts, and the exit status of whatever goes wrong."""

import gc
import io
import os
import sys
from contextlib import redirect_stderr, suppress
from gettext import gettext as _

import click

from controller.punctuation import closed_up
from tui.console import is_broken_pipe, output_encoding
from tui.errors import BAD_INPUT, EXPECTED, FAULTS
from tui.escapes import EscapingStream, escaped
from tui.language import choose_language, speak, without_option

_INTERRUPTED = 130


def run(words: list[str]) -> int:
    """Run one command line and return its exit status."""
    with redirect_stderr(EscapingStream(sys.stderr)):
        return _run(words)


def _run(words: list[str]) -> int:
    from tui.commands.root import allfire

    try:
        status = allfire.main(words, "allfire", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        return 2
    except click.ClickException as error:
        return _complain(error.format_message(), 2)
    except click.Abort:
        return _INTERRUPTED
    except BAD_INPUT as error:
        # An error's notes name options, and so only a command prints them.
        return _complain(closed_up(" ".join([str(error), *getattr(error, "__notes__", ())])), 2)
    except FAULTS as error:
        return _complain(str(error), 1)
    except OSError as error:
        if is_broken_pipe(error):  # the reader has all that it wants, as `head` does
            return 1
        where = f"{error.filename}: " if error.filename else ""
        return _complain(f"{where}{error.strerror or error}", 1)
    except Exception as error:
        if damage := _damage_behind(error):
            return _complain(damage, 1)
        raise
    return status if isinstance(status, int) else 0


def _damage_behind(error: Exception) -> str | None:
    """Spoilt bytes in a row can trip any code that reads it, and then look like a bug."""
    if path := getattr(error, "record_path", None):
        from db.audit import verify

        with suppress(*EXPECTED):
            for problem in verify(path).problems[:1]:
                return _("{path} is damaged; restore a backup. {problem}").format(
                    path=path, problem=problem.message
                )
    return None


def _complain(message: str, status: int) -> int:
    with suppress(OSError):
        click.echo(f"allfire: {escaped(closed_up(message))}", err=True)
    return status


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            # A console that lacks a character shows its code, and the rest of the answer.
            stream.reconfigure(encoding=output_encoding(stream), errors="backslashreplace")
    sys.stderr = EscapingStream(sys.stderr)  # a traceback quotes names too


def _drop_unwritable_output() -> None:
    """Or Python would try again as it ends, complain, and change the exit status."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main() -> None:
    # sqlite-utils loads pandas wherever it is installed, which would double the start-up time.
    sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
    # Imports make a great many objects that are never garbage: sweep them less often.
    gc.set_threshold(20_000, 20, 20)
    # An answer to a key waits for the next frame. None is drawn while nothing changes.
    os.environ.setdefault("TEXTUAL_FPS", "120")
    _prepare_streams()
    try:
        speak(choose_language(sys.argv[1:]))
        sys.exit(run(without_option(sys.argv[1:])))
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        _drop_unwritable_output()
