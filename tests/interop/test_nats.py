"""Our services on a real NATS server, beside nats-py."""

import asyncio
import base64
import binascii
import json
import subprocess

import nats
import nats.micro
import pytest
import trustme
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from scratch import ROOT
from servers import USERS_PROTO, broker, running, stubs, with_connection
from web import vault

SUBJECT = "api.v1.get_user"


def instance(programs, port):
    return running([programs / "users", "serve", "--nats", f"127.0.0.1:{port}"], r"(serving) .* over NATS")


@pytest.fixture(scope="module")
def pb(tmp_path_factory):
    return stubs(tmp_path_factory.mktemp("users"), USERS_PROTO)[0]


async def ask(connection, subject):
    return json.loads((await connection.request(subject, timeout=10)).data)


async def get_user(connection, pb, number):
    return await connection.request(SUBJECT, pb.GetUserRequest(id=number).SerializeToString(), timeout=20)


def test_python_discovers_and_calls_our_service(programs, pb):
    async def work(connection):
        assert pb.User.FromString((await get_user(connection, pb, 1)).data).name == "admin"
        assert (await get_user(connection, pb, 9)).headers == {
            "Nats-Service-Error-Code": "NOT_FOUND",
            "Nats-Service-Error": "no user has the id 9",
        }
        assert (await get_user(connection, pb, 0)).headers["Nats-Service-Error"] == "Field 'id': value 0 must be >= 1"

        ping = nats.micro.service.ServicePing.from_dict(await ask(connection, "$SRV.PING"))
        assert (ping.type, ping.name, ping.version) == ("io.nats.micro.v1.ping_response", "user_service", "1.0.0")
        info = nats.micro.service.ServiceInfo.from_dict(await ask(connection, "$SRV.INFO.user_service"))
        assert info.description == "Keeps a directory of users."
        assert [(each.name, each.subject, each.queue_group) for each in info.endpoints][0] == ("get_user", SUBJECT, "q")
        stats = nats.micro.service.ServiceStats.from_dict(await ask(connection, f"$SRV.STATS.user_service.{ping.id}"))
        assert (stats.endpoints[0].num_requests, stats.endpoints[0].num_errors) == (3, 2)

    with broker() as (_, port), instance(programs, port):
        with_connection(port, work)


def test_we_call_a_python_service(programs, pb):
    async def handler(request):
        number = pb.GetUserRequest.FromString(request.data).id
        if number == 1:
            user = pb.User(id=1, name=request.headers["X-Name"])
            await request.respond(user.SerializeToString(), headers={"X-Server": "python"})
        else:
            await request.respond_error("DIRECTORY_FULL", "no room")

    def get(port, number):
        flags = ["--id", str(number), "--header", "X-Name=é", "--show-metadata", "--nats", f"127.0.0.1:{port}"]
        result = subprocess.run([programs / "users", "user-service", "get", *flags], capture_output=True, text=True)
        return result.returncode, result.stdout, result.stderr

    async def work(connection):
        service = await nats.micro.add_service(connection, name="user_service", version="1.0.0")
        await service.add_endpoint(name="get_user", subject=SUBJECT, handler=handler)
        await connection.flush()
        assert await asyncio.to_thread(get, port, 1) == (0, '{"id":1,"name":"é"}\n', "X-Server: python\n")
        assert await asyncio.to_thread(get, port, 2) == (1, "", "error: DIRECTORY_FULL: no room\n")

    with broker() as (_, port):
        with_connection(port, work)


def test_two_instances_share_calls_and_one_drains_without_loss(programs, pb):
    async def work(connection):
        numbers = iter(range(10_000))

        async def caller():
            for number in numbers:
                if number == 5_000:
                    leaving.terminate()
                assert pb.User.FromString((await get_user(connection, pb, 1)).data).id == 1

        await asyncio.gather(*(caller() for _ in range(100)))
        assert leaving.wait() == 0
        return (await ask(connection, "$SRV.STATS"))["endpoints"][0]["num_requests"]

    with broker() as (_, port), instance(programs, port), instance(programs, port) as (leaving, _):
        assert 5_000 < with_connection(port, work) < 9_000


def test_the_service_is_back_after_the_server_restarts(programs, pb):
    async def work(connection):
        for _ in range(300):
            try:
                return (await get_user(connection, pb, 1)).data, await ask(connection, "$SRV.PING")
            except nats.errors.NoRespondersError:
                await asyncio.sleep(0.1)

    with broker() as (first, port), instance(programs, port):
        before = with_connection(port, work)
        first.kill()
        first.wait()
        with broker(port):
            assert with_connection(port, work) == before


def test_the_rust_tests_that_need_a_server():
    """Streams, stores, limits, and config reload through a restart."""
    command = ["cargo", "test", "-q", "--workspace", "--test", "services", "--", "--ignored"]
    result = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    assert result.returncode == 0 and "ok. 0 passed" not in result.stdout, result.stdout


