"""Results as strict JSON."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from hubdsl.solving.result import Result

if TYPE_CHECKING:
    from hubdsl.studies.comparison import Comparison
    from hubdsl.studies.records import Front, Ranges, Sweep


def document_of(subject: Result | Front | Sweep | Ranges | Comparison) -> dict[str, Any]:
    """What `--json` prints."""
    if isinstance(subject, Result):
        return result_document(subject)
    from hubdsl.output.study_documents import study_document

    return study_document(subject)


def result_document(result: Result) -> dict[str, Any]:
    """A result as a document of plain data and arrays, which `to_json` turns into lists."""
    public = (field.name for field in attrs.fields(Result) if not field.name.startswith("_"))
    document = {name: getattr(result, name) for name in public}
    document["cases"] = [attrs.asdict(case, recurse=False) for case in result.cases]
    document["time"] = {"hours": result._horizon.hours, "starts": result._horizon.stamps()}
    return document


def unsolved_document(status: str) -> dict[str, Any]:
    """The keys that every `solve --json` has, with nothing in them."""
    tables = ("effects", "sizes", "figures", "series", "prices", "units")
    return {"status": status, "objective": None, "bound": None, "gap": None, **{name: {} for name in tables}}


def to_json(document: Any) -> str:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        raise TypeError(type(value))

    return json.dumps(document, allow_nan=False, default=plain, separators=(",", ":"))
