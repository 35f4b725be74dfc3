"""Run in OpenQuake's own environment, by `openquake.sh`: check each export that is named."""

import json
import sys
from pathlib import Path

import numpy as np
from openquake.calculators.base import run_calc
from openquake.hazardlib import nrml
from openquake.hazardlib.sourceconverter import SourceConverter

JOB = """
[general]
calculation_mode = classical
sites = {site[0]} {site[1]}
reference_vs30_value = 760
source_model_logic_tree_file = source_model_logic_tree.xml
gsim_logic_tree_file = ground_motion.xml
investigation_time = {years}
rupture_mesh_spacing = 5
width_of_mfd_bin = 0.1
intensity_measure_types_and_levels = {{"PGA": [1e-6, 0.01, 0.1, 0.5]}}
individual_rlzs = true
truncation_level = 3
maximum_distance = 400
"""
GROUND_MOTION = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
<logicTree logicTreeID="motion">{}</logicTree></nrml>"""
BRANCH_SET = """<logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="{0}"
applyToTectonicRegionType="{1}"><logicTreeBranch branchID="{0}">
<uncertaintyModel>{0}</uncertaintyModel><uncertaintyWeight>1</uncertaintyWeight>
</logicTreeBranch></logicTreeBranchSet>"""
MODELS = {
    "BooreAtkinson2008": "Active Shallow Crust",
    "YoungsEtAl1997SSlab": "Subduction IntraSlab",
}


def check_rates(folder, expected):
    """Each pixel's and bin's yearly rate, times the window's length, is our expected number."""
    for model, rates in expected["rates"].items():
        read = np.zeros(np.shape(rates))
        groups = nrml.to_python(str(folder / f"source_model_{model}.xml"), SourceConverter())
        for point in (point for group in groups for source in group for point in source):
            offsets = np.subtract(expected["centres"], [point.location.x, point.location.y])
            (pixel,) = np.flatnonzero(np.hypot(*offsets.T) < 1e-4)  # it keeps four-byte floats
            for magnitude, rate in point.mfd.get_annual_occurrence_rates():
                (column,) = np.flatnonzero(np.isclose(expected["magnitudes"], magnitude))
                read[pixel, column] += rate * expected["years"]
        np.testing.assert_allclose(read, rates, rtol=1e-7)


def check_hazard(folder, expected):
    """Every earthquake exceeds the lowest level, so its hazard is the chance of at least one.

    That holds for each branch, and for their mean.
    """
    (folder / "job.ini").write_text(JOB.format(**expected))
    branch_sets = "".join(BRANCH_SET.format(*each) for each in MODELS.items())
    (folder / "ground_motion.xml").write_text(GROUND_MOTION.format(branch_sets))
    results = run_calc(str(folder / "job.ini")).datastore
    weights, numbers = np.transpose(expected["branches"])
    chances, by_branch = -np.expm1(-numbers), results["hcurves-rlzs"][0, :, 0, 0]
    np.testing.assert_allclose(np.sort(by_branch), np.sort(chances), rtol=1e-3)
    curve, ours = results["hcurves-stats"][0, 0, 0], np.average(chances, weights=weights)
    np.testing.assert_allclose(curve[0], ours, rtol=1e-3)
    assert (np.diff(curve[1:]) < 0).all() and curve[-1] > 0
    print(f"{folder.name}: {len(by_branch)} branches", end="; ")
    print(f"chance of at least one {ours:.6f}; OpenQuake's hazard curve {curve}")


if __name__ == "__main__":
    for export in map(Path, sys.argv[1:]):
        numbers = json.loads((export / "expected.json").read_text())
        check_rates(export, numbers)
        check_hazard(export, numbers)
