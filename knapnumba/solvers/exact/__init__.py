"""Methods whose cost is known before they start. They give the optimum's items, and no count.

Their plain twin is `optimum` in `tests/reference.py`.
"""
