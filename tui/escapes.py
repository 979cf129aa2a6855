"""Keeping a user's text, such as a file's name, from giving commands to the terminal."""

import io
import re
from typing import TextIO

# Control characters but for tabs and line breaks, and the marks that reorder a line.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def escaped(text: str) -> str:
    """With each control character spelt out, so that it can be found and removed."""
    return _CONTROLS.sub(lambda found: f"<U+{ord(found[0]):04X}>", text)


class EscapingStream(io.TextIOBase):
    """Standard error with control characters escaped. It has no `buffer`, so none can bypass it."""

    def __init__(self, stream: TextIO) -> None:
        self.unescaped: TextIO = unescaped(stream)

    def write(self, text: str) -> int:
        self.unescaped.write(escaped(text))
        return len(text)

    def flush(self) -> None:
        self.unescaped.flush()

    def close(self) -> None:
        """The stream beneath is not ours to close."""

    def isatty(self) -> bool:
        return self.unescaped.isatty()

    def fileno(self) -> int:
        return self.unescaped.fileno()


def unescaped(stream: "TextIO | EscapingStream") -> TextIO:
    """The stream beneath, for the screen and progress bars, which need control characters."""
    return stream.unescaped if isinstance(stream, EscapingStream) else stream
