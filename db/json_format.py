"""The JSON objects in which the record keeps dataclasses and pydantic models, with every key named.

A key never changes once it has been released. After renaming a field, point its key at the new
name with `Key("old", field="new")`. A new key needs a default in the class, which is what
older records read as.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")


def _unchanged(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Key:
    name: str
    field: str = ""  # only where the field has another name than the key
    read: Callable[[Any], Any] = _unchanged  # neither is called for None
    write: Callable[[Any], Any] = _unchanged


class JsonFormat(Generic[_T]):
    """Raises TypeError unless the keys cover exactly the fields, so that a rename cannot pass."""

    def __init__(self, kind: type[_T], *keys: str | Key) -> None:
        model: Any = kind
        # A stored model is not validated again: a later, stricter rule must not shut an old record.
        self._make: Callable[..., _T] = kind if is_dataclass(model) else model.model_construct
        own = {field.name for field in fields(model)} if is_dataclass(model) else model.model_fields
        listed = [Key(key) if isinstance(key, str) else key for key in keys]
        self._keys = {key.name: key for key in listed}
        covered = {key.field or key.name for key in listed}
        if unmatched := covered.symmetric_difference(own):
            raise TypeError(f"{kind.__name__} and its stored keys differ in {sorted(unmatched)}")

    @property
    def names(self) -> list[str]:
        return list(self._keys)

    def write(self, instance: _T) -> dict[str, Any]:
        stored = {}
        for key in self._keys.values():
            value = getattr(instance, key.field or key.name)
            stored[key.name] = None if value is None else key.write(value)
        return stored

    def read(self, stored: Mapping[str, Any]) -> _T:
        arguments = {}
        for name, value in stored.items():
            key = self._keys[name]
            arguments[key.field or name] = None if value is None else key.read(value)
        return self._make(**arguments)

    def read_among(self, stored: Mapping[str, Any]) -> _T:
        """As `read`, from an object that has other keys too."""
        return self.read({name: stored[name] for name in self._keys if name in stored})

    def under(self, name: str, field: str = "") -> Key:
        """A key of another format, whose value is one of these objects."""
        return Key(name, field, self.read, self.write)

    def each_under(self, name: str, field: str = "", held_in: Callable[..., Any] = tuple) -> Key:
        """A key of another format, whose value is a list of these objects."""
        return Key(
            name,
            field,
            read=lambda stored: held_in(map(self.read, stored)),
            write=lambda instances: list(map(self.write, instances)),
        )
