"""Our services beside peers that speak protoc-gen-nats-micro's wire, which are written here on nats-py."""

import asyncio
import contextlib
import json

import pytest
from protos import message_classes
from servers import LAB_PROTO, broker, running, with_connection

END = {"Nats-Stream-End": "true"}
classes = message_classes([LAB_PROTO.parent], LAB_PROTO)
Order, Note = classes("lab.Order"), classes("lab.Note")


@pytest.fixture
def port():
    with broker() as (_, port):
        yield port


@contextlib.contextmanager
def serving(programs, port, *command):
    with running([programs / command[0], "serve", "--nats", f"127.0.0.1:{port}", *command[1:]], r"(over NATS)"):
        yield


async def listen(connection):
    inbox = connection.new_inbox()
    return inbox, await connection.subscribe(inbox)


async def send_all(connection, inbox, messages, end=END, first=1):
    for number, message in enumerate(messages, first):
        await connection.publish(inbox, message.SerializeToString(), headers={"Nats-Stream-Seq": str(number)})
    await connection.publish(inbox, b"", headers=end)


async def take_all(subscription, cls):
    """The messages, and the headers of the end."""
    messages = []
    while (frame := await subscription.next_msg(timeout=20)).headers.get("Nats-Stream-End") != "true":
        assert frame.headers["Nats-Stream-Seq"] == str(len(messages) + 1)
        messages.append(cls.FromString(frame.data))
    return messages, frame.headers


async def open_upload(connection, subject, inbox):
    answer = await connection.request(subject, b"", timeout=20, headers={"Reply-To": inbox})
    return answer.headers["Nats-Stream-Inbox"]


def test_their_callers_get_all_three_kinds_of_stream(programs, port):
    async def work(connection):
        for order, status in [(Order(count=200), None), (Order(count=2, fail="NOT_FOUND"), "NOT_FOUND")]:
            inbox, frames = await listen(connection)
            await connection.publish("lab.v1.repeat", order.SerializeToString(), headers={"Reply-To": inbox})
            notes, end = await take_all(frames, Note)
            assert [note.number for note in notes] == list(range(order.count))
            assert (end.get("Status"), end.get("Nats-Service-Error-Code")) == (status, status)

        inbox, frames = await listen(connection)
        await send_all(connection, await open_upload(connection, "lab.v1.each", inbox), [Order(text="a")] * 3)
        assert [note.text for note in (await take_all(frames, Note))[0]] == ["a"] * 3

        # Their Go caller listens for the answer only after its last message.
        # It looks at no header there, so an error must not decode.
        for first, data, code in [(1, Note(text="ab", number=2).SerializeToString(), None), (2, b"\xff", "DATA_LOSS")]:
            inbox = connection.new_inbox()
            theirs = await open_upload(connection, "lab.v1.join", inbox)
            await send_all(connection, theirs, [Order(text="a"), Order(text="b")], first=first)
            await asyncio.sleep(0.3)
            answer = await (await connection.subscribe(inbox)).next_msg(timeout=20)
            assert (answer.data, answer.headers.get("Nats-Service-Error-Code")) == (data, code)

    with serving(programs, port, "lab", "--service", "lab"):
        with_connection(port, work)


def call(programs, port, subject, handler, *args, program="lab", stdin=""):
    """Our command's exit code and all that it prints, while `handler` serves `subject`."""

    async def work(connection):
        async def serve(message):
            await handler(connection, message)

        await connection.subscribe(subject, cb=serve)
        await connection.flush()
        streams = {
            "stdin": asyncio.subprocess.PIPE,
            "stdout": asyncio.subprocess.PIPE,
            "stderr": asyncio.subprocess.STDOUT,
        }
        process = await asyncio.create_subprocess_exec(
            programs / program, *args, "--nats", f"127.0.0.1:{port}", **streams
        )
        printed, _ = await process.communicate(stdin.encode())
        return process.returncode, printed.decode().strip()

    return with_connection(port, work)


@pytest.mark.parametrize(
    "end, first, expected",
    [
        (END, 1, (0, "0,a\n1,a")),
        (END | {"Status": "NOT_FOUND", "Description": "gone"}, 1, (1, "0,a\n1,a\nerror: NOT_FOUND: gone")),
        (END, 2, (1, "error: DATA_LOSS: message 1 of the stream was lost")),
    ],
)
def test_their_server_streams_on_our_first_message(programs, port, end, first, expected):
    async def repeat(connection, opening):
        order = Order.FromString(opening.data)
        notes = [Note(text=order.text, number=number) for number in range(order.count)]
        await send_all(connection, opening.headers["Reply-To"], notes, end, first)

    assert (
        call(
            programs,
            port,
            "lab.v1.repeat",
            repeat,
            *["lab", "repeat", "--text", "a", "--count", "2", "--format", "csv"],
        )
        == expected
    )


@pytest.mark.parametrize("method, printed", [("join", "0,ab"), ("each", "0,a\n0,b")])
def test_their_server_takes_our_uploads(programs, port, method, printed):
    ends = []

    async def serve(connection, opening):
        inbox, frames = await listen(connection)
        await connection.publish(opening.reply, b"", headers={"Nats-Stream-Inbox": inbox})
        orders, end = await take_all(frames, Order)
        ends.append(end.get("Status"))
        if method == "each":
            await send_all(connection, opening.headers["Reply-To"], [Note(text=order.text) for order in orders])
        else:
            await connection.publish(
                opening.headers["Reply-To"], Note(text="".join(order.text for order in orders)).SerializeToString()
            )

    args = ["lab", method, "--input", "-", "--format", "csv"]
    assert call(programs, port, f"lab.v1.{method}", serve, *args, stdin='{"text":"a"}\n{"text":"b"}') == (0, printed)
    assert ends == [None]


@pytest.mark.parametrize(
    "headers, expected",
    [
        ({"Status": "NOT_FOUND", "Description": "gone"}, (1, "error: NOT_FOUND: gone")),
        ({"Status": "INTERNAL"}, (1, "error: INTERNAL:")),
        ({"Status": "200", "Description": "fine"}, (0, "0,")),
    ],
)
def test_an_error_in_the_status_header_is_no_success(programs, port, headers, expected):
    async def once(connection, request):
        await connection.publish(request.reply, b"", headers=headers)

    assert call(programs, port, "lab.v1.once", once, "lab", "once", "--format", "csv") == expected


@pytest.mark.parametrize("subject", ["book_shelf.get_s3_url", "book_shelf.get_s3url"])
def test_both_spellings_of_a_subject_are_served_and_called(programs, port, subject):
    async def echo(connection, request):
        await connection.publish(request.reply, request.data)

    args = ["-v", "off", "shelf", "get-s3url", "--value", "b"]
    assert call(programs, port, subject, echo, *args, program="shelves") == (0, '{"value":"b"}')

    async def work(connection):
        assert (await connection.request(subject, b"\n\x01b", timeout=20)).data == b"\n\x06s3://b"
        for asked, name in [("", "BookShelf"), (".BookShelf", "BookShelf"), (".book_shelf", "book_shelf")]:
            assert json.loads((await connection.request(f"$SRV.PING{asked}", timeout=20)).data)["name"] == name

    # This NATS has no JetStream, and the server does without its stores.
    with serving(programs, port, "shelves"):
        with_connection(port, work)
