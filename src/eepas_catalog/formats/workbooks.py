"""Spreadsheets and MATLAB files: each sheet or matrix as tab-separated text.

Their compiled readers can crash, or fill the memory, on a damaged file. So this module runs them
in a process of its own, as a script.
"""

import io
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

_MEMORY_FOR_ANY_FILE, _MEMORY_PER_BYTE = 1_000_000_000, 200
_LONGEST_WAIT = 300
_ADVICE = {
    "spreadsheet": "this is not a spreadsheet, or it is damaged or too large. Save it as CSV.",
    "matlab": "the MATLAB file is damaged, too large or of version 7.3. Save it with -v7.",
}


def read_workbook(data: bytes, format: str) -> dict[str, bytes]:
    from eepas_catalog.errors import InputError  # here, so that the script needs no package

    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__, format],
            input=data,
            capture_output=True,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
            timeout=_LONGEST_WAIT,
        )
    except subprocess.TimeoutExpired:
        raise InputError(_ADVICE[format]) from None
    if b"ModuleNotFoundError" in done.stderr:
        raise ModuleNotFoundError(done.stderr.decode(errors="replace").splitlines()[-1])
    if done.returncode:
        raise InputError(_ADVICE[format])
    return {name: text.encode() for name, text in json.loads(done.stdout).items() if text.strip()}


def _sheets(file: io.BytesIO) -> Iterator[tuple[str, Iterable[Iterable[Any]]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(file)
    for name in book.sheet_names:
        yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _matrices(file: io.BytesIO) -> Iterator[tuple[str, Iterable[Iterable[Any]]]]:
    import numpy as np
    from scipy.io.matlab import loadmat, matfile_version, varmats_from_mat

    # SciPy cannot list a file that holds an object, such as a table or a datetime. Taken one by
    # one, such variables are found to have no name.
    variables = varmats_from_mat(file) if matfile_version(file)[0] == 1 else [("all", file)]
    arrays: dict[str, Any] = {}
    for variable in (variable for label, variable in variables if label not in ("None", "")):
        for name, value in loadmat(variable).items():
            fields = isinstance(value, np.ndarray) and value.size == 1 and value.dtype.names
            arrays |= {field: value[field].item() for field in fields} if fields else {name: value}
    numeric = {
        # By way of text, a float32 becomes its shortest decimal.
        name: array.astype(str) if array.dtype == "float32" else array
        for name, array in arrays.items()
        if isinstance(array, np.ndarray) and array.dtype.kind in "fiu" and array.ndim == 2
    }
    vectors = {name: array.ravel() for name, array in numeric.items() if min(array.shape) == 1}
    length = max(map(len, vectors.values()), default=0)
    vectors = {name: vector for name, vector in vectors.items() if len(vector) == length}
    if len(vectors) >= 4 and length > 1 and "a" not in numeric.keys() - vectors:
        yield "vectors", [[*vectors], *zip(*vectors.values(), strict=True)]
        return
    # ZMAP keeps its catalog in `a`, and selections from it under other names.
    matrices = [name for name, array in numeric.items() if 4 <= array.shape[1] <= 100]
    for name in ["a"] if "a" in matrices else matrices:
        yield name, numeric[name].tolist()


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as spreadsheets show it
    return " ".join(str(value).replace('"', "″").split())


def _convert(format: str) -> None:
    data = sys.stdin.buffer.read()
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        memory = _MEMORY_FOR_ANY_FILE + _MEMORY_PER_BYTE * len(data)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    tables = (_matrices if format == "matlab" else _sheets)(io.BytesIO(data))
    texts = {
        name: "".join("\t".join(map(_cell, row)) + "\n" for row in rows) for name, rows in tables
    }
    json.dump(texts, sys.stdout)


if __name__ == "__main__":
    _convert(sys.argv[1])
