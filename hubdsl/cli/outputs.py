"""The files that `--out` and `--report` ask for: refused before the work, or written after it."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import attrs

from hubdsl.api import write_report
from hubdsl.cli.shell import show
from hubdsl.cli.streams import say
from hubdsl.diagnostics import warning
from hubdsl.output.folder import check_result_folder, write_result
from hubdsl.solve.result import Result
from hubdsl.studies.records import Front, Sweep


@attrs.frozen
class Outputs:
    folder: Path | None
    format: str
    report: Path | None

    @property
    def checkpoint(self) -> Path | None:
        return self.folder and self.folder / ".checkpoints"

    def check(self, kind: Literal["result", "front", "sweep"]) -> None:
        if self.report:
            from hubdsl.output.report import check_report_path

            check_report_path(self.report)
        if self.folder and kind == "result":
            check_result_folder(self.folder, self.format)
        elif self.folder:
            from hubdsl.output.saved.studies import check_study_folder

            check_study_folder(self.folder, kind, self.format)
        elif self.format != "csv":
            show([warning(f"`--format {self.format}` writes nothing without `--out DIR`")])

    def deliver(self, subject: Result | Front | Sweep, text: str | None) -> None:
        """The text comes first, and neither it nor the files are lost if the other cannot be written."""
        try:
            if text is not None:
                say(text)
        finally:
            self._write(subject)

    def _write(self, subject: Result | Front | Sweep) -> None:
        if self.folder and isinstance(subject, Result):
            write_result(subject, self.folder, self.format)
        elif self.folder and not isinstance(subject, Result):
            from hubdsl.output.saved.studies import write_study

            write_study(subject, self.folder, self.format)
        if self.report:
            write_report(subject, self.report)
