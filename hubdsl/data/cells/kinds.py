"""What a cell holds, by its shape: a number, a stamp, a text, a marker of a gap, or nothing."""

import enum
import functools

from hubdsl.data.cells.dates import ZEROED, could_be_stamp
from hubdsl.data.cells.numbers import GAP_TEXTS, is_number


class Kind(enum.Enum):
    BLANK, GAP, NUMBER, STAMP, TEXT = range(5)


VALUES = (Kind.NUMBER, Kind.STAMP)


def kind(cell: str) -> Kind:
    return _kind_of_shape(cell.translate(_SHAPE)) if len(cell) < 400 else Kind.TEXT


_SHAPE = dict.fromkeys([*ZEROED, ord("0")], "1")


@functools.lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    word = shape.strip().casefold()
    if word in GAP_TEXTS or word == "#div/1!":
        return Kind.GAP if word else Kind.BLANK
    return Kind.NUMBER if is_number(shape) else Kind.STAMP if could_be_stamp(shape) else Kind.TEXT
