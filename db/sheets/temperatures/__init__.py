"""Logs of a chamber's temperature: the `readings` of one probe, with their `timestamps`."""

from db.sheets.temperatures.readings import LOG, Temperatures, is_log, read_temperatures

__all__ = ["LOG", "Temperatures", "is_log", "read_temperatures"]
