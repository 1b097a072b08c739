"""`hubdsl lsp` in a process of its own, with pygls's client on the other end of its pipes."""

import asyncio
import random
import sys

import pytest
from lsprotocol import types
from pygls.lsp.client import LanguageClient
from pygls.workspace import PositionCodec

from hubdsl.lsp.completion import completions
from hubdsl.lsp.describe import hover_text
from hubdsl.lsp.document import Document
from hubdsl.lsp.outline import outline
from hubdsl.lsp.text import edited
from tests.checker.test_inputs import mutated
from tests.support import seeds

TEXT = """import "library"
time 2 steps of 1 h
carrier power in kW
effect cost in EUR
data day = "day.csv"
param price in ct/kWh = day.price
source grid: power { cost += price * flow }
battery store: power { capacity = 5 kWh }
demand site: power { load = clip(2 kW, 0, 3 kW) }
minimize cost
"""


class Editor:
    def __init__(self, folder):
        (folder / "day.csv").write_text("price,air temperature\n10,1\n30,2\n")
        self.document = types.TextDocumentIdentifier((folder / "m.hub").as_uri())
        self.loop, self.client, self.version = asyncio.new_event_loop(), LanguageClient("test", "1"), 0
        self.published = asyncio.Queue()
        self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published.put_nowait(params)
        )
        self.wait(self.client.start_io(sys.executable, "-m", "hubdsl", "lsp"))
        self.wait(self.client.initialize_async(types.InitializeParams(types.ClientCapabilities())))

    def wait(self, answer):
        return self.loop.run_until_complete(asyncio.wait_for(answer, 60))

    def type(self, text):
        """Give the file this text, with the cursor at its `|`, and return its diagnostics."""
        before = text.partition("|")[0]
        self.cursor = types.Position(
            before.count("\n"), len(before.rpartition("\n")[2].encode("utf-16-le")) // 2
        )
        self.version += 1
        return self.wait(self._send(text.replace("|", ""))).diagnostics

    def edit(self, *edits):
        """Each is (line, character, line, character, new text). Returns the diagnostics."""
        self.version += 1
        changes = [
            types.TextDocumentContentChangePartial(
                types.Range(types.Position(*edit[:2]), types.Position(*edit[2:4])), edit[4]
            )
            for edit in edits
        ]
        return self.wait(self._change(changes)).diagnostics

    async def _change(self, changes):
        name = types.VersionedTextDocumentIdentifier(self.version, self.document.uri)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(name, changes))
        return await self.published.get()

    async def _send(self, text):
        if self.version > 1:
            return await self._change([types.TextDocumentContentChangeWholeDocument(text)])
        item = types.TextDocumentItem(self.document.uri, "hub", 1, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.published.get()

    def ask(self, request, params, *more):
        return self.wait(getattr(self.client, f"text_document_{request}_async")(params(self.document, *more)))

    async def close(self):
        await self.client.shutdown_async(None)
        self.client.exit(None)
        await self.client.stop()


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("lsp"))
    yield editor
    editor.wait(editor.close())
    editor.loop.close()


def test_diagnostics_come_and_go_while_typing(editor):
    (found,) = editor.type(
        TEXT.replace("{ cost += price", "{ param 𝜂 = 1; cost += 𝜂 * |prce").replace("\n", "\r\n")
    )
    assert (found.range.start, found.severity) == (editor.cursor, types.DiagnosticSeverity.Error)
    assert "did you mean `price`" in found.message
    assert not editor.type(TEXT)


def test_an_error_in_an_imported_template_is_shown_at_its_use(editor):
    (found,) = editor.type(TEXT + "wind mill: power { rating = 1 kW }")
    assert found.range.start == types.Position(10, 0)
    assert found.related_information[0].location.uri.endswith("library/generators.hub")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("+= price", "+= pr|ice", "parameter price: 10 ct/kWh to 30 ct/kWh, 2 values"),
        ("* flow", "* fl|ow", "variable grid.flow: in kW, for each step"),
        ("capacity", "capa|city", "setting store.capacity: 5 kWh"),
        ("source grid", "source gr|id", "source grid"),
        ("clip", "cl|ip", "clip(x, low, high)"),
    ],
)
def test_hover(editor, old, new, words):
    editor.type(TEXT.replace(old, new))
    assert editor.ask("hover", types.HoverParams, editor.cursor).contents.value.startswith(words)


