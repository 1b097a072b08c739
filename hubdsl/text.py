"""Users' text as a terminal or a document shows it."""

import re
import unicodedata

# What a terminal obeys instead of showing it, and the marks that reorder the text round them.
_COMMANDS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def width(text: str) -> int:
    """The text's width in a terminal's columns."""
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def printable(text: str) -> str:
    """The text without control characters, which terminals obey and XML cannot hold."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "\ufffd" for c in text)


def harmless(text: str) -> str:
    """Lines of text with their terminal control codes made inert."""
    return _COMMANDS.sub("\ufffd", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
