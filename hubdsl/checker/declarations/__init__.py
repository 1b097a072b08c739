"""From each kind of declaration to its record in the hub."""
