"""Columns that are chosen by their values, and the advice where the values leave a doubt."""

import argparse
import random
import re
from datetime import datetime, timedelta

import pytest

from eepas_app.commands import reader_flags
from eepas_catalog.errors import InputError

FIELDS = ["time", "longitude", "latitude", "depth", "magnitude"]
# Other quantities that catalogs list, each with headers that give it away.
DECOYS = [
    (["rms", "RMS (s)"], lambda rng: f"{rng.uniform(0.02, 0.9):.2f}"),
    (["erh", "depth_err", "MagError"], lambda rng: f"{rng.lognormvariate(0, 0.8):.1f}"),
    (["nst", "nph"], lambda rng: rng.randrange(4, 60)),
    (["gap"], lambda rng: rng.randrange(30, 330)),
    (["dmin", "distance"], lambda rng: f"{rng.uniform(0.5, 80):.1f}"),
    (["Imax", "intensity"], lambda rng: rng.randrange(2, 9)),
    (["number"], lambda rng: rng.randrange(10**6, 10**9)),
    (["quality"], lambda rng: rng.choice("ABCD")),
    (["updated"], lambda rng: f"2021-{rng.randint(10, 12)}-{rng.randint(13, 28)}T10:11:12"),
]
TIMES = [
    (["time"], lambda t: [t.isoformat()]),
    (["date", "time"], lambda t: [f"{t:%Y/%m/%d}", f"{t:%H:%M:%S}"]),
    (["year", "month", "day", "hour", "minute", "second"], lambda t: t.timetuple()[:6]),
]


def random_events(rng, count=40):
    east, north = rng.choice([(-117, 34), (13, 42), (142, 38), (-72, -33), (5, 6), (-81, 38)])
    smallest, usual_depth = rng.choice([0.2, 1.5, 3, 4.5]), rng.choice([1, 4, 30])
    return sorted(
        (
            datetime(1980, 1, 1) + timedelta(seconds=rng.randrange(10**9)),
            round(east + rng.uniform(-2, 2), 4),
            round(north + rng.uniform(-2, 2), 4),
            round(rng.gammavariate(3, usual_depth), 1),
            round(smallest + rng.expovariate(2.3), 1),
        )
        for _ in range(count)
    )


def random_table(rng, events, hidden, has_header):
    """A table, and the true column of each value. The `hidden` fields get meaningless headers."""
    time_headers, spell = rng.choice(TIMES)
    groups = {"time": (time_headers, [spell(event[0]) for event in events])}
    for index, field in enumerate(FIELDS[1:], start=1):
        groups[field] = ([field], [[event[index]] for event in events])
    for field in hidden:
        headers, rows = groups[field]
        groups[field] = ([f"v{rng.randrange(10**6)}" for _ in headers], rows)
    order = ["time", *rng.sample(FIELDS[1:3], 2), *rng.sample(FIELDS[3:], 2)]
    columns = [groups[field] for field in order]
    for headers, draw in rng.sample(DECOYS, rng.randint(0, 4)):
        header = rng.choice([*headers, f"v{rng.randrange(10**6)}"])
        columns.insert(rng.randint(0, len(columns)), ([header], [[draw(rng)] for _ in events]))
    lines = [[header for headers, _ in columns for header in headers]] * has_header
    lines += [[cell for _, rows in columns for cell in rows[n]] for n in range(len(events))]
    names = [header for headers, _ in columns for header in headers]
    truth = {field: names.index(groups[field][0][0]) + 1 for field in FIELDS[1:]}
    first = names.index(groups["time"][0][0]) + 1
    truth |= {field: number for number, field in enumerate(time_headers, first)}
    return "".join(",".join(map(str, line)) + "\n" for line in lines), truth


def advised_columns(error):
    parser = argparse.ArgumentParser()
    reader_flags.add_arguments(parser.add_argument)
    flag = re.search(r"add (--columns \S+)$", str(error))[1]
    return reader_flags.given(parser.parse_args(flag.split()))["columns"]


def tuples(catalog):
    return list(catalog.events.itertuples(index=False, name=None))


def with_choices_made(error, truth):
    """The flag that is offered, as a user who knows the file would correct it from the message."""
    columns = advised_columns(error)
    for field, choices in re.findall(r"the (\w+) is column ([\d or]+)", str(error)):
        if str(truth.get(field)) in choices.split():
            columns[field] = truth[field]
    return columns


