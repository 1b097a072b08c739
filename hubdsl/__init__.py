"""hubdsl: a small language and compiler for energy hubs. The names in `__all__` are the public interface."""

from hubdsl.api import load, loads, solve, to_mip
from hubdsl.diagnostics import (
    AuditError,
    Diagnostic,
    HubError,
    InfeasibleError,
    ModelError,
    NoSolutionError,
    UnboundedError,
    UsageError,
)
from hubdsl.limits import Limits
from hubdsl.model.hub import Hub
from hubdsl.output.folder import read_result as load_result
from hubdsl.solve.result import Result

__all__ = [
    "AuditError",
    "Diagnostic",
    "Hub",
    "HubError",
    "InfeasibleError",
    "Limits",
    "ModelError",
    "NoSolutionError",
    "Result",
    "UnboundedError",
    "UsageError",
    "load",
    "load_result",
    "loads",
    "solve",
    "to_mip",
]
