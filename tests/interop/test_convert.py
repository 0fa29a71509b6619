"""What Shark writes and converts means the same to Python's readers."""

import json
import tomllib
from concurrent.futures import ThreadPoolExecutor

import yaml
from google.protobuf import json_format, text_format
from protos import E2E_PROTOS, as_json, canonical, message_classes
from scratch import tensorflow


def test_toml_json_and_yaml_hold_the_same_values(shark, everything, samples):
    for path in samples[:60]:
        toml = tomllib.loads(path.read_bytes().decode())
        assert json.loads(shark("convert", *everything, path, "--to", "json")) == as_json(toml)
        assert yaml.safe_load(shark("convert", *everything, path, "--to", "yaml")) == toml


def test_every_protobuf_type_in_both_directions(shark, everything, samples):
    cls = message_classes([E2E_PROTOS], E2E_PROTOS / "kinds.proto")("kinds.Everything")
    for path in samples[:40]:
        values = as_json(tomllib.loads(path.read_bytes().decode()))
        # A protobuf Value holds only doubles, and the samples' Any names no real type.
        values["free"] = {
            "table": {"a": [1, 0.5, None, {"b": True}]},
            "any": {"@type": "type.googleapis.com/kinds.Menu", "byKey": {"k": {"label": "é"}}},
        }
        expected = json_format.ParseDict(values, cls(), descriptor_pool=cls.DESCRIPTOR.file.pool)

        def convert(source, target, data):
            return shark("convert", *everything, "-", "--from", source, "--to", target, stdin=data)

        pool = {"descriptor_pool": cls.DESCRIPTOR.file.pool}
        ours = json.dumps(values).encode()
        assert canonical(cls.FromString(convert("json", "binpb", ours))) == canonical(expected)
        assert canonical(text_format.Parse(convert("json", "txtpb", ours), cls(), **pool)) == canonical(expected)
        assert (
            json.loads(convert("json", "protojson", ours)).keys() == json_format.MessageToDict(expected, **pool).keys()
        )
        assert canonical(json_format.Parse(convert("json", "protojson", ours), cls(), **pool)) == canonical(expected)
        theirs = {
            "protojson": json_format.MessageToJson(expected, **pool).encode(),
            "binpb": expected.SerializeToString(),
            "txtpb": text_format.MessageToString(expected, **pool).encode(),
        }
        for source, data in theirs.items():
            assert canonical(json_format.Parse(convert(source, "json", data), cls(), **pool)) == canonical(expected)


def test_tensorflow_configs_survive_the_move_to_toml(shark):
    root = tensorflow()
    proto = root / "object_detection/protos/pipeline.proto"
    cls = message_classes([root], proto)("object_detection.protos.TrainEvalPipelineConfig")
    schema = ["-I", root, "-s", proto]

    def check(path):
        expected = text_format.Parse(path.read_text(encoding="utf-8"), cls())
        toml = shark("convert", *schema, path, "--to", "toml")
        assert json_format.ParseDict(as_json(tomllib.loads(toml.decode())), cls()) == expected, path
        assert cls.FromString(shark("convert", *schema, "-", "--from", "toml", "--to", "binpb", stdin=toml)) == expected

    with ThreadPoolExecutor() as pool:
        assert len(list(pool.map(check, root.rglob("*.config")))) == 104
