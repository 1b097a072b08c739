"""From a table's rows and their stamps to one value for each step of the horizon."""
