"""From an editor's requests to diagnostics, completions and descriptions: the language server."""
