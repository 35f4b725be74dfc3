"""Tell the user which columns to name, where headers and values leave a role open."""

from collections.abc import Mapping, Sequence

from eepas_catalog.errors import InputError
from eepas_catalog.parse.inference.search import Search
from eepas_catalog.parse.names import COLUMN_ROLES
from eepas_catalog.parse.options import Choice, as_list
from eepas_catalog.parse.scales import is_moment_magnitude
from eepas_catalog.parse.table import NotACatalogError

_REQUIRED = ("longitude", "latitude", "magnitude")
_SAVE_AS_CSV = (
    "Save the events as CSV, with columns headed time, longitude, latitude, depth and magnitude."
)


class OpenRolesError(Exception):
    """Some roles have no column yet. The reader tries the `guess` before it is advised."""

    def __init__(self, inference: Search, inferred: list[str], tied_magnitudes: list[int]) -> None:
        roles = inference.roles
        self._doubts = inference.doubts
        self._headers = headers = [column.header for column in inference.columns]
        self._has_headers, self._missing = inference.has_headers, missing_roles(roles)
        indices = {role: roles[role] for role in (inferred if self._has_headers else roles)}
        for role, candidates in sorted(self._doubts.items(), key=lambda doubt: len(doubt[1])):
            candidates.sort(key=lambda index: index in indices.values())
            if candidates[0] not in indices.values():
                indices[role] = candidates[0]
        self.unfilled = missing_roles({**roles, **indices})
        self.guess: dict[str, Choice] = {
            role: index + 1
            for role, index in sorted(indices.items(), key=lambda item: item[1])
            if role in COLUMN_ROLES
        }
        if len(tied_magnitudes) > 1:
            mw_first = sorted(tied_magnitudes, key=lambda i: not is_moment_magnitude(headers[i]))
            self.guess["magnitude"] = [index + 1 for index in mw_first]

    def advising_guess(self, chosen: Mapping[str, Choice]) -> InputError:
        """`chosen` holds the columns that the user has named already."""
        candidates = "; ".join(
            f"the {role} is column {' or '.join(str(index + 1) for index in found[:6])}"
            + " or none" * (role == "depth")
            for role, found in self._doubts.items()
        )
        flag = ",".join(
            f"{role}={','.join(map(str, as_list(choice)))}"
            for role, choice in {**self.guess, **chosen}.items()
        )
        return self._error(
            f"By their values, {candidates}. Check which, and set catalog.columns. If the first "
            f"of each is right, add --columns {flag}"
        )

    def advising_csv(self) -> InputError:
        if self.unfilled:
            unfilled = " or the ".join(self.unfilled)
            return self._error(f"No column was found that fits the {unfilled}. {_SAVE_AS_CSV}")
        return self._error(f"Its rows do not divide into the same columns. {_SAVE_AS_CSV}")

    def _error(self, advice: str) -> InputError:
        if not self._has_headers:
            return NotACatalogError(
                "the table has no header that is understood, and is not ZMAP or another known "
                f"layout. {advice}"
            )
        # A list of stations has no time and no magnitude, and may lie in an archive of catalogs.
        kind = NotACatalogError if {"time", "magnitude"} <= set(self._missing) else InputError
        missing = ", ".join(self._missing or self._doubts)
        return kind(f"no column for {missing} among {list_headers(self._headers)}. {advice}")


def missing_roles(roles: Mapping[str, int]) -> list[str]:
    missing = [role for role in _REQUIRED if role not in roles]
    return missing if roles.keys() & {"time", "date", "year"} else ["time", *missing]


def list_headers(headers: Sequence[str]) -> str:
    shown = ", ".join(repr(header[:30]) for header in headers[:25])
    return shown + (", ..." if len(headers) > 25 else "")
