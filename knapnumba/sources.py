"""Digests of the package's own code, to tell one version of it from another."""

import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parent


def read_digest(*skipped: str) -> str:
    """Of the source files as they now are on disk, but for those in the `skipped` subpackages."""
    files = {path.relative_to(PACKAGE).parts: path for path in PACKAGE.rglob("*.py")}
    digest = hashlib.sha256()
    for parts in sorted(files):
        if parts[0] not in skipped and not parts[-1].startswith("."):  # an editor's lock file
            digest.update(files[parts].read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:16]


def read_kernel_digest() -> str:
    return read_digest("cli", "experiments", "judging", "reports", "stressing")


# Taken as the code is loaded: a long-lived process keeps running this through an upgrade.
KERNEL_DIGEST = read_kernel_digest()
RUN_DIGEST = read_digest("cli", "reports")
