"""A visitor that speaks Bokeh's protocol without a browser: thirty browsers would swamp two cores."""

import asyncio
import json
import re
import threading
import time

from bokeh.core.serialization import Deserializer
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


async def fetched(url):
    client = AsyncHTTPClient(force_instance=True)
    try:
        return (await client.fetch(url, request_timeout=200)).body.decode()
    finally:
        client.close()


def _models(value):
    if isinstance(value, dict) and value.get("type") == "object" and "id" in value:
        yield value
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        for part in value:
            yield from _models(part)


class Student:
    async def join(self, url, query="", scripts=False):
        """Until it has the whole page. With `scripts` it also downloads all that a browser would."""
        page = await fetched(url + query)
        if scripts:
            for source in re.findall(r'<script[^>]* src="([^"]+)"', page):
                await fetched(f"{url.rsplit('/', 1)[0]}/{source}")
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        self.socket = await websocket_connect(url.replace("http", "ws") + "/ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # as browsers do
        self.messages = self.serial = 0
        await self._receive()
        await self._send("PULL-DOC-REQ", {})
        self.models = list(_models((await self._receive())["doc"]["roots"]))
        self.script = next(model["id"] for model in self.models if model["name"].endswith("ReactiveESM"))
        await self._event("document_ready")
        await self._answer()
        return self

    async def _event(self, name, **values):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        await self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event})

    async def _patch(self, event):
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind, content):
        self.messages += 1
        for part in ({"msgid": str(self.messages), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def _part(self):
        return await asyncio.wait_for(self.socket.read_message(), 120)

    async def _receive(self):
        header, _, content = [json.loads(await self._part()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):  # a map's cells, which no student reads
            await self._part()
        return content

    async def _answer(self, **input):
        """The answer that brings the receipt, and all events until then, since a worker may cause a refresh sooner."""
        message = {"type": "map", "entries": list((input | {"serial": self.serial, "entry": 0, "draw": True}).items())}
        await self._event("data_event", model={"id": self.script}, data=message)
        events = []
        while True:
            events += (latest := (await self._receive()).get("events", []))
            for event in latest:
                if event.get("attr") == "answer" and dict(event["new"]["entries"])["serial"] == self.serial:
                    return dict(event["new"]["entries"]), events

    async def drag(self, name, value):
        """Seconds until a slider is answered, the address, and the first curve after the zero line, if it has moved."""
        start, self.serial = time.perf_counter(), self.serial + 1
        slider = next(one["id"] for one in self.models if one.get("attributes", {}).get("tags") == [["drag", name]])
        await self._patch({"kind": "ModelChanged", "model": {"id": slider}, "attr": "value", "new": value})
        answer, events = await self._answer(widget=slider, attr="value")
        seconds = time.perf_counter() - start
        columns = (dict(event["data"]["entries"]) for event in events if event["kind"] == "ColumnDataChanged")
        rows = next((one["y"] for one in columns if len(one.get("y", ())) == 5), None)
        return seconds, answer["query"], rows and Deserializer().deserialize(rows[1])


def in_thread(coroutine):
    """Playwright owns this thread's event loop. Returns a function that waits for the result."""
    result = []
    thread = threading.Thread(target=lambda: result.append(asyncio.run(coroutine)), daemon=True)
    thread.start()

    def wait(seconds=400):
        thread.join(seconds)
        return result[0] if seconds else bool(result)

    return wait
