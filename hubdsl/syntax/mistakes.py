from hubdsl.diagnostics import Diagnostic, Span, error


def explain(statement: Span, text: str, at: int, expected: set[str], whole: bool) -> Diagnostic:
    start = statement.start + min(at, len(text))
    return error("this is not valid here", Span(statement.source, start, start + 1))
