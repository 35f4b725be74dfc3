"""The names that settings may use. Nothing heavy is imported, so that help and checks are quick."""

FORMATS = (
    "csv", "fdsn", "horus", "zmap", "pycsep", "hypodd", "growclust", "noa",
    "jma", "scsn", "nordic", "hypoinverse", "hypo71", "hypodd_phases", "centennial",
    "isf", "gse2", "nonlinloc", "ndk",
    "quakeml", "seiscomp", "json", "geojson", "gis", "parquet", "spreadsheet", "matlab",
)  # fmt: skip
DATE_ORDERS = ("day_first", "month_first", "year_first")
TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
COORDINATE_PARTS = tuple(
    f"{axis}_{part}"
    for axis in ("longitude", "latitude")
    for part in ("minutes", "seconds", "hemisphere")
)
COLUMN_ROLES = (
    "time", "date", *TIME_PARTS,
    "longitude", "latitude", *COORDINATE_PARTS,
    "depth", "magnitude", "type", "id",
)  # fmt: skip
# The column of `Catalog.events` that marks the events whose month or day is not known.
TIME_UNCERTAINTY = "time_uncertainty_days"
