"""Options of the form NAME=VALUE."""

from __future__ import annotations

from symrel.errors import InputError


def pairs(option: str, items: list[str], default: str = "") -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items:
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and (value or default)):
            raise InputError(f"{option} takes NAME=VALUE, not '{item}'")
        if found.setdefault(name, value or default) != (value or default):
            raise InputError(f"{option} gives '{name}' two values")
    return found
