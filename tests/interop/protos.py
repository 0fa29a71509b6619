"""Google's view of a schema, and its messages in Shark's TOML form."""

import base64
import json
import math
import tempfile
from pathlib import Path

from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor
from scratch import ROOT, protoc

OPTIONS_ROOT = ROOT / "shark-gen/proto"
E2E_PROTOS = ROOT / "tests/e2e/proto"
INFINITIES = {float("inf"): "Infinity", float("-inf"): "-Infinity"}


def message_classes(includes, *files):
    """A function from a message's full name to its class."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "set.binpb")
        result = protoc(*[f"-I{root}" for root in [*includes, OPTIONS_ROOT]], "--include_imports", "-o", out, *files)
        assert result.returncode == 0, result.stderr
        pool = descriptor_pool.DescriptorPool()
        for file in descriptor_pb2.FileDescriptorSet.FromString(out.read_bytes()).file:
            pool.Add(file)
    return lambda name: message_factory.GetMessageClass(pool.FindMessageTypeByName(name))


def canonical(message):
    """Bytes that are equal for equal messages, and tell -0.0 from 0.0."""
    return message.SerializeToString(deterministic=True)


def as_json(value):
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [as_json(item) for item in value]
    return INFINITIES.get(value, value) if isinstance(value, float) else value


def is_map(field):
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def to_toml(message):
    return "".join(f"{pair}\n" for pair in pairs(message))


def pairs(message):
    return [f"{field.name} = {field_value(field, value)}" for field, value in message.ListFields()]


def field_value(field, value):
    if is_map(field):
        of_values = field.message_type.fields_by_name["value"]
        keys = {key: str(key).lower() if isinstance(key, bool) else str(key) for key in value}
        return "{" + ", ".join(f"{string(text)} = {single(of_values, value[key])}" for key, text in keys.items()) + "}"
    return "[" + ", ".join(single(field, item) for item in value) + "]" if field.is_repeated else single(field, value)


def string(text):
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def single(field, value):
    kind = field.message_type
    if kind and kind.file.name == "google/protobuf/wrappers.proto":
        return single(kind.fields_by_name["value"], value.value)
    if kind and kind.name in ("Duration", "Timestamp"):
        return json_format.MessageToJson(value)
    if kind:
        return "{" + ", ".join(pairs(value)) + "}"
    if field.enum_type:
        return string(field.enum_type.values_by_number[value].name)
    if field.type == FieldDescriptor.TYPE_BYTES:
        return string(base64.b64encode(value).decode())
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value)
    return string(value)
