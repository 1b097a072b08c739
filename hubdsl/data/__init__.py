"""From a file or a Python table to one value for each step."""
