"""grpcio calls our server, and our client calls a grpcio server."""

import json
import queue
import re
import resource
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import h2.connection
import h2.events
import pytest
from google.protobuf import descriptor_pool
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from servers import LAB_PROTO, running, stubs

READY = r"serving gRPC on (\S+)"
NO_PROXY = [("grpc.enable_http_proxy", 0)]


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    return stubs(tmp_path_factory.mktemp("lab"), LAB_PROTO)


@pytest.fixture(scope="module")
def channel(programs):
    with (
        running([programs / "lab", "serve", "--port", "0", "--service", "lab"], READY) as (_, address),
        grpc.insecure_channel(address, NO_PROXY) as channel,
    ):
        yield channel


def refusal(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    return caught.value


def test_python_makes_all_four_kinds_of_call(modules, channel):
    pb, stub = modules[0], modules[1].LabStub(channel)
    order = pb.Order(text="é", maybe=0, route=[pb.Point(x=1)])
    assert stub.Once(order) == pb.Note(text="é", order=order)
    assert [note.number for note in stub.Repeat(pb.Order(count=500))] == list(range(500))
    assert stub.Join(pb.Order(text=text) for text in "abc").text == "abc"
    orders = queue.Queue()
    notes = stub.Each(iter(orders.get, None))
    for text in "ab":
        orders.put(pb.Order(text=text))
        assert next(notes).text == text
    orders.put(None)
    assert list(notes) == []


def test_python_gets_errors_metadata_and_deadlines(modules, channel):
    pb, stub = modules[0], modules[1].LabStub(channel)
    sent = {("x-trace", "a"), ("x-raw-bin", b"\x00\xff")}
    _, call = stub.Once.with_call(pb.Order(), metadata=list(sent), timeout=60)
    assert sent | {("has-deadline", "true")} <= set(call.initial_metadata())

    error = refusal(lambda: stub.Once(pb.Order(fail="NOT_FOUND", text="100% é\n")))
    assert (error.code().name, error.details()) == ("NOT_FOUND", "100% é\n")
    assert ("x-why", "ordered") in error.trailing_metadata()
    error = refusal(lambda: stub.Once(pb.Order(at=pb.Point(x=-1))))
    assert (error.code().name, error.details()) == ("INVALID_ARGUMENT", "Field 'at.x': value -1 must be >= 0")
    for code, call in {
        "INTERNAL": lambda: stub.Once(pb.Order(fail="PANIC")),
        "NOT_FOUND": lambda: list(stub.Repeat(pb.Order(count=2, fail="NOT_FOUND"))),
        "DEADLINE_EXCEEDED": lambda: stub.Once(pb.Order(sleep_ms=60_000), timeout=0.1),
        "RESOURCE_EXHAUSTED": lambda: stub.Once(pb.Order(text="a" * (5 << 20))),
        "INVALID_ARGUMENT": lambda: channel.unary_unary("/lab.Lab/Once")(b"\xff"),
        "UNIMPLEMENTED": lambda: channel.unary_unary("/lab.Lab/Twice")(b""),
    }.items():
        assert refusal(call).code().name == code


def test_health_and_reflection(channel):
    check = health_pb2_grpc.HealthStub(channel).Check
    for name in ("", "lab.Lab"):
        assert check(health_pb2.HealthCheckRequest(service=name)).status == health_pb2.HealthCheckResponse.SERVING
    assert refusal(lambda: check(health_pb2.HealthCheckRequest(service="lab.v2.Lab"))).code().name == "NOT_FOUND"

    database = ProtoReflectionDescriptorDatabase(channel)
    assert sorted(database.get_services()) == ["grpc.health.v1.Health", "lab.Lab"]
    method = descriptor_pool.DescriptorPool(database).FindServiceByName("lab.Lab").methods_by_name["Repeat"]
    assert method.server_streaming
    assert method.input_type.fields_by_name["since"].message_type.full_name == "google.protobuf.Timestamp"


@pytest.fixture(scope="module")
def call_python(modules, programs):
    pb = modules[0]

    class Lab(modules[1].LabServicer):
        def Once(self, order, context):
            time.sleep(order.sleep_ms / 1000)
            if order.fail:
                context.abort(grpc.StatusCode[order.fail], order.text)
            context.send_initial_metadata([("x-first", "head")])
            context.set_trailing_metadata([("x-last", "tail")])
            trace = dict(context.invocation_metadata()).get("x-trace", "")
            return pb.Note(text=order.text + trace, number=int(context.time_remaining() <= 60))

        def Repeat(self, order, context):
            yield from (pb.Note(number=number) for number in range(order.count))
            if order.fail:
                context.abort(grpc.StatusCode[order.fail], order.text)

        def Join(self, orders, context):
            return pb.Note(text="".join(order.text for order in orders))

        def Each(self, orders, context):
            return (pb.Note(text=order.text) for order in orders)

    server = grpc.server(ThreadPoolExecutor(4))
    modules[1].add_LabServicer_to_server(Lab(), server)
    address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()

    def call(line, stdin=""):
        command = [programs / "lab", "lab", *line.split(), "--remote", address]
        result = subprocess.run(command, input=stdin, capture_output=True, text=True)
        notes = [(note["number"], note["text"]) for note in map(json.loads, result.stdout.splitlines())]
        assert (result.returncode != 0) == ("error: " in result.stderr)
        return notes, result.stderr

    yield call
    server.stop(None)


def test_we_make_all_four_kinds_of_call(call_python):
    two = '{"text": "a"}\n{"text": "b"}'
    assert call_python("once --text é") == ([(0, "é")], "")
    assert call_python("repeat --count 300") == ([(number, "") for number in range(300)], "")
    assert call_python("join --input -", two) == ([(0, "ab")], "")
    assert call_python("each --input -", two) == ([(0, "a"), (0, "b")], "")


def test_we_get_errors_metadata_and_deadlines(call_python):
    notes, log = call_python("once --header x-trace=t --timeout 60s --show-metadata")
    assert notes == [(1, "t")] and "x-first: head\n" in log and "x-last: tail\n" in log
    assert call_python("once --fail ABORTED --text 100%é") == ([], "error: ABORTED: 100%é\n")
    assert call_python("repeat --count 1 --fail DATA_LOSS --text x") == ([(0, "")], "error: DATA_LOSS: x\n")
    assert call_python("once --sleep-ms 1500 --timeout 100ms")[1].startswith("error: DEADLINE_EXCEEDED")


def test_the_users_example(programs):
    get = [programs / "users", "user-service", "get", "--id", "1", "--format", "json"]
    with running([programs / "users", "serve", "--port", "0"], READY) as (server, address):
        answers = [json.loads(subprocess.check_output(command)) for command in (get, [*get, "--remote", address])]
        assert answers == [{"id": 1, "name": "admin", "email": "admin@example.com"}] * 2
        server.terminate()
        assert server.wait() == 0


def test_the_protocols_corners(modules, channel):
    pb, stub = modules[0], modules[1].LabStub(channel)
    assert stub.Once(pb.Order(text="a" * 1000), compression=grpc.Compression.Gzip).text == "a" * 1000
    watch = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest(service="no.Such"))
    assert next(watch).status == health_pb2.HealthCheckResponse.SERVICE_UNKNOWN
    watch.cancel()
    questions = [reflection_pb2.ServerReflectionRequest(file_containing_symbol=name) for name in ["no.Such", "lab.Lab"]]
    miss, hit = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo(iter(questions))
    assert (miss.error_response.error_code, miss.original_request) == (5, questions[0])
    assert hit.file_descriptor_response.file_descriptor_proto


