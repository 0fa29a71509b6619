"""Python's protobuf and protoc judge the reader of the text format, on random files and damaged ones."""

import json
import random
import re
import struct
import subprocess
import sys

import pytest
from google.protobuf import text_format
from protos import is_map, message_classes

SCHEMA = """\
syntax = "proto2";
package t;
import "google/protobuf/any.proto";
import "google/protobuf/duration.proto";
import "google/protobuf/field_mask.proto";
import "google/protobuf/struct.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
enum Mode { OFF = 0; inf = 1; true = 2; BACK = -3; }
message All { repeated M items = 1; }
message M {
  optional int32 i32 = 1; optional sint64 i64 = 2; optional uint32 u32 = 3; optional fixed64 u64 = 4;
  optional float f32 = 5; optional double f64 = 6; optional bool flag = 7; optional string text = 8;
  optional bytes data = 9; optional Mode mode = 10; optional M inner = 11;
  repeated int32 numbers = 12; repeated string texts = 13; repeated M others = 14; repeated Mode modes = 15;
  map<string, int32> by_text = 16; map<int64, M> by_number = 17; map<bool, bytes> by_flag = 18;
  optional group Part = 19 { optional int32 size = 20; }
  repeated group RowOf = 21 { optional string cell = 22; }
  oneof pick { string left = 23; M right = 24; }
  optional google.protobuf.Duration wait = 25; optional google.protobuf.Timestamp at = 26;
  optional google.protobuf.Int32Value count = 27; repeated google.protobuf.BytesValue blobs = 28;
  optional google.protobuf.Struct table = 29; optional google.protobuf.FieldMask mask = 30;
  optional google.protobuf.Any any = 31; map<string, google.protobuf.Value> values = 32;
  optional google.protobuf.ListValue list = 33; map<string, google.protobuf.FloatValue> ratios = 34;
  extensions 100 to 200;
}
extend M { optional string note = 100; repeated M more = 101; }
"""
TEXTS = ["", "a", "né 🦈", 'q"\\', "it's", "\n\t\x00\x7f", "# no", "}"]
FLOATS = ["0", "-0", "1", "1.", ".5", "1e3", "-2.5E-3", "1f", "0.1F", "1e50", "1e-60", "1e999", "inf", "-Infinity"]
RANGES = {"i32": (-(2**31), 2**31), "i64": (-(2**63), 2**63), "u32": (0, 2**32), "u64": (0, 2**64)}
PACKED = ["t.M", "google.protobuf.Duration", "google.protobuf.StringValue", "google.protobuf.Struct"]


class Writer:
    """Writes a random message, with each part in any of its spellings."""

    def __init__(self, seed, classes):
        self.rng, self.classes = random.Random(seed), classes

    def pick(self, *choices):
        return self.rng.choice(choices)

    def space(self):
        return self.pick(" ", " ", "\n", "\t", " # a comment\n", "\r\n")

    def integer(self, low, high):
        number = self.pick(0, 1, low, high - 1, self.rng.randrange(low, high))
        return ("-" if number < 0 else "") + self.pick(str, hex, lambda n: f"0{n:o}")(abs(number))

    def string(self, data):
        parts = []
        for piece in self.pick([data], [data[:1], data[1:]]):
            quote = self.pick("'", '"')
            parts.append(quote + "".join(self.character(c, quote) for c in piece) + quote)
        return self.pick("", " ", "\n").join(parts)

    def character(self, c, quote):
        if isinstance(c, int):
            return self.pick(f"\\{c:03o}", f"\\x{c:02x}")
        plain = {"\n": "\\n", "\t": "\\t", "\x00": "\\000", "\\": "\\\\", quote: "\\" + quote}.get(c, c)
        # Python decodes a backslash that is written by its code twice.
        by_code = plain if c == "\\" else f"\\U{ord(c):08x}"
        return self.pick(plain, plain, "".join(f"\\{byte:03o}" for byte in c.encode()), by_code)

    def scalar(self, field):
        if field.enum_type:
            value = self.rng.choice(field.enum_type.values)
            return self.pick(value.name, str(value.number))
        if field.type == field.TYPE_STRING:
            return self.string(self.pick("a.b_c", "d") if field.name == "paths" else self.rng.choice(TEXTS))
        if field.type == field.TYPE_BYTES:
            return self.string(self.rng.randbytes(self.rng.randrange(4)))
        if field.type == field.TYPE_BOOL:
            return self.pick("true", "True", "t", "1", "false", "False", "f", "0")
        if field.type in (field.TYPE_FLOAT, field.TYPE_DOUBLE):
            return self.rng.choice(FLOATS[:9] if field.name == "number_value" else FLOATS)
        return self.integer(*RANGES.get(field.name, (0, 10**9)))

    def braces(self, inside):
        return self.pick("{%s}", "<%s>") % (self.space() + inside + self.space())

    def value(self, field, depth):
        return self.braces(self.message(field.message_type, depth + 1)) if field.message_type else self.scalar(field)

    def field(self, field, depth):
        name = field.message_type.name if field.type == field.TYPE_GROUP else field.name
        name = f"[{field.full_name}]" if field.is_extension else name
        colon = self.pick(":", "") if field.message_type else ":"
        value = self.value(field, depth)
        if field.is_repeated and self.rng.random() < 0.4:
            value = "[" + ", ".join(self.value(field, depth) for _ in range(self.rng.randrange(3))) + "]"
        return f"{name}{colon}{self.space()}{value}{self.pick('', '', ',', ';')}"

    def message(self, descriptor, depth):
        if descriptor.name == "Any":
            packed = self.classes(self.rng.choice(PACKED)).DESCRIPTOR
            return f"[type.googleapis.com/{packed.full_name}] {self.braces(self.message(packed, depth + 1))}"
        fields = [*descriptor.fields, *descriptor.file.pool.FindAllExtensions(descriptor)]
        if descriptor.name == "Value":
            return self.field(self.rng.choice(fields[: 6 if depth < 5 else 4]), depth)
        fields = self.rng.sample(fields, min(len(fields), self.rng.randrange(1, max(2, 7 - 2 * depth))))
        if descriptor.GetOptions().map_entry and descriptor.fields[1].message_type:
            fields = descriptor.fields
        fields = [field for field in fields if field.name != "left" or all(each.name != "right" for each in fields)]
        fields += [field for field in fields if field.is_repeated and not is_map(field) and self.rng.random() < 0.5]
        return self.space().join(self.field(field, depth) for field in fields)


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    file = tmp_path_factory.mktemp("text") / "t.proto"
    file.write_text(SCHEMA)
    return file, message_classes([file.parent], file)


