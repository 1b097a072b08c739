"""A Pygments lexer for .hub files."""

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, default, include
from pygments.token import (
    Comment,
    Keyword,
    Literal,
    Name,
    Number,
    Operator,
    Punctuation,
    String,
    Text,
    Whitespace,
)

_NAME = r"[^\W\d][\w\u0300-\u036f]*"
_GAP = r"[^\S\n]"
_UNIT_PART = r"(?:%|‰|(?!_)(?:[^\W\d]|[°℃℉€$£¥¢₹₩₽₺])[\w°€$£¥¢₹₩₽₺⁻]*)(?:\^[-−]?[0-9]+)?"
_UNIT = rf"(?:1/)?{_UNIT_PART}(?:/{_UNIT_PART})*"
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_NAMING = "carrier|effect|data|param|size|var|constraint|objective|figure"


class HubLexer(RegexLexer):
    """As in the grammar, a word is a keyword only where it acts as one."""

    name = "hubdsl"
    aliases: ClassVar = ["hub", "hubdsl"]
    filenames: ClassVar = ["*.hub"]
    mimetypes: ClassVar = ["text/x-hub"]

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [  # the start of a statement
            (r"\s+", Whitespace),
            (rf"template(?={_GAP}+\w)", Keyword.Declaration),
            (
                rf"({_NAME})({_GAP}+)({_NAME})({_GAP}+)(for)\b",
                bygroups(Keyword.Declaration, Whitespace, Name.Class, Whitespace, Keyword),
                "rest",
            ),
            (rf"time(?={_GAP}+\w)", Keyword.Declaration, "time"),
            (rf"({_NAMING})({_GAP}+)({_NAME})", bygroups(Keyword.Declaration, Whitespace, Name), "rest"),
            (rf'(?:import|title)(?={_GAP}*["“„])', Keyword.Namespace, "rest"),
            (rf"(?:ramp|exclusive)(?={_GAP}+[\w(])", Keyword, "rest"),
            (rf"m(?:in|ax)imize(?={_GAP}+[\w(.]|{_GAP}*-(?!=))", Keyword, "rest"),
            (rf"({_NAME})({_GAP}+)({_NAME})", bygroups(Keyword.Declaration, Whitespace, Name.Class), "rest"),
            (rf"{_NAME}(?={_GAP}*\{{)", Keyword, "rest"),
            default("rest"),
        ],
        "time": [
            (r"(?:steps?|of|from|to|zone)\b", Keyword),
            (r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{1,2}:[0-9]{2})?", Literal.Date),
            (rf"[0-9]+(?={_GAP}*steps?\b)", Number),
            include("rest"),
        ],
        "rest": [(r"\n", Whitespace, "#pop"), (r"[;{}]", Punctuation, "#pop"), include("words")],
        "brackets": [
            (r"\n", Whitespace),
            (
                rf"(\])({_GAP}*)(?!(?:and|as|or|zone)\b)({_UNIT})",
                bygroups(Punctuation, Whitespace, Keyword.Type),
                "#pop",
            ),
            (r"[)\]]", Punctuation, "#pop"),
            (r"(?=[{}])", Text, "#pop"),
            include("words"),
        ],
        "words": [
            (rf"{_GAP}+", Whitespace),
            (r"#.*", Comment.Single),
            (r'"[^"\n]*"|[“”„«][^"“”„«»\n]*["“”»]', String.Double),
            (
                rf"({_NUMBER})(?:({_GAP}*)(?!(?:and|as|or|zone)\b)({_UNIT}))?",
                bygroups(Number, Whitespace, Keyword.Type),
            ),
            (rf"(in)({_GAP}+)(?!in\b)({_UNIT})", bygroups(Keyword, Whitespace, Keyword.Type)),
            (rf'as(?={_GAP}*["“„])', Keyword),
            (r"(?:and|or)\b", Operator.Word),
            (r"(?:true|false)\b", Keyword.Constant),
            (rf"{_NAME}(?=\()", Name.Function),
            (rf"{_NAME}(?:\.\d\w*)*", Name),
            (r"[(\[]", Punctuation, "brackets"),
            (r"<->|->|[-+<>=!]=|[-+*/^<>=≤≥≠→↔−–×·]", Operator),
            (r"[,.:;)\]]", Punctuation),
            (r".", Text),
        ],
    }
