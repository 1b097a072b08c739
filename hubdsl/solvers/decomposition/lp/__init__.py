"""From a long linear program to its optimum, starting from the bases of its windows."""
