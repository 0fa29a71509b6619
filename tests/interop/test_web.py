"""REST as a web service: for a browser, for Google's own client, and beside routes of the program's own."""

import base64
import http.client
import http.server
import json
import os
import queue
import subprocess
import threading

import pytest
from google.api_core.exceptions import NotFound
from google.auth.credentials import AnonymousCredentials
from google.cloud import secretmanager
from google.cloud.secretmanager_v1.services.secret_manager_service.transports import SecretManagerServiceRestTransport
from google.protobuf import json_format
from google.rpc import error_details_pb2, status_pb2
from openapi_spec_validator import validate
from servers import LAB_PROTO
from web import vault

SECRET = "/v1/projects/p/secrets/s"


@pytest.fixture(scope="module")
def server(programs):
    with vault(programs) as running:
        yield running


@pytest.mark.parametrize(
    "verb, path, body",
    [
        ("GET", "/v1/projects/p/secrets?state=NUMBER", None),
        ("GET", "/v1/states/NUMBER", None),
        ("POST", "/v1/secrets:search", '{"state": NUMBER}'),
    ],
)
def test_a_number_that_the_enum_lacks_is_refused(server, verb, path, body):
    def ask(number):
        return server.json(verb, path.replace("NUMBER", number), body and body.replace("NUMBER", number))

    assert ask("1")[1]["secrets"][0]["state"] == "ENABLED"
    status, error = ask("3")
    assert status == 400 and "'state'" in error["message"]


@pytest.mark.parametrize(
    "query, body, paths",
    [
        ("?updateMask=owner.street_line_1,owner.streetLine1", {}, ["owner.street_line_1"] * 2),
        ("?update_mask=labels.myKey,notes.a_b.cD,*", {}, ["labels.myKey", "notes.a_b.cD", "*"]),
        ("?updateMask=state", {"labels": {}}, ["state"]),
        ("", {"owner": {"isActive": False, "streetLine1": ""}}, ["owner.is_active", "owner.street_line_1"]),
        ("?updateMask=", {"state": 0, "labels": {"a": "b"}, "owner": {}}, ["labels", "owner", "state"]),
        ("", {"owner": None, "notes": {"aB": {"c": [1]}}}, ["notes.aB.c", "owner"]),
        ("", {"notes": {"a.b": 1, "*": {"": 2}, "`": 3}}, ["notes.`*`.``", "notes.````", "notes.`a.b`"]),
        ("?updateMask=labels.%60a.B%60,state", {}, ["labels.`a.B`", "state"]),
    ],
)
def test_a_mask_arrives_as_it_was_sent_or_is_made_of_the_body(server, query, body, paths):
    assert server.json("PATCH", SECRET + query, body)[1]["maskPaths"] == paths


@pytest.mark.parametrize(
    "query, headers, status",
    [
        ("?updateMask=labels.%60a,B%60", {}, 400),
        ("", {"Grpc-Timeout": "1s"}, 400),
        ("", {"Content-Encoding": "GZip"}, 415),
        ("", {"Grpc-Timeout": "30S", "Content-Encoding": "identity"}, 200),
    ],
)
def test_what_would_be_misread_is_refused(server, query, headers, status):
    assert server.ask("PATCH", SECRET + query, {}, headers)[0] == status


def test_a_mask_in_a_body_is_resolved_and_one_can_be_left_out(server, programs):
    change = {"updateMask": "owner.streetLine1,owner.street_line_1,labels.myKey"}
    assert server.json("POST", "/v1/secrets:update", change)[1]["maskPaths"] == [
        *["owner.street_line_1"] * 2,
        "labels.my_key",
    ]
    with vault(programs, ADJUST="no-masks") as other:
        assert "maskPaths" not in other.json("PATCH", SECRET, {"state": 1})[1]


@pytest.mark.parametrize("order", [1, -1])
def test_a_callers_prefixed_header_does_not_beat_a_proxys(server, order):
    headers = dict([("X-Account", "guest"), ("Grpc-Metadata-X-Account", "owner")][::order])
    server.ask("POST", "/lab.Lab/Once", {}, headers)
    assert server.headers.get_all("x-account") == ["guest"]


def test_head_health_and_an_empty_body(server):
    length = len(server.ask("GET", SECRET)[1])
    assert server.ask("HEAD", SECRET) == (200, b"") and server.headers["content-length"] == str(length)
    assert server.ask("HEAD", "/v1/projects/p/secrets/lost") == (404, b"")
    assert server.ask("PUT", SECRET)[0] == 405 and server.headers["allow"] == "DELETE, GET, HEAD, PATCH"
    assert server.json("GET", "/healthz") == (200, {"status": "SERVING"})
    assert [server.ask("POST", f"{SECRET}:destroy", body)[0] for body in ["", "{ }", '{"a": 1}']] == [200, 200, 400]


