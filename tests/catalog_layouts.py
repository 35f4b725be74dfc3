"""Three invented events in each layout of agencies and tools, written from its specification."""

import io
import json
import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
from scipy.io import savemat

# Time, longitude, latitude, depth, magnitude.
EVENTS = [
    (datetime(1995, 1, 6, 20, 4, 5, 500000), -117.25, 34.05, 7.5, 2.4),
    (datetime(2003, 11, 25, 0, 50, 0), -116.5, 33.5, 12.0, 6.1),
    (datetime(2014, 12, 31, 23, 9, 59, 200000), -118.1, 35.75, 110.0, 4.0),
]
# Enough events for a column to be known by its values.
EIGHT = [
    (datetime(2012, 1, 19, 12, 1, 7), 121.571, 23.342, 19.5, 3.3),
    (datetime(2012, 2, 13, 0, 25, 18), 121.123, 23.614, 44.0, 2.7),
    (datetime(2012, 3, 27, 18, 4, 52), 121.835, 23.076, 6.5, 4.4),
    (datetime(2012, 5, 16, 9, 53, 21), 121.367, 23.928, 121.5, 2.5),
    (datetime(2012, 6, 29, 23, 38, 5), 121.719, 23.451, 12.5, 3.6),
    (datetime(2012, 8, 14, 2, 12, 44), 121.252, 23.183, 27.5, 2.9),
    (datetime(2012, 9, 22, 15, 41, 39), 121.944, 23.765, 8.0, 5.1),
    (datetime(2012, 11, 18, 10, 19, 31), 121.486, 23.537, 66.5, 3.8),
]


def listing(header, row, later=timedelta()):
    """A table of the EIGHT. `row` is formatted with t, x, y, z and m, and a time `later` than t."""
    rows = [row.format(t=t, x=x, y=y, z=z, m=m, later=t + later) for t, x, y, z, m in EIGHT]
    return "\n".join([header, *rows, ""])


def seconds(time):
    return time.second + time.microsecond / 1e6


def parts(time):
    return [time.year, time.month, time.day, time.hour, time.minute, seconds(time)]


def stamp(time, form="%Y/%m/%d %H:%M:%S.%f"):
    return time.strftime(form)[:-4]


def each(write, head="", foot=""):
    return head + "".join(write(n, *event) + "\n" for n, event in enumerate(EVENTS, 1)) + foot


def spaced(*cells):
    return " ".join(f"{cell:>9}" for cell in cells)


def jma(n, time, lon, lat, depth, magnitude, kind=1):
    local = time + timedelta(hours=9)
    return (
        f"J{local:%Y%m%d%H%M}{seconds(local) * 100:04.0f} 012{int(lat):3}{lat % 1 * 6000:04.0f} 034"
        f"{int(lon):4}{abs(lon) % 1 * 6000:04.0f} 056{depth * 100:5.0f}078{magnitude * 10:02.0f}V"
        f"   71{kind}   2 66OFFSHORE                 15K"
    )


def scsn(n, time, lon, lat, depth, magnitude):
    return (
        f"{time:%Y %m %d  %H %M} {seconds(time):05.2f} {int(lat):3} {lat % 1 * 60:5.2f}"
        f"{int(lon):4} {-lon % 1 * 60:5.2f} B {magnitude:3.1f}"
        f"    {depth:6.2f} 31     0.25 {9000000 + n:8}"
    )


def nordic(n, time, lon, lat, depth, magnitude, kind=" "):
    return (
        f" {time.year} {time.month:2}{time.day:2} {time:%H%M} {seconds(time):4.1f} L{kind}"
        f"{lat:7.3f}{lon:8.3f}{depth:5.1f}  TES 12 0.4{magnitude:4.1f}LTES 1.0CTES        1"
    )


def nordic_with_readings(n, time, *values):
    other_agency = nordic(n, time, -100, 30, 1, 1)
    header = " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7"
    return "\n".join(
        [nordic(n, time, *values), other_agency, header, " ABC  SZ IP       2004  9.11", ""]
    )


def isf(n, time, lon, lat, depth, magnitude):
    def origin(shift, id):
        place = f"{lat + shift:8.4f} {lon:9.4f}{'':17}{depth:5.1f}f"
        return f"{stamp(time)}{'':14}{place}{'':38}ke AGENCY    {id:8}"

    return (
        f"Event {n:8} Somewhere\n\n   Date       Time        Err   RMS Latitude Longitude\n"
        f"{origin(0, 1)}\n (#PRIME)\n{origin(1, 2)}\n\nMagnitude  Err Nsta Author      OrigID\n"
        f"Mw     1.1          OTHER            2\nmb     1.2 0.1   10 AGENCY           1\n"
        f"MW    {magnitude:4.1f}          AGENCY           1\n"
    )


