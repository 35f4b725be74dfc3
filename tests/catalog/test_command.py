import re
import subprocess
import sys

import pytest
from simulated_catalogs import during, simulated

from eepas_app.commands import main
from eepas_catalog.parse.names import FORMATS

TEXT = """\
when;lon;lat;depth;ML;Mw;type
04/03/2016 09:00;179.5;-38;12000;4.1;4.3;earthquake
05/03/2016 09:00;180.5;-37;;5.0;5.2;earthquake
06/03/2016 09:00;179.0;-37;0;2.0;2.1;quarry blast
"""
FLAGS = "--columns time=when,magnitude=6 --date-order day_first --time-zone UTC+9 --depth-unit m"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.csv").write_text(TEXT)
    return str(tmp_path / "a.csv")


def test_csv_alone_goes_to_standard_output(path, capsys, read):
    assert main(["catalog", path, "--csv", *FLAGS.split()]) == 0
    printed = capsys.readouterr()
    assert printed.out == (
        "time,longitude,latitude,depth,magnitude\n"
        "2016-03-04T00:00:00.000000,179.5,-38.0,12.0,4.3\n"
        "2016-03-05T00:00:00.000000,-179.5,-37.0,,5.2\n"
    )
    assert "line 4: type 'quarry blast'" in printed.err
    assert read(printed.out).events["magnitude"].tolist() == [4.3, 5.2]


def test_the_description(path, capsys):
    assert main(["catalog", path, *FLAGS.split()]) == 0
    printed = capsys.readouterr().out
    for fact in (
        "a.csv: csv, 3 rows, depths in m",
        "magnitude=Mw",
        "2016-03-04T00:00:00 to 2016-03-05T00:00:00 UTC",
        "179.5 to -179.5, across 180",
        "1 missing",
        "not earthquakes: 1",
    ):
        assert fact in printed


def test_an_error_names_the_flag(path, capsys):
    assert main(["catalog", path]) == 1
    assert "--date-order" in capsys.readouterr().err


def test_help_lists_the_formats_without_loading_pandas():
    code = "import sys; sys.modules['pandas'] = None; import eepas_app.commands as c; c.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "catalog", "-h"], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert all(format in done.stdout for format in FORMATS)


def test_completeness_b_and_yearly_counts_of_a_simulated_catalog(tmp_path, capsys):
    events = simulated()
    events = events[during(events, "2000") | (events["magnitude"] >= 3.45)]
    events.to_csv(tmp_path / "simulated.csv", index=False)
    assert main(["catalog", str(tmp_path / "simulated.csv")]) == 0
    printed = capsys.readouterr().out
    eras = re.findall(r"(\d{4})-\d{4}  Mc (\S+)  b (\S+)", printed)
    assert [(year, mc) for year, mc, _ in eras] == [("1980", "3.5"), ("2000", "2.5")]
    assert [float(b) for _, _, b in eras] == pytest.approx([1, 1], abs=0.1)
    assert re.search(rf"2010s: +{during(events, '2010', '2011').sum()} ", printed)
