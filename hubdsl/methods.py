"""The methods of `Hub` and `Result` that need later stages of the pipeline.

The two records import nothing of those stages. Each states what it needs as a protocol, and the package
supplies it from here when it is imported, so a record that is unpickled in another process has it too.
A method imports its machinery when it is called.
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from hubdsl import supplied

if TYPE_CHECKING:
    from hubdsl.model.hub import Hub, HubMethods
    from hubdsl.model.inputs import Inputs
    from hubdsl.solving.result import Result, ResultMethods


class _ForHubs:
    def check(self, inputs: Inputs) -> Hub:
        from hubdsl.checker.check import check

        return check(inputs)

    def html(self, hub: Hub) -> str:
        from hubdsl.output.notebook import hub_html

        return hub_html(hub)


class _ForResults:
    def save(self, result: Result, folder: str | os.PathLike[str], format: str) -> None:
        from hubdsl.output.saved.folder import write_result

        write_result(result, folder, format)

    def plot(self, result: Result, name: str | None) -> Any:
        from hubdsl.output.notebook import plotted

        return plotted(result, name)

    def html(self, result: Result) -> str:
        from hubdsl.output.notebook import result_html

        return result_html(result)

    def text(self, result: Result) -> str:
        from hubdsl.output.summary import summary_text

        return summary_text(result)


class _ForDisplay:
    def plot(self, subject: Any, name: str | None) -> Any:
        from hubdsl.output.notebook import plotted

        return plotted(subject, name)

    def html(self, subject: Any) -> str:
        from hubdsl.output.notebook import shown_html

        return shown_html(subject)


def supply_methods() -> None:
    for_hubs: HubMethods = _ForHubs()
    for_results: ResultMethods = _ForResults()
    supplied.hub_methods, supplied.result_methods = for_hubs, for_results
    supplied.display_methods = _ForDisplay()
