"""A plain copy of a source, character for character, so that offsets hold in both."""

import re
import unicodedata

_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("×·⋅∙∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\f\v\x1a\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))), " ")
    | {"⩽": "≤", "≦": "≤", "⩾": "≥", "≧": "≥", "⟶": "→", "➔": "→", "⟷": "↔"}
)
_INVISIBLE = "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_OPERATORS = {"≤": "<=", "≥": ">=", "≠": "!=", "→": "->", "↔": "<->"}

_SPECIAL = re.compile(
    r"""(?P<comment>\#[^\n]*)
      | (?P<string>"[^"\n]*" | ["“”„«][^"“”„«»\n]*["“”»])
      | (?P<foreign>//[^\n{}]*(?:\{.*)? | ^[ \t]*//.* | /\*[^*]*(?:\*(?!/)[^*]*)*(?:\*/)?)
      | (?P<date>[0-9]{4}[\u2010-\u2013][0-9]{2}[\u2010-\u2013][0-9]{2})
      | [^\t\n -~]""",
    re.VERBOSE | re.MULTILINE,
)


def mask(text: str) -> tuple[str, dict[int, str]]:
    """The text with comments and the inside of strings blanked and pasted characters made plain;
    and the comments by their offset."""
    comments = {}

    def plain(match: re.Match[str]) -> str:
        found = match.group()
        match match.lastgroup:
            case "comment":
                comments[match.start()] = found.rstrip(" \t")
                return " " * len(found)
            case "string":
                return '"' + " " * (len(found) - 2) + '"'
            case "foreign":  # another language's comment: its opening stays, to be reported
                return found[: found.index("/") + 2].ljust(len(found))
            case "date":
                return found.translate(_LOOK_ALIKES)
        at = match.start()
        return _plain_character(text[at - 1 : at], found, text[at + 1 : at + 2])

    return _SPECIAL.sub(plain, text), comments


def _plain_character(before: str, character: str, after: str) -> str:
    """A character that could mean two things where it stands is left for the parser to refuse."""
    joins = (before.isalnum() or before in ("_", "%", ".")) and (after.isalnum() or after in ("_", "."))
    if character in _INVISIBLE:
        return character if joins else " "
    if character in "–—" and joins and after.isdigit() and before not in "eE":  # a range: 10 kW–20 kW
        return character
    if character == "·" and before.isdigit() and after.isdigit():  # a raised decimal point
        return character
    if unicodedata.category(character) in ("Mn", "Mc") and unicodedata.category(before or " ")[0] in "LM":
        return "ª"  # an accent or vowel sign belongs to its name, but `\w` does not match it
    return character.translate(_LOOK_ALIKES)


def spelling(word: str) -> str:
    """The one spelling of a name, unit, date or operator."""
    if word.isascii():
        return word
    word = unicodedata.normalize("NFC", word.translate(_LOOK_ALIKES))
    return _OPERATORS.get(word, word)


def member_name(cell: str) -> str:
    """The name of the member that a cell stands for: `Elm St. 1` gives `Elm_St_1`, which is safe anywhere."""
    letters = unicodedata.normalize("NFKC", cell).translate(dict.fromkeys(map(ord, _INVISIBLE)))
    return "_".join("".join(c if f"_{c}".isidentifier() and c != "·" else " " for c in letters).split())


def describe(character: str) -> str:
    """`§` (U+00A7, section sign)."""
    name = unicodedata.name(character, "a control character" if character < "\xa0" else "no name").lower()
    code = f"U+{ord(character):04X}"
    return f"`{character}` ({code}, {name})" if character.isprintable() else f"{code} ({name})"
