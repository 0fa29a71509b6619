"""PyYAML and Python's json judge `shark set`: the named value changes, no other does, and the other lines stay."""

import copy
import json
import random
import subprocess

import pytest
import yaml

SCHEMA = """\
syntax = "proto3";
message Node {
  string text = 1; int32 number = 2; Node left = 3; Node right = 4;
  repeated Node nodes = 5; repeated string words = 6; map<string, string> labels = 7;
}
"""
TEXTS = ["a", "b c", "no", "1.10", "x: y", "# z", "- i", "é🦈", "one\ntwo\n", "it's", '"', "*a", "[", " lead", "~"]


def random_node(rng, depth=0):
    makers = {
        "text": lambda: rng.choice(TEXTS),
        "number": lambda: rng.randrange(-5, 100),
        "words": lambda: rng.sample(TEXTS, rng.randrange(3)),
        "labels": lambda: {key: rng.choice(TEXTS) for key in rng.sample(["k", "l", "on"], rng.randrange(3))},
    }
    if depth < 2:
        makers["left"] = makers["right"] = lambda: random_node(rng, depth + 1)
        makers["nodes"] = lambda: [random_node(rng, depth + 1) for _ in range(rng.randrange(3))]
    return {key: makers[key]() for key in rng.sample(sorted(makers), rng.randrange(1, len(makers)))}


def random_change(rng, root):
    """Changes `root`, and gives the arguments that ask for the same."""
    node, path = root, ""
    while rng.random() < 0.6:
        key = rng.choice(["left", "right", "nodes"])
        if key != "nodes":
            node, path = node.setdefault(key, {}), f"{path}{key}."
            continue
        index = rng.randrange(len(node.setdefault(key, [])) + 1)
        node[key][index:index] = [{}] if index == len(node[key]) else []
        node, path = node[key][index], f"{path}{key}[{index}]."
    if node and rng.random() < 0.35:
        key = rng.choice(sorted(node))
        if isinstance(node[key], list) and node[key] and rng.random() < 0.7:
            index = rng.randrange(len(node[key]))
            del node[key][index]
            return ["--remove", f"{path}{key}[{index}]"]
        del node[key]
        return ["--remove", path + key]
    key, text = rng.choice(["text", "number", "labels", "words", "words", "nodes"]), rng.choice(TEXTS)
    if key == "labels":
        node.setdefault(key, {})["on"] = text
        return [f"{path}labels.on={text}"]
    if key == "words" and rng.random() < 0.5:
        index = rng.randrange(len(node.setdefault(key, [])) + 1)
        node[key][index : index + 1] = [text]
        return [f"{path}words[{index}]={text}"]
    node[key] = {"text": text, "number": 7, "words": [text, "w"], "nodes": [{"number": 1, "words": [text]}]}[key]
    return [f"{path}{key}={text if key == 'text' else json.dumps(node[key], ensure_ascii=False)}"]


def as_yaml(rng, root):
    class Dumper(yaml.SafeDumper):
        def increase_indent(self, flow=False, indentless=False):
            return super().increase_indent(flow, indentless and is_indentless)

    def text(dumper, value):
        style = rng.choice([None, None, None, "'", '"', "|", ">"]) if value in TEXTS else None
        return dumper.represent_scalar("tag:yaml.org,2002:str", value, style)

    is_indentless = rng.random() < 0.5
    Dumper.add_representer(str, text)
    options = {"default_flow_style": rng.choice([False, False, None, True]), "indent": rng.choice([2, 4])}
    options |= {"width": rng.choice([30, 1000]), "explicit_start": rng.random() < 0.2}
    lines = yaml.dump(root, Dumper=Dumper, allow_unicode=True, sort_keys=False, **options).splitlines()
    for _ in range(4):
        at = rng.randrange(len(lines))
        commented = [*lines[:at], *rng.choice([["# above", lines[at]], [f"{lines[at]}  # beside"]]), *lines[at + 1 :]]
        try:
            lines = commented if yaml.safe_load("\n".join(commented) + "\n") == root else lines
        except yaml.YAMLError:
            continue
    return "\n".join(lines) + "\n"


def as_json(rng, root):
    return json.dumps(root, indent=rng.choice([None, 2, 4, "\t"]), ensure_ascii=rng.random() < 0.5) + "\n"


@pytest.fixture
def edit(programs, tmp_path):
    (tmp_path / "n.proto").write_text(SCHEMA)

    def run(format, text, *arguments):
        command = [programs / "shark", "set", "-s", tmp_path / "n.proto", "--from", format, "-", *arguments]
        result = subprocess.run(command, input=text.encode(), capture_output=True)
        return result.stdout.decode(), result.stderr.decode()

    return run


@pytest.mark.parametrize(
    ("format", "write", "read"), [("yaml", as_yaml, yaml.safe_load), ("json", as_json, json.loads)]
)
def test_only_the_named_value_changes(edit, format, write, read):
    for seed in range(600 if format == "yaml" else 200):
        rng = random.Random(seed)
        root = random_node(rng)
        text = write(rng, root).replace("\n", rng.choice(["\n", "\n", "\r\n"]))
        before = copy.deepcopy(root)
        arguments = random_change(rng, root)
        edited, error = edit(format, text, *arguments)
        assert not error, (seed, text, arguments)
        assert read(edited) == root, (seed, text, arguments, edited)
        assert ("\r\n" in text) == ("\r\n" in edited) and "\n" not in edited.replace("\r\n", "") or "\r" not in edited
        # What is only added leaves each old line, but for a comma or a bracket that it may need.
        if format == "yaml" and "{" not in text and "[" not in text and has_only_grown(before, root):
            lines = iter(edited.splitlines())
            assert all(line in lines for line in text.splitlines()), (seed, text, arguments, edited)


def has_only_grown(old, new):
    if isinstance(old, dict):
        return all(key in new and has_only_grown(value, new[key]) for key, value in old.items())
    return old == new


def test_an_edit_through_an_anchor_is_made_alone_or_refused(edit):
    made = 0
    for seed in range(150):
        rng = random.Random(seed)
        shared = random_node(rng, 1)
        text = yaml.dump({"left": shared, "right": shared, "text": "a"}) + "nodes:\n- <<: *id001\n  number: 3\n"
        root = json.loads(json.dumps(yaml.safe_load(text)))
        arguments = random_change(rng, root)
        edited, error = edit("yaml", text, *arguments)
        assert yaml.safe_load(edited) == root if edited else "anchor" in error, (seed, text, arguments, edited, error)
        made += bool(edited)
    assert 40 < made < 130
