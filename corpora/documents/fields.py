"""Choose the fields that a document carries into the output."""

from collections.abc import Collection, Sequence

from corpora.batch import NO_FIELDS, Fields

ALL = "all"  # among the names to carry, it stands for every field


def chosen(fields: Fields, carry: Sequence[str], but: Collection[str] = ()) -> Fields:
    """The fields named in `carry`, with None for each that is missing.

    `but` are those that "all" leaves out, because the output has them already.
    """
    if not carry:
        return NO_FIELDS
    found = {}
    for name in carry:
        if name == ALL:
            found.update({key: value for key, value in fields.items() if key not in but})
        else:
            found[name] = _value(fields, name)
    return found


def _value(fields: Fields, name: str) -> object:
    """The value of a key, of a path such as "meta.year", or of a key in another case."""
    if name in fields:
        return fields[name]
    outer, dot, inner = name.partition(".")
    if dot and isinstance(fields.get(outer), dict):
        return _value(fields[outer], inner)
    return next((fields[key] for key in fields if key.casefold() == name.casefold()), None)
