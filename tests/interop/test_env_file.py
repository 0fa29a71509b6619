"""A .env file means to Shark what it means to python-dotenv."""

import json
import random
import tomllib

from dotenv import dotenv_values

NAMES = ["APP_A", "APP_B", "APP_C"]
VALUES = [
    *["", "plain", "two words  ", "a#b", "a # note", "a=b", "ü", "it's", r"a\nb", "$HOME", "${HOME}"],
    *["''", "'a # b'", r"'it\'s'", r"'a\nb\\'", "'two\nlines'", "'a' # note", "'\"'"],
    *['""', r'"a\tb\n\"c\" \q"', '"two\n\nAPP_C=lines"', '" a "#note', '"\'"'],
]
DOLLARS = [
    *["${APP_A}", "x${OTHER}/y", '"${APP_B} ${APP_C}"', "'${APP_A}'", "'ca$$h'", "'$${OTHER}'", "$APP_A", "a$"],
    *["${NOT_SET:-d}", "${OTHER:-d}", "'${NOT_SET:-a b}'", "${APP_B}${APP_B} # ${NOT_SET}"],
]
SCHEMA = "message M { optional string a = 1; optional string b = 2; optional string c = 3; }"


def read(shark, schema, file, *more):
    rows = shark("explain", "-s", schema, "--env", "APP", "--env-file", file, *more).decode().split("\n\n")[0]
    cells = [row.split(f"  {file}:")[0].split(maxsplit=1) for row in rows.splitlines()[1:]]
    return {f"APP_{key.upper()}": tomllib.loads(f"v = {value}")["v"] for key, value in cells}


def line(generator):
    start = generator.choice(["", "export ", "  ", "# ", "\n"])
    return start + generator.choice(NAMES) + generator.choice(["=", " = ", "=\t"]) + generator.choice(VALUES)


def test_files_as_people_write_them(shark, tmp_path):
    schema, file = tmp_path / "app.proto", tmp_path / ".env"
    schema.write_text(SCHEMA)
    generator = random.Random(1)
    for _ in range(300):
        lines = [line(generator) for _ in range(4)]
        text = "\n".join(line for line in lines if not (line.startswith("#") and "\n" in line))
        file.write_bytes(
            text.replace("\n", generator.choice(["\n", "\r\n"])).encode(generator.choice(["utf-8", "utf-8-sig"]))
        )
        theirs = dotenv_values(file, interpolate=False, encoding="utf-8-sig")

        assert read(shark, schema, file) == theirs, json.dumps(text)


def test_lines_that_use_earlier_ones(shark, tmp_path):
    schema, file = tmp_path / "app.proto", tmp_path / ".env"
    schema.write_text(SCHEMA)
    generator = random.Random(2)
    for _ in range(150):
        start = [f"{name}={name[-1]}" for name in [*NAMES, "OTHER"]]
        lines = [f"{generator.choice([*NAMES, 'OTHER'])}={generator.choice(DOLLARS)}" for _ in range(5)]
        file.write_text("\n".join(start + lines))
        theirs = {name: value for name, value in dotenv_values(file).items() if name in NAMES}
        assert read(shark, schema, file, "--interpolate") == theirs, file.read_text()
