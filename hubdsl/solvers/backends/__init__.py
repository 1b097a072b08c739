"""From a linear problem to the answer of one solver: CBC through python-mip, or HiGHS."""
