"""Chinese or English. It is chosen once, before any module with text in it is imported."""

import gettext
import locale
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from controller.paths import bench_path
from drivers.errors import BadSettings
from drivers.toml_file import read_toml

LANGUAGES = ("en", "zh")


def choose_language(words: Sequence[str]) -> str:
    """The first of: --lang, $ALLFIRE_LANG, the bench file's `language`, and the system's."""
    # The variable may be written as a locale is: zh_CN.UTF-8.
    for asked in (_option(words, "--lang"), os.environ.get("ALLFIRE_LANG", "")[:2].lower()):
        if asked in LANGUAGES:
            return asked
    bench = _option(words, "--bench")
    if (configured := _of_bench(bench_path(Path(bench) if bench else None))) in LANGUAGES:
        return str(configured)
    return "zh" if _of_system().lower().startswith("zh") else "en"


def speak(language: str) -> None:
    os.environ["LANGUAGE"] = "zh_CN" if language == "zh" else "C"
    # A monitor that is started from the screen speaks the same.
    os.environ["ALLFIRE_LANG"] = language
    gettext.bindtextdomain("allfire", Path(__file__).with_name("locale"))
    gettext.textdomain("allfire")
    if language == "zh":
        from tui.wrapping import wrap_as_chinese

        wrap_as_chinese()


def without_option(words: Sequence[str]) -> list[str]:
    """--lang may stand anywhere. One with an unknown value is left for the command to refuse."""
    kept: list[str] = []
    for word in words:
        if kept[-1:] == ["--lang"] and word in LANGUAGES:
            kept.pop()
        elif word not in [f"--lang={language}" for language in LANGUAGES]:
            kept.append(word)
    return kept


def _option(words: Sequence[str], name: str) -> str | None:
    for place, word in enumerate(words):
        if word == name and words[place + 1 :]:
            return words[place + 1]
        if word.startswith(f"{name}="):
            return word.removeprefix(f"{name}=")
    return None


def _of_bench(path: Path) -> object:
    try:
        return read_toml(path).get("language")
    except (BadSettings, ValueError):
        # Whichever command needs the file will say what is wrong with it.
        return None


def _of_system() -> str:
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(name):
            return value
    if sys.platform == "win32":
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return ""
