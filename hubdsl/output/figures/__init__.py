"""The report's charts as plotly figures by name, and as static pictures that need no browser."""
