"""Where the workflow and the example studies are, and which versions are in use."""

from pathlib import Path

VERSION = "0.3.0"

PACKAGE = Path(__file__).resolve().parent
_PACKAGED = PACKAGE / "_packaged"  # present in a wheel, absent in a checkout
ROOT = _PACKAGED if _PACKAGED.is_dir() else PACKAGE.parents[1]
SNAKEFILE = str(ROOT / "workflow/Snakefile")


def version_of(distribution: str) -> str:
    """Our own needs no metadata: in a conda environment, jobs run this code uninstalled."""
    from importlib.metadata import PackageNotFoundError, version  # slow to import

    try:
        return VERSION if distribution == "eepas" else version(distribution)
    except PackageNotFoundError:
        return "not installed"
