import base64
import zlib

import numpy as np
import pytest

from eepas_app.report.maps import Maps
from eepas_app.report.packing import SMALLEST_RATE, packed
from eepas_core import read_forecast


def unpacked(record):
    planes = np.frombuffer(zlib.decompress(base64.b64decode(record["packed"])), np.uint8)
    planes = planes.reshape(-1, record["count"]).astype(np.int64)
    folded = 256 ** np.arange(len(planes)) @ planes
    changes = np.where(folded % 2, -(folded + 1) // 2, folded // 2)
    return changes.reshape(-1, record["row"]).cumsum(axis=0) * record["step"]


@pytest.mark.parametrize("values", [[[0, 0]], [[5, -1], [-70_000, 2**29], [3, 3]]])
def test_whole_numbers_come_back_as_they_were(values):
    assert unpacked(packed(values, 1)).tolist() == values


def test_every_rate_of_every_model_is_kept_to_under_one_per_cent(results):
    maps = Maps(results)
    order = maps.raster.cell_of_pixel.argsort()
    for model, own in maps.of.items():
        files = [*results.window_files[model], results.next_files[model]]
        rates = np.array([read_forecast(path).rates[order] for path in files])
        above = np.maximum(rates[..., ::-1].cumsum(axis=2)[..., ::-1], SMALLEST_RATE)
        terms = unpacked(own.packed["coefficients"]).reshape(len(files), -1, len(order))
        logs = (
            terms.swapaxes(1, 2) @ own.packed["basis"] + unpacked(own.packed["logTotals"])[:, None]
        )
        assert np.abs(logs - np.log(above)).max() < 0.0071
        assert len(own.packed["coefficients"]["packed"]) < above.size  # under a byte for each
