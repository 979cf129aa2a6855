"""What the forms of all instruments share: choosing a port, its line, and the test."""

from gettext import gettext as _
from typing import ClassVar

from controller.doctor import ports_present
from controller.settings.changes import changes_between
from controller.settings.document import Document, Edits, Place
from controller.settings.trial import try_instrument
from controller.workspace import Workspace
from drivers.ports import PortSettings
from tui.screens.settings.editor import Editor, Trial, amount, equals, one_of, setting, yes_or_no
from tui.views.blocks import Block, Paragraph
from tui.views.doctor import finding_words
from tui.widgets.fields import Field, Typed, folded, text
from tui.widgets.form import Values

_OTHER = "other"
_SCHEMES = ("modbus-tcp", "socket")
# A change in one of these may leave the instrument silent, or misread.
_OF_THE_LINK = {*PortSettings.model_fields, "driver", "model", "address", "delimiter", "humidity"}
_OF_THE_LINK |= {"unit", "decimals", "profile", "terminals"}


def _chosen(typed: str) -> str:
    if not typed:
        raise ValueError(_("choose one"))
    return typed


def choice_of(key: str, choices: list[tuple[str, str]], hint: str = "") -> Field:
    """A choice with no default, since a default would be saved without a thought."""
    return setting(key, _chosen, hint=hint, choices=[("", _("Choose...")), *choices], wide=True)


class WiredEditor(Editor):
    TESTED = True
    PREFIXES: ClassVar[tuple[str, ...]] = ("",)  # of the fields of each instrument in the form

    def __init__(self, document: Document, title: str, place: Place) -> None:
        self._ports, unlisted = ports_present()
        super().__init__(document, title, place)
        self.notes += filter(None, [unlisted])

    def name(self, values: Values) -> str:
        """The name of what is to be tested: FIRING_SET, or the chamber's."""
        raise NotImplementedError

    def port_fields(self, prefix: str = "", *, network: bool = False) -> list[Field]:
        port = f"{prefix}port_"
        choices = [
            (name, name if about == "n/a" else f"{name}  {about}")
            for name, about in self._ports.items()
        ]
        choices.append((_OTHER, _("A serial port that is not listed")))
        if network:
            choices.append(("modbus-tcp", _("On the network: Modbus TCP")))
            choices.append(("socket", _("On the network: a serial device server")))
        hint = _("The serial ports that this computer has now are listed.")
        chosen = choice_of(f"{prefix}port", choices, hint)
        return [
            Field(port, chosen.label, _chosen, hint=hint, choices=chosen.choices, wide=True),
            Field(
                f"{prefix}serial_",
                _("Port's name"),
                hint=_("Such as COM3 or /dev/ttyUSB0."),
                when=equals(port, _OTHER),
                wide=True,
            ),
            Field(
                f"{prefix}host_",
                _("Host and port"),
                text,
                hint=_("Such as 192.168.1.20:4001. Modbus TCP takes port 502 if none is given."),
                when=equals(port, *_SCHEMES),
                wide=True,
            ),
        ]

    def line_fields(self, prefix: str = "") -> list[Field]:
        panel = _("As set at the instrument's panel.")
        parities = [("none", _("none")), ("even", _("even")), ("odd", _("odd"))]
        return folded(
            setting(f"{prefix}baud", amount, "9600", hint=panel),
            setting(f"{prefix}parity", hint=panel, choices=parities),
            one_of(f"{prefix}data_bits", [8, 7], hint=panel),
            one_of(f"{prefix}stop_bits", [1, 2], hint=panel),
            setting(f"{prefix}timeout_s", amount, "1", hint=_("How long a reply may take.")),
            yes_or_no(f"{prefix}echo", _("Some RS-485 adapters hand back all that is sent.")),
        )

    def starting_values(self) -> dict[str, str]:
        typed = super().starting_values()
        for prefix in self.PREFIXES:
            port = self.held(f"{prefix}port") or ""
            scheme, _slashes, host = port.partition("://")
            if host:
                typed |= {f"{prefix}port_": scheme.lower(), f"{prefix}host_": host}
            elif port in self._ports or (self._ports and not port):
                typed[f"{prefix}port_"] = port
            else:
                typed |= {f"{prefix}port_": _OTHER, f"{prefix}serial_": port}
        return typed

    def edits(self, values: Values, typed: Typed) -> Edits:
        edits: Edits = {}
        for prefix in self.PREFIXES:
            port = values.get(f"{prefix}serial_", values.get(f"{prefix}port_"))
            if host := values.get(f"{prefix}host_"):
                port = f"{port}://{host.rpartition('://')[2]}"
            if port != self.held(f"{prefix}port"):
                edits[self.place_of(f"{prefix}port")] = port
        # In the order of the form, so that a new table reads as the form does.
        edits |= super().edits(values, typed)
        order = [self.place_of(field.name.rstrip("_")) for field in self.fields]
        return {place: edits[place] for place in order if place in edits}

    def needs_trial(self, draft: Document) -> bool:
        changes = changes_between(self.document.config, draft.config)
        keys = {change.setting.rpartition(".")[2] for change in changes if change.new}
        wired = any(draft.at(self.place_of(f"{prefix}port")) for prefix in self.PREFIXES)
        return wired and bool(keys & _OF_THE_LINK)

    def trial(self, workspace: Workspace, draft: Document, values: Values) -> Trial:
        return instrument_trial(workspace, draft, self.name(values))


def instrument_trial(workspace: Workspace, document: Document, name: str) -> Trial:
    findings, warnings = try_instrument(workspace, document.config, name)
    blocks: list[Block] = [
        Paragraph(finding_words(finding), "warning" if finding.fault else "conclusion")
        for finding in findings
    ]
    blocks += [Paragraph(warning, "warning") for warning in warnings]
    return Trial(not any(finding.fault for finding in findings), blocks)
