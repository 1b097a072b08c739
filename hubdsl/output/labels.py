"""Names as a reader who has not seen the model gets them."""

from __future__ import annotations

import re
from collections.abc import Mapping

import attrs

from hubdsl.solving.bills import TOP_LEVEL
from hubdsl.solving.outline import Outline

_GENERAL_CHARGES = "General charges"
_ABBREVIATIONS = {
    **{
        word: word.upper()
        for word in ("pv", "chp", "hp", "ev", "cop", "hvac", "dhw", "lng", "ac", "dc", "bess")
    },
    "co2": "CO₂",
    "nox": "NOx",
    "bat": "battery",
    "batt": "battery",
}
_WORD_BREAK = re.compile(r"[_ ]+|(?<=[a-z]{2})(?=[A-Z][a-z])")


@attrs.frozen
class Labels:
    """The model's own labels, and for other names their words: `bat.capacity` is "Battery capacity"."""

    given: Mapping[str, str] = attrs.field(factory=dict)

    def __call__(self, name: str) -> str:
        if name in self.given:
            return self.given[name]
        words = self.inside(name)
        return words[:1].upper() + words[1:]

    def inside(self, name: str) -> str:
        """For the middle of a phrase."""
        if name in self.given or name == TOP_LEVEL:
            return self.given.get(name, _GENERAL_CHARGES)
        owner, _, own = name.rpartition(".")
        return f"{self.inside(owner)} {_words(own)}" if owner and own.isidentifier() else _words(name)

    def in_prose(self, sentence: str) -> str:
        """A message's `names` as labels, and its other code in quotation marks."""

        def quoted(found: re.Match[str]) -> str:
            is_name = all(part.isidentifier() for part in found[1].split("."))
            return f"“{self(found[1]) if is_name or found[1] == TOP_LEVEL else found[1]}”"

        return re.sub("`([^`]+)`", quoted, sentence)


def labels_of(shape: Outline) -> Labels:
    """The name of a charge is a reader's text already."""
    return Labels({name: name for name in shape.charge_owners if name not in shape.components} | shape.labels)


def title_of(shape: Outline) -> str:
    """The model's title, or else the words of its file's name."""
    return shape.title or Labels()(shape.name.removesuffix(".hub")) or "Energy hub"


def _words(name: str) -> str:
    return " ".join(map(_word, filter(None, _WORD_BREAK.split(name)))) or name


def _word(word: str) -> str:
    """`h2` may be hydrogen or the second house, and is H2 either way."""
    return word.upper() if re.fullmatch(r"[a-z]\d+", word) else _ABBREVIATIONS.get(word, word)
