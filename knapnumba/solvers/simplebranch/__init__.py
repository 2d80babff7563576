"""SimpleBranch (the paper's section 2.1): depth-first search, bounded by the profit still to come.

Its count is the number of nodes visited, which `walk` defines. The other files are shortcuts to it.
The plain twin is `simplebranch` in `tests/reference.py`.
"""
