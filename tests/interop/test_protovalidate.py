"""Generated code and protovalidate give the same verdict on random rules and values."""

import json
import math
import random
from pathlib import Path

import protovalidate
from protos import is_map, message_classes, to_toml
from scratch import Crate, build_script, crate_source

MESSAGES = 300
VALUES_EACH = 20

INTEGERS = [0, 1, 2, 3, 5, 9, 10, 2**31 - 1]
FLOATS = [0.0, 0.1, -0.1, 0.5, 1.0, 2.5, 1e30, math.inf, -math.inf, math.nan]
STRINGS = {
    "": ["", "a", "ab", "abc", "né", "٣", "7", "a7z", "🦈", "a b", "a\n"],
    "email": ["a@b", "a.b+c@d-e.example", "a@", "a@b.", "a@[10.0.0.1]", "é@b", "a" * 70 + "@b", "a@-b", "a@b\n"],
    "hostname": ["a", "a.b.", "a..b", "-a", "a.1", "1.a", "a_b", "a" * 64, ".".join(["a" * 63] * 4), "."],
    "ip": ["10.0.0.1", "01.0.0.1", "::", "::1%eth0", "::1%", "::ffff:1.2.3.4", "1::2::3", "1:2:3:4:5:6:7::", "1.2.3"],
    "ip_with_prefixlen": ["10.0.0.1/8", "10.0.0.1/33", "::/128", "::/129", "::/08", "::1%a/8", "10.0.0.1", "::/+1"],
    "host_and_port": ["a:1", "a:0", "a:01", "a:65536", "[::1]:80", "::1:80", "1.2.3.4:5", "a", ":1", "[::1%a]:1"],
    "uri": ["a:", "http://a/b?c#d", "/a", "http://a b", "http://[::1]:8/", "http://a/%zz", "1a:b", "urn:x:é", "a://@:"],
    "ip_prefix": ["10.0.0.0/8", "10.0.0.1/8", "0.0.0.0/0", "1.0.0.0/0", "fd00::/8", "fd00::1/128", "fd00::1/8"],
    "protobuf_fqn": ["a.B_1", ".a.B", "a..b", "1a", "a."],
    "uuid": ["123e4567-E89B-12d3-a456-426614174000", "123e4567e89b12d3a456426614174000", "x"],
    "ulid": ["01ARZ3NDEKTSV4RRFFQ69G5FAV", "81ARZ3NDEKTSV4RRFFQ69G5FAV", "01arz3ndektsv4rrffq69g5fau"],
}
STRINGS["uri"] += ["a://[fe80::1%25eth0]/", "a://[::1%eth0]", "a://[::1%25]", "a://%ff", "a://%c3%a9/%ff", "./a:b"]
STRINGS |= {"ipv4": STRINGS["ip"], "ipv6": STRINGS["ip"], "tuuid": STRINGS["uuid"], "uri_ref": STRINGS["uri"]}
STRINGS |= {"address": STRINGS["ip"] + STRINGS["hostname"], "protobuf_dot_fqn": STRINGS["protobuf_fqn"]}
STRINGS |= {f"ipv{n}_{kind}": STRINGS[f"ip_{kind}"] for n in (4, 6) for kind in ("prefix", "with_prefixlen")}
EXPRESSIONS = {
    "string": ["this.isIp() || this.size() < 2", "this.matches('^[a-c]+$') ? '' : 'no'", "this.upperAscii() != 'AB'"],
    "int32": ["this % 2 == 0", "[1, 5].exists(n, n == this)"],
    "uint64": ["this / 2u > 1u"],
    "double": ["!this.isNan() && !this.isInf(-1)"],
    "bytes": ["this.startsWith(b'a')"],
    "enum": ["this == 1"],
    "duration": ["this < duration('4s')"],
    "timestamp": ["this < now && int(this) > 2"],
}
TYPES = {
    "int32": "int32",
    "uint64": "uint64",
    "sfixed64": "sfixed64",
    "float": "float",
    "double": "double",
    "bool": "bool",
    "string": "string",
    "bytes": "bytes",
    "Color": "enum",
    "google.protobuf.Duration": "duration",
    "google.protobuf.Timestamp": "timestamp",
    "google.protobuf.Int32Value": "int32",
    "google.protobuf.StringValue": "string",
}
HEADER = """\
syntax = "proto3";
import "buf/validate/validate.proto";
import "google/protobuf/duration.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
enum Color { NONE = 0; RED = 1; BLUE = 2; }
"""
MAIN = """\
use shark::SharkConfig;
shark::include_config!();
fn main() {
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let (index, text): (usize, String) = serde_json::from_str(&line).unwrap();
        let verdicts: &[fn(&str) -> bool] = &[%s];
        println!("{}", verdicts[index](&text));
    }
}
fn valid<T: SharkConfig>(text: &str) -> bool {
    let loads = T::parse_toml_str(text).is_ok();
    assert_eq!(loads, shark::toml::from_str::<T>(text).is_ok_and(|value| value.check().is_ok()), "{text}");
    loads
}
"""


