"""From the bytes of a file, or a Python table, to cells."""
