import gzip
import socket

import pytest

from eepas_catalog.download.fetch import Download, fetch
from eepas_catalog.errors import InputError

BODY = gzip.compress(b"time,lon,lat,depth,mag\n2010-01-01,1,2,3,4\n")


def download_file(url, path):
    fetch(url, str(path), Download(address="a digest"))


@pytest.mark.parametrize("status", [429, 500, 503])
def test_a_busy_server_is_asked_again(serve, tmp_path, capsys, status):
    replies = [(200, BODY), *[(status, b"")] * 5]
    download_file(serve(lambda _: replies.pop()), tmp_path / "new/a.gz")
    assert (tmp_path / "new/a.gz").read_bytes() == BODY
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("reply", "cause", "attempts"),
    [
        ((503, b"", {"Retry-After": 0}), "503", 6),
        ((200, BODY[:20], {"Content-Length": len(BODY)}), "cut short", 1),
        ((200, BODY[:20], {}), "cut short", 1),
        ((200, b""), "empty", 1),
        ((404, b"Gone fishing"), r"404 \(Gone fishing\)", 1),
        ((200, b"<!DOCTYPE html><html>Log in</html>"), "web page", 1),
        ((200, b"0" * 70_000, {"Content-Length": 10**11}), "larger than 2 GB", 1),
        ((302, b"", {"Location": "file:///catalog.csv"}), "leads nowhere", 1),
    ],
)
def test_a_failure_leaves_no_file(serve, tmp_path, reply, cause, attempts):
    asked = []
    url = serve(lambda path: asked.append(path) or reply)
    with pytest.raises(InputError, match=rf"from {url}: .*{cause}.* save it as .*a\.gz"):
        download_file(url, tmp_path / "a.gz")
    assert len(asked) == attempts
    assert {path.name for path in tmp_path.iterdir()} <= {".a.gz.lock"}


def test_no_server_is_reported_at_once_without_the_password(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as silent:  # bound, but not listening
        silent.bind(("127.0.0.1", 0))
        url = f"http://me:secret@127.0.0.1:{silent.getsockname()[1]}/a.gz"
        with pytest.raises(InputError, match="cannot be reached") as raised:
            download_file(url, tmp_path / "a.gz")
    printed = capsys.readouterr().err
    assert "secret" not in printed + str(raised.value)


@pytest.mark.parametrize("url", ["file:///catalog.csv", "catalog.csv", "http://", "http://["])
def test_only_web_addresses(tmp_path, url):
    with pytest.raises(InputError, match="http:// or https://"):
        download_file(url, tmp_path / "a.csv")
