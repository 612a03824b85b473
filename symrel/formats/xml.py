"""XML with the line of each element. Entities are refused, and nothing is fetched."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from symrel.errors import InputError, SymrelError
from symrel.formats.files import read_text
from symrel.limits import DEEPEST_MARKUP


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    file: Path
    line: int
    children: list[Element] = field(default_factory=list)

    def __getitem__(self, key: str) -> str:
        if key not in self.attributes:
            raise self.error(f"<{self.tag}> needs the attribute '{key}'")
        return self.attributes[key]

    def error(self, cause: str, remedy: str = "") -> InputError:
        error = InputError(cause, remedy)
        error.places = [self.place]
        return error

    @property
    def place(self) -> str:
        return f"{self.file.name}, line {self.line}"

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Errors inside are this element's, unless they already name a line."""
        try:
            yield
        except SymrelError as error:
            if not any(", line " in place for place in error.places):
                error.places.insert(0, self.place)
            raise


def read_xml(path: Path) -> Element:
    from defusedxml import DefusedXmlException, ElementTree  # slow to load

    stack = [Element("", {}, path, 0)]

    class Builder:
        def start(self, tag: str, attributes: dict[str, str]) -> None:
            stack[-1].children.append(Element(tag, attributes, path, parser.parser.CurrentLineNumber))
            stack.append(stack[-1].children[-1])
            if len(stack) > DEEPEST_MARKUP:
                raise stack[-1].error(f"elements nest more than {DEEPEST_MARKUP} deep")

        def end(self, tag: str) -> None:
            stack.pop()

    parser: Any = ElementTree.DefusedXMLParser(target=Builder(), encoding="utf-8")
    try:
        parser.feed(read_text(path).lstrip().encode())
        parser.close()
    except ElementTree.ParseError as error:
        raise InputError(f"{path.name} is not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError(
            f"{path.name} declares an entity, and entities are not expanded", "Write its text out."
        ) from None
    return stack[0].children[0]
