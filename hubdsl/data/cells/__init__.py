"""From the cells of a table to column names, numbers and dates."""
