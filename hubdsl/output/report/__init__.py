"""From a result or a study to one HTML file that needs no network, or to a workbook.

`contents.py`, `comparison.py` and `studies.py` list the sections, the files beside them make each kind of
chart as a plain plotly description, and `page.py` or `workbook/` writes it all out.
"""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path

import attrs

from hubdsl.diagnostics import UsageError, error
from hubdsl.files import replacing, write_text
from hubdsl.output.report.comparison import comparison_report
from hubdsl.output.report.contents import result_report
from hubdsl.output.report.page import page_html
from hubdsl.output.report.parts import Chart, Lens, Report, Section
from hubdsl.output.report.studies import front_report, ranges_report, sweep_report
from hubdsl.output.report.workbook.sheets import is_a_report, write_workbook
from hubdsl.paths import check_writable
from hubdsl.solving.result import Result
from hubdsl.studies.comparison import Comparison
from hubdsl.studies.records import Front, Ranges, Sweep
from hubdsl.text import counted

Subject = Result | Comparison | Front | Sweep | Ranges
_MOST_CHARTS = 16  # over time, in a section
_OTHER_SUFFIXES = (".pdf", ".png", ".svg", ".docx", ".md", ".xls", ".csv", ".json", ".hub")


def report_of(subject: Subject) -> Report:
    match subject:
        case Result():
            return result_report(subject)
        case Comparison():
            return comparison_report(subject)
        case Front():
            return front_report(subject)
        case Sweep():
            return sweep_report(subject)
        case Ranges():
            return ranges_report(subject)
    raise UsageError(error(f"a report shows a result or a study, not a `{type(subject).__name__}`"))


def check_report_path(path: str | os.PathLike[str]) -> None:
    """Raises before the solve if the report cannot be written, or would overwrite a model or its data."""
    if os.path.isdir(path):
        raise UsageError(error(f"cannot write {path}: it is a folder", None, "name a file: report.html"))
    if os.path.exists(path) and Path(path).suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise UsageError(error(f"{path} exists and is no HTML file", None, "name the report NAME.html"))
    if os.path.exists(path) and _is_workbook(path) and not is_a_report(Path(path)):
        raise UsageError(
            error(f"{path} exists and is no report, or an edited one", None, "choose another name")
        )
    if Path(path).suffix.lower() in _OTHER_SUFFIXES:
        hint = "name it NAME.html, which a browser can print as PDF, or NAME.xlsx for a workbook"
        raise UsageError(error(f"a report is HTML, which {path} would not be taken for", None, hint))
    check_writable(Path(path).parent)


def write_report(subject: Subject, path: str | os.PathLike[str]) -> None:
    """Write one HTML file that shows a result or a study and works offline, or as NAME.xlsx a workbook."""
    check_report_path(path)
    report = report_of(subject)
    report = attrs.evolve(report, sections=[_shortened(section) for section in report.sections])
    if _is_workbook(path):
        with replacing(path) as scratch:
            write_workbook(report, scratch)
    else:
        write_text(path, page_html(report))


def _shortened(section: Section) -> Section:
    """A hundred stores get no hundred charts. `plot()` still has them all."""
    counts = Counter(block.lens for block in section.blocks if isinstance(block, Chart))
    seen, blocks = Counter[Lens](), []
    for block in section.blocks:
        if isinstance(block, Chart) and block.lens and (more := counts[block.lens] - _MOST_CHARTS) > 0:
            seen[block.lens] += 1
            if seen[block.lens] > _MOST_CHARTS:
                continue
            if seen[block.lens] == _MOST_CHARTS:
                notes = block.note, f"{counted(more, 'more such chart')} left out"
                block = attrs.evolve(block, note="; ".join(filter(None, notes)))
        blocks.append(block)
    return attrs.evolve(section, blocks=blocks)


def _is_workbook(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".xlsx"
