"""Who may talk to a page. It can move a robot, and any site that the user visits can try to."""

import ipaddress
import secrets
import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


class Guard:
    """Checks Host, Origin and the token of every request and websocket before `app` sees it.

    Without a `token` only loopback names are served. `name` is a further name of this machine.
    """

    def __init__(self, app: ASGIApp, *, token: str = "", name: str = "") -> None:
        self._app, self._token = app, token
        own = socket.gethostname().lower()
        self._names = {"localhost", name.lower(), *((own, f"{own}.local") if token else ())} - {""}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if scope["type"] != "lifespan" and (answer := self._intercept(HTTPConnection(scope))):
            app = answer if scope["type"] == "http" else WebSocketClose()
        await app(scope, receive, send_with_headers)

    def _intercept(self, request: HTTPConnection) -> Response | None:
        host = request.headers.get("host", "")
        if not self._is_ours(host):
            return _refuse("This page is not served under that name. Use the printed address.")
        if _is_from_another_site(request.headers, host):
            return _refuse("Another site may not use this page.")
        if not self._token:
            return None
        # Cookies ignore ports, and the console and the display each have their own token.
        cookie = f"teachbmi_{request.scope['server'][1]}"
        if self._is_token(request.query_params.get("token", "")):
            # The token leaves the address bar, where a visitor could read it.
            entry = RedirectResponse("/", status_code=303)
            entry.set_cookie(cookie, self._token, httponly=True, samesite="lax")
            return entry
        if self._is_token(request.cookies.get(cookie, "")):
            return None
        return _refuse("This page needs its token. Use the whole address that the run printed.")

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())

    def _is_ours(self, host: str) -> bool:
        """A foreign name that resolves to this machine is how DNS rebinding gets in."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return (
                name in self._names or ipaddress.ip_address(name).is_loopback or bool(self._token)
            )
        except ValueError:
            return False


def _is_from_another_site(headers: Headers, host: str) -> bool:
    """A request for an image or a frame has no Origin, but a browser says where it comes from."""
    is_embedded = headers.get("sec-fetch-dest", "document") != "document"
    if is_embedded and headers.get("sec-fetch-site") in ("cross-site", "same-site"):
        return True
    return headers.get("origin") not in (None, f"http://{host}", f"https://{host}")


def _refuse(reason: str) -> Response:
    return PlainTextResponse(reason, status_code=403)
