"""ExpKnap (Pisinger, 1995; the paper's section 2.2): branch and bound from the greedy solution.

Its count is the number of nodes visited, which `walk` and `core` define. `fast` chooses among the
shortcuts to it. The plain twin is `ExpKnap` in `tests/reference.py`.
"""
