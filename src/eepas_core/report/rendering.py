"""Draw the figures to PNG, in several processes where that is safe."""

import base64
import gc
import io
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import pyarrow as pa
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from eepas_core.plots.style import mark_simulated
from eepas_core.report.figures import Drawings

_DPI = 150
_inherited: Drawings = {}  # set in a worker only


@dataclass(frozen=True)
class Picture:
    png: bytes
    width: int
    height: int

    @property
    def data_url(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()


def render(drawings: Drawings, simulated: bool, processes: int) -> dict[str, Picture]:
    # Only a fork spares a worker the imports and the data, and only Linux forks safely.
    if processes < 2 or sys.platform != "linux":
        return {name: _picture(drawings, name, simulated) for name in drawings}
    pa.default_memory_pool().release_unused()  # what reading the tables left behind
    fork = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(processes, fork, _inherit, (drawings,)) as pool:
        started = {name: pool.submit(_inherited_picture, name, simulated) for name in drawings}
        return {name: picture.result() for name, picture in started.items()}


def _inherit(drawings: Drawings) -> None:
    gc.freeze()  # or the collector visits, and so copies, every page shared with the parent
    _inherited.update(drawings)


def _inherited_picture(name: str, simulated: bool) -> Picture:
    gc.collect()  # the last figure is full of cycles, and holds its pixels until it is collected
    return _picture(_inherited, name, simulated)


def _picture(drawings: Drawings, name: str, simulated: bool) -> Picture:
    with style.context("default"):  # the margins are fixed, so a user's matplotlibrc must not apply
        figure = drawings[name]()
        if simulated:
            mark_simulated(figure)
        figure.set_dpi(_DPI)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    image = Image.frombuffer(
        "RGBA", canvas.get_width_height(), canvas.buffer_rgba(), "raw", "RGBA", 0, 1
    )
    file = io.BytesIO()
    image.convert("RGB").save(file, "png", compress_level=3)
    return Picture(file.getvalue(), *image.size)
