"""Reading a TOML file, within limits. It is light, for every command reads the bench file."""

import re
import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING, Any

from drivers.errors import BadSettings

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable  # every command would wait for it

_MOST_BYTES = 10**6
# The parser's time and memory grow with the square of a key's parts.
_MOST_KEY_PARTS = 16
# The closing quotes are optional, so that a string that lacks them is not searched again.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*",
    re.DOTALL,
)
# How the parser complains of a Windows path between double quotes.
_BAD_ESCAPES = ("Unescaped", "Invalid hex", "Escaped character")
_DEEP_KEY = re.compile(rf"(?:\.[^.=,\n]*+){{{_MOST_KEY_PARTS}}}")


def read_toml(file: "Path | Traversable") -> dict[str, Any]:
    return parse_toml(text_of(file), file)


def parse_toml(text: str, file: "Path | Traversable") -> dict[str, Any]:
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    if deep := _DEEP_KEY.search(bare):
        line = bare.count("\n", 0, deep.start()) + 1
        message = _("{file}, line {line}: a key may have at most {most} parts between dots.")
        raise BadSettings(message.format(file=file, line=line, most=_MOST_KEY_PARTS))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = _("{file} is not valid TOML: {cause}").format(file=file, cause=error)
        message += _line_at_fault(text, str(error))
        if str(error).startswith(_BAD_ESCAPES):
            message += _(". In a path, write \\ as / or as \\\\")
        raise BadSettings(message) from error


def text_of(file: "Path | Traversable") -> str:
    try:
        with file.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise BadSettings(_("{file}: a settings file may have at most 1 MB.").format(file=file))
        # Notepad's "Unicode", and what PowerShell's > writes.
        return data.decode("utf-16" if data[:2] in (BOM_UTF16_LE, BOM_UTF16_BE) else "utf-8-sig")
    except OSError as error:
        raise BadSettings(f"{file}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise BadSettings(_("{file}: save this file as UTF-8.").format(file=file)) from error


def _line_at_fault(text: str, cause: str) -> str:
    """The parser gives only its number."""
    place = re.search(r"\(at line (\d+), column \d+\)$", cause)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    # An address may hold a password.
    line = re.sub(r"://.*", "://...", line.strip("\r\t "))
    return ": " + "".join(c if c.isprintable() else f"<U+{ord(c):04X}>" for c in line[:80])