def isc(n, time, lon, lat, depth, magnitude):
    date, clock = stamp(time, "%Y-%m-%d %H:%M:%S.%f").split()
    return (
        f"{n:9},ke  ,ISC  ,{date},{clock},{lat:8},{lon:9},{depth:5},    ,ISC  ,mb  ,{magnitude}"
        + ",NEIC ,MS  , 3.3" * (n - 1)
    )


def ims_origin_alone(n, time, lon, lat, depth, magnitude):
    """IMS1.0 with neither Event lines nor headers."""
    return (
        f"{stamp(time)}{'':14}{lat:8.4f} {lon:9.4f}{'':17}{depth:5.1f} {'':38}ke AGENCY    {n:8}\n"
        f"ML    {magnitude:4.1f}          AGENCY    {n:8}\n"
    )


def gse2(n, time, lon, lat, depth, magnitude):
    return (
        f"EVENT {n}\n   Date       Time       Latitude Longitude    Depth    Ndef Nsta Gap\n\n"
        f"{stamp(time)[:-1]}    {lat:8.4f} {lon:9.4f}    {depth:5.1f}      12   10  90  "
        f"mb 1.0  3  Mw{magnitude:4.1f}  1             AGENCY    {n:8}\n"
    )


def nonlinloc(n, time, lon, lat, depth, magnitude):
    return (
        f'NLLOC "event{n}" "LOCATED" "Location completed."\n'
        f"GEOGRAPHIC  OT {time:%Y %m %d  %H %M} {seconds(time):9.6f}  "
        f"Lat {lat} Long {lon} Depth {depth}\n"
        f"QUALITY  Pmax 1 RMS 0.1 Nphs 9 Gap 80 Dist 3 Mamp {magnitude} 4 Mdur -9.90 0\nEND_NLLOC\n"
    )


def hypoinverse(n, time, lon, lat, depth, magnitude, remark=" "):
    origin = (
        f"{time:%Y%m%d%H%M}{seconds(time) * 100:4.0f}{int(lat):2} {lat % 1 * 6000:4.0f}"
        f"{int(-lon):3} {-lon % 1 * 6000:4.0f}{depth * 100:5.0f}  0 24 71  6  11"
    )
    return f"{origin:70}100{'':7}{remark:56}{n:10}L{magnitude * 100:3.0f}  12"


def hypo71(n, time, lon, lat, depth, magnitude):
    return (
        f"{time:%Y%m%d %H%M}{seconds(time):6.2f}{int(lat):3} {lat % 1 * 60:5.2f}"
        f"{int(-lon):4} {-lon % 1 * 60:5.2f}{depth:7.2f} D{magnitude:5.2f} 24  71  6.0 0.11"
    )


def centennial(n, time, lon, lat, depth, magnitude):
    return (
        f" ABC   DEQ  {time.year}{time.month:3}{time.day:3} {time.hour:3}{time.minute:3}"
        f"{seconds(time):6.2f} {lat:8.3f}{lon:8.3f}{depth:6.1f}  43 120"
        f"{magnitude:4.1f} Ms ABC   1.9 Mw DEF   0.0         "
    )


def xml_origin(n, time, lon, lat, depth, inside=""):
    values = {"time": f"{time.isoformat()}Z", "longitude": lon, "latitude": lat, "depth": depth}
    tags = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in values.items())
    return f'<origin publicID="o{n}">{tags}{inside}</origin>'


def xml_event(n):
    return (
        f'<event publicID="e{n}"><preferredOriginID>o{n}</preferredOriginID>'
        f"<preferredMagnitudeID>m{n}</preferredMagnitudeID>"
        f"<originReference>o{n}</originReference></event>"
    )


def seiscomp(n, time, lon, lat, depth, magnitude):
    inside = "".join(
        f'<magnitude publicID="{id}"><magnitude><value>{value}</value></magnitude>'
        f"<type>{scale}</type></magnitude>"
        for id, value, scale in ((f"x{n}", 1, "mb"), (f"m{n}", magnitude, "Mw"))
    )
    return xml_origin(n, time, lon, lat, depth, inside) + xml_event(n)


