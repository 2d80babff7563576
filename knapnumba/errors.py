"""The exceptions for bad input, which end a command with exit code 2.

Python and NumPy raise `ValueError` and `TypeError` too, but then our code has made the mistake.
"""


class InputError(ValueError):
    """What the user gave cannot be used. The message names the cause."""


class InputTypeError(TypeError):
    """The same, for an argument of the wrong type."""
