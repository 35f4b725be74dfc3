"""Seeded random tables, which mix the ways of writing times, places, depths and magnitudes."""

import random
import re
from datetime import datetime, timedelta

import pytest

from eepas_catalog.errors import InputError


def spell_times(rng, times):
    """Headers, and a row of cells for each time."""
    zone, hours = rng.choice([("", 0), (" UTC", 0), (" (JST)", 9), (" (UTC-5)", -5), ("_WIB", 7)])
    date, clock = rng.choice(
        [("Date", "Time"), ("Fecha", "Hora"), ("Datum", "Zeit"), ("日付", "時刻")]
    )
    dates = rng.choice(["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y"])
    clocks = rng.choice(
        [
            lambda t: f"{t:%H:%M:%S}",
            lambda t: f"{t:%H%M%S}",
            lambda t: str(int(f"{t:%H%M%S}")),
            lambda t: f"{t.hour:2}:{t.minute:2}:{t.second:2}",
            lambda t: f"{t.hour:2}{t.minute:2}{t.second:2}",
            lambda t: f"{t:%H%M%S}00",
            lambda t: f"{t:%I:%M:%S %p}",
        ]
    )
    headers, spell = rng.choice(
        [
            ([date, clock + zone], lambda t: [t.strftime(dates), clocks(t)]),
            ([clock + zone], lambda t: [f"{t.strftime(dates)} {t:%H:%M:%S}"]),
            (
                [date, "hhmm" + zone, "sec"],
                lambda t: [t.strftime(dates), 100 * t.hour + t.minute, t.second],
            ),
            (
                ["DATESTR", "year", "month", "day", "hour" + zone, "minute", "second"],
                lambda t: [t.strftime(dates), *t.timetuple()[:6]],
            ),
            (["y", "M", "d", "hour" + zone, "m", "s"], lambda t: t.timetuple()[:6]),
        ]
    )
    return headers, [spell(time + timedelta(hours=hours)) for time in times]


def spell_angles(rng, names, letters, angles):
    name = rng.choice(names)

    def pieces(angle):
        degrees, minutes = divmod(round(abs(angle) * 60), 60)
        return degrees, minutes, letters[angle < 0], "-" * (angle < 0)

    headers, forms = rng.choice(
        [
            ([name], None),
            ([name], ["{0}°{1:02}.0′{2}"]),
            ([name], ["{3}{0}°{1}'"]),
            ([f"{name}_deg", f"{name}_min"], ["{3}{0}", "{1}"]),
            ([f"{name} deg", f"{name} min", "/".join(letters)], ["{0}", "{1}.0", "{2}"]),
        ]
    )
    return headers, [[form.format(*pieces(a)) for form in forms] if forms else [a] for a in angles]


@pytest.mark.parametrize("seed", range(150))
def test_random_spellings_are_read_right_or_refused(read, seed):
    rng = random.Random(seed)
    events = sorted(
        (
            datetime(1950, 1, 1) + timedelta(seconds=rng.randrange(2 * 10**9)),
            rng.randrange(-3590, 3590) / 20,
            rng.randrange(-1700, 1700) / 20,
            float(rng.randrange(rng.choice([20, 90]))),
            rng.randrange(20, 80) / 10,
        )
        for _ in range(rng.randint(3, 25))
    )
    times, longitudes, latitudes, depths, magnitudes = zip(*events, strict=True)
    depth, magnitude = (
        rng.choice(["{:g}", "{:.1f}", "{:g} km", "{:g} Km."]),
        rng.choice(["{}", "M{}", "{} ML"]),
    )
    groups = [
        spell_times(rng, times),
        spell_angles(rng, ["lon", "Longitud", "Boylam"], "EW", longitudes),
        spell_angles(rng, ["lat", "Breite", "緯度"], "NS", latitudes),
        (
            [rng.choice(["depth", "H", "Prof. (km)", "深さ", "dp(km)", "Depth of focus"])],
            [[depth.format(d)] for d in depths],
        ),
        (
            [rng.choice(["mag", "M", "Büyüklük", "震级", "Mval", "emw", "PREFMW"])],
            [[magnitude.format(m)] for m in magnitudes],
        ),
        (["remark"], [["felt"]] * len(events)),
    ]
    rng.shuffle(groups)
    separator = rng.choice(",;\t|")
    mark = "." if separator == "," else rng.choice(".,")
    lines = [separator.join(header for headers, _ in groups for header in headers)]
    for row in range(len(events)):
        cells = [str(cell) for _, rows in groups for cell in rows[row]]
        cells += ["NEIC", "mb", "5.5"] * (rng.random() < 0.1)
        lines.append(
            separator.join(re.sub(r"^([^.]*)\.(\d[^.]*)$", rf"\1{mark}\2", c) for c in cells)
        )
    try:
        catalog = read("\r\n".join(lines).encode(rng.choice(["utf-8-sig", "utf-16"])))
    except InputError as error:
        assert "day or the month first" in str(error)
    else:
        assert list(catalog.events.itertuples(index=False, name=None)) == events
