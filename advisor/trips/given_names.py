"""The names that an owner gives to journeys and places."""

from collections.abc import Mapping

from advisor.model.errors import InputError

_LONGEST = 40


def checked_name(typed: str, kind: str, others: Mapping[int, str]) -> str:
    """`others` are the names in use, by number. A number is no name, since things of this kind
    are also found by theirs."""
    name = " ".join(typed.split())
    fits = 0 < len(name) <= _LONGEST and name.isprintable()
    if not fits or name.casefold().removeprefix(f"{kind} ").isdigit():
        raise InputError(f"a name is up to {_LONGEST} printable characters, and not a number")
    for number, taken in others.items():
        if taken.casefold() == name.casefold():
            raise InputError(f"{kind} {number} is called {taken}: choose another name")
    return name
