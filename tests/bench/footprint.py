"""What a config of three fields costs a program, with each library: crates, build time, size and the first load."""

import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from abilities import LIBRARIES
from scratch import ROOT, quote

STARTS = 301
SERDE = 'serde = { version = "1", features = ["derive"] }\n'
SHARK = f"shark = {{ path = {quote(ROOT / 'shark')} }}\n"
STRUCT = "struct App { host: String, port: u16, workers: Option<u32> }"
PLAIN = f"#[derive(Debug, serde::Deserialize)] {STRUCT}"
SHARK_LOAD = 'shark::Loader::<App>::new().file("app.toml").env("APP").load()'
MANIFEST = '[package]\nname = "app"\nedition = "2024"\n[profile.release]\nstrip = true\n[dependencies]\n'
MAIN = """
fn main() {
    let start = std::time::Instant::now();
    let loaded = LOAD;
    let nanoseconds = start.elapsed().as_nanos();
    match loaded {
        Ok(app) => println!("{nanoseconds} {app:?}"),
        Err(error) => eprintln!("{error}"),
    }
}
"""


@dataclass
class Program:
    dependencies: str
    items: str
    load: str
    files: Mapping[str, str] = field(default_factory=dict)


PROGRAMS = {
    "toml alone": Program(
        f'{SERDE}toml = "1"', PLAIN, 'toml::from_str::<App>(&std::fs::read_to_string("app.toml").unwrap())'
    ),
    "confique": Program(
        'confique = { version = "0.5", features = ["toml"] }',
        f"use confique::Config; #[derive(Debug, Config)] {STRUCT}",
        'App::builder().env().file("app.toml").load()',
    ),
    "figment": Program(
        SERDE + 'figment = { version = "0.10", features = ["toml", "env"] }',
        f"use figment::providers::*; {PLAIN}",
        'figment::Figment::from(Toml::file("app.toml")).merge(Env::prefixed("APP_")).extract::<App>()',
    ),
    "config-rs": Program(
        f'{SERDE}config = "0.15"',
        f"use config::*; {PLAIN}",
        'Config::builder().add_source(File::with_name("app.toml")).add_source(Environment::with_prefix("APP"))'
        ".build().and_then(Config::try_deserialize::<App>)",
    ),
    # It reads no TOML.
    "smart-config": Program(
        'smart-config = "0.4.0-pre.5"\nserde_yaml = "0.9"',
        f"use smart_config::*; #[derive(Debug, DescribeConfig, DeserializeConfig)] {STRUCT}",
        """{
            let schema = ConfigSchema::new(&App::DESCRIPTION, "");
            let keys = serde_yaml::from_str(&std::fs::read_to_string("app.yaml").unwrap()).unwrap();
            let file = Yaml::new("app.yaml", keys).unwrap();
            ConfigRepository::new(&schema).with(file).with(Environment::prefixed("APP_")).single::<App>().unwrap().parse()
        }""",
    ),
    "Shark": Program(
        SERDE + SHARK,
        f"#[derive(Debug, serde::Serialize, serde::Deserialize, shark::SharkConfig)] {STRUCT}",
        SHARK_LOAD,
    ),
    "Shark, from a schema": Program(
        f"{SHARK}[build-dependencies]\nshark-gen = {{ path = {quote(ROOT / 'shark-gen')}, default-features = false }}",
        "shark::include_config!();",
        SHARK_LOAD,
        {
            "build.rs": 'fn main() { shark_gen::compile(["app.proto"]).unwrap() }',
            "app.proto": 'syntax = "proto2"; message App '
            "{ required string host = 1; required uint32 port = 2; optional uint32 workers = 3; }",
        },
    ),
}


def run(folder: Path, *command: str | Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def build(program: Program, folder: Path) -> tuple[int, float]:
    """The number of crates, and the CPU seconds of a cold release build."""
    files = {
        "Cargo.toml": MANIFEST + program.dependencies,
        "src/main.rs": f"#![allow(dead_code)]\n{program.items}{MAIN.replace('LOAD', program.load)}",
        "app.toml": 'host = "h"\nport = 8080\n',
        "app.yaml": "host: h\nport: 8080\n",
        **program.files,
    }
    (folder / "src").mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    run(folder, "cargo", "fetch", "-q")
    tree = run(folder, "cargo", "tree", "-e", "normal,build", "--prefix", "none")
    before = cpu_seconds()
    run(folder, "cargo", "build", "-q", "--release", "--target-dir", "target")
    return len({tuple(line.split()[:2]) for line in tree.splitlines()}) - 1, cpu_seconds() - before


def first_load(folder: Path) -> int:
    nanoseconds, loaded = run(folder, folder / "target/release/app").split(" ", 1)
    if "8080" not in loaded:
        sys.exit(f"{folder.name} loaded {loaded}")
    return int(nanoseconds)


def main(work: Path) -> None:
    builds = {name: build(program, work / name) for name, program in PROGRAMS.items()}
    # The programs take turns, so that a busy moment slows them all.
    starts = [{name: first_load(work / name) for name in PROGRAMS} for _ in range(STARTS)]
    costs = {
        name: (
            builds[name][1],
            (work / name / "target/release/app").stat().st_size / 1024,
            statistics.median(start[name] for start in starts) / 1000,
        )
        for name in PROGRAMS
    }
    for name, own in costs.items():
        cells = [f"{cost:,.0f} ({cost / peer:.2f})" for cost, peer in zip(own, costs["figment"], strict=True)]
        print(f"| {name} | {builds[name][0]} | {' | '.join(cells)} |")
    for index, cost in enumerate(["build time", "program size"]):
        ratios = [f"{costs[name][index] / costs['figment'][index]:.1f}" for name in LIBRARIES]
        print(f"| {cost} | {' | '.join(ratios)} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
