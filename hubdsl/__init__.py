"""hubdsl: a small language and compiler for energy hubs. The names in `__all__` are the public interface.

They are imported on first use, so that the command line can take care of Ctrl-C before the long imports.
"""

from typing import TYPE_CHECKING

from hubdsl.methods import supply_methods

__all__ = [
    "AuditError",
    "Comparison",
    "Coupling",
    "Diagnostic",
    "Front",
    "Hub",
    "HubError",
    "InfeasibleError",
    "Limits",
    "ModelError",
    "NoSolutionError",
    "Ranges",
    "Result",
    "Sweep",
    "UnboundedError",
    "UsageError",
    "choose",
    "compare",
    "coupling",
    "load",
    "load_result",
    "loads",
    "pareto",
    "ranges",
    "solve",
    "sweep",
    "to_mip",
    "write_report",
]
_OF_STUDIES = ("Comparison", "Front", "Ranges", "Sweep", "choose", "compare", "pareto", "ranges", "sweep")

supply_methods()

if TYPE_CHECKING:
    from hubdsl.interface import *
    from hubdsl.studies.api import *
else:

    def __getattr__(name: str) -> object:
        if name in _OF_STUDIES:
            from hubdsl.studies import api as source
        elif name in __all__:
            from hubdsl import interface as source
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(source, name))

    def __dir__() -> list[str]:
        return sorted({*__all__, *globals()})
