"""From the relaxation of a long MILP to a schedule and a Lagrangian bound."""
