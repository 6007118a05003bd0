"""The console as a web application. NiceGUI is a singleton, so a process can have only one."""

from fastapi import FastAPI
from nicegui import Client, ui
from starlette.responses import JSONResponse, PlainTextResponse, Response

from teachbmi_ros.console.operator.controls import Call, stop
from teachbmi_ros.console.operator.page import ConsolePage
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.server import STATIC, asset_routes

_HEAD = (
    '<link rel="stylesheet" href="/static/console.css">'
    '<script type="module" src="/static/console.js"></script>'
)


def console_app(state: RunState, call: Call | None, *, has_robot: bool) -> FastAPI:
    app = FastAPI(routes=asset_routes(), openapi_url=None)

    @app.get("/arm")
    async def arm() -> Response:
        return JSONResponse(state.rig and state.rig.arm)

    @app.get("/camera")
    async def camera() -> Response:
        return Response(
            state.picture, headers={"Cache-Control": "no-store"}, media_type="image/jpeg"
        )

    if call:

        @app.post("/stop")
        async def halt() -> Response:
            return PlainTextResponse(await stop(call, state, has_robot=has_robot))

    @ui.page("/")
    async def index(client: Client) -> None:
        state.note_viewer()
        ui.add_head_html(_HEAD)
        page = ConsolePage(state, call, has_robot=has_robot)
        client.on_connect(page.keep_drawn)

    ui.run_with(
        app,
        title="teachbmi console",
        favicon=(STATIC / "icon.svg").read_text(),
        dark=True,
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=10,
        message_history_length=100,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return app
