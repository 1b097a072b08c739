"""hubdsl beside PyPSA, oemof.solph and Calliope: `python -m benchmarks.peers --help`."""
