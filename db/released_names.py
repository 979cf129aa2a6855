"""Keeping a released keyword argument working after its field is renamed."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type[Any])


def accepts_released_keywords(**new_names: str) -> Callable[[_Class], _Class]:
    """Decorate a class so that its constructor takes each old keyword for the new one."""

    def decorate(kind: _Class) -> _Class:
        construct = kind.__init__

        @wraps(construct)
        def with_old_keywords(self: Any, *arguments: Any, **keywords: Any) -> None:
            for old, new in new_names.items():
                if old in keywords:
                    keywords[new] = keywords.pop(old)
            construct(self, *arguments, **keywords)

        kind.__init__ = with_old_keywords
        return kind

    return decorate
