"""Python's protobuf judges the bytes of SharkWire."""

import tomllib

from google.protobuf import json_format, proto
from protos import E2E_PROTOS, as_json, canonical, message_classes

Everything = message_classes([E2E_PROTOS], E2E_PROTOS / "kinds.proto")("kinds.Everything")


def from_toml(text):
    values = as_json(tomllib.loads(text))
    # The samples' Any names no real type, and JSON cannot spell an infinite Value.
    free = values.get("free", {})
    free.pop("any", None)
    for key in [key for key in free if "Infinity" in repr(free[key])]:
        del free[key]
    return json_format.ParseDict(values, Everything()), {"any", "table", "value", "list"} - set(free)


def test_python_reads_our_bytes(samples):
    for path in samples:
        expected, left_out = from_toml(path.read_bytes().decode())
        ours = Everything.FromString(path.with_suffix(".binpb").read_bytes())
        for name in left_out if ours.HasField("free") else []:
            ours.free.ClearField(name)
        # An integer that a Value's double would round also travels in a field of our own.
        ours.DiscardUnknownFields()
        assert canonical(ours) == canonical(expected), path.name


def test_we_read_pythons_bytes(samples, read_back, tmp_path):
    messages = [from_toml(path.read_bytes().decode())[0] for path in samples]
    with open(tmp_path / "stream.binpb", "wb") as stream:
        for message in messages:
            proto.serialize_length_prefixed(message, stream)
    texts = read_back(tmp_path / "stream.binpb")
    assert [canonical(from_toml(text)[0]) for text in texts] == [canonical(message) for message in messages]
