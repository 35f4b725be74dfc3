"""What rivals.json holds."""

from eepas_core.evaluation.records import Gain
from eepas_core.periods import Window
from eepas_core.records import Result


class RivalScore(Result):
    """Every figure is for the shared cells, magnitudes and period alone."""

    name: str
    simulated: bool
    pixels: int  # of ours
    cells: int  # that those pixels are scored in: fewer if the rival's are larger
    cell_degrees: float
    magnitude_edges: tuple[float, ...]
    period: Window
    windows: int
    targets: int
    rival_expected: float
    expected: dict[str, float]
    information_gain: dict[str, Gain]
    updating: str | None  # says so if ours had later earthquakes to go on
    notes: tuple[str, ...]  # what was left out, or differs


class Rivals(Result):
    rivals: list[RivalScore]
