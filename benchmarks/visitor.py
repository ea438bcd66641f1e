"""A user without a browser: Bokeh's websocket protocol, spoken to a server on this machine."""

import asyncio
import itertools
import json
import re
import time
from collections.abc import Callable, Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

SLIDER = "Aspect ratio γ = M/N"


def _objects(node: object) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        if node.get("type") == "object" and "id" in node:
            yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _objects(child)


def _map(**entries: object) -> dict[str, object]:
    return {"type": "map", "entries": list(entries.items())}


class Visitor:
    """`right` is the end of the latest curve's axis, and `status` the latest status line."""

    def __init__(self) -> None:
        self.right = 0.0
        self.status = ""
        #: When the first curve arrived.
        self.first_curve: float | None = None
        self._ids: dict[str, str] = {}
        self._changed = asyncio.Event()
        self._numbers = itertools.count()

    async def open(self, port: int, query: str, route: str = "explorer") -> "Visitor":
        page = await AsyncHTTPClient().fetch(
            f"http://127.0.0.1:{port}/{route}?{query}", request_timeout=120
        )
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        self._socket = await websocket_connect(
            f"ws://127.0.0.1:{port}/{route}/ws",
            subprotocols=["bokeh", token],
            max_message_size=1 << 28,
        )
        self._socket.protocol.set_nodelay(True)  # as browsers do
        await self._socket.read_message()  # the server speaks first
        self._listener = asyncio.ensure_future(self._listen())
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self._ids)
        self._raise("document_ready")
        await self.until(lambda: SLIDER in self._ids)
        return self

    def close(self) -> None:
        self._listener.cancel()
        self._socket.close()

    def slide(self, position: float) -> None:
        """Move the γ slider to a position, which is log₁₀ γ, and let go."""
        for name, new in ("held", True), ("value", float(f"{10**position:.3g}")), ("held", False):
            change = {"kind": "ModelChanged", "model": {"id": self._ids[SLIDER]}}
            self._send("PATCH-DOC", {"events": [change | {"attr": name, "new": new}]})

    async def until(self, condition: Callable[[], object], seconds: float = 120) -> None:
        async with asyncio.timeout(seconds):
            while not condition():
                self._changed.clear()
                await self._changed.wait()

    def _raise(self, name: str, **values: object) -> None:
        event = {"type": "event", "name": name, "values": _map(**values)}
        message = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [message]})

    def _send(self, kind: str, content: object) -> None:
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _listen(self) -> None:
        while (message := await self._socket.read_message()) is not None:
            if isinstance(message, str) and message.startswith(('{"events"', '{"doc"')):
                self._read(json.loads(message), has_models='"object"' in message)
                self._changed.set()

    def _read(self, content: dict[str, Any], has_models: bool) -> None:
        for model in _objects(content) if has_models else ():
            attributes = model.get("attributes", {})
            self._ids[str(attributes.get("label") or attributes.get("name"))] = model["id"]
            if attributes.get("name") == "density":
                self._ids["axis"] = attributes["x_range"]["id"]
            if "status-line" in attributes.get("css_classes", ()):
                self._ids["status"] = model["id"]
            if attributes.get("name") == "curve" and self.first_curve is None:
                self.first_curve = time.perf_counter()
        for event in content.get("events", ()):
            changed = event.get("model", {}).get("id"), event.get("attr")
            if changed == (self._ids.get("status"), "text"):
                self.status = event["new"]
            if changed == (self._ids.get("axis"), "end"):
                self.right = event["new"]
