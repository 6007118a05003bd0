"""The guard, in front of a real server on loopback."""

import http.client
import socket
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Route, WebSocketRoute
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.console.server import PageServer, listen

pytestmark = pytest.mark.graph


async def greet(link):
    await link.accept()
    await link.send_text("hello")


def serve(host, port=0):
    page = Route("/", lambda _: PlainTextResponse("hello"), methods=["GET", "POST"])
    return closing(PageServer(Starlette(routes=[page, WebSocketRoute("/link", greet)]), host, port))


@pytest.fixture(scope="module")
def local():
    with serve("127.0.0.1") as server:
        yield server


@pytest.fixture(scope="module")
def wide():
    with serve("0.0.0.0") as server:
        yield server


def ask(server, path="/", method="GET", **headers):
    port = urlsplit(server.address).port
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse()


def links(server, host="127.0.0.1", **headers):
    port = urlsplit(server.address).port
    wire = socket.create_connection(("127.0.0.1", port))
    try:
        with connect(f"ws://{host}:{port}/link", sock=wire, additional_headers=headers) as link:
            return link.recv(30) == "hello"
    except InvalidStatus:
        return False


@pytest.mark.parametrize("host", ["127.0.0.1:9", "localhost:9", "LOCALHOST", "[::1]:9"])
def test_loopback_needs_no_token_even_through_a_tunnel(local, host):
    answer = ask(local, Host=host, Origin=f"http://{host}")
    assert answer.status == 200
    assert answer.headers["Content-Security-Policy"] == "frame-ancestors 'none'"
    assert local.entrance == local.address


@pytest.mark.parametrize("host", ["site.test", "localhost.site.test", "192.0.2.1", "[", ""])
def test_a_foreign_host_is_refused(local, host):
    assert ask(local, Host=host).status == 403


@pytest.mark.parametrize("origin", ["http://site.test", "http://127.0.0.1:9", "null"])
def test_another_site_can_neither_post_nor_open_a_websocket(local, origin):
    assert ask(local, method="POST", Origin=origin).status == 403
    assert not links(local, Origin=origin)


@pytest.mark.parametrize("site", ["cross-site", "same-site"])
def test_another_site_may_link_to_a_page_but_not_embed_it(local, site):
    for use, status in (("image", 403), ("iframe", 403), ("empty", 403), ("document", 200)):
        assert ask(local, **{"Sec-Fetch-Site": site, "Sec-Fetch-Dest": use}).status == status
    own = ask(local, **{"Sec-Fetch-Site": "same-origin", "Sec-Fetch-Dest": "image"})
    assert (own.status, own.headers["Cross-Origin-Resource-Policy"]) == (200, "same-origin")


def test_a_websocket_is_checked_for_its_host_too(local):
    assert links(local, Origin=local.address.rstrip("/"))
    assert not links(local, host="site.test")


def test_opened_wider_everything_needs_the_token(wide):
    assert ask(wide).status == ask(wide, "/?token=wrong%C3%A9").status == 403
    assert not links(wide)
    entry = ask(wide, f"/?{urlsplit(wide.entrance).query}")
    assert (entry.status, entry.headers["Location"]) == (303, "/")
    cookie = entry.headers["Set-Cookie"].partition(";")[0]
    assert ask(wide, Cookie=cookie).status == 200
    assert links(wide, Cookie=cookie)
    assert ask(wide, Cookie=cookie, Host="site.test").status == 403
    assert not links(wide, Cookie=cookie, Origin="http://site.test")
    assert "token" not in wide.address


def test_a_busy_port_gives_way_to_a_free_one(local, caplog):
    with serve("127.0.0.1", urlsplit(local.address).port) as second:
        assert second.address != local.address
        assert ask(second).status == 200
    assert "in use" in caplog.text


def test_an_address_that_is_not_this_machines_is_bad_input():
    with pytest.raises(InputError, match=r"Set console\.host"):
        listen("192.0.2.1", 0)