def test_a_quiet_stream_sends_its_headers_and_an_early_error_keeps_its_status(server):
    assert server.ask("POST", "/lab.Lab/Repeat", {"fail": "NOT_FOUND", "sleepMs": 50})[0] == 404
    connection = http.client.HTTPConnection("127.0.0.1", server.ports["REST"], timeout=30)
    connection.request("POST", "/lab.Lab/Repeat", '{"sleepMs": 600000}')
    assert connection.getresponse().status == 200
    connection.close()


def test_routes_of_the_programs_own_hide_no_method(programs):
    with vault(programs, ADJUST="routes") as server:
        for verb, path, answer in [
            ("OPTIONS", "/v1/me", b"own preflight"),
            ("GET", "/v1/me", b""),
            ("GET", "/v1/states/ANY", b"own state"),
            ("GET", "/v1/projects/p", b"own project"),
            ("GET", SECRET, b'{"name":"projects/p/secrets/s"}\n'),
            ("DELETE", SECRET, b"{}\n"),
            ("GET", "/healthz", b"own health"),
        ]:
            assert server.ask(verb, path) == (200, answer) and server.headers["x-stamp"] == "1"
        assert server.json("PUT", "/v1/me")[1]["message"] == "this path takes only GET, OPTIONS"
        assert server.json("GET", "/nothing")[0] == 404 and server.headers["x-stamp"] == "1"
    with vault(programs, ADJUST="fallback") as server:
        assert [server.ask("GET", path)[1] for path in ["/nothing", "/v1/me"]] == [b"own fallback", b""]


def test_an_http_body_is_the_body_itself(server):
    data = bytes(range(256)) * 2000
    assert server.ask("POST", "/v1/files/a/b", data, {"Content-Type": "image/png"}) == (200, data)
    assert server.headers["content-type"] == "image/png"
    assert server.ask("POST", "/v1/a/chunks", iter([data] * 10)) == (200, data * 10)
    assert server.headers["content-type"] == "text/csv"


def test_system_parameters_give_way_to_a_field(server):
    listed = server.json("GET", "/v1/states/1?key=k&$prettyPrint=false&quotaUser=u&$alt=json%3Benum-encoding%3Dint")
    assert listed == (200, {"secrets": [{"name": "/secrets/k", "state": 1}]})
    assert [server.ask("GET", f"{SECRET}?{query}")[0] for query in ["key=k", "$alt=proto", "$other=1"]] == [
        200,
        400,
        400,
    ]


def filled(message):
    """`message` with a value in every field."""
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        if field.message_type and field.message_type.GetOptions().map_entry:
            value["k"] = "v"
        elif field.message_type:
            filled(value.add() if field.is_repeated else value)
        elif field.is_repeated:
            value.append(field.name)
        else:
            setattr(message, field.name, field.name if field.type == field.TYPE_STRING else field.number)
    return message


def test_an_error_has_its_details_as_protobuf_prints_them(server):
    status = status_pb2.Status()
    for name in error_details_pb2.DESCRIPTOR.message_types_by_name:
        status.details.add().Pack(filled(getattr(error_details_pb2, name)()))
    expected = json_format.MessageToDict(status)["details"]
    status.details.add(type_url="a/Unknown", value=b"\x08\x01")
    headers = {"x-details-bin": base64.b64encode(status.SerializeToString()).decode()}
    _, error = server.json("GET", "/v1/projects/p/secrets/lost", headers=headers)
    assert error["details"] == [*expected, {"@type": "a/Unknown", "@bytes": "CAE="}]
    assert base64.b64decode(error["data"]) == b"\0a"


def test_googles_own_client_works(server):
    host = f"127.0.0.1:{server.ports['REST']}"
    transport = SecretManagerServiceRestTransport(host=host, url_scheme="http", credentials=AnonymousCredentials())
    client, name = secretmanager.SecretManagerServiceClient(transport=transport), "projects/p/secrets/s"
    created = client.create_secret(parent="projects/p", secret_id="s", secret={"labels": {"a": "b"}})
    assert (created.name, dict(created.labels)) == (name, {"a": "b"})
    assert client.get_secret(name=name).name == name
    assert [secret.name for secret in client.list_secrets(parent="projects/p")] == ["projects/p/secrets/"]
    changed = client.update_secret(secret={"name": name, "labels": {"c": "d"}}, update_mask={"paths": ["labels"]})
    assert dict(changed.labels) == {"c": "d"}
    client.delete_secret(name=name)
    with pytest.raises(NotFound, match="it is lost"):
        client.get_secret(name="projects/p/secrets/lost")


