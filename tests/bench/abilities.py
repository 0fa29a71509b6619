"""Gives each library the same files and variables, and prints the README's table from what it says."""

import os
import re
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from scratch import TARGET, Crate

LIBRARIES = ["Shark", "figment", "config-rs", "confique", "smart-config"]
DEPENDENCIES = """
config = "0.15"
confique = { version = "0.5", features = ["json5", "toml", "yaml"] }
figment = { version = "0.10", features = ["env", "json", "toml", "yaml"] }
serde = { version = "1", features = ["derive"] }
serde_json = "1"
serde_yaml = "0.9"
smart-config = "0.4.0-pre.5"
smart-config-commands = "0.4.0-pre.5"
"""
LOADED = r"^App \{ port: 8080"


@dataclass
class Trial:
    ability: str
    # What the output has, if the library is able.
    evidence: str
    text: str = "port = 8080"
    job: str = "load"
    variables: Mapping[str, str] = field(default_factory=dict)
    # With none, the file is TOML, or YAML for the library that has no TOML.
    extension: str = ""


TRIALS = [
    Trial("names the file of a wrong value", r"refused.*app\.(toml|yaml)", 'port = "x"'),
    Trial("names its line", r"refused.*(line 3|toml:3)", '\n\nport = "x"'),
    Trial("reports two mistakes in one run", r"refused(?=.*port)(?=.*workers)", 'port = "x"\nworkers = "y"'),
    Trial("reports a misspelt key", "wrokers", "port = 8080\nwrokers = 1"),
    Trial("reports a misspelt variable", "(?i)wrokers", variables={"APP_WROKERS": "1"}),
    Trial("checks a rule written on a field", r"refused.*1024", "port = 80"),
    Trial("keeps a password out of a syntax error", r"^refused(?!.*hunter2)", 'port = 8080\npassword = "hunter2'),
    Trial("reads `APP_DB_MAX_CONNS` as `db.max_conns`", r"max_conns: Some\(7\)", variables={"APP_DB_MAX_CONNS": "7"}),
    Trial("says where a value came from", r"app\.(toml|yaml)", job="origin"),
    Trial("prints the keys with their docs", "The port to listen on", job="template"),
    Trial("reads TOML", LOADED, extension="toml"),
    Trial("reads YAML", LOADED, "port: 8080", extension="yaml"),
    Trial("reads JSON5", LOADED, "// the port\n{port: +8080,}", extension="json5"),
    Trial("reads INI", LOADED, "; the port\nport = 8080", extension="ini"),
    Trial("picks a profile inside one file", LOADED, "[default]\nport = 1\n[live]\nport = 8080", "profile"),
    Trial("reads one key with no struct", "8080", job="key"),
]


def is_able(library: str, trial: Trial) -> bool:
    text, extension = trial.text, trial.extension or "toml"
    if library == "smart-config" and not trial.extension and trial.job != "profile":
        text, extension = text.replace(" = ", ": "), "yaml"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"app.{extension}").write_text(text + "\n", encoding="utf-8")
        command = [str(TARGET / "debug/abilities"), library, trial.job, f"app.{extension}"]
        env = {**os.environ, **trial.variables}
        output = subprocess.run(command, cwd=folder, env=env, check=True, capture_output=True, encoding="utf-8").stdout
    return re.search(trial.evidence, output, re.DOTALL) is not None


if __name__ == "__main__":
    sources = {
        f"src/{path.name}": path.read_text(encoding="utf-8") for path in Path(__file__).with_suffix("").iterdir()
    }
    Crate("abilities", sources, DEPENDENCIES, ["json", "yaml"]).cargo("build")
    for each in TRIALS:
        print(f"| {each.ability} | {' | '.join('yes' if is_able(name, each) else 'no' for name in LIBRARIES)} |")
