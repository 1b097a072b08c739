"""Users' text as a terminal or a document shows it."""

import unicodedata


def width(text: str) -> int:
    """In a terminal's columns."""
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def printable(text: str) -> str:
    """Control characters must not reach a terminal, and XML cannot hold them, even escaped."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "\ufffd" for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