def rules_for(rng, group):
    """Rules in protobuf's text format, and the strings worth trying on them."""
    low, high = sorted(rng.sample([0.1, 0.5, 1.0, 2.5] if group in ("float", "double") else [1, 2, 3, 5, 9], 2))
    if group in ("duration", "timestamp"):
        low, high = f"{{seconds: {low}}}", f"{{seconds: {high}}}"
    lower, upper = f"{rng.choice(['gt', 'gte'])}: {low}", f"{rng.choice(['lt', 'lte'])}: {high}"
    ranges = [lower, upper, f"{lower} {upper}", f"const: {low}"]
    ranges += [f"{rng.choice(['gt', 'gte'])}: {high} {rng.choice(['lt', 'lte'])}: {low}", f"gt: {low} lte: {low}"]
    lists = [f"in: [{low}, {high}]", f"not_in: [0, {high}]"]
    lengths = ["len: 2", "min_len: 1", "max_len: 1", "min_len: 1 max_len: 2"]
    if group in EXPRESSIONS and rng.random() < 0.15:
        return f'cel_expression: "{rng.choice(EXPRESSIONS[group])}"', STRINGS[""] + STRINGS["ip"]
    if group == "string" and rng.random() < 0.6:
        name = rng.choice([name for name in STRINGS if name])
        return f"string: {{{name}: true}}", [*STRINGS[name], ""]
    texts = ['prefix: "a"', 'suffix: "z"', 'contains: "b"', 'in: ["a", ""]', 'not_in: ["a"]', 'const: "né"']
    texts += ['not_contains: "b"', "min_bytes: 3", "max_bytes: 2", "len_bytes: 4"]
    headers = [f"well_known_regex: {kind} strict: {strict}" for kind in (1, 2) for strict in ("true", "false")]
    patterns = [r'pattern: "^\\d$"', r'pattern: "^[\\w]+$"', r'pattern: "\\s"', r'pattern: "a\\b"']
    choices = {
        "bool": ["const: true", "const: false"],
        "string": lengths + texts + patterns + headers,
        "bytes": [*lengths, *texts[:6], "ip: true", "ipv4: true", 'pattern: "^a"'],
        "enum": ["const: 1", "in: [0, 2]", "not_in: [0, 7]", "defined_only: true"],
        "duration": [*ranges, lists[0], f"not_in: [{high}]"],
        "timestamp": [*ranges, "lt_now: true", "gt_now: true", "within: {seconds: 999999999}"],
        "float": [*ranges, *lists, "finite: true"],
        "double": [*ranges, *lists, "finite: true"],
    }
    return f"{group}: {{{rng.choice(choices.get(group, ranges + lists))}}}", STRINGS[""]


def presence_rules(rng):
    ignore = rng.choice(["", "", "", "ignore: IGNORE_IF_ZERO_VALUE", "ignore: IGNORE_IF_ZERO_VALUE", "ignore: 3"])
    return f"{ignore} {rng.choice(['', '', 'required: true'])}"


