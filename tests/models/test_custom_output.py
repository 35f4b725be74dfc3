"""What a model of one's own prints stays out of a command's JSON and CSV."""

from eepas_core.models.custom.code import ModelCode

TALKATIVE = """
import os
print("loading")
def fit(learning):
    return {}
def forecast(parameters, window):
    print("forecasting")
    os.system("echo from a program")
    return 1
"""


def test_it_prints_to_standard_error(tmp_path, capfd):
    (tmp_path / "mine.py").write_text(TALKATIVE)
    code = ModelCode("mine", str(tmp_path / "mine.py"), [], None, None, {})
    print("before")
    assert code.forecast({}, None) == 1
    print("after")
    printed = capfd.readouterr()
    assert printed.out.split() == ["before", "after"]
    assert all(text in printed.err for text in ("loading", "forecasting", "from a program"))
