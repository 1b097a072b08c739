"""The coupling matrix: `sheets.py` spells out a form in a `notation.py`, and `writing.py` lays it out."""

from hubdsl.output.matrix.writing import as_latex, as_text, sheet_document, solved_document

__all__ = ["as_latex", "as_text", "sheet_document", "solved_document"]
