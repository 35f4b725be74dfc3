"""The intensity equations, and the chance that one earthquake or cluster reaches an intensity."""

import numpy as np
import pandas as pd
import pytest

from eepas_catalog.errors import InputError
from eepas_core.shaking.equations import (
    allen_wald_worden,
    equation_from,
    hypocentral_form,
    rupture_form,
)
from eepas_core.shaking.exceedance import by_one_cluster, by_one_earthquake, rupture_distance

FORMS = {"hypocentral": hypocentral_form, "rupture": rupture_form}
HEADINGS = "magnitude,distance_km,mean,sigma\n"
ROWS = "5,10,6,1\n5,100,3,1\n7,10,8,1\n7,100,5,1\n"


def test_both_forms_give_the_reference_values(shared):
    reference = pd.read_csv(shared / "reference/intensity.csv")
    assert set(reference["form"]) == set(FORMS)
    for name, rows in reference.groupby("form"):
        found = FORMS[name](rows["magnitude"].to_numpy(), rows["distance_km"].to_numpy())
        np.testing.assert_allclose(found, rows[["mean", "sigma"]].T, rtol=0, atol=1e-6)


def test_a_large_earthquake_is_measured_from_its_rupture():
    mean, _ = allen_wald_worden(np.array([5.5, 7.5]), np.array([80.0, 80]), np.array([20.0, 20]))
    assert mean[0] == hypocentral_form(5.5, 80)[0] and mean[1] == rupture_form(7.5, 20)[0]


@pytest.mark.parametrize("seed", range(8))
def test_the_distance_to_a_rupture_is_that_to_its_nearest_point(seed):
    m, depth, km, azimuth, ahead = np.random.default_rng(seed).uniform(
        [6, 3, 0, 0, 0], [8.5, 40, 150, 2 * np.pi, 1]
    )
    length, width = 10 ** (0.59 * m - 2.44), 10 ** (0.32 * m - 1.01)
    along = length * np.linspace(ahead - 1, ahead, 800)[:, None]
    top = max(depth - width / 2 / 2**0.5, 0)
    down = np.linspace(top, top + width / 2**0.5, 200)
    east, north = km * np.cos(azimuth) - along, km * np.sin(azimuth) - (down - depth)
    nearest = np.sqrt(east**2 + north**2 + down**2).min()
    assert rupture_distance(m, depth, km, azimuth, ahead) == pytest.approx(nearest, abs=0.05)


def test_a_cluster_reaches_an_intensity_as_often_as_a_branching_process_does():
    shares, offspring = np.array([0.9, 0.09, 0.01]), np.array([0.2, 2, 30])
    exceeds, random, clusters = np.array([0, 0.05, 0.6]), np.random.default_rng(0), 400_000
    is_reached, cluster = np.zeros(clusters, bool), np.arange(clusters)
    while len(cluster):
        size = random.choice(3, len(cluster), p=shares)
        is_reached[cluster[random.random(len(cluster)) < exceeds[size]]] = True
        cluster = cluster.repeat(random.geometric(1 / (1 + offspring[size])) - 1)
    assert by_one_cluster(exceeds, shares, offspring) == pytest.approx(is_reached.mean(), rel=0.04)
    rare = by_one_cluster(1e-12 * exceeds, shares, offspring)
    assert rare == pytest.approx(
        1e-12 * exceeds @ shares / (1 - offspring @ shares), rel=1e-6, abs=0
    )


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}])
def test_a_table_of_the_built_in_equation_gives_its_chances(tmp_path, style):
    m, km = (
        each.ravel() for each in np.meshgrid(np.arange(5, 9.1, 0.25), np.geomspace(1, 1200, 40))
    )
    tables = [
        pd.DataFrame(
            {"Form": name, "Magnitude": m, "distance_km": km, "mean": mean, "sigma": sigma}
        )
        for name, (mean, sigma) in ((name, form(m, km)) for name, form in FORMS.items())
    ]
    pd.concat(tables).sample(frac=1, random_state=0).to_csv(
        tmp_path / "own.csv", index=False, **style
    )
    own, built_in = (
        by_one_earthquake(each, np.array([5.1, 6.3, 7.6]), 10, np.array([6]))
        for each in (equation_from(tmp_path / "own.csv"), allen_wald_worden)
    )
    np.testing.assert_allclose(own, built_in, atol=0.005)


def test_beyond_its_table_an_equation_goes_on_falling(tmp_path):
    (tmp_path / "own.csv").write_text(HEADINGS + ROWS)
    km = np.array([1.0, 10, 100, 1000])
    mean, sigma = equation_from(tmp_path / "own.csv")(np.full(4, 8.0), km, 0 * km)
    assert mean == pytest.approx([9, 9, 6, 2.9], abs=0.05) and sigma == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("own.csv", "", "CSV"),
        ("own.csv", "m,r\n5,10\n", "headings"),
        ("own.csv", HEADINGS + ROWS.replace("3,1", "3,0"), "row 2"),
        ("own.csv", HEADINGS + ROWS.replace("8,1", "VIII,1"), "row 3"),
        ("own.csv", HEADINGS + ROWS + "6,10,7,1\n", "every pair"),
        ("own.csv", HEADINGS + ROWS.replace("7,100", "7,10"), "every pair"),
        ("own.csv", "form," + HEADINGS + "epicentral,5,10,6,1\n", "hypocentral or rupture"),
        ("own.py", "def mmi(): pass", "must define"),
        ("own.py", "def intensity(", "SyntaxError"),
        ("own.py", "def intensity(m, km): return m, 1", "three NumPy arrays"),
        ("own.py", "def intensity(m, km, _): return m", "the standard deviation"),
        ("own.py", "def intensity(m, km, _): return (50 - km) ** 0.5, 1", "mean of nan"),
    ],
)
def test_a_faulty_equation_is_refused_with_its_cause(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        by_one_earthquake(equation_from(tmp_path / name), np.array([6.0]), 10, np.array([6]))
