"""Bytes to text, for files as editors and spreadsheets save them."""

import codecs
import re

import attrs

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp850"]
_CODE_PAGES += ["cp866", "koi8_r", "mac_roman", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE = 65_536
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}

_NOT_WESTERN = re.compile(
    r"""\ufffd
      | [^\x00-\x7f\xa0]{4}                                  # another alphabet
      | [A-Za-z][¡¢¤¥¦§¨©¬¯±¶¸¹¼½¾¿‚ƒ„”†‡ˆ‰‹˜›ŠŽŸ][a-zá]     # a symbol or capital inside a word
      | [A-Za-ln-z]³[a-z] | [øè][íì] | [a-z]ì[a-z]  # Polish and Czech
      | [a-zý]þ | ý[a-z]+ý                                   # Turkish
    """,
    re.VERBOSE,
)
_COMMON_WESTERN = re.compile(r"[\x00-\x7fäöüÄÖÜßàáâãåæçèéêëíîïñóôõøùúûÅÉØ°²³µ€£–\xa0]*")


@attrs.frozen
class Decoded:
    text: str  # without its byte-order mark
    encoding: str
    guessed: bool  # a legacy code page, which nothing in the file confirms, or Unicode with faulty bytes


def decode(raw: bytes, encoding: str | None = None) -> Decoded:
    """Never fails without `encoding`; with one, raises LookupError or UnicodeError if it does not fit."""
    if encoding is not None:
        return Decoded(raw.decode(encoding).removeprefix("\ufeff"), codecs.lookup(encoding).name, False)
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    name = marked or _wide_encoding(raw) or "utf-8"
    try:
        return Decoded(raw.decode(name).lstrip("\ufeff"), name, False)
    except UnicodeDecodeError:
        if name != "utf-8":
            return Decoded(raw.decode(name, "replace").lstrip("\ufeff"), name, True)
    text = raw.decode("utf-8-sig", "surrogateescape")
    if marked or _is_mostly_utf8(text):
        return Decoded(text.translate(_STRAY_BYTES), name, True)
    name = _code_page(raw)
    return Decoded(raw.decode(name, "replace"), name, True)


def byte_order_mark(raw: bytes) -> bytes:
    return next((mark for mark in _MARKS if raw.startswith(mark)), b"")


def _wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark, known by where its digits and punctuation leave zero bytes."""
    sample = raw[:_SAMPLE]
    if b"\0" not in sample:
        return None
    zeros = [sample[at::4].count(0) / max(1, len(sample[at::4])) for at in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.2:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.2:
        return "utf-32-be"
    even, odd = (sample[at::2].count(0) / max(1, len(sample[at::2])) for at in range(2))
    if max(even, odd) > 0.3 and min(even, odd) < 0.1:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(escaped: str) -> bool:
    """Whether it is UTF-8 but for a few bytes, as when a line in a code page was pasted in."""
    wide = "".join(re.findall(r"[^\x00-\x7f]+", escaped))[:_SAMPLE]
    return 2 * sum(ord(character) in _STRAY_BYTES for character in wide) <= len(wide)


def _code_page(raw: bytes) -> str:
    # Only the lines that are not ASCII tell code pages apart; in a table these are few.
    lines = dict.fromkeys(line for line in raw.splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE]
    western = sample.decode("cp1252", "replace")
    if not _NOT_WESTERN.search(western):
        return "cp1252"
    # A header is too short for statistics to tell DOS and Mac text from the rest.
    fitting = [name for name in ("cp850", "mac_roman") if _is_common_western(sample.decode(name))]
    if fitting:
        return max(fitting, key=lambda name: sum(map(sample.decode(name).count, "éäöüß")))

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1252", *_CODE_PAGES], preemptive_behaviour=False).best()
    if best is not None:
        return best.encoding
    return "latin-1" if "\ufffd" in western else "cp1252"


def _is_common_western(text: str) -> bool:
    return bool(_COMMON_WESTERN.fullmatch(text)) and not re.search(r"[a-z][À-Þ]|[^\x00-\x7f]{4}", text)
