"""Exchanges with one controller: checking its identity, and matching replies to requests."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from gettext import gettext as _
from typing import TypeVar

from drivers.chambers.settings import WiredSettings
from drivers.errors import BadReply, LinkLost, NoReply
from drivers.link import Link

_Answer = TypeVar("_Answer")

_SILENT_UNIT_PERIOD = 3


class Session(ABC):
    def __init__(self, settings: WiredSettings, link: Link, *, shared: bool) -> None:
        self.settings = settings
        self.link = link
        self._shared = shared
        self._on_network = settings.network is not None
        self._identity = ""
        self._resyncs_at_identity = -1
        self._silences = 0
        link.allows_a_stray_byte = True

    @abstractmethod
    def _ask_identity(self) -> str:
        """Its first reply must be unlike any other, so that a late one cannot pass for it."""

    def _message(self, message: str, **values: object) -> str:
        return message.format(chamber=self.settings.name, **values)

    def _transact(self, work: Callable[[], _Answer]) -> _Answer:
        """Do the work. A silent unit costs its bus two time-outs, so it is asked less often."""
        silences, self._silences = self._silences, 0
        try:
            if self._shared and silences > 1 and silences % _SILENT_UNIT_PERIOD != 1:
                raise NoReply(self._message(_("{chamber} is still not answering.")))
            return self._reconnecting(work)
        except (NoReply, BadReply) as fault:
            if self._is_echoed():
                message = _("{port} hands back what is sent to it. Set echo = true.")
                raise BadReply(message.format(port=self.settings.port)) from fault
            if isinstance(fault, NoReply):
                self._silences = silences + 1
            raise

    def _reconnecting(self, work: Callable[[], _Answer]) -> _Answer:
        """Servers close idle connections, and one that restarts leaves ours open but dead."""
        if not self._on_network:
            return self._in_sync(work)
        try:
            if self.link.is_open:
                with suppress(LinkLost):
                    return self._in_sync(work)
            return self._in_sync(work)
        except NoReply:
            self.link.close()
            raise

    def _in_sync(self, work: Callable[[], _Answer]) -> _Answer:
        """Accept the work's replies only if no resync came since the identity was checked."""
        for _attempt in range(2):
            if self._resyncs_at_identity != self.link.resync_count:
                self._check_identity()
            answer = work()
            if self._resyncs_at_identity == self.link.resync_count:
                return answer
        raise self._out_of_sync()

    def _require_sync(self) -> None:
        if self._resyncs_at_identity != self.link.resync_count:
            raise self._out_of_sync()

    def _out_of_sync(self) -> BadReply:
        return BadReply(
            self._message(_("{chamber} gives replies that do not follow the questions."))
        )

    def _check_identity(self) -> None:
        identity = self._ask_identity()
        if identity != self._identity and identity != self._ask_identity():
            raise self._out_of_sync()
        if self._identity not in ("", identity):
            self.link.distrust()
            message = _(
                "{chamber} was {first}, but {now} answers now. "
                "Check the cables. If the controller was replaced, restart the monitor."
            )
            raise BadReply(self._message(message, first=self._identity, now=identity))
        self._identity, self._resyncs_at_identity = identity, self.link.resync_count

    def _is_echoed(self) -> bool:
        trace = self.link.trace
        if self.settings.echo or self.settings.modbus_tcp or len(trace) < 2 or trace[-1].sent:
            return False
        return trace[-1].data.startswith(trace[-2].data)
