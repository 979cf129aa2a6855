"""A chamber's port on the network. No firing set can have one."""

import errno
import re
import socket
from gettext import gettext as _
from typing import NamedTuple

from drivers.ports import READ_SLICE_S, PortLock

_URL = re.compile(
    r"(socket|modbus-tcp)://(\[[0-9a-f:.]+\]|(?:[a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?)"
    r"(?::([0-9]{1,5}))?/?",
    re.IGNORECASE | re.ASCII,
)
_MODBUS_PORT = 502
_SHORTEST_CONNECT_S = 2.0


class NetworkAddress(NamedTuple):
    host: str
    port: int
    modbus_tcp: bool

    @property
    def key(self) -> str:
        return f"{self.host}:{self.port}"


def parse_address(url: str) -> NetworkAddress:
    if found := _URL.fullmatch(url):
        modbus_tcp = found[1].lower() == "modbus-tcp"
        port = int(found[3] or (_MODBUS_PORT if modbus_tcp else 0))
        if 0 < port <= 0xFFFF:
            return NetworkAddress(found[2].strip("[]").lower(), port, modbus_tcp)
    raise ValueError(_("must be a serial port, socket://HOST:PORT or modbus-tcp://HOST:PORT"))


class SocketPort:
    """One connection with one owner, since a device server mixes its clients' bytes."""

    def __init__(self, url: str, timeout_s: float) -> None:
        self._address = parse_address(url)
        self._timeout_s = timeout_s
        self._lock = PortLock(url, self._address.key)
        self._socket: socket.socket | None = None

    def open(self) -> None:
        self._lock.acquire()
        patience_s = max(self._timeout_s, _SHORTEST_CONNECT_S)
        self._socket = socket.create_connection(self._address[:2], patience_s)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self, *, wait: bool) -> bytes:
        try:
            data = self._connection(READ_SLICE_S if wait else 0).recv(4096)
        except BlockingIOError:
            return b""
        except TimeoutError as error:
            if error.errno:  # the system's own, for a dead connection
                raise
            return b""
        if not data:
            raise OSError(errno.ECONNRESET, _("the other end closed the connection"))
        return data

    def write(self, data: bytes) -> None:
        self._connection(self._timeout_s).sendall(data)

    def close(self) -> None:
        connection, self._socket = self._socket, None
        try:
            if connection:
                connection.close()
        finally:
            self._lock.release()

    def _connection(self, timeout_s: float) -> socket.socket:
        assert self._socket
        self._socket.settimeout(timeout_s)
        return self._socket
