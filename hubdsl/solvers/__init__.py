"""From the arrays of a `Problem` to an `Outcome`. Nothing here knows of hubs."""
