"""Editors, in a model with variants, figures and an appraisal."""

import pytest
from pygls.workspace import PositionCodec
from pygments.token import Keyword

from hubdsl.lsp.completion import completions
from hubdsl.lsp.describe import hover_text
from hubdsl.lsp.document import Document
from hubdsl.lsp.outline import outline
from hubdsl.syntax.highlight import HubLexer
from tests.support import model


def at(line):
    text = model(f"figure share in % = cost / cost\n{line}")
    return Document.of("untitled:m.hub", text.replace("|", ""), PositionCodec(), None), text.index("|")


@pytest.mark.parametrize(
    ("line", "word"),
    [("vari|", "variant"), ("appraisal { | }", "discount"), ("cost += 2 * grid.cost |", "as")],
)
def test_completion(line, word):
    assert word in [item.label for item in completions(*at(line))]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("figure x = sh|are", "figure share: in %"),
        ("appraisal { t|ax = 1% }", "paid as tax"),
        ("variant a { pri|ce = 2 }", "parameter price"),
        ("vari|ant a {}", "held sizes"),
    ],
)
def test_hover(line, words):
    assert words in hover_text(*at(line))


def test_outline_and_highlighting():
    document, _ = at('variant a { title "A" }; cost += 1 EUR as "B"|')
    assert {"share", "a"} <= {symbol.name for symbol in outline(document, document.file.body)}
    kinds = {word: kind for kind, word in HubLexer().get_tokens(document.source.text)}
    assert all(kinds[word] in Keyword for word in ("figure", "variant", "title", "as"))