def test_settings_at_run_time_beat_the_schema(programs):
    async def work(connection):
        return [(each["subject"], each["queue_group"]) for each in (await ask(connection, "$SRV.INFO"))["endpoints"]]

    with broker() as (_, port):
        command = ["env", "ADJUST=1", "OTHER_NEXT_TOKEN=t", programs / "lab", "serve", "--nats", f"127.0.0.1:{port}"]
        with running(command, r"serving (\S+) over NATS") as (_, first):
            assert first == "lab.v2.Lab"
            assert with_connection(port, work) == [("adjusted.once", "next"), ("adjusted.each", "next")]


def nkey(*prefix, key):
    """A key as NATS spells it: a prefix, the key and a CRC-16, in base32."""
    raw = bytes(prefix) + key
    return base64.b32encode(raw + binascii.crc_hqx(raw, 0).to_bytes(2, "little")).decode().rstrip("=")


class Signer:
    """An operator (14), an account (0) or a user (20) of NATS."""

    def __init__(self, role):
        self.key = Ed25519PrivateKey.generate()
        self.public = nkey(role << 3, key=self.key.public_key().public_bytes_raw())
        self.seed = nkey(18 << 3 | role >> 2, (role & 3) << 6, key=self.key.private_bytes_raw())

    def token(self, subject, **claims):
        def encoded(data):
            return base64.urlsafe_b64encode(data).rstrip(b"=")

        body = {"iss": self.public, "sub": subject.public, "iat": 1, "nats": {"version": 2, **claims}}
        signed = b".".join(encoded(json.dumps(part).encode()) for part in [{"typ": "JWT", "alg": "ed25519-nkey"}, body])
        return (signed + b"." + encoded(self.key.sign(signed))).decode()


@pytest.mark.parametrize("kind", ["creds", "seed"])
def test_credentials_come_from_a_file_and_a_private_ca_is_trusted(programs, tmp_path, kind):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    operator, account, user = Signer(14), Signer(0), Signer(20)
    unlimited = {"subs": -1, "data": -1, "payload": -1}
    config = f'tls {{ cert_file: "{tmp_path}/server.pem", key_file: "{tmp_path}/server.pem" }}\n'
    if kind == "seed":
        config += f"authorization {{ users: [{{ nkey: {user.public} }}] }}"
        credentials = user.seed + "\n"
    else:
        account_token = operator.token(account, type="account", limits={"conn": -1, **unlimited})
        config += f"operator: {operator.token(operator, type='operator')}\nresolver: MEMORY\n"
        config += f"resolver_preload: {{ {account.public}: {account_token} }}"
        parts = {"NATS USER JWT": account.token(user, type="user", **unlimited), "USER NKEY SEED": user.seed}
        credentials = "".join(
            f"-----BEGIN {name}-----\n{text}\n------END {name}------\n\n" for name, text in parts.items()
        )
    (tmp_path / "nats.conf").write_text(config)
    (tmp_path / "user").write_text(credentials)

    nats_server = ["nats-server", "-a", "127.0.0.1", "-p", "-1", "-c", tmp_path / "nats.conf"]
    with running(nats_server, r"client connections on 127.0.0.1:(\d+)") as (_, port):
        table = f"[serve]\nnats = '127.0.0.1:{port}'\nnats_credentials = 'user'\nnats_ca = 'ca.pem'"
        (tmp_path / "vault.toml").write_text(table)
        with vault(programs, "--config", tmp_path / "vault.toml", "--verbosity", "trace") as server:
            call = [programs / "vault", "lab", "once", "--nats", f"127.0.0.1:{port}"]
            signed, trusting = ["--nats-credentials", tmp_path / "user"], ["--nats-ca", tmp_path / "ca.pem"]
            for flags, words in [
                ([*signed, *trusting, "--text", "hello"], "hello"),
                ([*signed, *trusting, "--fail", "NOT_FOUND"], "NOT_FOUND"),
                (trusting, "authorization"),
                (signed, "certificate"),
            ]:
                result = subprocess.run([*call, *flags], capture_output=True, text=True)
                assert words in result.stdout + result.stderr
            log = server.whole_log()
    assert "NATS call of /lab.Lab/Once failed with NOT_FOUND" in log and user.seed not in log


def test_each_response_that_is_not_stored_gets_a_warning(programs):
    async def work(connection):
        for _ in range(3):
            await connection.request("book_shelf.get_book", b"", timeout=20)

    # This NATS has no JetStream, and the method has two stores.
    with broker() as (_, port):
        command = [programs / "shelves", "serve", "--nats", f"127.0.0.1:{port}"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                next(line for line in server.stderr if "over NATS" in line)
                with_connection(port, work)
            finally:
                server.terminate()
            assert server.stderr.read().count("a response of GetBook is not stored") == 6
