"""From a coupling matrix to text, LaTeX or JSON: `sheets.py` spells it out, `writing.py` lays it out."""

from hubdsl.output.matrix.writing import as_latex, as_text, sheet_document, solved_document

__all__ = ["as_latex", "as_text", "sheet_document", "solved_document"]
