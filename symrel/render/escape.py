"""A user's text, made to stay text in LaTeX."""

from __future__ import annotations

import unicodedata

from symrel.formula.vocabulary import GREEK

_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in (*GREEK.items(), ("µ", "mu"))},
    **{
        character: rf"\ensuremath{{{command}}}"
        for character, command in zip(
            "<>|≤≥≈≠×·±∞→−≪√′°²³",
            [r"<", r">", r"|", r"\le", r"\ge", r"\approx", r"\ne", r"\times", r"\cdot", r"\pm", r"\infty", r"\to", r"-", r"\ll", r"\surd", r"{}'", r"{}^\circ", r"{}^2", r"{}^3"],
            strict=True,
        )
    },
    **{
        character: rf"\{command}{{}}"
        for character, command in zip(
            "\\~^ßøØåÅæÆœŒłŁı§…",
            ["textbackslash", "textasciitilde", "textasciicircum", "ss", "o", "O", "aa", "AA", "ae", "AE", "oe", "OE", "l", "L", "i", "S", "dots"],
            strict=True,
        )
    },

        "–": "--",
        "—": "---",
        "‘": "`",
        "’": "'",
        "“": "``",
        "”": "''",
        '"': "{'}{'}",
        "`": "{`}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}"
    ,
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LONGEST_WORD = 24


def latex_text(text: str) -> str:
    """Plain ASCII that any font encoding can set. A character that TeX lacks is shown by its code point."""
    words = (text_word for text_word in text.replace("->", "→").split(" "))
    return " ".join(
        r"\allowbreak{}".join(
            _escaped(word[k : k + _LONGEST_WORD]) for k in range(0, len(word), _LONGEST_WORD)
        )
        for word in words
    )


def _escaped(text: str) -> str:
    return (
        "".join(map(_character, text)).replace("--", "-{}-")
        if "--" in text
        else "".join(map(_character, text))
    )


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    base, *marks = unicodedata.normalize("NFKD", character)
    if base.isascii() and base.isalnum() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    return f"{{[}}U+{ord(character):04X}{{]}}"
