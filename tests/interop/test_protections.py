"""Each protection of a listener, over gRPC and over REST, as Python's sockets, ssl and h2 meet it."""

import contextlib
import signal
import socket
import ssl
import time

import h2.connection
import h2.events
import pytest
import trustme
from web import vault

LONG = 30


class Rest:
    name = "REST"
    half_a_head = b"GET /v1/me HTTP/1.1\r\nHo"
    message, half_a_message = b"{}\n", b'{"text":'

    def __init__(self, sock):
        self.sock = sock

    def open(self, method):
        self.sock.sendall(f"POST /{method} HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n".encode())

    def send(self, data):
        self.sock.sendall(b"%x\r\n%s\r\n" % (len(data), data))

    def end(self):
        self.send(b"")

    def outcome(self):
        status = self.sock.recv(1 << 16)[9:12]
        return {b"200": "ok", b"408": "too slow"}.get(status, status)

    def who_am_i(self):
        self.sock.sendall(b"GET /v1/me HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")
        answer = self.sock.makefile("rb").read()
        return answer if answer.startswith(b"HTTP/1.1 200") else None


class Grpc:
    name = "gRPC"
    half_a_head = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + b"\0\0\0\4\0\0\0\0\0" + b"\0\0\x40\1\4\0\0\0\1half"
    message, half_a_message = b"\0\0\0\0\0", b"\0\0\0\0\x09half"

    def __init__(self, sock):
        self.sock, self.h2, self.received = sock, h2.connection.H2Connection(), b""

    def open(self, method):
        self.h2.initiate_connection()
        head = {":method": "POST", ":scheme": "http", ":authority": "a", ":path": f"/{method}"}
        self.h2.send_headers(1, [*head.items(), ("content-type", "application/grpc")])
        self.sock.sendall(self.h2.data_to_send())

    def send(self, data, is_last=False):
        self.h2.send_data(1, data, is_last)
        self.sock.sendall(self.h2.data_to_send())

    def end(self):
        self.send(b"", is_last=True)

    def outcome(self):
        while data := self.sock.recv(1 << 16):
            for event in self.h2.receive_data(data):
                self.received += event.data if isinstance(event, h2.events.DataReceived) else b""
                if status := dict(getattr(event, "headers", [])).get(b"grpc-status"):
                    return {b"0": "ok", b"4": "too slow"}.get(status, status)
            self.sock.sendall(self.h2.data_to_send())
        return None

    def who_am_i(self):
        self.open("vault.Vault/WhoAmI")
        self.send(self.message, is_last=True)
        return self.received if self.outcome() == "ok" else None


both = pytest.mark.parametrize("protocol", [Grpc, Rest])


@contextlib.contextmanager
def connect(server, protocol, tls=None):
    with socket.create_connection(("127.0.0.1", server.ports[protocol.name]), timeout=LONG) as sock:
        if tls:
            tls.set_alpn_protocols(["h2" if protocol is Grpc else "http/1.1"])
        yield protocol(tls.wrap_socket(sock, server_hostname="127.0.0.1") if tls else sock)


def answer_to(server, protocol, tls):
    try:
        with connect(server, protocol, tls) as peer:
            return peer.who_am_i()
    except (ssl.SSLError, ConnectionError, h2.exceptions.ProtocolError):
        return None


def wait_until_closed(sock):
    with contextlib.suppress(ConnectionResetError):
        while sock.recv(1 << 16):
            pass


