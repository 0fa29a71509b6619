"""`shark lsp`, as an editor sees it."""

import random

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient
from scratch import ROOT, TARGET

SCHEMA = (ROOT / "shark-gen/tests/cli/slips/schema.proto").read_text()
pytestmark = [pytest.mark.asyncio, pytest.mark.usefixtures("programs")]


@pytest_lsp.fixture(config=ClientServerConfig(server_command=[str(TARGET / "debug/shark"), "lsp"]))
async def client(lsp_client: LanguageClient):
    yield
    await lsp_client.shutdown_session()


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder = client, folder
        (folder / "c.proto").write_text(SCHEMA)
        (folder / "shark.toml").write_text("[[configs]]\nfiles = ['c.*']\nschema = 'c.proto'")

    async def start(self, *encodings):
        general = types.GeneralClientCapabilities(position_encodings=list(encodings) or None)
        capabilities = pytest_lsp.client_capabilities("neovim")
        capabilities.general = general
        await self.client.initialize_session(types.InitializeParams(capabilities))
        return self

    async def problems(self):
        await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        return self.client.diagnostics[self.id.uri]

    async def open(self, name, text):
        """A | in the text is the cursor."""
        lines = text.split("|")[0].split("\n")
        self.id = types.TextDocumentIdentifier((self.folder / name).as_uri())
        self.at = {"text_document": self.id, "position": types.Position(len(lines) - 1, len(lines[-1]))}
        item = types.TextDocumentItem(self.id.uri, "", 1, text.replace("|", ""))
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.problems()

    async def complete(self):
        items = await self.client.text_document_completion_async(types.CompletionParams(**self.at))
        return [item.text_edit.new_text for item in items or []]

    async def hover(self):
        return await self.client.text_document_hover_async(types.HoverParams(**self.at))


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 22), ("utf-16", 20), ("utf-32", 19)])
async def test_a_problem_and_its_fix_are_in_the_editors_columns(client, tmp_path, encoding, column):
    editor = await Editor(client, tmp_path).start(encoding)
    [problem] = await editor.open("c.toml", "db = { host = '🦈', prot = 1 }")
    assert (problem.range.start.character, problem.range.end.character) == (column, column + 4)
    params = types.CodeActionParams(text_document=editor.id, range=problem.range, context=types.CodeActionContext([]))
    [action] = await client.text_document_code_action_async(params)
    [edit] = action.edit.changes[editor.id.uri]
    change = types.TextDocumentContentChangePartial(range=edit.range, text=edit.new_text)
    versioned = types.VersionedTextDocumentIdentifier(uri=editor.id.uri, version=2)
    client.text_document_did_change(types.DidChangeTextDocumentParams(versioned, [change]))
    assert not await editor.problems()


async def test_keys_and_values_are_completed(client, tmp_path):
    editor = await Editor(client, tmp_path).start()
    for name, text, expected in [
        ("c.toml", "[db]\nhost = 'h'\n|", ["port"]),
        ("c.toml", "[[backends]]\nho|\n[db]", ["host", "port"]),
        ("c.toml", "[|", ["db", "backends"]),
        ("c.toml", "db.|", ["host", "port"]),
        ("c.toml", "level = |", ['"INFO"', '"DEBUG"']),
        ("c.toml", 'level = "D|"', ["INFO", "DEBUG"]),
        ("c.json", '{\n  "db": {\n    "host": "h",\n    |\n  }\n}', ['"port"']),
        ("c.json", '{"level": "|"}', ["INFO", "DEBUG"]),
        ("c.yaml", "db:\n  |\nname: a", ["host", "port"]),
        ("c.yaml", "backends:\n  - host: h\n    p|", ["port"]),
        ("c.yaml", "level: |", ["INFO", "DEBUG"]),
    ]:
        await editor.open(name, text)
        assert await editor.complete() == expected, text


async def test_the_whole_value_is_underlined(client, tmp_path):
    editor = await Editor(client, tmp_path).start()
    for name, text, value in [
        ("c.toml", "port = 1.5e3", "1.5e3"),
        ("c.toml", "name = [1, 2]", "[1, 2]"),
        ("c.json", '{"name": {"a": 1}}', '{"a": 1}'),
        ("c.yaml", "port: eighty or so", "eighty or so"),
        ("c.yaml", "name: [a, b]", "[a, b]"),
    ]:
        [problem] = await editor.open(name, text)
        assert text[problem.range.start.character : problem.range.end.character] == value