@pytest.mark.parametrize(
    ("old", "new", "offered", "not_offered"),
    [
        ("5 kWh", "5 kWh; |", "loss", "min_up"),
        ("5 kWh", "5 kWh; dur|", "duration", "carrier"),
        ("5 kWh", "5 k|", "kWh", "price"),
        ("price * flow", "price * |", "flow", "level"),
        ("day.price", "day.|", "price", "air temperature"),
        ("day.price", 'day["a|', "air temperature", "flow"),
        ("minimize", "constraint c: store.|\nminimize", "level", "flow"),
        ("minimize", "sink s: |\nminimize", "power", "price"),
        ("minimize", "he|\nminimize", "heat_pump", "flow"),
        ('"day.csv"', '"day.csv" { | }', "gaps", "flow"),
    ],
)
def test_completion(editor, old, new, offered, not_offered):
    editor.type(TEXT.replace(old, new))
    labels = [item.label for item in editor.ask("completion", types.CompletionParams, editor.cursor)]
    assert offered in labels
    assert not_offered not in labels


def test_definition_here_and_in_the_library(editor):
    editor.type(TEXT.replace("+= price", "+= pr|ice"))
    assert editor.ask("definition", types.DefinitionParams, editor.cursor).range.start == types.Position(5, 6)
    editor.type(TEXT.replace("battery", "bat|tery"))
    assert editor.ask("definition", types.DefinitionParams, editor.cursor).uri.endswith("library/stores.hub")


def test_outline(editor):
    editor.type(TEXT)
    names = [symbol.name for symbol in editor.ask("document_symbol", types.DocumentSymbolParams)]
    assert names == ["power", "cost", "day", "price", "grid", "store", "site"]


def test_formatting(editor):
    options = types.FormattingOptions(2, True)
    editor.type(TEXT.replace(" = ", "="))
    (edit,) = editor.ask("formatting", types.DocumentFormattingParams, options)
    assert (edit.new_text, edit.range.end) == (TEXT, types.Position(10, 0))
    editor.type(TEXT + "{")
    assert not editor.ask("formatting", types.DocumentFormattingParams, options)


NO_LINE_ENDS = "\f\v\x1c\x1d\x1e\x85\u2028\u2029"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_only_the_protocols_line_ends_end_a_line(editor, line_end):
    comment = f"# a{NO_LINE_ENDS}b\n"
    editor.type((comment + TEXT.replace("{ cost +=", "{\fparam 𝜂 = 1; cost += 𝜂 *")).replace("\n", line_end))
    # On line 7, `price` follows 46 characters, of which two take two UTF-16 units.
    (found,) = editor.edit((7, 50, 7, 51, ""))
    assert "`prce`" in found.message
    assert found.range == types.Range(types.Position(7, 48), types.Position(7, 52))
    assert not editor.edit((7, 50, 7, 50, "xi"), (7, 50, 7, 51, ""))
    inside = types.Position(7, 50)
    assert editor.ask("hover", types.HoverParams, inside).contents.value.startswith("parameter price")
    assert "flow" in [item.label for item in editor.ask("completion", types.CompletionParams, inside)]
    assert editor.ask("definition", types.DefinitionParams, inside).range.start == types.Position(6, 6)
    (edit,) = editor.ask("formatting", types.DocumentFormattingParams, types.FormattingOptions(2, True))
    assert edit.range == types.Range(types.Position(0, 0), types.Position(11, 0))
    assert edit.new_text.startswith(comment + 'import "library"\n')


@pytest.mark.parametrize(
    ("encoding", "place", "expected"),
    [
        ("utf-16", (0, 3), "𝜂\u2028|a\r\nb"),
        ("utf-8", (0, 7), "𝜂\u2028|a\r\nb"),
        ("utf-32", (0, 2), "𝜂\u2028|a\r\nb"),
        ("utf-16", (0, 99), "𝜂\u2028a|\r\nb"),
        ("utf-16", (1, 0), "𝜂\u2028a\r\n|b"),
        ("utf-16", (1, 99), "𝜂\u2028a\r\nb|"),
        ("utf-16", (2, 0), "𝜂\u2028a\r\nb|"),
    ],
)
def test_an_insertion_in_each_encoding_and_beyond_the_ends(encoding, place, expected):
    at = types.Position(*place)
    change = types.TextDocumentContentChangePartial(types.Range(at, at), "|")
    assert edited("𝜂\u2028a\r\nb", [change], PositionCodec(encoding)) == expected


def test_a_byte_order_mark_counts_in_the_first_line():
    document = Document.of("untitled:1", "\ufeffparam a = b\n", PositionCodec(), None)
    assert document.diagnostics()[0].range.start == types.Position(0, 11)
    assert document.offset(types.Position(0, 11)) == 10


def test_every_request_has_an_answer_in_a_broken_file():
    for seed in seeds(60):
        document = Document.of("untitled:1", mutated(seed), PositionCodec(), None)
        for offset in random.Random(seed).sample(range(len(document.source.text) + 1), 10):
            assert hover_text(document, offset) != ""
            assert all(item.label for item in completions(document, offset))
        ranges = [found.range for found in (*document.diagnostics(), *outline(document, document.file.body))]
        assert all(place.start <= place.end for place in ranges)
