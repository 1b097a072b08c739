from hubdsl.syntax.parser import parse, parse_expression
from hubdsl.syntax.source import make_source


def parsed(text, *limits):
    file, diagnostics = parse(make_source(text, "test.hub"), *limits)
    return file.body, diagnostics


def statements(text):
    body, diagnostics = parsed(text)
    assert not diagnostics, "\n".join(map(str, diagnostics))
    return body


def expression(text):
    return parse_expression(make_source(text, "--set"))