@pytest.fixture
def clients(tmp_path):
    """Writes ca.pem and server.pem, and gives the TLS settings of each kind of caller."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    member = authority.issue_cert("member")
    contexts = {name: ssl.create_default_context(cafile=tmp_path / "ca.pem") for name in ["anyone", "other", "member"]}
    member.configure_cert(contexts["member"])
    trustme.CA().issue_cert("member").configure_cert(contexts["other"])
    return {"plain": None, **contexts}, ssl.PEM_cert_to_DER_cert(member.cert_chain_pems[0].bytes().decode())


CERTIFICATE = ["--tls-cert", "server.pem", "--tls-key", "server.pem"]
WITH_TLS = ["anyone", "other", "member"]


@both
@pytest.mark.parametrize(
    "flags, adjust, admitted",
    [
        ([], "", ["plain"]),
        ([], "tuned", ["plain"]),
        (CERTIFICATE, "tuned", WITH_TLS),
        ([], "transport-tls rest-tls", WITH_TLS),
        ([*CERTIFICATE, "--tls-client-ca", "ca.pem"], "", ["member"]),
        ([*CERTIFICATE, "--tls-client-ca", "ca.pem"], "rest-tls", ["member"]),
        ([*CERTIFICATE, "--tls-client-ca", "ca.pem"], "optional", ["member"]),
        ([], "mutual rest-tls rest-ca", ["member"]),
        ([], "transport-mutual rest-tls rest-ca", ["member"]),
    ],
)
def test_both_ports_admit_the_same_callers(programs, tmp_path, clients, protocol, flags, adjust, admitted):
    contexts, certificate = clients
    with vault(programs, *flags, folder=tmp_path, ADJUST=adjust) as server:
        answers = {name: answer_to(server, protocol, tls) for name, tls in contexts.items()}
    assert [name for name, answer in answers.items() if answer] == admitted
    assert (certificate in (answers["member"] or b"")) == (admitted == ["member"])


@pytest.mark.parametrize(
    "flags, adjust, words",
    [
        ([], "transport-tls", "call tls on"),
        ([], "transport-mutual", "call tls and client_ca"),
        ([], "transport-mutual rest-tls", "call client_ca"),
        ([], "mutual rest-tls", "call client_ca"),
        (CERTIFICATE, "mutual", "call client_ca"),
        (CERTIFICATE, "transport-mutual", "call client_ca"),
        (["--tls-client-ca", "ca.pem"], "", "--tls-cert"),
        ([], "optional rest-tls", None),
    ],
)
def test_a_server_that_would_leave_a_door_open_does_not_start(programs, tmp_path, clients, flags, adjust, words):
    with vault(programs, *flags, folder=tmp_path, ADJUST=adjust) as server:
        assert bool(server.ports) == (words is None)
        assert (words or "serving REST") in server.whole_log()


@both
def test_the_operators_ca_replaces_that_of_the_code(programs, tmp_path, clients, protocol):
    contexts, _ = clients
    newer = trustme.CA()
    newer.cert_pem.write_to_path(tmp_path / "newer.pem")
    newer.issue_cert("member").configure_cert(contexts["anyone"])
    flags = [*CERTIFICATE, "--tls-client-ca", "newer.pem"]
    with vault(programs, *flags, folder=tmp_path, ADJUST="mutual rest-ca") as server:
        assert answer_to(server, protocol, contexts["anyone"])
        assert not answer_to(server, protocol, contexts["member"])


@pytest.mark.parametrize("setting", ["TLS_KEY", "TLS_CERT", "TLS_CLIENT_CA", "NATS_CREDENTIALS"])
@pytest.mark.parametrize("value", ["-----BEGIN KEY-----\nhunter2.a\n", "SUAhunter2", "aG/hunter2==", ""])
def test_a_key_in_place_of_its_files_name_is_not_shown(programs, tmp_path, clients, setting, value):
    settings = {"TLS_KEY": "server.pem", "TLS_CERT": "server.pem", "NATS": "127.0.0.1:0", setting: value}
    variables = {f"VAULT_SERVE_{name}": text for name, text in settings.items()}
    with vault(programs, folder=tmp_path, **variables) as server:
        log = server.whole_log()
    assert f"{setting.lower()} takes the name of a file" in log and "hunter2" not in log


def test_a_limit_of_zero_is_refused(programs):
    with with_limits(programs, head="0s") as server:
        assert "serve.head_timeout: a limit of zero" in server.whole_log()


def with_limits(programs, **limits):
    """The limits that are not named are too long to end anything."""
    variables = {f"VAULT_SERVE_{name.upper()}_TIMEOUT": limits.get(name, "1h") for name in ["head", "body", "idle"]}
    return vault(programs, ADJUST="routes", **variables)


@both
def test_a_connection_with_no_whole_head_is_closed(programs, protocol):
    with with_limits(programs, head="200ms") as server, connect(server, protocol) as silent:
        with connect(server, protocol) as slow:
            slow.sock.sendall(protocol.half_a_head)
            wait_until_closed(slow.sock)
        wait_until_closed(silent.sock)


@both
def test_an_idle_connection_is_closed(programs, protocol):
    with with_limits(programs, idle="200ms") as server, connect(server, protocol) as peer:
        peer.open("lab.Lab/Once")
        peer.send(protocol.message)
        peer.end()
        assert peer.outcome() == "ok"
        wait_until_closed(peer.sock)


@both
@pytest.mark.parametrize("method, part", [("Once", None), ("Once", "half_a_message"), ("Join", "half_a_message")])
def test_a_stalled_body_fails_its_call(programs, protocol, method, part):
    with with_limits(programs, body="200ms") as server, connect(server, protocol) as peer:
        peer.open(f"lab.Lab/{method}")
        if part:
            peer.send(getattr(protocol, part))
        assert peer.outcome() == "too slow"


def test_a_stalled_body_fails_a_route_of_the_programs_own(programs):
    with with_limits(programs, body="200ms") as server, connect(server, Rest) as peer:
        peer.sock.sendall(b"POST /upload HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nhalf")
        assert peer.outcome() == b"400"


@both
def test_no_limit_ends_a_stream_that_rests(programs, protocol):
    with with_limits(programs, head="1s", body="1s", idle="1s") as server, connect(server, protocol) as peer:
        peer.open("lab.Lab/Join")
        peer.send(protocol.message)
        time.sleep(2.5)
        peer.send(protocol.message)
        peer.end()
        assert peer.outcome() == "ok"


@both
def test_a_half_sent_request_does_not_hold_the_drain(programs, protocol):
    with with_limits(programs) as server, connect(server, protocol) as head, connect(server, protocol) as body:
        head.sock.sendall(protocol.half_a_head)
        body.open("lab.Lab/Once")
        body.send(protocol.half_a_message)
        assert answer_to(server, protocol, None)
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(LONG) == 0
        assert "still in flight" not in server.whole_log()


@pytest.mark.parametrize("ending", ["idle", "drain"])
def test_a_slow_reader_gets_what_the_system_has_yet_to_send(programs, ending):
    with with_limits(programs, idle="200ms" if ending == "idle" else "1h") as server:
        with connect(server, Rest) as peer:
            order = b'{"text": "%s", "count": 100}' % (b"x" * 5000)
            peer.open("lab.Lab/Repeat")
            peer.send(order)
            peer.end()
            body = peer.sock.recv(1 << 10)
            if ending == "drain":
                server.process.send_signal(signal.SIGTERM)
            # A client of HTTP/2 answers what it reads, and one of HTTP/1 may begin its next request.
            while data := peer.sock.recv(1 << 14):
                body += data
                time.sleep(0.05)
                peer.sock.sendall(b"\r\n")
        assert body.endswith(b"\r\n0\r\n\r\n") and body.count(b'"order"') == 100


@both
def test_idle_sockets_give_way_when_descriptors_run_out(programs, protocol):
    launcher = ["sh", "-c", 'ulimit -n 64 && exec "$@"', "sh"]
    with vault(programs, launcher=launcher, VAULT_SERVE_HEAD_TIMEOUT="1h") as server, contextlib.ExitStack() as idle:
        for _ in range(70):
            idle.enter_context(connect(server, protocol))
        assert answer_to(server, protocol, None)
        assert "cannot accept a connection" in server.whole_log()


@both
def test_a_failed_call_is_logged_once_and_without_what_was_sent(programs, protocol):
    refused = b'{"text": "forbidden"}' if protocol is Rest else b"\0\0\0\0\x0b\x0a\x09forbidden"
    with vault(programs) as server:
        for message in [protocol.message, refused]:
            with connect(server, protocol) as peer:
                peer.open("lab.Lab/Once")
                peer.send(message)
                peer.end()
                assert (peer.outcome() == "ok") == (message != refused)
        log = server.whole_log()
    assert log.count("failed with") == 1 and "forbidden" not in log
    assert f"{protocol.name} call of /lab.Lab/Once failed with INVALID_ARGUMENT" in log
