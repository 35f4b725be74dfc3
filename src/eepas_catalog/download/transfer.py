"""One HTTP request, and what to say if it fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry
from urllib3.exceptions import MaxRetryError, ReadTimeoutError

from eepas_catalog.errors import InputError
from eepas_catalog.parse.archives import MAX_BYTES

OVERLOADED = (408, 500, 502, 503, 504)  # services give each of these to a request that is too long
RETRY = Retry(
    total=5,
    connect=0,
    other=0,
    read=False,
    status_forcelist=(429, *OVERLOADED),
    backoff_factor=1,
    retry_after_max=600,
    raise_on_status=False,
)
_TIMEOUTS = (10.0, 300.0)  # to connect; for the next byte, which a large query is slow to send


class TransferError(Exception):
    """Why a download failed, as a phrase for the caller's own message."""


class UnfinishedReplyError(TransferError):
    """The reply was too slow, or ended early. A smaller request may do better."""


class NoEventsError(TransferError):
    """The service answered, and has nothing to list."""


def check_url(url: str) -> None:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise InputError(f"{url!r} cannot be downloaded. Give an http:// or https:// address.")


def public_form(url: str) -> str:
    """The address without any user name and password, for messages and logs."""
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


@contextmanager
def get(url: str, patient: bool = True) -> Iterator[requests.Response]:
    """Unless `patient`, a server that is overloaded is asked again only if it says when."""
    headers = {"User-Agent": f"eepas/{version('eepas')}"}
    adapter = HTTPAdapter(max_retries=RETRY if patient else RETRY.new(status_forcelist=[429]))
    try:
        with requests.Session() as session:
            session.mount("http://", adapter)
            session.mount("https://", adapter)
            with session.get(url, headers=headers, stream=True, timeout=_TIMEOUTS) as reply:
                yield reply
    except requests.exceptions.SSLError:
        raise TransferError("no secure connection could be made") from None
    except requests.exceptions.InvalidHeader:
        raise TransferError("the server's reply has a header that cannot be read") from None
    except (requests.TooManyRedirects, ValueError):
        raise TransferError("the address, or one it redirects to, leads nowhere") from None
    except requests.RequestException as error:
        if any(isinstance(cause, MaxRetryError) for cause in error.args):
            raise TransferError("the server cannot be reached") from None
        if any(isinstance(cause, ReadTimeoutError) for cause in error.args):
            raise UnfinishedReplyError("the server took too long") from None
        raise UnfinishedReplyError("the reply was cut short") from None


def blocks(reply: requests.Response) -> Iterator[bytes]:
    """The body of a reply, up to the size of the largest file that can be read."""
    received = 0
    for block in reply.iter_content(1 << 16):
        received += len(block)
        if max(received, announced_size(reply)) > MAX_BYTES:
            raise TransferError(f"the reply is larger than {MAX_BYTES / 1e9:g} GB")
        yield block


def announced_size(reply: requests.Response) -> int:
    """How many bytes the body will have, or 0 if that is not known."""
    length = reply.headers.get("Content-Length", "")
    return int(length) if length.isdecimal() and "Content-Encoding" not in reply.headers else 0


def describe(reply: requests.Response) -> str:
    """The status, and the start of the server's explanation if that is plain text."""
    text = next(reply.iter_content(2000), b"").decode(errors="replace")
    words = "".join(c for c in " ".join(text.split()) if c.isprintable())[:200]
    detail = f" ({words})" if words and not words.startswith("<") else ""
    return f"the server answered {reply.status_code}{detail}"
