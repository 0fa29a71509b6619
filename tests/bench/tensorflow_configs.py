"""Times Shark on configs that others wrote: those of TensorFlow's object detection models, converted to TOML."""

import re
import subprocess
import sys
from pathlib import Path

from scratch import Crate, build_script, tensorflow

HERE = Path(__file__).parent


def main(shark: str) -> None:
    root = tensorflow()
    schema = root / "object_detection/protos/pipeline.proto"
    files = {
        "build.rs": build_script([root], [schema]),
        "src/main.rs": (HERE / "tensorflow_configs.rs").read_text(encoding="utf-8"),
        "src/clock.rs": (HERE / "src/clock.rs").read_text(encoding="utf-8"),
    }
    configs = {}
    for number, path in enumerate(sorted(root.rglob("*.config"))):
        convert: list[str | Path] = [shark, "convert", "-I", root, "-s", schema, path, "--to", "toml"]
        text = subprocess.run(convert, check=True, capture_output=True, encoding="utf-8").stdout
        # The banners are Shark's, and no part of the config.
        configs[f"{number}.toml"] = re.sub(r"(?m)^(#.*)?\n", "", text)
    print(Crate("tensorflow-configs", files | configs).cargo("run", "--release", "--", *configs).stdout, end="")


if __name__ == "__main__":
    main(sys.argv[1])
