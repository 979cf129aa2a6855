"""The released names of what is in `integrity.py`."""

from controller.exchange.integrity import damage_warning

__all__ = ["damage_warning"]