def raw_call(address, headers):
    """The response's headers, for an empty order that is sent with these."""
    connection = h2.connection.H2Connection()
    connection.initiate_connection()
    start = [(":method", "POST"), (":scheme", "http"), (":path", "/lab.Lab/Once"), (":authority", address)]
    connection.send_headers(1, start + headers)
    connection.send_data(1, bytes(5), end_stream=True)
    host, port = address.split(":")
    with socket.create_connection((host, int(port)), timeout=30) as stream:
        while True:
            stream.sendall(connection.data_to_send())
            for event in connection.receive_data(stream.recv(65536)):
                if isinstance(event, h2.events.ResponseReceived):
                    return event.headers


def test_what_grpcio_would_not_send(programs):
    with running([programs / "lab", "serve", "--port", "0", "--service", "lab"], READY) as (_, address):
        assert (b":status", b"415") in raw_call(address, [("content-type", "application/json")])
        odd = [("content-type", "application/grpc"), ("x-a-bin", "AA==, AQ"), ("x-b", "é")]
        echoed = [header for header in raw_call(address, odd) if header[0].startswith(b"x-")]
        assert echoed == [(b"x-a-bin", b"AA"), (b"x-a-bin", b"AQ"), (b"x-b", b"%C3%A9")]


def test_out_of_descriptors_it_logs_once_and_recovers(programs, modules):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))

    command = [programs / "lab", "serve", "--port", "0", "--service", "lab", "--drain-timeout", "100ms"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=limit) as lab:
        try:
            address = re.search(READY, lab.stderr.readline()).group(1)
            held = [socket.create_connection(("127.0.0.1", int(address.split(":")[1]))) for _ in range(40)]
            assert "cannot accept" in lab.stderr.readline()
            for stream in held:
                stream.close()
            with grpc.insecure_channel(address, NO_PROXY) as channel:
                notes = modules[1].LabStub(channel).Repeat(modules[0].Order(count=1, sleep_ms=60_000))
                next(notes)
                lab.terminate()
                assert refusal(lambda: next(notes)).code() == grpc.StatusCode.UNAVAILABLE
            log = lab.stderr.read()
            assert "cannot accept" not in log and "still in flight after 100ms" in log
        finally:
            lab.kill()


def test_reflection_can_be_turned_off(programs):
    with (
        running(["env", "ADJUST=1", programs / "lab", "serve", "--port", "0", "--service", "lab"], READY) as (
            _,
            address,
        ),
        grpc.insecure_channel(address, NO_PROXY) as channel,
    ):
        assert refusal(ProtoReflectionDescriptorDatabase(channel).get_services).code() == grpc.StatusCode.UNIMPLEMENTED


def test_we_keep_a_servers_details_and_trailers(programs):
    def once(_, context):
        context.set_trailing_metadata([("grpc-status-details-bin", b"\x08\x03")])
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, "bad")

    def repeat(_, context):
        context.set_trailing_metadata([("x-total", "1")])
        yield b"\x0a\x7f" + b"a" * 127

    methods = {
        "Once": grpc.unary_unary_rpc_method_handler(once),
        "Repeat": grpc.unary_stream_rpc_method_handler(repeat),
    }
    handlers = [grpc.method_handlers_generic_handler("lab.Lab", methods)]
    server = grpc.server(ThreadPoolExecutor(1), handlers=handlers, compression=grpc.Compression.Gzip)
    remote = ["--remote", f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}", "--show-metadata"]
    server.start()
    try:
        for method, shown in [("once", "grpc-status-details-bin: CAM="), ("repeat", "x-total: 1")]:
            assert (
                shown
                in subprocess.run([programs / "lab", "lab", method, *remote], capture_output=True, text=True).stderr
            )
    finally:
        server.stop(0)
