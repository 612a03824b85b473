"""A user's text, made to stay text in LaTeX."""

from __future__ import annotations

import re
import unicodedata

from symrel.formula.vocabulary import GREEK

_SIGNS = r"< > | \le \ge \approx \ne \times \cdot \pm \infty \to - \ll \surd {}' {}^\circ {}^2 {}^3".split()
_LETTERS = "textbackslash textasciitilde textasciicircum ss o O aa AA ae AE oe OE l L i S dots".split()
_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "`[]*"},
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in (*GREEK.items(), ("µ", "mu"))},
    **{each: rf"\ensuremath{{{sign}}}" for each, sign in zip("<>|≤≥≈≠×·±∞→−≪√′°²³", _SIGNS, strict=True)},
    **{each: rf"\{command}{{}}" for each, command in zip("\\~^ßøØåÅæÆœŒłŁı§…", _LETTERS, strict=True)},
    **dict(zip('–—‘’“”"', ("--", "---", "`", "'", "``", "''", "{'}{'}"), strict=True)),
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_LONGEST_WORD = 24


def latex_text(text: str) -> str:
    """Plain ASCII that any font encoding can set. A character that TeX lacks is shown by its code point."""
    text = re.sub(r"(?<![^\s(])'(?=\w)", "‘", re.sub(r'"([^"]*)"', r"“\1”", text))
    words = text.replace("->", "→").split(" ")
    return " ".join(
        r"\allowbreak{}".join(_escaped(word[k : k + _LONGEST_WORD]) for k in range(0, len(word), _LONGEST_WORD))
        for word in words
    )


def _escaped(text: str) -> str:
    return "".join(map(_character, text)).replace("--", "-{}-") if "--" in text else "".join(map(_character, text))


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if base.isascii() and base.isalnum() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    return f"{{[}}U+{ord(character):04X}{{]}}"
