"""Importing an optional package."""

from importlib import import_module
from types import ModuleType


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which of the project's extras installs it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        if (error.name or package).partition(".")[0] != package:
            raise
        raise ModuleNotFoundError(
            f"{package} is not installed. In knapnumba's checkout, run: "
            f'pip install ".[{extra}]" (or anywhere: pip install {package})',
            name=package,
        ) from None
