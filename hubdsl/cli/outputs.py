"""Writes a result to standard output, `--out` and `--report`, and rescues it if one of them fails."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

import attrs
import typer

from hubdsl.api import write_report
from hubdsl.cli.shell import ending_of, print_json, show
from hubdsl.cli.streams import say
from hubdsl.diagnostics import Diagnostic, HubError, OutOfMemoryError, error, note, warning
from hubdsl.locks import locked
from hubdsl.model.hub import Hub
from hubdsl.output.documents import document_of, to_json
from hubdsl.output.saved.folder import check_result_folder, check_sheets, write_result
from hubdsl.output.saved.result import saved_document
from hubdsl.solving.result import Result

if TYPE_CHECKING:
    from hubdsl.studies.comparison import Comparison
    from hubdsl.studies.records import Front, Ranges, Sweep

    Solved = Result | Front | Sweep | Ranges | Comparison

Subject = TypeVar("Subject", bound="Solved")
_DELIVERY_LOCK = ".hubdsl-delivery.lock"


@attrs.frozen
class Outputs:
    folder: Path | None = None
    format: str = "csv"
    report: Path | None = None
    json: bool = False

    @property
    def checkpoint(self) -> Path | None:
        return self.folder and self.folder / ".checkpoints"

    def check(self, kind: Literal["result", "front", "sweep", "comparison"]) -> None:
        """Refuse before the work what could not be written after it."""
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

    def check_fit(self, hub: Hub) -> None:
        """Refuse a format that cannot hold this hub's tables."""
        if self.folder and self.format == "xlsx":
            check_sheets(hub)

    def hand_over(
        self,
        subject: Subject,
        text_of: Callable[[Subject], str] | None,
        diagnostics: Iterable[Diagnostic] = (),
    ) -> None:
        """Try every output. If one fails, say where the solve is kept and end the command."""
        delivery = _Delivery(subject, near=self.folder or self.report)
        if text_of and not self.json:
            with delivery.attempt():
                say(text_of(subject))
        with self._alone():
            if self.folder:
                with delivery.attempt():
                    _write_folder(subject, self.folder, self.format)
                    delivery.kept_in = self.folder
            if self.report:
                with delivery.attempt():
                    write_report(subject, self.report)
        if self.json:
            delivery.keep()
            with delivery.attempt():
                status = {"status": "error"} if delivery.failures else {}
                print_json(document_of(subject) | status, [*diagnostics, *delivery.diagnostics()])
        delivery.end(is_printed=self.json)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Of two runs that write both, the same one must leave the tables and the report."""
        with ExitStack() as held:
            if self.folder and self.report:
                with suppress(OSError):  # writing the folder will say what is wrong
                    self.folder.mkdir(parents=True, exist_ok=True)
                    held.enter_context(locked(self.folder / _DELIVERY_LOCK))
            yield


@contextmanager
def keeping(subject: Solved) -> Iterator[None]:
    """For a command that prints a solve in its own way."""
    delivery = _Delivery(subject, near=None)
    with delivery.attempt():
        yield
    delivery.end(is_printed=False)


@attrs.define
class _Delivery:
    """The outputs that have failed so far, and the folder from which the solve can be reopened."""

    subject: Solved
    near: Path | None
    kept_in: Path | None = None
    failures: list[Exception] = attrs.field(factory=list)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            with OutOfMemoryError.guard():
                yield
        except Exception as failure:
            self.failures.append(failure)

    def keep(self) -> None:
        if self.failures and self.kept_in is None:
            from hubdsl.output.saved.rescue import rescue

            self.kept_in = rescue(self.subject, self.near)

    def diagnostics(self) -> list[Diagnostic]:
        said = [d for failure in self.failures if isinstance(failure, HubError) for d in failure.diagnostics]
        if self.failures and self.kept_in:
            hint = f"`hubdsl report {self.kept_in}` makes a report of it without solving again"
            return [*said, note(f"the result is kept in {self.kept_in}", None, hint)]
        return said

    def end(self, is_printed: bool) -> None:
        if not self.failures:
            return
        self.keep()
        show(self.diagnostics())
        if self.kept_in is None:
            self._print_as_last_resort(is_printed)
        for failure in self.failures:
            if not isinstance(failure, HubError):  # a fault in hubdsl, which its traceback helps to fix
                raise failure
        raise typer.Exit(ending_of(self.failures[0])[0])

    def _print_as_last_resort(self, is_printed: bool) -> None:
        with self.attempt():
            if not is_printed:
                subject = self.subject
                say(to_json(saved_document(subject) if isinstance(subject, Result) else document_of(subject)))
        show([error("no folder would take the result, so it is only sent to standard output, as JSON")])


def _write_folder(subject: Solved, folder: Path, format: str) -> None:
    if isinstance(subject, Result):
        write_result(subject, folder, format)
    else:
        from hubdsl.output.saved.studies import write_study

        write_study(subject, folder, format)
