"""Read earthquake catalogs, as agencies publish them and as people save them."""

from eepas_core.catalog.options import FIELDS, FORMATS
from eepas_core.catalog.reader import Catalog, read_catalog

__all__ = ["FIELDS", "FORMATS", "Catalog", "read_catalog"]
