"""Times the reader of the text format on TensorFlow's configs, beside prost-reflect's and Python's."""

import timeit
from pathlib import Path

from google.protobuf import descriptor_pb2, message_factory, text_format  # type: ignore[import-untyped]
from scratch import Crate, build_script, protoc, tensorflow

HERE = Path(__file__).parent


def main() -> None:
    root = tensorflow()
    schema = root / "object_detection/protos/pipeline.proto"
    files = {
        "build.rs": build_script([root], [schema], ["wire"]),
        "src/main.rs": (HERE / "text_format.rs").read_text(encoding="utf-8"),
        "src/clock.rs": (HERE / "src/clock.rs").read_text(encoding="utf-8"),
    }
    peer = 'prost-reflect = { version = "0.16", features = ["text-format"] }'
    crate = Crate("text-format", files, peer, ["textproto", "wire"])
    protoc(f"-I{root}", "--include_imports", "-o", crate.path / "set.binpb", schema).check_returncode()
    paths = sorted(root.rglob("*.config"))
    ratio, seconds = map(float, crate.cargo("run", "--release", "--", *map(str, paths)).stdout.split())
    print(f"| load them as text format | prost-reflect's parser | {ratio:.2f} |")

    descriptors = descriptor_pb2.FileDescriptorSet.FromString((crate.path / "set.binpb").read_bytes())
    pipeline = message_factory.GetMessages(descriptors.file)["object_detection.protos.TrainEvalPipelineConfig"]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    pythons = min(timeit.repeat(lambda: [text_format.Parse(text, pipeline()) for text in texts], number=1))
    print(f"| load them as text format | Python's protobuf | {pythons / seconds:.2f} |")


if __name__ == "__main__":
    main()
