"""The state of a search for columns: what is found, what is in doubt, and what is left."""

from collections.abc import Mapping, Sequence

from eepas_catalog.parse.headers import hints_at, names_another_quantity
from eepas_catalog.parse.samples import Column

AXES = ("latitude", "longitude")


class Search:
    """`roles` holds the columns that are known or found, and `doubts` candidates for the rest.

    Columns are given by their index, and the likeliest candidate comes first.
    """

    def __init__(
        self, columns: Sequence[Column], known: Mapping[str, int], unused: Sequence[int]
    ) -> None:
        self.roles = dict(known)
        self.doubts: dict[str, list[int]] = {}
        self.has_headers = any(column.meanings for column in columns)
        self.columns, self._unused = columns, unused

    def likeliest(self, role: str) -> int | None:
        return self.doubts[role][0] if role in self.doubts else self.roles.get(role)

    def is_open(self, role: str) -> bool:
        """Whether the role has neither a column nor candidates."""
        return self.likeliest(role) is None

    def column(self, role: str) -> Column | None:
        return self.columns[self.roles[role]] if role in self.roles else None

    def free(self, role: str) -> dict[int, Column]:
        """The columns that have no role yet, and whose header does not rule this one out."""
        left = {i: self.columns[i] for i in self._unused if i not in self.roles.values()}
        return {
            index: column
            for index, column in left.items()
            if (not column.meanings or (role in column.meanings and role not in AXES))
            and not names_another_quantity(column.header)
        }

    def hinted(self, role: str, candidates: Sequence[int]) -> list[int]:
        return [index for index in candidates if role in hints_at(self.columns[index].header)]

    def settle(self, role: str, candidates: Sequence[int], values_suffice: bool = True) -> None:
        """Take the only candidate whose header hints at the role, or else the only candidate."""
        hinted = self.hinted(role, candidates)
        if len(hinted) == 1 or (len(candidates) == 1 and values_suffice):
            self.roles[role] = (hinted or candidates)[0]
        elif candidates:
            self.doubts[role] = list(hinted or candidates)
