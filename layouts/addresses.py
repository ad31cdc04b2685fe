"""Addresses within the dashboard, under whatever prefix it is served."""

import math
from collections.abc import Collection
from contextlib import suppress
from urllib.parse import parse_qs, urlencode

from seird_core.configuration import read_configuration

PREFIX = read_configuration().path_prefix


def address(path: str, **query: str) -> str:
    return f"{PREFIX}{path}{'?' if query else ''}{urlencode(query)}"


def map_address(reference: str) -> str:
    return address(f"/maps/{reference}.json")


class Query:
    """A page's query string. Anyone can type one, so an unknown value gives way to the default."""

    def __init__(self, search: str) -> None:
        self._values = parse_qs(search.removeprefix("?"))

    def text(self, name: str, default: str = "") -> str:
        return self._values.get(name, [default])[0]

    def texts(self, name: str) -> list[str]:
        return self._values.get(name, [])

    def numbers(self, name: str) -> dict[str, float]:
        """From values written as "label:0.5"."""
        numbers = {}
        for label, _, text in (each.partition(":") for each in self.texts(name)):
            with suppress(ValueError):
                numbers[label] = float(text)
        return {label: number for label, number in numbers.items() if math.isfinite(number)}

    def choice(self, name: str, choices: Collection[str], default: str) -> str:
        return self.text(name) if self.text(name) in choices else default

    def whole(self, name: str, low: int, high: int, default: int) -> int:
        text = self.text(name)
        return min(max(int(text), low), high) if text.isdecimal() and len(text) < 18 else default
