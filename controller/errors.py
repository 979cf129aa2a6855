"""The error with which a procedure refuses an action."""

from gettext import gettext as _


class Refused(Exception):
    """The action is not allowed now, and nothing was changed. The message says why."""

    def __init__(self, *args: object, about: str = "") -> None:
        """`about` names the value to change, by each name that a form may have for it."""
        super().__init__(*args)
        self.about = about.split()


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused(_("Give a reason."))
