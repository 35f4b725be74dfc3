"""The layouts that agencies and tools fix, from `assets/layouts.toml`."""

import tomllib
from pathlib import Path

LAYOUTS = tomllib.loads((Path(__file__).parent / "assets/layouts.toml").read_text("utf-8"))
