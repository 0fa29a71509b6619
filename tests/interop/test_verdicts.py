"""The command's verdict is that of the program which will read the file: protobuf's JSON, protovalidate or protoc."""

import json
import random

import protovalidate
import pytest
from google.protobuf import json_format
from protos import message_classes
from scratch import crate_source, protoc

SPELLED = """\
syntax = "proto3";
import "google/protobuf/duration.proto";
import "google/protobuf/field_mask.proto";
import "google/protobuf/timestamp.proto";
import "shark/idl/shark_options.proto";
enum Mode { OFF = 0; ON = 1; }
message M {
  google.protobuf.Duration wait = 1; google.protobuf.Timestamp at = 2; google.protobuf.FieldMask mask = 3;
  uint64 size = 4 [(shark.idl.shark_field).size = true]; double ratio = 5; Mode mode = 6;
  int32 max_age = 7 [(shark.idl.shark_field).alias = "ttl"]; repeated M items = 8; map<string, M> by_name = 9;
}
"""
SPELLINGS = {
    "wait": ["300s", "-1.500s", "5m", "1h30m", "250ms", "1 s"],
    "at": ["2030-01-31T08:00:00Z", "2030-01-31T08:00:00.5+01:00", "2030-01-31 08:00:00Z", "2030-01-31t08:00:00z"],
    "mask": ["a.bC", "a.b_c"],
    "size": [5, "5", "5KB", "1 GiB"],
    "ratio": [0.5, "0.5", "NaN", "Infinity", "-Infinity", "nan", "inf", "-inf"],
    "mode": ["ON", 1, {"ON": {}}],
    "max_age": [1],
    "maxAge": [1],
    "ttl": [1],
    "$schema": ["m.json"],
}


def check(shark, folder, files, *arguments):
    for name, content in files.items():
        (folder / name).write_text(json.dumps(content))
    output = shark("check", "--format", "json", *arguments, *(folder / name for name in files), status=None)
    return json.loads(output)["files"]


def python_reads(document, cls):
    try:
        json_format.ParseDict(document, cls())
    except json_format.ParseError:
        return False
    return True


def test_canonical_takes_only_what_python_does_and_fixes_the_rest(shark, tmp_path):
    (tmp_path / "m.proto").write_text(SPELLED)
    cls = message_classes([tmp_path], tmp_path / "m.proto")("M")
    documents = [{key: value} for key, values in SPELLINGS.items() for value in values]
    documents += [{"items": [{"byName": {"a": document}}]} for document in documents]
    files = {f"{number}.json": document for number, document in enumerate(documents)}
    schema = ["-s", tmp_path / "m.proto"]
    lax, canonical = check(shark, tmp_path, files, *schema), check(shark, tmp_path, files, *schema, "--canonical")
    check(shark, tmp_path, files, *schema, "--canonical", "--fix")
    refused = 0
    for (name, document), lax_verdict, verdict in zip(files.items(), lax, canonical, strict=True):
        # Python also takes these, which Go and the specification do not.
        is_only_pythons = any(word in json.dumps(document) for word in ('inf"', "1 s", "t08"))
        assert verdict["ok"] == (python_reads(document, cls) and not is_only_pythons), document
        if lax_verdict["ok"] and not verdict["ok"] and "$schema" not in document and "{'ON'" not in str(document):
            refused += 1
            assert python_reads(json.loads((tmp_path / name).read_text()), cls), document
    assert refused > 20


ATOMS = r"a b c - & ~ { } ] , 1 2 . \. \- \{ \d \w \s \W \b \101 \x62 \Q{.\E \pL \p{^L} ^ $ é \_ \/ \<"
MEMBERS = r"a b c - & && ~~ -- [ ^ { a-c +-- \] \d \W [:digit:] [:^alpha:] \\ é \p{Ll}"
COUNTS = ["", "", "", "*", "+", "?", "*?", "{2}", "{1,2}", "{1,}", "{,2}", "{1, 2}", "{01}", "{a}", "{"]


def random_pattern(rng, depth=0):
    def piece():
        if depth < 2 and rng.random() < 0.15:
            return rng.choice(["(%s)", "(?:%s)", "(?i:%s)"]) % random_pattern(rng, depth + 1)
        if rng.random() < 0.4:
            return f"[{rng.choice(['', '', '^', ']'])}{''.join(rng.choices(MEMBERS.split(), k=rng.randrange(1, 4)))}]"
        return rng.choice(ATOMS.split())

    return rng.choice(["", "", "|"]).join(piece() + rng.choice(COUNTS) for _ in range(rng.randrange(1, 3)))


