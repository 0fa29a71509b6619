"""The REST server as Python's HTTP client sees it, and its OpenAPI document as two validators do."""

import contextlib
import http.client
import json
import signal
import ssl
import subprocess

import pytest
import trustme
from openapi_spec_validator import validate
from servers import LAB_PROTO, USERS_PROTO, running

SHELF_PROTO = LAB_PROTO.with_name("shelf.proto")


@contextlib.contextmanager
def serving(programs, name, *args):
    command = [programs / name, "serve", "--port", "0", "--http-port", "0", *args]
    with running(command, r"serving REST on 127\.0\.0\.1:(\d+)") as server:
        yield server


def caller(port, connect=http.client.HTTPConnection):
    def call(verb, path, body=None, **headers):
        with contextlib.closing(connect("127.0.0.1", int(port), timeout=60)) as connection:
            text = json.dumps(body) if isinstance(body, dict) else body
            connection.request(verb, path, text, {name.replace("_", "-"): value for name, value in headers.items()})
            response = connection.getresponse()
            call.headers = response.headers
            return response.status, *map(json.loads, response.read().splitlines())

    return call


@pytest.fixture(scope="module")
def shelves(programs):
    with serving(programs, "shelves") as (_, port):
        yield caller(port)


@pytest.fixture(scope="module")
def lab(programs):
    with serving(programs, "lab", "--service", "lab") as (_, port):
        yield caller(port)


@pytest.mark.parametrize(
    "verb, path, body, seen",
    [
        ("GET", "/v1/books/7", None, {"id": "7"}),
        ("GET", "/v1/books/latest", None, {}),
        ("GET", "/v1/shelves/a%20b/books/c%2Fd", None, {"name": "shelves/a b/books/c%2Fd"}),
        ("POST", "/v1/books/c%2Fd:find", {"name": "loses", "id": 1}, {"name": "c/d", "id": "1"}),
        (
            "GET",
            "/v1/books/1?tags=a+b&tags=%22&cover=1&page.page_size=3&newestFirst=true",
            None,
            {"id": "1", "tags": ["a b", '"'], "cover": "COVER_PAPER", "page": {"pageSize": 3}, "newestFirst": True},
        ),
        (
            "PATCH",
            "/v1/shelves/1/books/2?mask=page_count,tags",
            {"name": "loses", "tags": ["t"]},
            {"book": {"name": "shelves/1/books/2", "tags": ["t"]}, "mask": "pageCount,tags"},
        ),
    ],
)
def test_the_path_the_query_and_the_body_make_the_request(shelves, verb, path, body, seen):
    status, book = shelves(verb, path, body)
    assert (status, json.loads(book["seen"])) == (200, seen)


@pytest.mark.parametrize(
    "verb, path, body, status, words",
    [
        ("GET", "/v1/books/x", None, 400, "Field 'id'"),
        ("GET", "/v1/books/1?id=2", None, 400, "given twice"),
        ("GET", "/v1/books/1?covers=1", None, 400, "did you mean 'cover'"),
        ("GET", "/v1/books/1?page=1", None, 400, "takes no text"),
        ("GET", "/v1/books/1?name=%ff", None, 400, "not UTF-8"),
        ("GET", "/v1/books/1?newestFirst=1&since=2020-01-01T00:00:00Z", None, 400, "oneof"),
        ("GET", "/v1/books/1", "{}", 400, "takes no body"),
        ("POST", "/v1/books/a:find?id=1", "{}", 400, "belongs in the body"),
        ("PATCH", "/v1/shelves/1/books/2", '{}, "mask": "a"', 400, "more after the value"),
        ("POST", "/v1/books/lost:find", None, 404, "it is lost"),
        ("GET", "/v1/shelves/1/books/", None, 404, "no method has this path"),
        ("POST", "/shelf.BookShelf/GetBook", "{}", 404, "no method has this path"),
        ("DELETE", "/v1/shelves/1/books/2", None, 405, "only GET, PATCH"),
        ("POST", "/shelf.BookShelf/Now", None, 501, "not implemented"),
    ],
)
def test_a_wrong_request_is_told_why(shelves, verb, path, body, status, words):
    given, error = shelves(verb, path, body)
    assert given == status and words in error["message"], error


