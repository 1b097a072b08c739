"""From hubs, results and studies to text, tables, pictures and files."""
