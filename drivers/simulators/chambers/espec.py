"""An ESPEC P300 in its ASCII commands."""

import re

from drivers.simulators.chambers.controller import Controller

_SENSOR_ALARM = 19  # made up: real codes differ by chamber


class EspecP300(Controller):
    delimiter = b"\r\n"
    protected = False  # remote changes are locked at the panel
    e_bus = False  # a query is acknowledged before it is answered
    alarms: tuple[int, ...] = ()
    has_humidity = False
    mode = "CONSTANT"
    rated_c = 160.0
    _heard = b""

    def receive(self, data: bytes) -> bytes:
        *lines, self._heard = (self._heard + data).split(self.delimiter)
        replies = [reply for line in lines for reply in self._replies(line.decode("latin-1"))]
        return b"".join(reply.encode("latin-1") + self.delimiter for reply in replies)

    def _replies(self, line: str) -> list[str]:
        prefix = f"{self.address}," if self.address else ""
        if not line.startswith(prefix) or not self.oven.powered:
            return []
        command = line.removeprefix(prefix).replace(" ", "").upper()
        if setting := re.fullmatch(r"TEMP,S(-?\d+(?:\.\d)?)", command):
            if self.protected:
                return ["NA:PROTECT ON"]
            return [f"OK:{line}" if self._accept(float(setting[1])) else "NA:DATA OUT OF RANGE"]
        if data := self._answer(command):
            return [f"OK:{line}", data] if self.e_bus else [data]
        return ["NA:CMD ERR"]

    def _answer(self, query: str) -> str:
        alarms = [*self.alarms, _SENSOR_ALARM] if self.oven.sensor_broken else self.alarms
        match query:
            case "TEMP?":
                return self._text(
                    self._sensed_c(), self.oven.set_point_c, self.highest_c, self.lowest_c
                )
            case "MON?":
                humidity = f"{self.oven.humidity:.0f}" if self.has_humidity else ""
                return f"{self._text(self._sensed_c())},{humidity},{self.mode},{len(alarms)}"
            case "TYPE?":
                return f"T,P-300,{self._text(self.rated_c)}"
            case "ALARM?":
                return ",".join(map(str, [len(alarms), *alarms]))
        return {"ROM?": "P3ARCCN 30.00STD", "MODE?": self.mode}.get(query, "")

    def _text(self, *celsius: float) -> str:
        return ",".join(f"{self._degrees(value):.1f}" for value in celsius)
