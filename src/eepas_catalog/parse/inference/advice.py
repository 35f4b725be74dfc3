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

    def __init__(
        self,
        headers: Sequence[str],
        roles: Mapping[str, int],
        inference: Search,
        tied_magnitudes: Sequence[int],
    ) -> None:
        self._headers, self._doubts = headers, inference.doubts
        self._has_headers, self._missing = inference.has_headers, missing_roles(roles)
        indices = dict(inference.roles if self._has_headers else roles)
        for role, candidates in sorted(self._doubts.items(), key=lambda doubt: len(doubt[1])):
            if left := [index for index in candidates if index not in indices.values()]:
                indices[role] = left[0]
        self._unfilled = missing_roles({**roles, **indices})
        self.guess: dict[str, Choice] = {
            role: index + 1
            for role, index in sorted(indices.items(), key=lambda item: item[1])
            if role in COLUMN_ROLES
        }
        if len(tied_magnitudes) > 1:
            mw_first = sorted(tied_magnitudes, key=lambda i: not is_moment_magnitude(headers[i]))
            self.guess["magnitude"] = [index + 1 for index in mw_first]

    @property
    def has_guess(self) -> bool:
        return not self._unfilled

    def advising_guess(self, chosen: Mapping[str, Choice]) -> InputError:
        """`chosen` holds the columns that the user has named already."""
        candidates = "; ".join(
            f"the {role} could be column {' or '.join(str(index + 1) for index in found[:4])}"
            for role, found in self._doubts.items()
        )
        flag = ",".join(
            f"{role}={','.join(map(str, as_list(choice)))}"
            for role, choice in {**self.guess, **chosen}.items()
        )
        return self._error(
            f"By their values, {candidates}. Check which is right, and then set catalog.columns "
            f"or add --columns {flag}"
        )

    def advising_csv(self) -> InputError:
        if self._unfilled:
            unfilled = " or the ".join(self._unfilled)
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
