import gzip
import socket

import pytest

from eepas_catalog.download.fetch import Download, fetch
from eepas_catalog.errors import InputError

BODY = gzip.compress(b"time,lon,lat,depth,mag\n2010-01-01,1,2,3,4\n")
FAILURES = {
    "busy": (503, b"", {"Retry-After": 0}),
    "cut short": (200, BODY[:20], {"Content-Length": len(BODY)}),
    "cut short with no size": (200, BODY[:20], {}),
    "empty": (200, b""),
}


def download_file(url, path):
    fetch(url, str(path), Download(address="a digest"))


@pytest.mark.parametrize("failure", FAILURES)
def test_temporary_trouble_is_retried(serve, tmp_path, capsys, failure):
    replies = [(200, BODY), FAILURES[failure], FAILURES[failure]]
    download_file(serve(lambda _: replies.pop()), tmp_path / "new/a.gz")
    assert (tmp_path / "new/a.gz").read_bytes() == BODY
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("Trying again")) == ("", 2)


@pytest.mark.parametrize(
    ("reply", "cause", "attempts"),
    [
        (FAILURES["busy"], "503", 4),
        (FAILURES["cut short"], "cut short", 4),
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
    assert "Trying again" not in printed
    assert "secret" not in printed + str(raised.value)


@pytest.mark.parametrize("url", ["file:///catalog.csv", "catalog.csv", "http://", "http://["])
def test_only_web_addresses(tmp_path, url):
    with pytest.raises(InputError, match="http:// or https://"):
        download_file(url, tmp_path / "a.csv")
