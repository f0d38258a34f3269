"""The folder of the kernel cache."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """Where compiled kernels are kept: never in the install, which may be read-only."""
    if chosen := os.environ.get("PFP_KERNEL_CACHE"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
    return Path(base, "pfp-bwt", "kernels")
