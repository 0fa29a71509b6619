"""Runs the benchmarks, which print rows of Markdown, and puts each row into its table in the docs."""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from scratch import ROOT

HERE = Path(__file__).parent
PAGES = [ROOT / "docs/performance.md", ROOT / "README.md"]
SHARK = ROOT / "target/release/shark"

# The rows of each table, by the name in the comment that is above it in its page.
Tables = dict[str, list[str]]


def rows(*command: str | Path) -> list[str]:
    env = {**os.environ, "GATEWAY_LISTEN_PORT": "9443"}
    output = subprocess.run(command, cwd=ROOT, env=env, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    return [line for line in output.splitlines() if line.startswith("|")]


def cells(row: str) -> list[str]:
    return [cell.strip() for cell in row.strip("|").split("|")]


def script(name: str) -> list[str]:
    return rows(sys.executable, HERE / name)


def script_with_command(name: str) -> list[str]:
    rows("cargo", "build", "-q", "--release", "-p", "shark-gen", "--bin", "shark")
    return rows(sys.executable, HERE / name, SHARK)


def contests(program: str) -> list[str]:
    def run(features: str, only: str) -> list[str]:
        return rows("cargo", "run", "-q", "--release", "-p", "shark-bench", "-F", features, "--bin", program, only)

    fast = [row.replace("| load", "| with `fast-parse`: load") for row in run("peers,fast-parse", "load")]
    return run("peers", "") + fast


def has_sizes(row: str) -> bool:
    return len(cells(row)) > 3


def real() -> Tables:
    found = script_with_command("tensorflow_configs.py") + script("text_format.py")
    return {"real": found + script_with_command("check_speed.py")}


def footprint() -> Tables:
    found = script("footprint.py")
    return {"footprint": found[:-2], "costs": found[-2:]}


def abilities() -> Tables:
    return {"abilities": script("abilities.py")}


def speed() -> Tables:
    tables: Tables = {"speed": [], "growth": [], "data": []}
    for row in contests("speed"):
        if has_sizes(row):
            tables["speed"].append(row)
        elif len(cells(row)) == 2:
            tables["growth"].append(row)
        else:
            tables["data"].append(row)
    return tables


def memory() -> Tables:
    return {"memory": [row for row in contests("heap") if has_sizes(row) and not row.startswith("| check")]}


def editor() -> Tables:
    return {"editor": script_with_command("lsp.py")}


def builds() -> Tables:
    return {"builds": script("build_costs.py")}


BENCHMARKS: list[Callable[[], Tables]] = [real, footprint, abilities, speed, memory, editor, builds]


def publish(name: str, new_rows: list[str]) -> None:
    """The page keeps the table's heading."""
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        if found := re.search(rf"<!-- {name} -->\n+(\|.*\n\|.*\n)((?:\|.*\n)*)", text):
            body = "".join(f"{row}\n" for row in new_rows)
            page.write_text(text[: found.start(2)] + body + text[found.end(2) :], encoding="utf-8")
            print(found[1] + body, flush=True)
            return
    sys.exit(f"no page has the table {name}")


def main(asked: list[str]) -> None:
    known = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    if unknown := set(asked) - set(known):
        sys.exit(f"there is no benchmark {', '.join(unknown)}; there are {', '.join(known)}")
    for benchmark in asked or known:
        for name, new_rows in known[benchmark]().items():
            publish(name, new_rows)


if __name__ == "__main__":
    main(sys.argv[1:])
