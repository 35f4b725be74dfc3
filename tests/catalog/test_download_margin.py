"""A download reaches beyond S, without forcing a new one on a study that has its catalog."""

from eepas_catalog.download.coverage import Download, write_record
from eepas_catalog.download.fetch import still_to_fetch
from eepas_catalog.files import checksum
from eepas_core.catalog.downloads import wanted
from eepas_core.pipeline.studies import resolve

BOX = {"lon": [140, 150], "lat": [39, 46]}


def test_a_download_of_s_alone_is_widened_only_by_an_update(tmp_path):
    path = tmp_path / "events.txt"
    settings = {
        "study": "live",
        "catalog": {"path": str(path), "fdsn": "https://example.invalid/query"},
        "regions": {"testing": BOX, "neighborhood": BOX},
        "periods": {"start": "1973", "learning_start": "1985", "learning_end": "2002"},
        "magnitudes": {"m0": 4.95, "m_target": 6.25},
    }
    study = resolve(settings, None)
    new = wanted(study)
    assert new.extent.south < 39 - 1.5 and new.extent.east > 150 + 2

    path.write_text("events")
    narrow = new.extent.model_copy(update={"west": 140, "east": 150, "south": 39, "north": 46})
    write_record(
        str(path), Download(address=new.address, extent=narrow, sha256=checksum(path)), None
    )
    assert still_to_fetch(str(path), wanted(study)) is None
    assert still_to_fetch(str(path), wanted(study, is_update=True)).extent == new.extent