def test_a_response_may_be_one_field_or_a_well_known_type(shelves):
    assert shelves("GET", "/v1/tags/a/b?id=3") == (200, [], ["a/b"], ["a/b", "a/b"])
    assert shelves.headers["content-type"] == "application/x-ndjson"
    assert shelves("POST", "/shelf.BookShelf/GetS3URL", '"b"') == (200, "s3://b")


def test_rules_metadata_deadlines_and_limits_are_those_of_grpc(lab):
    once = "/lab.Lab/Once"
    assert lab("POST", once, {"text": "a"}, x_a="é", Grpc_Metadata_x_b="2", x_c_bin="AP8=")[0] == 200
    assert [lab.headers[name] for name in ("x-a", "x-b", "x-c-bin")] == ["%E9", "2", "AP8="]
    assert lab("POST", once, {"text": "forbidden"})[0] == 400
    assert lab("POST", once, {"fail": "OUT_OF_STOCK"}) == (500, {"code": 2, "status": "OUT_OF_STOCK", "message": ""})
    assert lab("POST", once, {"fail": "PANIC"})[1]["status"] == "INTERNAL"
    assert lab("POST", once, {"sleepMs": 50_000}, grpc_timeout="20m")[0] == 504
    assert lab("POST", once, {"text": "x" * (4 << 20)})[0] == 413


def test_a_web_page_cannot_post_a_form(lab):
    page = {"Origin": "https://example.com"}
    assert lab("POST", "/lab.Lab/Once", "{}", Content_Type="text/plain", **page)[0] == 415
    assert lab("POST", "/lab.Lab/Once", "{}", Content_Type="application/json", **page)[0] == 200


def test_streams_are_lines_and_an_error_is_the_last(lab):
    assert lab("POST", "/lab.Lab/Join", '{"text": "a}"}\n\n{\n"text": "b"\n}')[1] == {"text": "a}b", "number": 2}
    assert lab("POST", "/lab.Lab/Join", '{"text": "a"}\n{"text": ')[0] == 400
    assert lab("POST", "/lab.Lab/Repeat", {"fail": "NOT_FOUND"})[0] == 404
    status, *notes, last = lab("POST", "/lab.Lab/Each", '{}\n{}\n{"fail": "NOT_FOUND"}')
    assert (status, len(notes), last["error"]["code"]) == (200, 2, 5)


def test_tls_and_the_drain(programs, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(context)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "pem")
    flags = ["--service", "lab", "--tls-cert", tmp_path / "pem", "--tls-key", tmp_path / "pem"]
    with serving(programs, "lab", *flags) as (process, port):
        with pytest.raises((http.client.HTTPException, ConnectionError)):
            caller(port)("POST", "/lab.Lab/Once")
        context.set_alpn_protocols(["http/1.1"])
        idle, busy = (http.client.HTTPSConnection("127.0.0.1", int(port), context=context) for _ in range(2))
        idle.connect()
        busy.request("POST", "/lab.Lab/Each", '{}\n{"sleepMs": 500}')
        response = busy.getresponse()
        process.send_signal(signal.SIGTERM)
        assert len(response.read().splitlines()) == 2
        assert process.wait(10) == 0


def test_a_daemons_log_can_be_json(programs):
    with running([programs / "shelves", "daemonize", "--port", "0"], r"(.*serving gRPC.*)") as (_, line):
        assert json.loads(line)["level"] == "INFO"


@pytest.mark.parametrize("name, schema", [("users", USERS_PROTO), ("shelves", SHELF_PROTO)])
def test_the_server_keeps_to_its_openapi_document(programs, shark, tmp_path, name, schema):
    document = shark("openapi", "-s", schema)
    validate(json.loads(document))
    (tmp_path / "api.json").write_bytes(document)
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    # One method of the shelves is not implemented, and another sends as many messages as it is asked for.
    options = ["--exclude-path-regex", "Now$|tags", "--checks", checks, "--seed", "1", "--max-examples", "25"]
    with serving(programs, name) as (_, port):
        command = ["schemathesis", "run", "api.json", "--url", f"http://127.0.0.1:{port}", *options]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-4000:]


def test_the_document_has_rules_and_docs(shark):
    document = json.loads(shark("openapi", "-s", USERS_PROTO))
    get = document["paths"]["/v1/users/{id}"]["get"]
    assert (get["summary"], get["parameters"][0]["schema"]["minimum"]) == ("Finds a user by id.", 1)
    new_user = document["components"]["schemas"]["users.NewUser"]
    assert new_user["required"] == ["name"] and new_user["properties"]["name"]["maxLength"] == 64
