"""The [monitor] table of the bench file."""

import re
import socket
from gettext import gettext as _
from typing import Annotated

from pydantic import AfterValidator, Field

from drivers.chambers.settings import ABSOLUTE_ZERO_C
from drivers.settings import FilePath, Settings


def _matching(pattern: str, text: str, complaint: str) -> str:
    if not re.fullmatch(pattern, text):
        raise ValueError(complaint)
    return text


def apprise_address(text: str) -> str:
    complaint = _("must be one address with no spaces, such as mailto://... or json://...")
    return _matching(r"(\w+://|\$\{\w+\})\S*", text, complaint)


def _web_address(text: str) -> str:
    complaint = _("must begin with http:// or https://, and have no spaces")
    return _matching(r"(https?://\S|\$\{\w+\})\S*", text, complaint)


def _time_of_day(text: str) -> str:
    complaint = _('must be a time such as "08:00", or "" for none')
    return _matching(r"(([01][0-9]|2[0-3]):[0-5][0-9])?", text, complaint)


_Addresses = list[Annotated[str, AfterValidator(apprise_address)]]


class NotifySettings(Settings):
    """The keys that say where messages go."""

    site: str = Field(default_factory=socket.gethostname, min_length=1)
    notify: list[str] = Field(default_factory=list)
    notify_follow_ups: bool = False
    notify_urls: _Addresses = Field(default_factory=list, repr=False)
    escalate_urls: _Addresses = Field(default_factory=list, repr=False)


class MonitorSettings(NotifySettings):
    interval_s: float = Field(default=10.0, ge=1, le=3600)
    # How long a thermometer's reading may stand for.
    manual_interval_h: float = Field(default=24.0, gt=0, le=168)

    alarm_delay_s: float = Field(default=60.0, ge=0)
    band_delay_s: float = Field(default=300.0, ge=0)
    deadband_c: float = Field(default=0.2, ge=0)
    settle_s: float = Field(default=7200.0, ge=0)
    recovery_s: float = Field(default=300.0, ge=0)
    low_disk_mb: float = Field(default=500.0, ge=0)
    drop_to_c: float | None = Field(default=None, gt=ABSOLUTE_ZERO_C)

    remind_every_s: float = Field(default=1800.0, ge=0)
    escalate_after_s: float = Field(default=3600.0, ge=0)
    summary_at: Annotated[str, AfterValidator(_time_of_day)] = "08:00"
    heartbeat_url: Annotated[str, AfterValidator(_web_address)] | None = Field(
        default=None, repr=False
    )
    status_folder: FilePath | None = None

    backup_every_h: float = Field(default=24.0, ge=0)
    backups_kept: int = Field(default=7, ge=1)
    backup_folder: FilePath | None = None

    @property
    def status_every_s(self) -> float:
        """The period of the status page and of `heartbeat_url`: up to three rounds or a minute."""
        return self.interval_s * min(max(60 // self.interval_s, 1), 3)

    @property
    def patience_s(self) -> float:
        """The longest time between two readings, or two heartbeats, that is not a gap."""
        return max(2.5 * self.interval_s, self.interval_s + 20)