def declare(rng):
    ty = rng.choice([*TYPES, "string", "string", "string"])
    rules, strings = rules_for(rng, TYPES[ty])
    shape = rng.choice(["plain", "plain", "optional", "oneof", "repeated", "map"])
    if shape == "oneof":
        required = f"option (buf.validate.oneof).required = {rng.choice(['true', 'false'])};"
        return f"oneof o {{ {required} {ty} f = 1 [(buf.validate.field) = {{{rules}}}]; }}", strings
    if shape == "repeated":
        whole = rng.choice(["", "min_items: 1", "max_items: 1", "" if "." in ty else "unique: true"])
        rules = f"repeated: {{{whole} items: {{{rules} {presence_rules(rng)}}}}}"
    elif shape == "map":
        whole = rng.choice(["", "min_pairs: 1", "max_pairs: 1", "keys: {int32: {gt: 0}}"])
        rules = f"map: {{{whole} values: {{{rules} {presence_rules(rng)}}}}}"
    ty = {"optional": f"optional {ty}", "repeated": f"repeated {ty}", "map": f"map<int32, {ty}>"}.get(shape, ty)
    return f"{ty} f = 1 [(buf.validate.field) = {{{rules} {presence_rules(rng)}}}];", strings


def value_for(rng, field, strings):
    if kind := field.message_type:
        inner = kind.fields[0]
        return {inner.name: value_for(rng, inner, strings)}
    choices = {
        field.TYPE_STRING: strings,
        field.TYPE_BYTES: [b"", b"a", b"\xc3\xa9", b"abc", b"abcz"],
        field.TYPE_BOOL: [True, False],
        field.TYPE_FLOAT: FLOATS,
        field.TYPE_DOUBLE: FLOATS,
        field.TYPE_ENUM: [0, 1, 2],
    }
    return rng.choice(choices.get(field.type, INTEGERS))


def message_for(rng, cls, strings):
    field = cls.DESCRIPTOR.fields[0]
    if is_map(field):
        of_values = field.message_type.fields_by_name["value"]
        return cls(f={key: value_for(rng, of_values, strings) for key in rng.sample(range(3), rng.randrange(3))})
    if field.is_repeated:
        return cls(f=[value_for(rng, field, strings) for _ in range(rng.randrange(3))])
    return cls(f=value_for(rng, field, strings)) if rng.random() < 0.85 else cls()


def test_verdicts_agree():
    rng = random.Random(4)
    declared = [declare(rng) for _ in range(MESSAGES)]
    schema = HEADER + "".join(f"message M{index} {{ {field} }}\n" for index, (field, _) in enumerate(declared))
    validate_root = crate_source("protovalidate-buffa-protos", "0.7.1") / "proto"
    files = {
        "rules.proto": schema,
        "build.rs": build_script([validate_root], [Path("rules.proto")], ["cel"]),
        "src/main.rs": MAIN % ", ".join(f"valid::<M{index}>" for index in range(MESSAGES)),
    }
    crate = Crate("interop-protovalidate", files, 'serde_json = "1"', ["cel", "json", "wire"])
    classes = message_classes([crate.path, validate_root], crate.path / "rules.proto")
    cases = [
        (index, message_for(rng, classes(f"M{index}"), strings))
        for index, (_, strings) in enumerate(declared)
        for _ in range(VALUES_EACH)
    ]

    run = crate.cargo("run", stdin="".join(json.dumps([index, to_toml(message)]) + "\n" for index, message in cases))
    assert "not enforced" not in run.stderr
    validator = protovalidate.Validator()
    expected = [not validator.collect_violations(message) for _, message in cases]
    ours = [line == "true" for line in run.stdout.splitlines()]
    differing = {
        f"{declared[index][0]} with {to_toml(message)!r}: protovalidate says {theirs}"
        for (index, message), theirs, verdict in zip(cases, expected, ours, strict=True)
        if theirs != verdict
    }
    assert not differing, "\n".join(sorted(differing))
    assert 0.25 < sum(expected) / len(cases) < 0.75
