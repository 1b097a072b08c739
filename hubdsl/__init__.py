"""hubdsl: a small language and compiler for energy hubs. The names in `__all__` are the public interface."""

from hubdsl.api import load, loads, solve, to_mip, write_report
from hubdsl.compiler.dispatch import Coupling, coupling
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
from hubdsl.studies.api import pareto, ranges, sweep
from hubdsl.studies.compromise import choose
from hubdsl.studies.records import Front, Ranges, Sweep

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
