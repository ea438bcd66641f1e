import asyncio
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document as panel_document

from explorer.server.process import deliver_queued_messages, send_without_delay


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


def test_tcp_is_hurried_where_it_can_be_and_missing_private_names_do_no_harm():
    calls = []
    known = SimpleNamespace(_socket=SimpleNamespace(set_nodelay=calls.append))
    for session in (object(), SimpleNamespace(_subscribed_connections=[object(), known])):
        send_without_delay(session)
    assert calls == [True]
