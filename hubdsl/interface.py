"""Gathers the public names, which the package hands on when the first of them is used."""

from hubdsl.api import load, loads, solve, to_mip, write_report
from hubdsl.coupling_matrix.input_output import Coupling, coupling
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
from hubdsl.output.saved.folder import read_result as load_result
from hubdsl.solving.result import Result
from hubdsl.studies.api import pareto, ranges, sweep
from hubdsl.studies.compromise import choose
from hubdsl.studies.records import Front, Ranges, Sweep