def is_read_right(read, seed):
    """False if a flag is needed. That which is offered must then give the right events."""
    rng = random.Random(seed)
    events = random_events(rng)
    hidden = rng.sample(FIELDS, rng.choice([1, 1, 2, 5]))
    text, truth = random_table(rng, events, hidden, has_header=len(hidden) < 5)
    try:
        catalog = read(text)
    except InputError as error:
        catalog = read(text, columns=with_choices_made(error, truth))
        assert tuples(catalog) == events, f"{error} {text[:300]}"
        return False
    said = " ".join(catalog.summary["warnings"])
    if catalog.events["depth"].isna().all():
        assert f"depth={truth['depth']} " in said and max(e[3] for e in events) <= 30
        assert tuples(read(text, columns={"depth": truth["depth"]})) == events, text
        return False
    assert tuples(catalog) == events, text[:300]
    assert "recognised by their values" in said or "in the order of" in said
    return True


def test_neither_a_column_chosen_by_its_values_nor_an_offered_flag_is_wrong(read):
    outcomes = [is_read_right(read, seed) for seed in range(150)]
    assert sum(outcomes) > len(outcomes) / 3  # refusing every file would be no success


def table(header, row):
    """`row` is formatted with t, x, y, z and m, and an error e."""
    rng = random.Random(2)
    events = [(t, -117 - x % 1, y, z, 2 + m) for t, x, y, z, m in random_events(rng, 30)]
    lines = [
        row.format(t=t, x=x, y=y, z=z, m=round(m, 1), e=round(rng.uniform(0.1, 4), 2))
        for t, x, y, z, m in events
    ]
    return "\n".join([header, *lines, ""]), [round(event[4], 1) for event in events]


def test_the_flag_does_not_put_events_in_antarctica(read):
    text, _ = table("", "{t:%Y-%m-%d %H:%M:%S} -81.{y:.0f}7 {y:.3f} {z} {m}")
    with pytest.raises(InputError, match="latitude is column 4 or 3") as error:
        read(text)
    assert advised_columns(error.value)["longitude"] == 3


def test_depths_in_doubt_are_not_dropped_if_they_may_be_deep(read):
    text, _ = table("time,lon,lat,mag,v1,v2", "{t},{x:.4f},{y},{m},1{e},4{e}")
    with pytest.raises(InputError, match="depth is column 5 or 6 or none") as error:
        read(text)
    assert read(text, columns=advised_columns(error.value)).events["depth"].min() > 10
    assert read(text, columns={"depth": "none"}).events["depth"].isna().all()


def test_errors_are_not_taken_for_the_magnitudes_that_a_file_lacks(read):
    text, _ = table("time,lon,lat,depth,v1", "{t},{x:.4f},{y},{z},{e}")
    with pytest.raises(InputError, match="no column for magnitude"):
        read(text)


def test_a_flag_or_a_count_is_not_taken_for_what_its_header_hints_at(read):
    text, _ = table("time,lon,lat,depth_fixed,mag", "{t},{x:.4f},{y},1,{m}")
    assert read(text).events["depth"].isna().all()
    text, _ = table("time,lon,lat,depth,nmags", "{t},{x:.4f},{y},{z},3")
    with pytest.raises(InputError, match="no column for magnitude"):
        read(text)


def test_of_two_depths_that_below_sea_level_is_taken(read):
    text = "time,lon,lat,Depth from surface,Depth from MSL,mag\n2016-08-24,13.2,42.7,8.9,8.1,6\n"
    assert read(text).events["depth"].tolist() == [8.1]


def test_the_column_beside_a_scale_is_the_magnitude(read):
    text, magnitudes = table("time,lat,lon,depth,v1,v2,v3,v4", "{t},{y},{x:.4f},{z},{m},ml,A,{e}")
    assert read(text).events["magnitude"].tolist() == magnitudes


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("DATESTR,LON,LAT,DEP,PREFML,PREFMW,PREFMWSRC", "{t},{x:.4f},{y},{z},{e},{m},ML2MW"),
        ("time,ev_lat,ev_lon,st_lat,st_lon,depth,ML,Mw", "{t},{y},{x:.4f},1.5,2.5,{z},{e},{m}"),
    ],
)
def test_where_several_columns_fit_the_advice_can_be_pasted(read, header, row):
    text, magnitudes = table(header, row)
    with pytest.raises(InputError) as error:
        read(text)
    assert (
        read(text, columns=advised_columns(error.value)).events["magnitude"].tolist() == magnitudes
    )


def test_columns_are_not_advised_where_they_cannot_work(read):
    text, _ = table("", "{t:%Y %m %d %H %M %S} {y} {x:.4f} {z} {m} {e}\nname: a1\nshift: 1.5\n")
    with pytest.raises(InputError, match="Save the events as CSV") as error:
        read(text)
    assert "columns=" not in str(error.value) and "--columns" not in str(error.value)
    text, _ = table("time,lon,lat,depth,mag", "{t},{x:.4f},{y},{z},")
    with pytest.raises(InputError, match=r"no magnitude\. Correct the file\.$"):
        read(text)
