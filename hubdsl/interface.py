"""The public names except those of the studies. The package imports this module on their first use."""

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
