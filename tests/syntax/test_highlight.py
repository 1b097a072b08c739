import json

from pygments.token import Comment, Error, Keyword, Literal, Name, Number, String

from hubdsl.files import shipped
from hubdsl.syntax.highlight import HubLexer
from tests.support import seeds
from tests.syntax.generator import Generator


def kinds(text):
    return {word: kind for kind, word in HubLexer().get_tokens(text)}


def test_words_get_their_kinds():
    found = kinds('source grid: power { commit {}; cost += [1,\n size] ct/kWh * peak(d["x"]) } # why')
    assert found["source"] in Keyword
    assert found["commit"] in Keyword
    assert (found["grid"], found["power"], found["size"], found["peak"]) == (
        Name.Class,
        Name,
        Name,
        Name.Function,
    )
    assert (found["1"], found["ct/kWh"]) == (Number, Keyword.Type)
    assert (found['"x"'], found["# why"]) == (String.Double, Comment.Single)


def test_keywords_are_contextual():
    assert kinds("time from 2024-01-01 to 2025-01-01 step 1 h")["2024-01-01"] is Literal.Date
    assert kinds("time 24 steps of 1 h")["steps"] is Keyword
    assert {kinds("time += 2 * step")[word] for word in ("time", "step")} == {Name}


def test_no_text_is_lost_or_refused():
    for seed in seeds(50):
        generator = Generator(seed)
        text = generator.damage(generator.model())
        tokens = list(HubLexer().get_tokens_unprocessed(text))
        assert "".join(word for _, _, word in tokens) == text
        assert all(kind is not Error for _, kind, _ in tokens)


def test_the_extension_names_files_that_exist():
    folder = shipped("grammar") / "vscode"
    manifest = json.loads((folder / "package.json").read_text(encoding="utf-8"))
    (language,), (grammar,) = manifest["contributes"]["languages"], manifest["contributes"]["grammars"]
    assert (folder / manifest["main"]).is_file()
    assert (folder / language["configuration"]).is_file()
    assert (
        json.loads((folder / grammar["path"]).read_text(encoding="utf-8"))["scopeName"]
        == grammar["scopeName"]
    )