def read(text, cls):
    return text_format.Parse(text, cls(), descriptor_pool=cls.DESCRIPTOR.file.pool)


def shown(message):
    """Equal for equal messages, whatever the order of the bytes in an Any."""
    return text_format.MessageToString(message, descriptor_pool=message.DESCRIPTOR.file.pool)


def random_texts(classes, count):
    return [Writer(seed, classes).message(classes("t.M").DESCRIPTOR, 0) for seed in range(count)]


def assert_same_meaning(shark, schema, texts):
    file, classes = schema
    whole = "".join(f"items {{\n{text}\n}}\n" for text in texts).encode()
    convert = ["convert", "-s", file, "-m", "All", "--from", "txtpb", "-", "--to"]
    as_bytes = classes("t.All").FromString(shark(*convert, "binpb", stdin=whole))
    as_text = read(shark(*convert, "txtpb", stdin=whole).decode(), classes("t.All"))
    for text, ours, printed in zip(texts, as_bytes.items, as_text.items, strict=True):
        assert shown(ours) == shown(printed) == shown(read(text, classes("t.M"))), text


def test_random_files_mean_what_they_mean_to_python(shark, schema):
    assert_same_meaning(shark, schema, random_texts(schema[1], 2000))


def damaged(rng, text):
    at = rng.randrange(len(text) + 1)
    piece = rng.choice(["", "", *":{}<>[],;-\"'\\#.0x9e ", "i32: 1 ", "\n"])
    return text[:at] + piece + text[at + rng.randrange(2) :]


def protoc_reads(file, text):
    command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{file.parent}", "--encode=t.M", file.name]
    return subprocess.run(command, input=text.encode(), capture_output=True).returncode == 0


def test_a_damaged_file_passes_only_if_python_or_protoc_reads_it(shark, schema, tmp_path):
    file, classes = schema
    rng = random.Random(1)
    texts = [damaged(rng, text) for text in random_texts(classes, 2000)]
    for number, text in enumerate(texts):
        (tmp_path / f"{number}.txtpb").write_bytes(text.encode())
    names = [tmp_path / f"{number}.txtpb" for number in range(len(texts))]
    verdicts = json.loads(shark("check", "-s", file, "-m", "M", "--format", "json", *names, status=1))["files"]

    agreed = []
    for text, verdict in zip(texts, verdicts, strict=True):
        try:
            read(text, classes("t.M"))
        except (text_format.ParseError, ValueError, TypeError):
            is_unchecked = any("is not known" in warning["message"] for warning in verdict["warnings"])
            assert not verdict["ok"] or is_unchecked or protoc_reads(file, text), text
            continue
        if verdict["ok"]:
            agreed.append(text)
            continue
        # A Duration, a Timestamp, a mask and a null are always valid in Shark, and protoc leaves those to the program.
        is_stricter = re.search("seconds and nanos|a path is|NULL_VALUE", verdict["problems"][0]["message"])
        assert is_stricter or not protoc_reads(file, text), (text, verdict["problems"][0]["message"])
    assert 300 < len(agreed) < 1700
    assert_same_meaning(shark, schema, agreed)


def test_a_float_is_rounded_as_python_rounds_it(shark, schema):
    just_above_the_largest = struct.unpack("f", b"\xff\xff\x7f\x7f")[0] * (1 + 1e-9)
    assert_same_meaning(shark, schema, [f"f32: {just_above_the_largest}", "f32: 16777217", "f64: 18446744073709551617"])


def test_a_delimited_field_is_written_as_protoc_writes_it(shark, tmp_path):
    file = tmp_path / "t.proto"
    file.write_text(
        'edition = "2023"; package t; option features.message_encoding = DELIMITED;\n'
        "message M { message Part { int32 size = 1; } Part part = 1; Part other = 2; Far far = 3; }\n"
        "message Far { string name = 1; }"
    )
    text = b'part { size: 1 } other { size: 2 } far { name: "a" }'
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{tmp_path}", file.name]
    encoded = subprocess.run([*protoc, "--encode=t.M"], input=text, capture_output=True, check=True).stdout
    decoded = subprocess.run([*protoc, "--decode=t.M"], input=encoded, capture_output=True, check=True).stdout
    assert shark("convert", "-s", file, "-m", "M", "--from", "txtpb", "--to", "txtpb", "-", stdin=text) == decoded
    assert shark("convert", "-s", file, "-m", "M", "--from", "txtpb", "--to", "binpb", "-", stdin=decoded) == encoded
