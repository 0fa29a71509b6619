"""Validators that read our JSON Schema give the verdict that `shark check` gives."""

import copy
import json
import random
import subprocess
import tomllib

import jsonschema
import pytest
import regress
import tomli_w
from protos import E2E_PROTOS

SERVICE = {
    "name": "api",
    "level": "WARN",
    "ratio": 0.5,
    "timeout": "5s",
    "tags": ["a"],
    "primary_db": {"host": "h", "port": 3306, "password": "long enough", "pool_size": 2},
    "backends": [{"name": "a", "weight": 2, "zones": []}],
    "hosts": {"h": {"name": "b", "zones": ["z"]}},
    "disk": {"path": "/"},
}
RULED = {
    "closed": 0,
    "open": 0.5,
    "short": "né",
    "key": "AAA=",
    "word": "amz",
    "mail": "a@b",
    "speed": "FAST",
    "code": 200,
    "names": ["a", "b"],
    "limits": {"x-a": 0},
    "host": "h",
    "lenient": {"known": 1},
    "pins": {"7": "1234"},
}
# JSON Schema cannot tell 1.0 from 1, nor compare durations, so neither is tried.
VALUES = [
    0,
    -6,
    1,
    200,
    70000,
    2**40,
    0.5,
    1.5,
    True,
    "",
    "a",
    "amz",
    "a@b",
    "a b",
    "AAAA",
    "1234",
    "INFO",
    "LUDICROUS",
]
VALUES += ["30s", [], ["a"], ["a", "a"], [1], [{}], {}, {"path": "/"}, {"x-b": 1}]
KEYS = ["bucket", "max_conns", "replica_db", "debug", "text", "number", "typo", "x-c", "8", "08", "true"]


def mutated(rng, good):
    document = copy.deepcopy(good)
    parents, pending = [], [document]
    while pending:
        parents.append(pending.pop())
        children = parents[-1].values() if isinstance(parents[-1], dict) else parents[-1]
        pending += [child for child in children if isinstance(child, dict | list)]
    parent = rng.choice([document, rng.choice(parents)])
    places = list(parent) if isinstance(parent, dict) else list(range(len(parent)))
    action = rng.choice(["set", "set", "set", "remove", "add"]) if places else "add"
    if action == "remove":
        del parent[rng.choice(places)]
    elif action == "add" and isinstance(parent, list):
        parent.append(rng.choice(VALUES))
    else:
        parent[rng.choice(KEYS if action == "add" else places)] = rng.choice(VALUES)
    return document


@pytest.mark.parametrize("name", ["app.Service", "rules.Ruled", "kinds.Everything"])
def test_jsonschema_agrees_with_check(shark, samples, tmp_path, name):
    arguments = ["-s", E2E_PROTOS / f"{name.split('.')[0]}.proto", "-m", name]
    schema = json.loads(shark("schema", *arguments))
    jsonschema.Draft7Validator.check_schema(schema)
    good = {"app.Service": [SERVICE], "rules.Ruled": [RULED]}.get(name)
    good = good or [tomllib.loads(path.read_bytes().decode()) for path in samples[:40]]

    rng = random.Random(6)
    documents = good + [mutated(rng, rng.choice(good)) for _ in range(800)]
    paths = [tmp_path / f"{number}.toml" for number in range(len(documents))]
    for path, document in zip(paths, documents, strict=True):
        # tomli-w would write a carriage return in a multi-line string raw.
        path.write_bytes(tomli_w.dumps(document, multiline_strings=False).encode())
    verdicts = json.loads(shark("check", *arguments, "--format", "json", *paths, status=1))["files"]
    validator = jsonschema.Draft7Validator(schema)
    differing = [
        (verdict["problems"], [error.message[:200] for error in validator.iter_errors(document)])
        for document, verdict in zip(documents, verdicts, strict=True)
        if validator.is_valid(document) != verdict["ok"]
    ]
    assert not differing, "\n".join(map(str, differing))
    assert 0.1 < sum(verdict["ok"] for verdict in verdicts) / len(verdicts) < 0.9


@pytest.mark.parametrize(("name", "good"), [("app.Service", SERVICE), ("rules.Ruled", RULED), ("kinds.Everything", {})])
def test_taplo_accepts_the_schema_and_applies_it(shark, tmp_path, name, good):
    (tmp_path / "schema.json").write_bytes(
        shark("schema", "-s", E2E_PROTOS / f"{name.split('.')[0]}.proto", "-m", name)
    )

    def lint(document):
        (tmp_path / "app.toml").write_text("#:schema ./schema.json\n" + tomli_w.dumps(document), encoding="utf-8")
        return subprocess.run(["taplo", "lint", "--no-auto-config", "app.toml"], cwd=tmp_path, capture_output=True)

    assert lint(good).returncode == 0, lint(good).stderr.decode()
    assert b"'typo' was unexpected" in lint({**good, "typo": 1}).stderr


def test_a_schema_for_json_takes_the_loaders_spellings(shark, tmp_path):
    schema = tmp_path / "c.proto"
    schema.write_text('syntax = "proto3"; message C { uint64 max_body = 1; double ratio = 2; }')
    validator = jsonschema.Draft7Validator(json.loads(shark("schema", "-s", schema, "--for", "json")))
    good = [{"maxBody": "18446744073709551615"}, {"max_body": None}, {"ratio": "NaN"}, {"$schema": "s.json"}]
    for config in [*good, {"maxBody": 1, "max_body": 1}, {"maxBody": "x"}, {"maxbody": 1}]:
        verdict = shark("check", "-s", schema, "--from", "json", "-", stdin=json.dumps(config).encode(), status=None)
        assert bool(verdict) == validator.is_valid(config) == (config in good), config


def test_a_pattern_is_ecmascript_or_left_out(shark, tmp_path):
    kept = [r"^[a-z\-]+\.\d{1,3}?$", r"\A(?:a|b)\z", r"a\_b\-c]}", r"[\w.-]+@x"]
    left_out = ["(?i)a", "(?P<n>a)", r"\pL", "[[:alpha:]]", "[a&&b]", "a**", "^*", r"\x{41}", "[]a]"]
    option = "(shark.idl.shark_field).pattern"
    fields = [f"optional string f{at} = {at + 1} [{option} = {json.dumps(p)}];" for at, p in enumerate(kept + left_out)]
    (tmp_path / "c.proto").write_text(f'import "shark/idl/shark_options.proto"; message C {{ {" ".join(fields)} }}')
    keys = json.loads(shark("schema", "-s", tmp_path / "c.proto"))["properties"]
    patterns = [key["pattern"] for key in keys.values() if "pattern" in key]
    assert len(patterns) == len(kept)
    for pattern in patterns:
        regress.Regex(pattern, "u")
