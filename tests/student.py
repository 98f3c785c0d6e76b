"""A visitor that speaks Bokeh's protocol without a browser: thirty browsers would swamp two cores."""

import asyncio
import base64
import json
import re
import threading
import time

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


async def fetched(url):
    client = AsyncHTTPClient(force_instance=True)
    try:
        return (await client.fetch(url, request_timeout=200)).body.decode()
    finally:
        client.close()


class Student:
    async def join(self, url, query="", scripts=False):
        """With `scripts` it also downloads all that a browser would."""
        page = await fetched(url + query)
        for source in re.findall(r'<script[^>]* src="([^"]+)"', page) if scripts else ():
            await fetched(f"{url.rsplit('/', 1)[0]}/{source}")
        token = re.search(r'data-token="([^"]+)"', page)[1]
        self.socket = await websocket_connect(url.replace("http", "ws") + "/ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # as browsers do
        self.messages = self.serial = 0
        await self._receive()
        await self._send("PULL-DOC-REQ", {})
        self.wire = (await self._receive())["doc"]["roots"][0]["id"]
        await self._event("document_ready")
        await self.ask("dismiss", hello=True)
        return self

    async def _event(self, name, **values):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        await self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def _send(self, kind, content):
        self.messages += 1
        for part in ({"msgid": str(self.messages), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def _receive(self):
        return [json.loads(await asyncio.wait_for(self.socket.read_message(), 120)) for _ in range(3)][2]

    async def ask(self, *action, **more):
        """Seconds until an action is answered, and the frame that answers it."""
        start, self.serial = time.perf_counter(), self.serial + 1
        await self._event(
            "data_event", model={"id": self.wire}, data=json.dumps({"inputs": [[self.serial, *action]], **more})
        )
        while True:
            for event in (await self._receive()).get("events", ()):
                if event["kind"] == "MessageSent":
                    frame = json.loads(dict(event["msg_data"]["values"]["entries"])["data"])
                    if frame["done"] == self.serial:
                        return time.perf_counter() - start, frame


def curve(frame, plot, label):
    drawn = frame["plots"][plot]
    trace = next(trace for trace in drawn["traces"] if trace["label"] == label)
    return np.frombuffer(base64.b64decode(drawn["arrays"][trace["y"]]))


def in_thread(coroutine):
    """Playwright owns this thread's event loop. Returns a function that waits for the result."""
    result = []
    thread = threading.Thread(target=lambda: result.append(asyncio.run(coroutine)), daemon=True)
    thread.start()

    def wait(seconds=400):
        thread.join(seconds)
        return result[0] if seconds else bool(result)

    return wait
