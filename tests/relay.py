"""A network on loopback that can be slow, cut or silent."""

import asyncio
import threading
from contextlib import suppress


class Relay:
    """Passes each connection to `entrance` on to `port`, `delay` seconds late in both directions."""

    def __init__(self, entrance, port):
        self.delay, self.refusing = 0.0, False
        self._entrance, self._port, self._links = entrance, port, []
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        self._server = self._run(asyncio.start_server(self._connect, "127.0.0.1", self._entrance))
        self.url = f"http://127.0.0.1:{self._entrance}/dashboard"
        return self

    def __exit__(self, *_):
        async def close():
            self._server.close()
            await self._cut()
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)

        self._run(close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(10)

    async def _cut(self):
        for link in self._links:
            for writer in link["writers"]:
                writer.transport.abort()

    def cut(self):
        """Break the open connections."""
        self._run(self._cut())

    def silence(self):
        """Leave the open WebSockets open, but pass nothing on, as when a phone has slept."""
        for link in self._links:
            link["silent"] = link["socket"]

    async def _connect(self, reader, writer):
        if self.refusing:
            writer.transport.abort()
            return
        with suppress(OSError, asyncio.CancelledError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
            link = {"writers": (writer, far_writer), "silent": False, "socket": False}
            self._links.append(link)
            await asyncio.gather(self._carry(reader, far_writer, link), self._carry(far_reader, writer, link))

    async def _carry(self, reader, writer, link):
        queue = asyncio.Queue()

        async def deliver():
            while True:
                due, data = await queue.get()
                await asyncio.sleep(due - self._loop.time())
                if not data or writer.is_closing():
                    return writer.close()
                if not link["silent"]:
                    writer.write(data)

        delivery = asyncio.create_task(deliver())
        with suppress(OSError):
            while data := await reader.read(1 << 18):
                link["socket"] |= data.startswith(b"GET /dashboard/ws")
                queue.put_nowait((self._loop.time() + self.delay, data))
        queue.put_nowait((0, b""))
        await delivery
