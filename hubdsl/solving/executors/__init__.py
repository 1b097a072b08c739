"""From tasks to their results, computed here, in spawned processes or on a cluster."""