NUMBERS = ["this.s.a", "this.s.b", "this.s.list[0]", "this.v", "2.0", "0.5", "double(this.n)"]
TESTS = [
    *("this.w == null", "this.w != null", "has(this.w)", "this.w != null && this.w > 1", "this.w == 0"),
    *("this.t == null", "this.t == ''", "this.m == null", "this.m.n == 0", "this.v == null", "this.s.a == 9"),
    *("type(this.s.a) == double", "type(this.s.a) == int", "'a' in this.s", "this.s.a in [1.0, 9.0]"),
    *("this.t != null && this.t.matches('^[a&&b]{$')", "this.n in this.by_number", "size(this.s) > 2"),
]


def random_expression(rng, depth=0):
    if depth < 2 and rng.random() < 0.4:
        return f"({random_expression(rng, depth + 1)} {rng.choice(['&&', '||'])} {random_expression(rng, depth + 1)})"
    if rng.random() < 0.5:
        return rng.choice(TESTS)
    left, right, limit = rng.choices(NUMBERS, k=3)
    return f"{left} {rng.choice('+-*/')} {right} {rng.choice(['<', '<=', '==', '>'])} {limit}"


def random_document(rng):
    parts = {"w": rng.randrange(3), "t": rng.choice(["", "&{", "a"]), "m": {}, "v": rng.choice([1, 2.5]), "n": 1}
    document = {key: value for key, value in parts.items() if rng.random() < 0.6}
    return document | {"s": {"a": rng.choice([1, 9]), "b": rng.choice([2, 10]), "list": [3]}, "byNumber": {"1": 1}}


@pytest.fixture(scope="module")
def validate_root():
    return crate_source("protovalidate-buffa-protos", "0.7.1") / "proto"


def assert_protovalidate_agrees(shark, folder, validate_root, messages, documents):
    """Each of `messages` is the body of one, and is tried on each of `documents`. Gives the share that is valid."""
    imports = ["buf/validate/validate.proto", "google/protobuf/struct.proto", "google/protobuf/wrappers.proto"]
    schema = 'syntax = "proto3";\n' + "".join(f'import "{name}";\n' for name in imports)
    schema += "message Inner { int32 n = 1; }\n"
    schema += "".join(f"message M{index} {{ {body} }}\n" for index, body in enumerate(messages))
    schema += "message All {" + "".join(f"M{index} m{index} = {index + 1};" for index in range(len(messages))) + "}"
    (folder / "m.proto").write_text(schema)
    classes = message_classes([folder, validate_root], folder / "m.proto")
    validator, files, expected = protovalidate.Validator(), {}, []
    for index, body in enumerate(messages):
        for document in documents:
            try:
                is_valid = not validator.collect_violations(json_format.ParseDict(document, classes(f"M{index}")()))
            except Exception:  # It cannot run the rule, so it takes no value. For a pattern, RE2 has refused it.
                if "pattern" in body:
                    break
                is_valid = False
            files[f"{len(files)}.json"] = {f"m{index}": document}
            expected.append((body, document, is_valid))
    verdicts = check(shark, folder, files, "-s", folder / "m.proto", "-I", validate_root, "-m", "All")
    differing = {
        body: document
        for (body, document, is_valid), verdict in zip(expected, verdicts, strict=True)
        if verdict["ok"] != is_valid
    }
    assert not differing
    return sum(is_valid for *_, is_valid in expected) / len(expected)


def test_patterns_are_re2s(shark, tmp_path, validate_root):
    rng = random.Random(1)
    patterns = [json.dumps(f"^(?:{random_pattern(rng)})$", ensure_ascii=False) for _ in range(300)]
    messages = [f"string t = 1 [(buf.validate.field).string.pattern = {pattern}];" for pattern in patterns]
    texts = [*"abcA-&~{}[],1é^\\_ ", "aa", "a{", "a{,2}", "{.", "&&", "a{01}", "1{a}"]
    assert assert_protovalidate_agrees(shark, tmp_path, validate_root, messages, [{"t": text} for text in texts]) > 0.05


