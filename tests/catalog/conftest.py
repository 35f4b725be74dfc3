from contextlib import ExitStack

import pytest
from loopback import serving

from eepas_catalog.download import transfer
from eepas_catalog.reader import read_catalog


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it as a catalog."""

    def save_and_read(content, **options):
        path = tmp_path / "events.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_catalog(path, **options)

    return save_and_read


@pytest.fixture
def serve(monkeypatch):
    """Start a loopback server, as `serving` does, and give its address."""
    monkeypatch.setattr(transfer, "RETRY", transfer.RETRY.new(backoff_factor=0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ExitStack() as servers:
        yield lambda answer: servers.enter_context(serving(answer))
