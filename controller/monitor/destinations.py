"""Where notifications go: the site's command, and addresses that Apprise knows."""

import logging
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from gettext import gettext as _
from threading import Lock

from controller.monitor.addresses import fill_in, without_secrets
from controller.monitor.settings import NotifySettings
from db.messages import Message, Purpose
from drivers.errors import BadSettings

COMMAND = "notify"
_PATIENCE_S = 60
_LOADING_APPRISE = Lock()
# Apprise gives the cause only among its debugging lines, which also quote whole requests.
_CAUSE = re.compile(
    r"\[(?:Errno|WinError) -?\d+\] [\w ]+|timed out|CERTIFICATE_VERIFY_FAILED|(?<=\()[45]\d\d(?=,)"
)
# Windows passes a batch file's arguments through its shell, where no quoting makes these safe.
_FOR_BATCH_FILES = str.maketrans('"%&|<>^!', "'％＆｜＜＞＾！")
_NOTIFY_TYPES = {
    Purpose.ALARM: "failure",
    Purpose.ESCALATION: "failure",
    Purpose.REMINDER: "warning",
    Purpose.STOPPED: "warning",
    Purpose.ALL_CLEAR: "success",
}


class Destination(ABC):
    def __init__(self, name: str, *, second_list: bool = False, follow_ups: bool = True) -> None:
        self.name = name  # its key in the bench file: the address may hold a password
        self.second_list = second_list
        self._follow_ups = follow_ups

    def takes(self, purpose: Purpose) -> bool:
        return self._follow_ups or purpose in (Purpose.ALARM, Purpose.TEST)

    def send(self, message: Message) -> str:
        """Return why it failed, or nothing if it was delivered. It never raises."""
        try:
            return self._send(message)
        except Exception as error:  # noqa: BLE001
            return self._explain(error)

    @abstractmethod
    def _send(self, message: Message) -> str: ...

    def _explain(self, error: Exception) -> str:
        return str(error) or type(error).__name__


class NotifyCommand(Destination):
    def __init__(self, words: Sequence[str], *, follow_ups: bool = False) -> None:
        super().__init__(COMMAND, follow_ups=follow_ups)
        self._words = words

    def _send(self, message: Message) -> str:
        values = {
            "{message}": " ".join(message.body.splitlines()),
            "{kind}": message.kind if message.purpose == Purpose.ALARM else message.purpose,
            "{chamber}": message.chamber,
        }
        if self._words[0].lower().endswith((".bat", ".cmd")):
            values = {key: text.translate(_FOR_BATCH_FILES) for key, text in values.items()}
        words = [
            re.sub(r"\{\w+\}", lambda found: values.get(found[0], found[0]), word)
            for word in self._words
        ]
        try:
            status = subprocess.call(words, stdin=subprocess.DEVNULL, timeout=_PATIENCE_S)
        except subprocess.TimeoutExpired:
            return _("It was stopped after {seconds} s.").format(seconds=_PATIENCE_S)
        return _("Its exit status was {status}.").format(status=status) if status else ""


class _Address(Destination):
    def __init__(self, name: str, address: str, *, second_list: bool) -> None:
        super().__init__(name, second_list=second_list)
        self._address = address

    def _send(self, message: Message) -> str:
        address = fill_in(self._address)
        with _LOADING_APPRISE:
            import apprise

            # Its lines are read from the result. In any log they could show a password.
            apprise.logger.setLevel(logging.DEBUG)
            apprise.logger.propagate = False
            asset = apprise.AppriseAsset(
                app_id="allfire", app_desc="allfire", image_url_mask="", image_url_logo=""
            )
            sender = apprise.Apprise(asset=asset)
            if not sender.add(address):
                return _("Apprise does not understand this address.")
        with sender.notify(
            message.body,
            " ".join(message.title.split()),
            notify_type=_NOTIFY_TYPES.get(message.purpose, "info"),
            body_format="text",
            timeout=_PATIENCE_S,
            log_level=logging.DEBUG,
        ) as result:
            if result:
                return ""
            causes = []
            for line in result.logs():
                if line.level in ("WARNING", "ERROR"):
                    causes.append(line.message)
                elif "Exception" in line.message:
                    causes += [f"({cause})" for cause in _CAUSE.findall(line.message)[:1]]
        if "(535)" in causes:  # SMTP's code, which Apprise calls a connection error
            causes.append(_("The mail server refused the user name or the password."))
        why = " ".join(dict.fromkeys(causes))
        return without_secrets(why, self._address) or _("The service did not take the message.")

    def _explain(self, error: Exception) -> str:
        # Only allfire's own errors are known to quote no part of the address.
        return str(error) if isinstance(error, BadSettings) else type(error).__name__


def destinations(settings: NotifySettings) -> list[Destination]:
    found: list[Destination] = []
    if settings.notify:
        found.append(NotifyCommand(settings.notify, follow_ups=settings.notify_follow_ups))
    for key, second in (("notify_urls", False), ("escalate_urls", True)):
        for place, address in enumerate(getattr(settings, key), 1):
            found.append(_Address(f"{key}[{place}]", address, second_list=second))
    return found


def no_destination_words() -> str:
    return _("Alarms show only on this computer. To reach a person, set notify_urls in [monitor].")


def send_to_all(
    settings: NotifySettings, message: Message, *, second_list: bool = False
) -> dict[str, str]:
    """Try each destination once, side by side, and wait. It needs no record and no monitor.

    Return each destination's name with why it failed, which is empty if it took the message.
    """
    chosen = [each for each in destinations(settings) if second_list or not each.second_list]
    chosen = [each for each in chosen if each.takes(message.purpose)]
    with ThreadPoolExecutor() as pool:
        failures = pool.map(lambda each: each.send(message), chosen)
        return {each.name: why for each, why in zip(chosen, failures, strict=True)}
