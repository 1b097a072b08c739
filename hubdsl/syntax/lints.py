"""Lints: text that parses, but may not mean what its writer thinks."""

import re
from collections.abc import Iterator

import attrs

from hubdsl.diagnostics import Diagnostic, Source, Span, note, warning

_MARKS = re.compile(r"[][(),]")
_BETWEEN_DIGITS = re.compile(r"(?<![\w.^])[0-9]+,(?=([0-9]+)(?![0-9.]))")
_TURNED_CHARGE = re.compile(r"\w+ *(=[-+]) ")


def ambiguous_commas(text: str) -> list[dict[int, tuple[int, int]]]:
    """For each bracket of a statement, and last for what is in none, the commas that look like
    part of a number, with that number's extent. `[1,5]` and `[1,2,3]` are plain lists;
    `[1,5, 2,5]` and `[1,000]` are in doubt."""
    tight = {match.end() - 1: (match.start(), match.end(1)) for match in _BETWEEN_DIGITS.finditer(text)}
    if not tight:
        return [{}]
    found = []
    opened: list[list[int]] = [[]]
    for match in _MARKS.finditer(text):
        if match[0] == ",":
            opened[-1].append(match.start())
        elif match[0] in "([":
            opened.append([])
        else:
            commas = opened.pop()
            if commas and not text[commas[-1] + 1 : match.start()].strip():
                commas.pop()
            found.append({at: tight[at] for at in _out_of_pattern(text, commas) if at in tight})
    return [*found, {at: tight[at] for at in opened[0] if at in tight}]


def _out_of_pattern(text: str, commas: list[int]) -> Iterator[int]:
    spaced = [text[at + 1].isspace() for at in commas]
    padded, mixed = [True, *spaced, True], any(spaced)
    for index, at in enumerate(commas):
        leading_zero = text[at + 1] == "0" and text[at + 2].isdigit()
        if leading_zero or (mixed and padded[index] and padded[index + 2]):
            yield at


def lints(head: Span, text: str) -> Iterator[Diagnostic]:
    """The lints of a statement's head, which has parsed. `text` is its masked copy."""

    def span(start: int, end: int) -> Span:
        return Span(head.source, head.start + start, head.start + end)

    *in_brackets, outside = ambiguous_commas(text)
    for commas in filter(None, in_brackets):
        yield _comma(span(*next(iter(commas.values()))))
    if outside:  # `minimize 0,5 * cost`
        yield attrs.evolve(_comma(span(*next(iter(outside.values())))), severity="error")
    if turned := _TURNED_CHARGE.match(text):
        sign = turned[1][1]
        message = f"`={sign}` is read as `=` and the sign of a value"
        yield warning(message, span(*turned.span(1)), f"for a charge write `{sign}=`")


def _comma(number: Span) -> Diagnostic:
    hint = f"for one number write `{number.text.replace(',', '.')}`, with a decimal point and no thousands "
    hint += "separator; for two, put a space after the comma"
    return warning(
        f"`{number.text}` is read as two values, not as a number with a decimal comma", number, hint
    )


def guessed_letters(source: Source) -> Iterator[Diagnostic]:
    """A remark on a guessed encoding, at the first letter that depends on the guess."""
    if source.guessed_encoding and (letter := re.search(r"[^\x00-\x7f]", source.text)):
        how = "has faulty bytes" if source.guessed_encoding.startswith("utf") else "is not Unicode"
        message = f"{source.name} {how}, and is read as {source.guessed_encoding}"
        yield note(message, Span(source, *letter.span()), "save it as UTF-8 to leave no doubt")
