"""Draw the figures to files, in several processes where that is safe."""

import base64
import gc
import io
import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from eepas_app.figures.charts import Plot
from eepas_app.report.figures import Drawings
from eepas_core.kernels.threads import thread_count
from eepas_core.plots.style import COLUMN_MM, drawn_at, mark_simulated
from eepas_core.study.report import ReportSettings

_SCREEN_DPI, _PRINT_DPI = 220, 600
_STYLE = {
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "axes.linewidth": 0.6,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.fonttype": "none",  # so that text can be edited
    "svg.hashsalt": "eepas",  # or its ids are random
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@dataclass(frozen=True)
class Picture:
    files: dict[str, bytes]  # by suffix
    width: int
    height: int

    @property
    def data_url(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.files["png"]).decode()


@dataclass(frozen=True)
class Renderer:
    drawings: Drawings
    settings: ReportSettings
    simulated: bool

    @contextmanager
    def started(self) -> Iterator[Iterator[tuple[str, Picture]]]:
        """The pictures with their names. Other work may be done before they are asked for."""
        # Only a fork spares a worker the imports and the data, and only Linux forks safely.
        if thread_count() < 2 or sys.platform != "linux":
            yield ((name, self.picture(name)) for name in self.drawings)
            return
        pa.default_memory_pool().release_unused()  # what reading the tables left behind
        fork = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(thread_count(), fork, _inherit, (self,)) as pool:
            yield zip(self.drawings, pool.map(_picture, self.drawings), strict=True)

    def picture(self, name: str) -> Picture:
        with style.context(["default", _STYLE]):  # a user's matplotlibrc would upset the margins
            figure = self._drawn(name, COLUMN_MM).figure
            figure.set_dpi(_SCREEN_DPI)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            files = self._for_print(name) if self.settings.formats else {}
        width, height = canvas.get_width_height()
        return Picture(files | {"png": _png(canvas)}, width, height)

    def _drawn(self, name: str, width_mm: float) -> Plot:
        with drawn_at(width_mm):
            plot = self.drawings[name]()
        if self.simulated:
            mark_simulated(plot.figure)
        return plot

    def _for_print(self, name: str) -> dict[str, bytes]:
        figure, numbers = self._drawn(name, self.settings.width_mm)
        table = pd.concat(map(pd.DataFrame, numbers))
        table = table.assign(simulated=True) if self.simulated else table
        files = {"csv": table.to_csv(index=False, float_format="%.8g").encode()}
        for suffix in self.settings.formats:
            file = io.BytesIO()
            figure.savefig(file, format=suffix, dpi=_PRINT_DPI, metadata=_UNDATED[suffix])
            files[suffix] = file.getvalue()
        return files


def _png(canvas: FigureCanvasAgg) -> bytes:
    """A chart gets a palette, which makes it a third as large. A colour scale would show bands."""
    pixels = bytes(canvas.buffer_rgba())
    image = Image.frombuffer("RGBA", canvas.get_width_height(), pixels).convert("RGB")
    if not any(axes.images for axes in canvas.figure.axes):
        image = image.quantize(method=Image.Quantize.FASTOCTREE)
        palette = np.reshape(image.getpalette() or [], (-1, 3))
        palette[np.asarray(image)[0, 0]] = 255  # the background, which came out off-white
        image.putpalette(palette.ravel().tolist())
    file = io.BytesIO()
    image.save(file, "png", compress_level=3)
    return file.getvalue()


_inherited: list[Renderer] = []  # set in a worker only


def _inherit(renderer: Renderer) -> None:
    gc.freeze()  # or the collector visits, and so copies, every page shared with the parent
    gc.disable()
    _inherited.append(renderer)


def _picture(name: str) -> Picture:
    gc.collect()  # the last figure is full of cycles, and holds its pixels until it is collected
    return _inherited[0].picture(name)
