"""Functions of decisions, one record a file. `atom.py` lists what a record can state."""
