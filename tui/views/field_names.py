"""Messages name the command's options. On screen, each is replaced by the field that does its job.

An option is left as it is within quotation marks, where it is a user's text, and within backticks,
where it is part of a command to type.
"""

import re
from gettext import gettext as _

from tui.views.sheet import role_name

# What may follow each option as its value. One in capitals, such as UNIT, is only a placeholder.
_VALUES = {
    "column": r"'\w+=.*?'(?!\w)|\w+=\w+",
    "column-unit": r"\w+=[^\s,;，；。]*[^\s.,;，；。]",
    "where": r"'.+?=.*?'(?!\w)",
    "skip-row": r"\d+",
    "decimal": "point|comma",
    "hidden-rows": "count|skip",
    "blocks": "groups|one",
    "date-order": r"[dmy]{3}(?:\|[dmy]{3})*",
    "zone": r"[+-]\d\d:\d\d|[A-Za-z]+/[A-Za-z_/]+",
    "response": r'"[^"]*"|[^\s一-鿿]+(?=[.。]$)',
    "sheet": "",
    "unit": "",
    "product": "",
    "reverse-from": "",
}
_OPTION = re.compile(
    r'"[^"]*"|`[^`]*`|(?<![\w/\\-])--(?:'
    + "|".join(rf"{name}(?![\w-])" + (f"(?: (?:{v}))?" if v else "") for name, v in _VALUES.items())
    + ")"
)
_PLACEHOLDERS = ("HEADING", "UNIT", "VALUE", "WORD", "表头", "单位", "值")


def field_label(option: str) -> str:
    """Of the field that stands for an option, which is named without its dashes."""
    return {
        "where": _("Only rows with"),
        "skip-row": _("Rows to skip"),
        "decimal": _("Decimal mark"),
        "hidden-rows": _("Hidden rows"),
        "blocks": _("Blocks of shots are"),
        "date-order": _("Dates are written"),
        "zone": _("Time zone"),
        "response": _("Mark of a fire"),
        "sheet": _("Sheet"),
        "unit": _("Unit"),
        "product": _("Product"),
        "reverse-from": _("Reversed from"),
    }[option]


def field_choices(option: str) -> dict[str, str]:
    """By the option's value, what the field calls it. Empty if the field is typed in."""
    return {
        "column": {"void": _("marks void rows"), "ignore": _("not used")},
        "decimal": {"point": "1.5", "comma": "1,5"},
        "hidden-rows": {"count": _("used"), "skip": _("not used")},
        "blocks": {"groups": _("a group each"), "one": _("parts of one run")},
        "date-order": {"dmy": "31/12/2025", "mdy": "12/31/2025", "ymd": "2025/12/31"},
    }.get(option, {})


def unit_label(role: str) -> str:
    return _("{column}: unit").format(column=role_name(role))


def options_in(message: str) -> set[str]:
    """Those that `with_field_names` replaces, without their dashes."""
    return {each[2:].split(" ")[0] for each in _OPTION.findall(message) if each.startswith("--")}


def with_field_names(message: str) -> str:
    return _OPTION.sub(lambda found: _as_field(found[0]), message)


def _as_field(text: str) -> str:
    if not text.startswith("--"):
        return text
    option, _space, value = text[2:].partition(" ")
    value = value[1:-1] if value[:1] in ("'", '"') else value
    role, sign, after = value.partition("=")
    choices = field_choices(option)
    if option in ("column", "column-unit") and not sign:
        return text
    if option == "column":
        choice = choices.get(role) or role_name(role)
        if after in _PLACEHOLDERS:
            return _('"{choice}" for its column').format(choice=choice)
        return _('"{choice}" for column {column}').format(choice=choice, column=after.lstrip("@"))
    if option == "column-unit":
        label, value = unit_label(role), after
    else:
        label = field_label(option)
    if not value or value in _PLACEHOLDERS:
        return _quoted(label)
    values = [choices[each] for each in value.split("|")] if choices else [value]
    shown = _(" or ").join(map(_quoted, values))
    return _('{value} under "{field}"').format(value=shown, field=label)


def _quoted(name: str) -> str:
    return _('"{name}"').format(name=name)
