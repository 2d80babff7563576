"""minknap (Pisinger, 1997) and combo (Martello, Pisinger and Toth, 1999).

Both are dynamic programs over a core of items that grows outward from the break item. combo adds a
chosen starting core and three remedies for long lists, so minknap is its partial variant. The
guarded variant is combo that also drops the states that are too heavy ever to fit again.

The count is the number of states that enter a merge. The plain twin is `tests/reference_modern.py`,
which `tests/reference.py` lists with the others.
"""
