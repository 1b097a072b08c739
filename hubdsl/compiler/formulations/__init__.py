"""From a feature of the hub to its rows and columns, one feature a file."""
