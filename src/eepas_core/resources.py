"""Where the workflow, its schema and the example studies are."""

from pathlib import Path

_PACKAGED = Path(__file__).parent / "_packaged"  # present in a wheel, absent in a checkout
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2]
