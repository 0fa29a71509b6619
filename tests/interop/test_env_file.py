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


def line(generator):
    start = generator.choice(["", "export ", "  ", "# ", "\n"])
    return start + generator.choice(NAMES) + generator.choice(["=", " = ", "=\t"]) + generator.choice(VALUES)


def test_files_as_people_write_them(shark, tmp_path):
    schema, file = tmp_path / "app.proto", tmp_path / ".env"
    schema.write_text("message M { optional string a = 1; optional string b = 2; optional string c = 3; }")
    generator = random.Random(1)
    for _ in range(300):
        lines = [line(generator) for _ in range(4)]
        text = "\n".join(line for line in lines if not (line.startswith("#") and "\n" in line))
        file.write_bytes(
            text.replace("\n", generator.choice(["\n", "\r\n"])).encode(generator.choice(["utf-8", "utf-8-sig"]))
        )
        theirs = dotenv_values(file, interpolate=False, encoding="utf-8-sig")

        rows = shark("explain", "-s", schema, "--env", "APP", "--env-file", file).decode().split("\n\n")[0]
        cells = [row.split(f"  {file}:")[0].split(maxsplit=1) for row in rows.splitlines()[1:]]
        ours = {f"APP_{key.upper()}": tomllib.loads(f"v = {value}")["v"] for key, value in cells}
        assert ours == theirs, json.dumps(text)