def test_expressions_have_protobufs_meaning(shark, tmp_path, validate_root):
    rng = random.Random(2)
    fields = "google.protobuf.Struct s = 1; google.protobuf.Int32Value w = 2; google.protobuf.StringValue t = 3;"
    fields += "Inner m = 4; google.protobuf.Value v = 5; int32 n = 6; map<int32, int32> by_number = 7;"
    rule = 'option (buf.validate.message).cel = { id: "r" expression: "%s" };'
    messages = [rule % random_expression(rng) + fields for _ in range(120)]
    documents = [random_document(rng) for _ in range(12)]
    assert 0.2 < assert_protovalidate_agrees(shark, tmp_path, validate_root, messages, documents) < 0.8


EDITIONS = """\
2023 message M { int32 a = 1; reserved b, c; reserved 5, 7 to 9; map<string, int32> m = 2; }
2023 message M { optional int32 a = 1; }
2023 message M { required int32 a = 1; }
2023 message M { repeated int32 a = 1 [packed = true]; }
2023 message M { reserved "a"; }
2023 message M { int32 a = 1; reserved a; }
2023 message M { int32 a = 1 [features.field_presence = IMPLICIT, default = 3]; }
2023 option features.field_presence = IMPLICIT; message M { int32 a = 1 [default = 3]; }
2023 option features.field_presence = IMPLICIT; message M { M a = 1; repeated int32 b = 2; }
2023 option features.field_presence = LEGACY_REQUIRED; message M { int32 a = 1; }
2023 message M { option features.field_presence = IMPLICIT; int32 a = 1; }
2023 message M { repeated int32 a = 1 [features.field_presence = EXPLICIT]; }
2023 message M { oneof o { int32 a = 1 [features.field_presence = IMPLICIT]; } }
2023 message M { M a = 1 [features.field_presence = IMPLICIT]; }
2023 message M { int32 a = 1 [features.repeated_field_encoding = EXPANDED]; }
2023 message M { repeated string a = 1 [features.repeated_field_encoding = PACKED]; }
2023 message M { int32 a = 1 [features.message_encoding = DELIMITED]; }
2023 message M { map<string, M> a = 1 [features.message_encoding = DELIMITED]; }
2023 message M { int32 a = 1 [features.utf8_validation = NONE]; }
2023 message M { map<string, int32> a = 1 [features.utf8_validation = NONE]; }
2023 message M { string a = 1 [features.utf8_validation = SOME]; }
2023 message M { int32 a = 1 [features.enum_type = CLOSED]; }
2023 enum E { A = 1; } message M { E a = 1; }
2023 enum E { option features.enum_type = CLOSED; A = 1; } message M { E a = 1; }
2023 enum E { option features.enum_type = CLOSED; A = 0; } message M { E a = 1 [features.field_presence = IMPLICIT]; }
2023 message M { extensions 5; } extend M { int32 a = 5 [features.field_presence = IMPLICIT]; }
2023 message M { extensions 5; } extend M { int32 a = 5; }
2023 message M { int32 a_b = 1; int32 aB = 2; }
2023 message M { option features.json_format = LEGACY_BEST_EFFORT; int32 a_b = 1; int32 aB = 2; }
2023 export message M { int32 a = 1; }
2023 option features.enforce_naming_style = STYLE2024; message M { int32 a = 1; }
2024 export message M { int32 a = 1; local enum E { E_A = 0; } }
2024 message M { int32 badName = 1; }
2024 option features.enforce_naming_style = STYLE_LEGACY; message M { int32 badName = 1; }
2024 message M { string a = 1 [ctype = CORD]; }
2024 option java_multiple_files = true; message M { int32 a = 1; }
"""


@pytest.mark.parametrize("line", EDITIONS.splitlines())
def test_an_edition_passes_in_silence_only_if_protoc_takes_it(shark, tmp_path, line):
    edition, body = line.split(" ", 1)
    (tmp_path / "m.proto").write_text(f'edition="{edition}";\n{body}')
    (tmp_path / "m.toml").write_text("")
    is_taken = protoc(f"-I{tmp_path}", "-o", tmp_path / "set", "m.proto").returncode == 0
    shark("check", "--strict", "-s", tmp_path / "m.proto", tmp_path / "m.toml", status=0 if is_taken else 1)