async def test_hover_and_definition(client, tmp_path):
    editor = await Editor(client, tmp_path).start()
    await editor.open("c.toml", "po|rt = 9090")
    hover = await editor.hover()
    assert all(part in hover.contents.value for part in ["u32", "Default: `8080`", "1024"])
    await editor.open("c.json", '{"level": "IN|FO"}')
    assert "Only what matters." in (await editor.hover()).contents.value
    await editor.open("c.yaml", "backends:\n  - ho|st: h")
    assert "such as `db.internal`." in (await editor.hover()).contents.value
    found = await client.text_document_definition_async(types.DefinitionParams(**editor.at))
    assert found.uri == (tmp_path / "c.proto").as_uri()
    assert SCHEMA.splitlines()[found.range.start.line][found.range.start.character :] == "host = 1;"


async def test_it_follows_the_schema(client, tmp_path):
    editor = await Editor(client, tmp_path).start()
    assert not await editor.open("other.toml", "extra = 1")
    client.text_document_did_close(types.DidCloseTextDocumentParams(editor.id))
    await editor.problems()
    assert await editor.open("c.toml", "extra = 1")
    (tmp_path / "c.proto").write_text("message {")
    assert "the schema cannot be used" in (await editor.problems())[0].message
    (tmp_path / "c.proto").write_text("message C { optional int32 extra = 1; }")
    assert not await editor.problems()


async def test_it_outlives_any_text(client, tmp_path):
    editor, generator = await Editor(client, tmp_path).start(), random.Random(1)
    pieces = [*"[]{}\"':=,#\\-\n\n \t\ufeff“é🦈\0", "db", "port", "level", "1", "\r\n", "```"]
    for _ in range(300):
        before, after = ("".join(generator.choices(pieces, k=generator.randrange(12))) for _ in range(2))
        await editor.open(generator.choice(["c.toml", "c.json", "c.yaml"]), f"{before}|{after}")
        await editor.complete()
        await editor.hover()
    assert await editor.open("c.toml", "port = 1")


async def test_a_file_in_text_format_names_its_own_schema(client, tmp_path):
    editor = await Editor(client, tmp_path).start()
    (tmp_path / "g.proto").write_text(
        'syntax = "proto2"; enum Mode { SLOW = 0; FAST = 1; } message Graph { repeated Node node = 1; }\n'
        "message Node { optional Mode mode = 1; repeated string input = 2; extensions 9; }\n"
        "extend Node {\n// How far.\noptional int32 reach = 9; }"
    )
    header = "# proto-file: g.proto\n# proto-message: Graph\n"
    [problem] = await editor.open("a.txtpb", header + "node { [rea|ch]: 1.5 }")
    assert (problem.range.start.line, problem.range.start.character) == (2, 16)
    assert "How far." in (await editor.hover()).contents.value
    definition = await client.text_document_definition_async(types.DefinitionParams(**editor.at))
    assert definition.range.start.line == 4
    await editor.open("b.txtpb", header + "node {}\nnode { mode: FAST input: 'a'\n  |\n}")
    assert await editor.complete() == ["input", "[reach]"]
    await editor.open("d.txtpb", header + "node { mode: | }")
    assert await editor.complete() == ["SLOW", "FAST"]


async def test_each_document_of_a_stream_has_its_own_group(client, tmp_path):
    editor = await Editor(client, tmp_path).start()
    group = "[[configs]]\nfiles = ['*.yaml']\nschema = 'c.proto'\nmessage = '%s'\nat = 'spec'\nwhen.kind = '%s'\n"
    (tmp_path / "shark.toml").write_text(group % ("Config", "C") + group % ("Db", "D"))
    text = "kind: X\nspec: {prot: 1}\n---\nkind: C\nspec: {name: é, nmae: a}\n---\nkind: D\nspec:\n  prot|: 1\n"
    problems = await editor.open("all.yaml", text)
    assert [(problem.range.start.line, problem.range.start.character) for problem in problems] == [(4, 16), (8, 2)]
    assert "host" in await editor.complete()
    params = types.CodeActionParams(
        text_document=editor.id, range=problems[1].range, context=types.CodeActionContext([])
    )
    [fix] = await client.text_document_code_action_async(params)
    [edit] = fix.edit.changes[editor.id.uri]
    assert (edit.range, edit.new_text) == (problems[1].range, "port")
