"""From the arguments of a command to its output, one command a file."""
