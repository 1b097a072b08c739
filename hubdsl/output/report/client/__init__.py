"""The sections that a client reads: variants side by side, cash flow, bills, weeks and assumptions."""
