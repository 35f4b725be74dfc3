"""One HTTP request, tried again while the trouble looks temporary."""

import sys
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from typing import TypeVar
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import MaxRetryError, ReadTimeoutError

from eepas_catalog.errors import InputError
from eepas_catalog.parse.archives import MAX_BYTES

RETRY_WAITS = (1.0, 3.0, 9.0)
_LONGEST_WAIT = 60.0
_TIMEOUTS = (10.0, 300.0)  # to connect; for the next byte, which a large query is slow to send
_OVERLOADED = (408, 500, 502, 503, 504)  # services give each of these to a request that is too long
_TEMPORARY = (429, *_OVERLOADED)

Result = TypeVar("Result")


class TransferError(Exception):
    """Why a download failed, as a phrase for the caller's own message."""


class CutShortError(TransferError):
    """The reply ended early. Another attempt may do better."""


class OverloadedError(TransferError):
    """The server was busy or too slow. A smaller request may do better."""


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


def fetch(url: str, receive: Callable[[requests.Response], Result], patient: bool = True) -> Result:
    """GET `url` and hand the reply to `receive`, which is called afresh at each attempt.

    Unless `patient`, a server that is overloaded is not asked again.
    """
    headers = {"User-Agent": f"eepas/{version('eepas')}"}
    for wait in (*RETRY_WAITS, None):
        overloaded = False
        try:
            with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUTS) as reply:
                if reply.status_code not in _TEMPORARY:
                    return receive(reply)
                trouble, overloaded = describe(reply), reply.status_code in _OVERLOADED
                if wait is not None and (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    wait = min(float(asked), _LONGEST_WAIT)
        except CutShortError as error:
            trouble = str(error)
        except requests.exceptions.SSLError:
            raise TransferError("no secure connection could be made") from None
        except (requests.TooManyRedirects, ValueError):
            raise TransferError("the address, or one it redirects to, leads nowhere") from None
        except requests.RequestException as error:
            if error.args and isinstance(error.args[0], MaxRetryError):  # never connected
                raise TransferError("the server cannot be reached") from None
            overloaded = any(isinstance(cause, ReadTimeoutError) for cause in error.args)
            trouble = "the server took too long" if overloaded else "the reply was cut short"
        if overloaded and not patient:
            raise OverloadedError(trouble)
        if wait is not None:
            print(f"Trying again in {wait:g} s: {trouble}.", file=sys.stderr)
            time.sleep(wait)
    raise TransferError(f"{trouble}, in {len(RETRY_WAITS) + 1} attempts")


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
