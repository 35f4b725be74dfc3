"""Get a catalog from a web address or an FDSN event service."""
