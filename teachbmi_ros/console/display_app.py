"""The participant's page as a web application.

It has a bare websocket: a UI framework's batching would put its own delay before each onset.
"""

import asyncio
import time
from contextlib import suppress

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from teachbmi_ros.console.display import ParticipantDisplay
from teachbmi_ros.console.server import STATIC, asset_routes

_PING_S, _FIRST_PINGS_S = 0.25, 0.01
# A page that is gone without a word must make room for the next one.
_GONE_S = 10.0


def display_app(display: ParticipantDisplay) -> Starlette:
    async def index(_: Request) -> FileResponse:
        return FileResponse(STATIC / "display.html")

    async def link(socket: WebSocket) -> None:
        await socket.accept()
        if display.has_page:
            await socket.send_json({"taken": True})
        else:
            await _serve_page(display, socket)
        with suppress(RuntimeError, WebSocketDisconnect):
            await socket.close()

    return Starlette(routes=[Route("/", index), WebSocketRoute("/link", link), *asset_routes()])


async def _serve_page(display: ParticipantDisplay, socket: WebSocket) -> None:
    """Until the page leaves, falls silent or talks nonsense."""

    async def show() -> None:
        await socket.send_json({"setup": display.setup()})
        while await display.changed.wait():
            display.changed.clear()
            await socket.send_json({"scene": display.scene()})

    async def ping() -> None:
        while True:
            await asyncio.sleep(_PING_S if display.page_clock.settled else _FIRST_PINGS_S)
            await socket.send_json({"ping": time.time()})

    async def listen() -> None:
        while True:
            display.hear_page(await asyncio.wait_for(socket.receive_json(), _GONE_S))

    display.open_page()
    jobs = [asyncio.create_task(job()) for job in (show, ping, listen)]
    try:
        await asyncio.wait(jobs, return_when=asyncio.FIRST_COMPLETED)
    finally:
        display.close_page()
        for job in jobs:
            job.cancel()
        await asyncio.gather(*jobs, return_exceptions=True)
