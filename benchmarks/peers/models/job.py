"""The command line that the peers' models share: HUB DATA_FILE HIGHS_OPTIONS_AS_JSON."""

import json
import math
import sys
from collections.abc import Callable
from typing import Any

from benchmarks.peers.models.hubs import read_hub
from benchmarks.peers.models.parts import Hub


def has_schedule(highs: Any) -> bool:
    return highs.getSolution().value_valid and highs.getInfo().primal_solution_status == 2


def run(solve: Callable[[Hub, dict[str, Any]], Any]) -> None:
    """`solve` reads its results back and returns its highspy.Highs, whose verdict is printed last."""
    name, data_file, options = sys.argv[1:]
    highs = solve(read_hub(name, data_file), json.loads(options))
    info = highs.getInfo()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    objective = info.objective_function_value if has_schedule(highs) else None
    is_milp = info.mip_node_count >= 0
    if is_milp:
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
    else:
        bound = objective if status == "optimal" else None
    print("\n" + json.dumps({"status": status, "objective": objective, "bound": bound}))