def quakeml_rt(n, time, lon, lat, depth, magnitude):
    size = f'<magnitude publicID="m{n}"><mag><value>{magnitude}</value></mag></magnitude>'
    return xml_event(n) + size + xml_origin(n, time, lon, lat, depth * 1000)


def geojson(properties, depth_sign=1):
    features = [
        {
            "type": "Feature",
            "properties": properties(time, depth) | {"mag": magnitude},
            "geometry": {"type": "Point", "coordinates": [lon, lat, depth_sign * depth]},
        }
        for time, lon, lat, depth, magnitude in EVENTS
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def matlab(**matrices):
    file = io.BytesIO()
    savemat(file, matrices)
    return file.getvalue()


def xlsx(**sheets):
    """A workbook with dates as Excel keeps them: styled numbers of days."""

    def cell(value):
        if isinstance(value, datetime):
            return f'<c s="1"><v>{(value - datetime(1899, 12, 30)) / timedelta(days=1)}</v></c>'
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return f"<c><v>{value}</v></c>"

    relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    listed = "".join(
        f'<sheet name="{name}" sheetId="{n}" r:id="{name}"/>' for n, name in enumerate(sheets, 1)
    )
    links = "".join(
        f'<Relationship Id="{n}" Type="{relation}/worksheet" Target="worksheets/{n}.xml"/>'
        for n in sheets
    )
    members = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": f'<Relationships><Relationship Id="r" Type="{relation}/officeDocument"'
        ' Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{relation}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/>'
        "</cellXfs></styleSheet>",
    }
    for name, rows in sheets.items():
        body = (
            rows
            if isinstance(rows, str)
            else "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        )
        members[f"xl/worksheets/{name}.xml"] = (
            f"<worksheet><sheetData>{body}</sheetData></worksheet>"
        )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


ISC_HEADER = (
    "DATA_TYPE EVENT_CATALOGUE\n"
    "  EVENTID,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG"
)
SHEET = [["Catalog"], ["Origin time", "Lon", "Lat", "Depth (km)", "Mw"], *EVENTS]
ZMAP = [[lon, lat, *parts(t)[:3], m, depth, *parts(t)[3:]] for t, lon, lat, depth, m in EVENTS]
HORUS = [[*parts(t), lat, lon, depth, m, 0.2] for t, lon, lat, depth, m in EVENTS]
FILES = {
    "jma": each(jma),
    "scsn": each(
        scsn, head="#YYY MM DD  HH mm SS.ss  LATITUDE LONGITUDE Q MAG     DEPTH NPH RMS EVID\n"
    ),
    "nordic, compact": each(nordic),
    "nordic, with readings": each(nordic_with_readings),
    "isf": each(isf, head="DATA_TYPE BULLETIN IMS1.0:short\n", foot="STOP\n"),
    "isf, with no Event lines": each(ims_origin_alone, foot="STOP\n"),
    "gse2": each(gse2, head="BEGIN GSE2.0\nDATA_TYPE BULLETIN\n", foot="STOP\n"),
    "nonlinloc": each(nonlinloc),
    "hypoinverse": each(hypoinverse),
    "hypoinverse, archive": each(
        lambda *event: hypoinverse(*event) + "\nABC  NC VEHZ IPU01995 1 620 4  911\n" + " " * 70
    ),
    "hypo71": each(hypo71),
    "centennial": each(centennial),
    "hypodd_phases": each(
        lambda n, t, lon, lat, depth, m: (
            f"# {spaced(*parts(t), lat, lon, depth, m, 0.2, 0.4, 0.1, n)}\nABC  3.52  1.0  P"
        )
    ),
    "hypodd, event list": each(
        lambda n, t, lon, lat, depth, m: spaced(
            f"{t:%Y%m%d}", int(stamp(t, "%H%M%S%f")), lat, lon, depth, m, 0.2, 0.4, 0.1, n
        )
    ),
    "growclust, event list": each(
        lambda n, t, lon, lat, depth, m: spaced(*parts(t), lat, lon, depth, m, 0.2, 0.4, 0.1, n)
    ),
    "csv, with six cells under two headers": each(
        lambda n, t, lon, lat, depth, m: " ".join(map(str, [*parts(t), lat, lon, depth, m, n])),
        head="DATE TIME LAT LON DEPTH MAG ID\n",
    ),
    "csv, ISC": each(isc, head=ISC_HEADER + "\n", foot="\nSTOP\n"),
    "csv, ISC with a long header": each(isc, head=ISC_HEADER + ",AUTHOR,TYPE,MAG" * 2 + "\n"),
    "csv, ISC as a web page": each(
        isc, head=f"<html><body><pre>\n{ISC_HEADER}\n", foot="STOP\n</pre></html>"
    ),
    "csv, ISC-GEM": each(
        lambda n, t, lon, lat, depth, m: (
            f" {t} , {lat} , {lon} , {depth} , A , {m} , d , 3.55 , {n}"
        ),
        head="# Licence\n#  date  ,  lat ,  lon , depth , q , mw , s , mo , eventid\n",
    ),
    "csv, NCEDC": each(
        lambda n, t, lon, lat, depth, m: (
            f"{stamp(t)} {lat:8.4f} {lon:9.4f} {depth:6.2f} {m:5.2f}"
            f"   Md {'  17' if n > 1 else '':4} NCSN {n:10}"
        ),
        head="Date       Time             Lat       Lon  Depth   Mag Magt  Nst  SRC   Event ID\n"
        "-----\n",
    ),
    "csv, lined up under headers of two words": each(
        lambda n, t, lon, lat, depth, m: (
            f"{stamp(t)}   {'Salton Sea' if n > 1 else 'Anza':12}{lat:6} {lon:8} {depth:6} {m:4}"
        ),
        head="Origin time              Place name     Lat      Lon  Depth  Mag\n",
    ),
    "csv, with several cells under a header": each(
        lambda n, t, lon, lat, depth, m: (
            f"{t:%Y %b %d   %H %M} {seconds(t):04.1f}   {lat:5} {lon:8} {depth:6} {m:5}  ML"
        ),
        head="    DATE         TIME      LAT.    LONG.  DEPTH   MAG  SCALE\n",
    ),
    "csv, with R's row numbers": each(
        lambda n, t, lon, lat, depth, m: f"{n} {t} {lon} {lat} {depth} {m}",
        head="date time long lat depth mag\n",
    ),
    "noa": each(
        lambda n, t, lon, lat, depth, m: (
            f" {t:%Y %b %d   %H %M} {seconds(t):04.1f}".upper() + spaced(lat, lon, depth, m)
        ),
        head="  DATE  TIME  LAT.  LONG.  DEPTH  MAGNITUDE\n  (GMT) (N) (E) (km) (Local)\n",
    ),
    "hypodd": each(
        lambda n, t, lon, lat, depth, m: spaced(
            n, lat, lon, depth, *[9.5] * 6, *parts(t), m, *[3] * 7
        )
    ),
    "growclust": each(
        lambda n, t, lon, lat, depth, m: spaced(
            *parts(t), n, lat, lon, depth, m, *[2] * 11, 1.5, 2.5, 3.5
        )
    ),
    "pycsep": each(lambda n, t, lon, lat, depth, m: f"{lon},{lat},{m},{t.isoformat()},{depth},-1,"),
    "seiscomp": each(
        seiscomp, head="<seiscomp><EventParameters>", foot="</EventParameters></seiscomp>"
    ),
    "seiscomp, with no preferred magnitude": re.sub(
        "<preferredMagnitudeID>m.</preferredMagnitudeID>",
        "",
        each(seiscomp, head="<seiscomp><EventParameters>", foot="</EventParameters></seiscomp>"),
    ),
    "quakeml, real-time": each(
        quakeml_rt, head="<quakeml><eventParameters>", foot="</eventParameters></quakeml>"
    ),
    "geojson, USGS": geojson(
        lambda time, _: {
            "time": (time - datetime(1970, 1, 1)) // timedelta(milliseconds=1),
            "tz": None,
            "magType": "ml",
        }
    ),
    "geojson, with heights": geojson(
        lambda time, depth: {"time": str(time), "depth": depth}, depth_sign=-1
    ),
    "json, records": json.dumps(
        [dict(zip(["date", "lon", "lat", "depth", "mag"], e, strict=True)) for e in EVENTS],
        default=str,
    ),
    "matlab, ZMAP": matlab(a=np.array(ZMAP), newt2=np.array(ZMAP[:1])),
    "matlab, HORUS": matlab(catalog=np.array(HORUS), name="Italy", cells=np.ones((5, 4))),
    "spreadsheet": xlsx(notes=[["Cite us."]], events=SHEET),
}
