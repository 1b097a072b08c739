"""A report as an xlsx workbook: a sheet for each section, with real numbers and native charts."""
