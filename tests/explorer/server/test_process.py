import asyncio

from bokeh.document import Document
from panel.io import document as panel_document

from explorer.server.process import deliver_queued_messages


class Connection:
    """Its own socket and protocol. A write ends when the test says so."""

    def __init__(self):
        self._socket = self.protocol = self
        self.sent, self.written = [], asyncio.Future()

    def create(self, _, events):
        return events

    def write(self, msg):
        self.sent += msg
        return [self.written]


def test_a_message_queued_as_another_is_written_still_leaves(monkeypatch):
    monkeypatch.setitem(panel_document.extra_socket_handlers, Connection, Connection.write)
    monkeypatch.setattr(panel_document, "_dispatch_msgs", panel_document._dispatch_msgs)
    deliver_queued_messages()

    async def scene():
        document, connection = Document(), Connection()
        panel_document.schedule_write_events(document, [connection], ["slider"])
        await asyncio.sleep(0.01)
        connection.written.set_result(None)
        panel_document.schedule_write_events(document, [connection], ["curve"])
        await asyncio.sleep(0.05)
        return connection.sent

    assert asyncio.run(scene()) == ["slider", "curve"]
