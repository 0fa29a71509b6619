"""Envoy's API, whose rules are protoc-gen-validate's and whose filters are in an Any."""

import json

import pytest
from scratch import envoy

CONFIG = """\
static_resources:
  listeners:
  - address: {socket_address: {address: 0.0.0.0, port_value: 10000}}
    filter_chains:
    - filters:
      - name: http
        typed_config:
          "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
          stat_prefix: ingress
          route_config: {name: local}
          http_filters:
          - name: buffer
            typed_config:
              "@type": type.googleapis.com/envoy.extensions.filters.http.buffer.v3.Buffer
              max_request_bytes: 1024
"""
SLIPS = [
    ("10000", "99999", 3, "must be <= 65535"),
    ("stat_prefix: ingress", "stat_prefx: ingress", 9, "did you mean 'stat_prefix'?"),
    ("max_request_bytes: 1024", "max_request_bytes: 0", 15, "must be > 0"),
    ("{name: local}", "{name: local}\n          rds: {}", 11, "cannot be set together with 'route_config'"),
    ("          route_config: {name: local}\n", "", 8, "one of the keys 'rds'"),
]


@pytest.fixture(scope="module")
def schema():
    roots, bootstrap = envoy()
    filters = roots[0] / "envoy/extensions/filters"
    folders = ["-s", filters / "http/buffer", "-s", filters / "network/http_connection_manager"]
    return [*(f"-I{root}" for root in roots), "-s", bootstrap, *folders, "-m", "Bootstrap"]


def test_each_slip_is_found_on_its_line(shark, schema, tmp_path):
    texts = [CONFIG, *(CONFIG.replace(old, new) for old, new, _, _ in SLIPS)]
    for index, text in enumerate(texts):
        (tmp_path / f"{index}.yaml").write_text(text)
    good, *bad = json.loads(shark("check", *schema, "--format=json", *sorted(tmp_path.iterdir()), status=1))["files"]
    assert good["ok"] and not good["warnings"], good
    for verdict, (_, _, line, said) in zip(bad, SLIPS, strict=True):
        assert any(problem["line"] == line and said in problem["message"] for problem in verdict["problems"]), verdict
