"""From squares, exclusive pairs and big Ms to scaled linear rows that solvers can trust."""
