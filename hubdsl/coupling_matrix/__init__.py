"""From a hub's graph to L = C·P − S·Ė, in the linear form and in the input-output form."""
