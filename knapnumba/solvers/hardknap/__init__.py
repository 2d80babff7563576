"""HardKnap (Pisinger, 1995; the paper's section 2.3): a dynamic program that joins blocks of items.

Its count is the number of states that `join` adds and merges, and the steps that pair the last two
blocks in `rounds`. The plain twin is `hardknap` in `tests/reference.py`.
"""
