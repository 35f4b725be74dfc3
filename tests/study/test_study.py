import json
import re

import pytest
from studies import SMALL

from eepas_app.workflow.sweeps import studies_to_run
from eepas_core import InputError, load_study
from eepas_core.study.mappings import merged

SIX_KEYS = """
study: NO
catalog: {path: catalog.csv}
regions:
  testing: {lon: [10, 12], lat: [42, 44]}
periods: {start: 1960, learning_start: 1990-1-1, learning_end: 2012-01-01, testing_end: 2022-01-01}
magnitudes: {m0: 2.45, m_target: 4.95}
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, name="study.yaml", encoding="utf-8"):
        (tmp_path / "catalog.csv").touch()
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_six_keys_make_a_study_and_yaml_guesses_nothing(saved, encoding):
    path = saved(SIX_KEYS + "aftershocks: {c: 1e-3}  # città\nforecast:\n", encoding=encoding)
    study = load_study(path)
    assert (study["study"], study["periods"]["start"]) == ("NO", "1960-01-01")
    assert study["aftershocks"]["c"] == 0.001 and study["forecast"]["window_months"] == 3
    assert study["magnitudes"]["m_max"] == 7.95
    assert study["catalog"]["path"] == str(path.parent / "catalog.csv")
    assert (
        load_study(study)
        == study
        == load_study(saved(json.dumps(study, indent="\t"), "study.json"))
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"magnitudes": {"mtarget": 5}}, "Did you mean `magnitudes.m_target`"),
        ({"m0": 3}, "Did you mean `magnitudes.m0`"),
        (
            {"eepas": {"stages": [{"free": ["mu"]}, {"free": ["sigma"]}]}},
            "`eepas.stages[2].free[1]` is 'sigma'",
        ),
        ({"delay_days": "nan"}, "must be a number"),
        ({"study": "../elsewhere"}, "letters, digits"),
        ({"periods": {"start": "01/02/1960"}}, "a date written like"),
        ({"periods": {"learning_end": "1980-01-01"}}, "out of order"),
        ({"magnitudes": {"m_max": 4}}, "must be above"),
        ({"eepas": {"initial": {"a_T": 9}}}, "`eepas.initial.a_T` = 9 is outside its bounds"),
        ({"eepas": {"bounds": {"sigma_A": [0, 1]}}}, "lower bound above 0"),
        ({"forecast": {"cell_degrees": 0.7}}, "must divide 180"),
        ({"eepas": {"initial": {"mu": 2}}}, "`eepas.initial` must have mu within [0, 1], not 2."),
        ({"evaluation": {"seed": -1}}, "`evaluation.seed` is -1, but must be at least 0."),
        ({"periods": {"no_data": [["2001", "2000"]]}}, "Put the earlier first"),
        ({"models": ["eepass"]}, "the models are sup, ppe"),
        ({"frozen": {"a": 0.5}}, "lacks d, s"),
        ({"frozen": "no/such/run"}, "no such file"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_key(saved, changes, words):
    with pytest.raises(InputError, match=re.escape(words)) as error:
        load_study(saved(json.dumps(merged(SMALL, changes))))
    assert "study.yaml" in str(error.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SIX_KEYS + "study: again", "line 8: the key 'study' is there twice"),
        ("a:\n\tb: 1", "line 2"),
        ("", "no settings"),
        ("delay_days: !!int many", "Remove the tag"),
    ],
)
def test_a_broken_file_is_explained(saved, text, words):
    with pytest.raises(InputError, match=words):
        load_study(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 2000 + "]" * 2000,
        '{"a":' * 2000 + "1" + "}" * 2000,
        "".join(f"{' ' * depth}a:\n" for depth in range(1000)),
        SIX_KEYS + "sweep: &loop {delay_days: [*loop]}",
        SIX_KEYS + "validation: &loop {candidates: {a: *loop, b: *loop}}",
    ],
    ids=["lists", "JSON", "indents", "in itself", "in itself twice"],
)
def test_a_deep_or_endless_file_gets_a_short_error(saved, text):
    with pytest.raises(InputError, match=r"study.yaml: nested too deeply.{,80}$"):
        load_study(saved(text))


def test_a_mapping_that_holds_itself_gets_a_short_error():
    endless = {}
    endless["candidates"] = endless
    for settings, changes in ((SMALL | {"validation": endless}, {}), (SMALL, {"sweep": endless})):
        with pytest.raises(InputError, match="nested too deeply"):
            load_study(settings, **changes)


def test_choices_may_be_typed_in_any_case(saved):
    text = "eepas: {compensation: None, stages: [{free: [A_T], optimizer: nelder–mead}]}"
    study = load_study(saved(SIX_KEYS + text), catalog={"depth_unit": "none"})
    (stage,) = study["eepas"]["stages"]
    assert (stage["free"], stage["optimizer"]) == (["a_T"], "Nelder-Mead")
    assert (study["eepas"]["compensation"], study["catalog"]["depth_unit"]) == ("none", None)


@pytest.mark.parametrize("name", ["study.yaml", "config/config.yaml"])
def test_a_folder_is_read_as_the_commands_read_it(saved, tmp_path, monkeypatch, name):
    """Its paths count from there, even if the working folder has such a file and it has none."""
    (tmp_path / "ita/config").mkdir(parents=True)
    saved(SIX_KEYS, f"ita/{name}")
    monkeypatch.chdir(tmp_path)
    study = load_study("ita")
    assert (study["catalog"]["path"], study["folder"]) == ("ita/catalog.csv", "ita")
    assert load_study(study) == study
    with pytest.raises(InputError, match=r"no study\.yaml in this folder"):
        load_study(".")


def test_a_default_start_gives_way_to_typed_bounds():
    assert load_study(SMALL, eepas={"bounds": {"a_T": [3, 4]}})["eepas"]["initial"]["a_T"] == 3


def test_a_sweep_and_its_peers_are_each_checked(saved):
    saved(SIX_KEYS.replace("NO", "peer"), "peer.yaml")
    sweep = "compare_with: [peer.yaml]\nsweep: {magnitudes.m0: [2.45, %s], weights.method: [equal]}"
    _, studies = studies_to_run([saved(SIX_KEYS + sweep % 2.95)], {})
    assert list(studies) == ["NO+m0_2.45+method_equal", "NO+m0_2.95+method_equal", "peer"]
    assert [study.magnitudes.m0 for study in studies.values()] == [2.45, 2.95, 2.45]
    with pytest.raises(InputError, match=r"sweep's study NO\+m0_6"):
        studies_to_run([saved(SIX_KEYS + sweep % 6)], {})


def test_the_hybrid_is_the_default_only_for_the_default_fit(saved):
    path = saved(SIX_KEYS)
    assert load_study(path)["eepas"]["hybrid"] is True
    assert load_study(path, eepas={"initial": None})["eepas"]["hybrid"] is False
    for changes in ({"eepas": {"initial": {"a_T": 2}}}, {"frozen": {"nu": 0.5, "kappa": 0.1}}):
        assert load_study(path, **changes)["eepas"]["hybrid"] is False
