"""Named tuples as dictionaries, so that a fitted estimator's pickle names no private class."""

from typing import Any, TypeVar, get_args, get_type_hints

Record = TypeVar("Record")


def to_plain(record: Any) -> Any:
    """Turn a named tuple, and those inside it, into dictionaries."""
    if not hasattr(record, "_asdict"):
        return record
    return {name: to_plain(value) for name, value in record._asdict().items()}


def from_plain(kind: type[Record], plain: dict[str, Any]) -> Record:
    """Undo `to_plain`. The annotations tell the classes of the fields."""
    fields = {}
    for name, hint in get_type_hints(kind).items():
        inner = [option for option in (hint, *get_args(hint)) if hasattr(option, "_asdict")]
        is_record = inner and plain[name] is not None
        fields[name] = from_plain(inner[0], plain[name]) if is_record else plain[name]
    return kind(**fields)