PAGE = """<script type="module">
const api = new URLSearchParams(location.search).get("api");
const attempt = (path, init) => fetch(api + path, init).then(
  async (answer) => [answer.status, answer.headers.get("x-account"), await answer.text()], () => "blocked");
const json = {"Content-Type": "application/json", "X-Account": "me"};
await fetch("/", {method: "POST", body: JSON.stringify({
  get: await attempt("/v1/projects/p/secrets/lost"),
  post: await attempt("/lab.Lab/Once", {method: "POST", headers: json, body: "{}"}),
  patch: await attempt("/v1/projects/p/secrets/s", {method: "PATCH", headers: json, body: "{}"}),
  upload: await attempt("/v1/files/a", {method: "POST", headers: {"Content-Type": "text/csv"}, body: "a"}),
  form: await attempt("/v1/files/a", {method: "POST", body: "a"}),
  untyped: await attempt("/v1/files/a", {method: "POST", body: new Blob(["a"])}),
})});
</script>"""


def test_a_page_may_call_only_from_an_origin_that_is_named(programs, tmp_path):
    reports = queue.Queue()

    class Pages(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(PAGE.encode())

        def do_POST(self):
            reports.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.do_GET()

    def visit(origin, api):
        flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
        flags += " --disable-component-update --disable-sync --remote-debugging-port=0"
        flags += " --no-sandbox" if os.geteuid() == 0 else ""
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        profile = f"--user-data-dir={tmp_path / str(api.ports['REST'])}"
        page = f"{origin}/?api=http://127.0.0.1:{api.ports['REST']}"
        with subprocess.Popen(["chromium", *flags.split(), only_loopback, profile, page]) as browser:
            try:
                return reports.get(timeout=120)
            finally:
                browser.terminate()

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Pages) as pages:
        threading.Thread(target=pages.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{pages.server_port}"
        with vault(programs, "--cors-origin", "https://a.example", "--cors-origin", f"{origin}/") as api:
            seen = visit(origin, api)
        statuses = {name: answer[0] for name, answer in seen.items()}
        assert statuses == {"get": 404, "post": 200, "patch": 200, "upload": 200, "form": 415, "untyped": 415}
        assert seen["post"][1] == "me" and "it is lost" in seen["get"][2]
        with vault(programs, "--cors-origin", "https://a.example") as api:
            assert set(visit(origin, api).values()) == {"blocked"}
            # The two posts that a browser does not ask about have reached the server, and run no handler.
            assert api.whole_log().count("/vault.Vault/Mirror failed with INVALID_ARGUMENT") == 2
        pages.shutdown()


def test_serve_takes_its_settings_from_a_table_variables_and_flags(programs, tmp_path):
    (tmp_path / "a.toml").write_text('[serve]\nhost = "wrong"\ncors_origins = ["https://a.example"]\n')
    config = ["--config", tmp_path / "a.toml"]
    with vault(programs, *config, "--host", "127.0.0.1", VAULT_SERVE_HOST="wrong too") as server:
        server.ask("GET", SECRET, headers={"Origin": "https://a.example"})
        assert server.headers["access-control-allow-origin"] == "https://a.example"
    for table, words in [
        ("prot = 1", "a.toml:2:1: Field 'serve.prot': unknown key; did you mean 'port'?"),
        ("tls_cert = 'a.pem'", "go together"),
        ("tls_cert = 'a.pem'\ntls_key = 'a.pem'", str(tmp_path / "a.pem")),
        ("cors_origins = ['a.example']", "is no origin"),
        ("nats = 'nats://u:hunter2@127.0.0.1:x'", "cannot connect to NATS"),
    ]:
        (tmp_path / "a.toml").write_text(f"[serve]\n{table}\n")
        with vault(programs, *config, "--verbosity", "debug") as server:
            log = server.whole_log()
        assert not server.ports and words in log and "hunter2" not in log, log


def test_the_document_has_behaviours_collections_and_raw_bodies(shark, server):
    document = json.loads(shark("openapi", "-s", LAB_PROTO.with_name("vault.proto")))
    validate(document)
    create = document["paths"]["/v1/projects/{projectsId}/secrets"]["post"]
    assert {each["name"]: each["required"] for each in create["parameters"]} == {"projectsId": True, "secretId": True}
    assert create["requestBody"]["required"]
    secret = document["components"]["schemas"]["vault.Secret"]["properties"]
    assert secret["name"]["readOnly"] and secret["notes"]["writeOnly"] and "changed" in secret["owner"]["description"]
    assert list(document["paths"]["/v1/files/{name}"]["post"]["requestBody"]["content"]) == ["*/*"]
    assert any("can match one path" in line and "Mirror" in line for line in server.lines)
