"""Serves a page from a thread of its own, so that no browser can hold up a node."""

import asyncio
import errno
import importlib.util
import ipaddress
import logging
import secrets
import socket
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from starlette.routing import BaseRoute, Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.console.access import Guard

STATIC = Path(__file__).with_name("static")

_log = logging.getLogger(__name__)
_SHUTDOWN_S = 2.0


def asset_routes() -> list[BaseRoute]:
    """Our own scripts and styles, and the three.js that NiceGUI ships."""
    nicegui = importlib.util.find_spec("nicegui")
    if nicegui is None or nicegui.origin is None:
        raise InputError("The pages need the package nicegui. Install it with pip.")
    three = Path(nicegui.origin).parent / "elements" / "scene" / "dist"
    return [
        Mount("/static", StaticFiles(directory=STATIC)),
        Mount("/three", StaticFiles(directory=three)),
    ]


def listen(host: str, port: int) -> socket.socket:
    """A listening socket on that port, or on any free one if it is taken."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if port and getattr(error, "errno", None) == errno.EADDRINUSE:
            _log.warning("Port %d is in use, so the page is on another one.", port)
            return listen(host, 0)
        raise InputError(
            f"Cannot serve a page on {host}, port {port}: {error}. Set console.host to an "
            "address of this machine, and console.port to one above 1023."
        ) from None


class PageServer:
    """All that a page reads is touched in the server's thread alone: hand it over with `post`."""

    def __init__(self, app: ASGIApp, host: str, port: int) -> None:
        self._socket = listen(host, port)
        address, port = self._socket.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        # Made here and only printed: a setting or a health report would end up in the bag.
        token = "" if bound.is_loopback else secrets.token_urlsafe(18)
        name = socket.gethostname() if bound.is_unspecified else host
        self.address = f"http://{f'[{name}]' if ':' in name else name}:{port}/"
        self.entrance = self.address + (f"?token={token}" if token else "")
        """The address with its token, for the user's eyes only."""
        config = uvicorn.Config(
            Guard(app, token=token, name=host),
            log_config=None,
            access_log=False,
            proxy_headers=False,
            ws_per_message_deflate=False,
        )
        self._server = uvicorn.Server(config)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def post(self, function: Callable[..., object], *arguments: Any) -> None:
        self._loop.call_soon_threadsafe(function, *arguments)

    def relay(self, function: Callable[[Any], object]) -> Callable[[Any], None]:
        """A callback that has `function` take each message in the server's thread."""
        return lambda message: self.post(function, message)

    def close(self) -> None:
        self._server.should_exit = True
        self._thread.join(_SHUTDOWN_S)

    def _serve(self) -> None:
        self._loop.run_until_complete(self._server.serve([self._socket]))
