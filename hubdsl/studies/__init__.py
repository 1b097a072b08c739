"""From a hub to many solves of it: Pareto fronts, sweeps and ranges of sizes."""
