"""hubdsl: a small language and compiler for energy hubs. The names in `__all__` are the public interface.

They are imported on first use, so that the command line can take care of Ctrl-C before the long imports.
"""

import sys
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = [
    "AuditError",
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

if TYPE_CHECKING:
    from hubdsl.interface import *
else:

    class _Package(ModuleType):
        def __getattr__(self, name: str) -> object:
            if name not in __all__:
                raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
            from hubdsl import interface

            setattr(self, name, getattr(interface, name))
            return vars(self)[name]

        def __setattr__(self, name: str, value: object) -> None:
            """Importing a sub-package must not hide the function of the same name."""
            if not (name in __all__ and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

        def __dir__(self) -> list[str]:
            return sorted({*__all__, *vars(self)})

    sys.modules[__name__].__class__ = _Package
