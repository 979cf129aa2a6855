"""The forms of a calibration, the laboratory, the working hours and the monitor."""

import re
from datetime import date
from gettext import gettext as _

from controller.settings.document import Document, Edits
from tui.screens.settings.editor import Editor, amount, day, equals, secret, setting
from tui.screens.settings.firing_set import file_name
from tui.views.settings import LABELS, USES
from tui.widgets.fields import Field, Typed, file_names, grouped, optional, plain_digits, text
from tui.widgets.form import FieldError, Values

DAYS = {
    "mon": _("Monday"),
    "tue": _("Tuesday"),
    "wed": _("Wednesday"),
    "thu": _("Thursday"),
    "fri": _("Friday"),
    "sat": _("Saturday"),
    "sun": _("Sunday"),
}
WEEKS = {
    " ".join(list(DAYS)[:5]): _("Monday to Friday"),
    " ".join(list(DAYS)[:6]): _("Monday to Saturday"),
    " ".join(DAYS): _("Every day"),
}
_OTHER = "other"


class CalibrationEditor(Editor):
    HELP = _(
        "An instrument that is overdue is warned of before a test. Each test and study keeps "
        "the dates that held at its start, and its report prints them."
    )
    STATED = ("serves",)

    def make_fields(self) -> list[Field]:
        chambers = [(each.name, each.name) for each in self.document.config.chambers]
        return [
            setting("name", hint=_("Its make and model."), wide=True),
            setting(
                "serves",
                hint=_("Measurement is of the samples of a study or a durability test."),
                choices=[*USES.items(), *chambers],
                wide=True,
            ),
            setting("serial", optional(text)),
            setting("accuracy", optional(text), hint=_("As the report should print it.")),
            setting("calibrated", optional(day), hint=_("Such as 2026-07-01.")),
            setting("due", day, hint=_("The last day of its calibration, such as 2027-06-30.")),
        ]


class LaboratoryEditor(Editor):
    HELP = _("These head each report. Issuing one needs the name and the address.")

    def make_fields(self) -> list[Field]:
        return [
            setting("name", wide=True),
            setting("address", optional(text), wide=True),
            setting(
                "logo",
                optional(file_name),
                suggest=file_names,
                hint=_("A PNG or JPEG file."),
                wide=True,
            ),
        ]

    def draft(self, values: Values, typed: Typed) -> Document:
        draft = super().draft(values, typed)
        logo = draft.config.laboratory and draft.config.laboratory.logo
        if logo and not logo.is_file():
            raise FieldError(self.fields[-1], _("there is no such file"))
        return draft


def _days(typed: str) -> list[date]:
    return [day(word) for word in re.split(r"[\s,;，；、]+", typed) if word]


def _clock_time(typed: str) -> str:
    return plain_digits(typed).zfill(5) if typed else ""


class HoursEditor(Editor):
    HELP = _("When somebody is there to make a pull. A study's pulls are fitted to these hours.")
    STATED = ("start", "end")

    def make_fields(self) -> list[Field]:
        weeks = [*WEEKS.items(), (_OTHER, _("Other days"))]
        worked = [("no", _("no")), ("yes", _("yes"))]
        dates = _("Dates such as 2027-01-01, with spaces between them.")
        return [
            Field("days_", LABELS["days"], choices=weeks, wide=True),
            *(
                Field(f"{key}_", name, choices=worked, when=equals("days_", _OTHER))
                for key, name in DAYS.items()
            ),
            *grouped(
                _("The working day"),
                setting("start", _clock_time, "08:00"),
                setting("end", _clock_time, "17:00"),
            ),
            *grouped(
                _("Exceptions"),
                setting("holidays", optional(_days), hint=dates, wide=True),
                setting(
                    "extra_days",
                    optional(_days),
                    hint=_("Dates worked outside the working week."),
                    wide=True,
                ),
            ),
        ]

    def _worked(self) -> list[str]:
        return [key for key in DAYS if key in (self.held("days") or list(DAYS)[:5])]

    def starting_values(self) -> dict[str, str]:
        week = " ".join(self._worked())
        each_day = {f"{key}_": "yes" if key in week else "no" for key in DAYS}
        return super().starting_values() | each_day | {"days_": week if week in WEEKS else _OTHER}

    def edits(self, values: Values, typed: Typed) -> Edits:
        days = [key for key in DAYS if key in values["days_"] or values.get(f"{key}_") == "yes"]
        changed = {self.place_of("days"): days} if days != self._worked() else {}
        return changed | super().edits(values, typed)


class MonitorEditor(Editor):
    HELP = _(
        "The monitor sets, logs and watches the chambers, and sends the messages. "
        "It reads its settings when it starts."
    )
    SECRETS = ("heartbeat_url",)

    def make_fields(self) -> list[Field]:
        return [
            *grouped(
                _("Messages"),
                setting(
                    "site",
                    optional(text),
                    hint=_("Named in every message. Empty: the computer's name."),
                    wide=True,
                ),
                setting("summary_at", _clock_time, "08:00", hint=_("Empty: no summary.")),
                setting("remind_every_s", amount, "1800", hint=_("0: no reminders.")),
                setting(
                    "escalate_after_s",
                    amount,
                    "3600",
                    hint=_("How long an alarm may go unacknowledged before it is escalated."),
                ),
                setting(
                    "heartbeat_url",
                    optional(secret),
                    hint=_("Called while the monitor is well, for a service that misses it."),
                ),
            ),
            *grouped(
                _("Alarms"),
                setting("interval_s", amount, "10", hint=_("The time between readings.")),
                setting(
                    "alarm_delay_s",
                    amount,
                    "60",
                    hint=_("How long a fault lasts before its alarm."),
                ),
                setting(
                    "band_delay_s", amount, "300", hint=_("Likewise for a chamber out of band.")
                ),
                setting(
                    "drop_to_c",
                    optional(amount),
                    hint=_("The set point for a chamber that is too hot. Empty: only an alarm."),
                ),
            ),
            *grouped(
                _("Folders"),
                setting(
                    "backup_folder",
                    optional(file_name),
                    suggest=file_names,
                    hint=_("Best on another disk. Empty: beside the record."),
                    wide=True,
                ),
                setting(
                    "status_folder",
                    optional(file_name),
                    suggest=file_names,
                    hint=_("Where the monitor keeps a web page of the chambers."),
                    wide=True,
                ),
            ),
        ]
