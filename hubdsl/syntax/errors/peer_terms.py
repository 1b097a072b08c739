"""What to write for the words of PyPSA and oemof.solph."""

_INSTEAD = {
    "generator": "`source`",
    "load": "`demand`",
    "store storage_unit storageunit genericstorage": "`storage`",
    "line": "`link`",
    "transformer": "`converter`",
    "p_nom p_max_pu nominal_value nominal_capacity": "a limit, such as `flow <= 5 MW * profile`",
    "p_min_pu": "a limit, such as `flow >= 2 MW`",
    "e_nom nominal_storage_capacity": "`capacity = 2 MWh`",
    "e_min_pu e_max_pu": "a limit, such as `level >= 10% * capacity`",
    "max_hours": "`charge <= capacity / 2 h; discharge <= capacity / 2 h`",
    "p_nom_extendable": "`size rating in MW; flow <= rating`",
    "e_nom_extendable": "`size capacity in MWh`",
    "marginal_cost variable_costs": "a charge, such as `cost += 40 EUR/MWh * flow`",
    "capital_cost ep_costs": "a charge, such as `cost += 80 EUR/kW/a * rating`",
    "start_up_cost startup_costs": "a charge, such as `cost += 50 EUR * start`",
    "p_set": "`load = 5 MW` in a demand, or else `flow = 5 MW`",
    "efficiency2 conversion_factors": "a relation, such as `heat = 45% * gas`",
    "efficiency_store inflow_conversion_factor": "`charge_efficiency`",
    "efficiency_dispatch outflow_conversion_factor": "`discharge_efficiency`",
    "standing_loss loss_rate": "`loss = 0.1 %/h`",
    "e_initial state_of_charge_initial initial_storage_level": "`initial = 1 MWh`",
    "e_cyclic cyclic_state_of_charge": "nothing: a store without `initial` is cyclic",
    "committable": "`commit {}`",
    "maximum_uptime max_up_time": "`commit { max_up = 8 h }`",
    "min_up_time min_down_time": "`commit { min_up = 3 h; min_down = 2 h }`",
    "ramp_limit_up ramp_limit_down": "`ramp flow <= 2 MW/h`",
}
_BY_WORD = {word: instead for words, instead in _INSTEAD.items() for word in words.split()}


def peer_hint(word: str) -> str | None:
    instead = _BY_WORD.get(word.casefold())
    return instead and f"in its place write {instead}"
