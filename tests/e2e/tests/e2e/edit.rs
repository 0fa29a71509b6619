use proptest::prelude::*;
use shark::edit::Editor;
use shark::{Loader, SharkConfig};
use shark_e2e::awkward::seeded;
use shark_e2e::kinds::Scalars;
use shark_e2e::my::app::Service;

use crate::layers::App;
use crate::support::SERVICE;

/// `path=value` sets, and a bare path removes.
fn editor<T: SharkConfig>(edits: &[&str]) -> Editor<T> {
    edits
        .iter()
        .fold(Editor::new(), |editor, edit| match edit.split_once('=') {
            Some((path, text)) => editor.set(path, text),
            None => editor.remove(*edit),
        })
}

#[track_caller]
fn assert_edits(before: &str, edits: &[&str], after: &str) {
    assert_eq!(editor::<App>(edits).edit_str(before).unwrap(), after);
    if before.contains('\n') {
        assert_eq!(
            editor::<App>(edits)
                .edit_str(&before.replace('\n', "\r\n"))
                .unwrap(),
            after.replace('\n', "\r\n")
        );
    }
}

#[test]
fn only_the_value_changes() {
    assert_edits(
        "# The db.\ndb = { port = 1 }  # here\n",
        &["db.port=2"],
        "# The db.\ndb = { port = 2 }  # here\n",
    );
    assert_edits(
        "db . 'port'=0x1\npin = '1'\ndb.host = 'h'",
        &["db.port=2"],
        "db . 'port'=2\npin = '1'\ndb.host = 'h'",
    );
    assert_edits("[db]\npool = 1\n", &["db.max_conns=2"], "[db]\npool = 2\n");
    assert_edits(
        "tags = [\n  'a', # first\n  'b',\n]\n",
        &["tags[1]=c\"\n"],
        "tags = [\n  'a', # first\n  \"c\\\"\\n\",\n]\n",
    );
    assert_edits(
        "[limits]\n# a\na = 1\nb = 2\n",
        &["limits=a=3,c=4"],
        "[limits]\n# a\na = 3\nc = 4\n",
    );
    assert_edits("db = 1\n", &["db.port=1"], "db = { port = 1 }\n");
    let wide = "f_uint64 = 18446744073709551615\nmaybe = 1";
    assert_eq!(
        editor::<Scalars>(&["maybe=2"]).edit_str(wide).unwrap(),
        wide.replace("maybe = 1", "maybe = 2")
    );
}

#[test]
fn a_missing_key_goes_where_it_belongs() {
    assert_edits("", &["db.port=1", "port=2"], "port = 2\n\n[db]\nport = 1\n");
    assert_edits(
        "#:schema s.json\n# Db.\n[db]\n",
        &["port=2"],
        "#:schema s.json\nport = 2\n\n# Db.\n[db]\n",
    );
    assert_edits(
        "[db]\n  port = 1 # one\n\n# Tls.\n[tls]\ncert = 'c'",
        &["db.host=h"],
        "[db]\n  port = 1 # one\n  host = \"h\"\n\n# Tls.\n[tls]\ncert = 'c'",
    );
    assert_edits(
        "db.port = 1\npin = '1'\n",
        &["db.host=h"],
        "db.port = 1\ndb.host = \"h\"\npin = '1'\n",
    );
    assert_edits(
        "db = {}\nlimits = {a=1}\n",
        &["db.port=1", "limits.\"b c\"=2"],
        "db = { port = 1 }\nlimits = {a=1, \"b c\" = 2}\n",
    );
    assert_edits(
        "tags = [\n  'a' # first\n]\n",
        &["tags[1]=b"],
        "tags = [\n  'a', # first\n  \"b\"\n]\n",
    );
    assert_edits(
        "[[peers]]\nhost = 'a'\n[db]\n",
        &["peers[1].host=b"],
        "[[peers]]\nhost = 'a'\n\n[[peers]]\nhost = \"b\"\n[db]\n",
    );
}

#[test]
fn a_removed_key_takes_its_own_text() {
    assert_edits(
        "# Kept.\nport = 1 # gone\npin = '1'",
        &["port", "title"],
        "# Kept.\npin = '1'",
    );
    assert_edits(
        "db = { host = 'h', port = 1, url = 'u' }\n",
        &["db.port", "db.url"],
        "db = { host = 'h' }\n",
    );
    assert_edits(
        "tags = [\n  'a', # a\n  'b', # b\n]\n",
        &["tags[0]"],
        "tags = [\n  'b', # b\n]\n",
    );
    assert_edits(
        "[[peers]]\nhost = 'a'\n[[peers]]\nhost = 'b'\n",
        &["peers[0]"],
        "[[peers]]\nhost = 'b'\n",
    );
    assert_edits("[store.disk]\npath = '/'\n[db]\n", &["store"], "[db]\n");
}

#[test]
fn keys_and_tables_come_and_go_with_their_banners() {
    let added = editor::<Service>(&["level=WARN", "replica_db.host=r", "replica_db.port=2000"])
        .edit_str(SERVICE)
        .unwrap();
    insta::assert_snapshot!(added);
    let removed = editor::<Service>(&["level", "replica_db.port", "replica_db"])
        .edit_str(&added)
        .unwrap();
    assert!(removed.split_whitespace().eq(SERVICE.split_whitespace()));
}

#[test]
fn an_edit_may_not_add_a_problem() {
    let refusals = [
        &["primary_db.port=80"][..],
        &["name"],
        &["replica_db.host=r"],
        &["nmae=a"],
        &["nmae"],
        &["tags[1]=a"],
        &["debug=maybe"],
    ];
    let refusals = refusals.map(|edits| {
        editor::<Service>(edits)
            .edit_str(SERVICE)
            .unwrap_err()
            .to_string()
    });
    insta::assert_snapshot!(refusals.join("\n"));

    let broken = SERVICE.replace("3306", "80");
    assert!(editor::<Service>(&["name=other"]).edit_str(&broken).is_ok());
    assert!(
        editor::<Service>(&["primary_db.port=81"])
            .edit_str(&broken)
            .is_err()
    );
    assert!(
        editor::<Service>(&["name=other"])
            .edit_str("name = ")
            .is_err()
    );
}

#[test]
fn a_template_can_be_filled_in_key_by_key() {
    let edits = [
        "replica_db.host=r",
        "backends[0].name=b",
        "name=n",
        "backends[0].zones=z",
        "replica_db.port=2000",
        "primary_db.host=p",
    ];
    let filled = edits.iter().fold(Service::template(), |text, edit| {
        editor::<Service>(&[edit]).edit_str(&text).unwrap()
    });
    assert_eq!(
        Service::parse_toml_str(&filled).unwrap().backends[0].zones,
        ["z"]
    );
    assert!(
        filled.contains("# name = \"\"\nname = \"n\"\n")
            && filled.contains("# replica_db.host = \"\"\nreplica_db.host = \"r\"\n")
    );
}

#[test]
fn a_file_keeps_its_encoding() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for encode in [utf16, |text: &str| text.as_bytes().to_vec()] {
        std::fs::write(&file, encode("\u{feff}# é\r\nport = 1")).unwrap();
        editor::<App>(&["pin=ü"]).edit_file(&file).unwrap();
        assert_eq!(
            std::fs::read(&file).unwrap(),
            encode("\u{feff}# é\r\nport = 1\r\npin = \"ü\"")
        );
    }
}

const LAYOUTS: &[&str] = &[
    "",
    "# [db]\n# port = 0\ntags = ['a']\n# [named.a]\n",
    "db.port = 1\ntags = []\nnamed.a.host = 'a'\ndb.host = 'h'\npeers = [{ host = 'a' }, { host = 'b', port = 1 }]",
    "db = { port = 1 }\nnamed = { a.host = 'a', b = { host = 'b' }, a.port = 1 }\ntags = [\n  'a',\n  'b' # last\n]\n",
    "[[peers]]\nhost = 'a'\n[named.a]\nhost = 'a'\n[db]\n# host = ''\n[[peers]]\nhost = 'b'\n[named]\nb.host = 'b'\n",
    "db = {\n  port = 1, # one\n  host = 'h',\n}\n[named.a]\nhost = '''\n[db]\n'''\n[limits]",
];
const EDITS: &[&str] = &[
    "port=1",
    "db.port=2",
    "db.host=x",
    "tags[0]=t",
    "tags[1]=u",
    "tags=p,q",
    "limits.a=1",
    "peers[0].host=x",
    "peers[1].port=2",
    "peers[2].host=y",
    "peers=[{host='z'}]",
    "named.a.port=3",
    "named.a.host=x",
    "named.b.host=y",
    "named.c.host=z",
    "store.disk.path=/",
    "port",
    "db",
    "db.port",
    "db.host",
    "tags",
    "tags[0]",
    "peers",
    "peers[0]",
    "peers[1].port",
    "named",
    "named.a",
    "named.a.port",
    "named.b",
];

/// What the edit should give, by way of the loader, which shares no code with the text splicing.
fn expected(text: &str, edit: &str) -> Option<App> {
    let loader = Loader::new().text("before", text);
    if let Some((path, value)) = edit.split_once('=') {
        return loader.set(path, value).load().ok();
    }
    let mut json = serde_json::to_value(text.parse::<shark::toml::Table>().unwrap()).unwrap();
    let pointer = format!("/{}", edit.replace(['.', '['], "/").replace(']', ""));
    match pointer
        .rsplit_once('/')
        .map(|(parent, last)| (json.pointer_mut(parent), last))
    {
        Some((Some(serde_json::Value::Object(table)), key)) => drop(table.remove(key)),
        Some((Some(serde_json::Value::Array(items)), _)) if !items.is_empty() => {
            drop(items.remove(0))
        }
        _ => {}
    }
    serde_json::from_value(json).ok()
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn an_edit_means_what_it_says_in_every_layout(layout in prop::sample::select(LAYOUTS), edits in prop::collection::vec(prop::sample::select(EDITS), 1..6)) {
        let mut text = layout.to_owned();
        for edit in edits {
            let edited = editor::<App>(&[edit]).edit_str(&text);
            prop_assert_eq!(edited.as_ref().ok().map(|text| App::parse_toml_str(text).unwrap()), expected(&text, edit), "{} on\n{}\n{:?}", edit, text, edited);
            text = edited.unwrap_or(text);
        }
    }
}

#[test]
fn every_index_means_the_file_as_it_was() {
    let peers = "# One.\n[[peers]]\nhost = 'a'\n# Its port.\nport = 1\n# Two.\n[[peers]]\nhost = 'b'\n# Three.\n[[peers]]\nhost = 'c'\n";
    assert_edits(
        peers,
        &["peers[0]", "peers[1]"],
        "# Three.\n[[peers]]\nhost = 'c'\n",
    );
    assert_edits(
        peers,
        &["peers[0]", "peers[1].port=7", "peers[2]"],
        "# Two.\n[[peers]]\nhost = 'b'\nport = 7\n",
    );
    assert_edits(
        "tags = [\n  # A.\n  'a',\n  'b',\n  'c',\n]\n",
        &["tags[0]", "tags[1]", "tags[3]=d", "tags[4]=e"],
        "tags = [\n  'c',\n  \"d\",\n  \"e\",\n]\n",
    );
    assert_edits(
        "tags = ['a', 'b', 'c']",
        &["tags[2]", "tags[1]"],
        "tags = ['a']",
    );
}

#[test]
fn a_bad_value_is_refused_even_where_the_old_one_was_as_bad() {
    assert!(
        editor::<App>(&["db.port=0"])
            .edit_str("db.port = 0")
            .is_err()
    );
    let many: String = (0..150)
        .map(|number| format!("limits.k{number} = 'x'\n"))
        .collect();
    assert!(editor::<App>(&["limits.k149=x"]).edit_str(&many).is_err());
    assert!(editor::<App>(&["limits.k149=1"]).edit_str(&many).is_ok());
    assert!(
        editor::<App>(&["peers[0]"])
            .edit_str("peers = [{ host = 'a' }, { host = 1 }]")
            .is_ok()
    );
    assert_edits(
        "db = { pool = 1, max_conns = 2 }",
        &["db.pool"],
        "db = { max_conns = 2 }",
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn edits_in_one_call_do_what_they_do_one_by_one(layout in prop::sample::select(LAYOUTS), edits in prop::collection::vec(prop::sample::select(EDITS), 2..8)) {
        // Removing an item is the one edit that renumbers, and a table goes with its last dotted key.
        let edits: Vec<_> = edits.into_iter().filter(|edit| !edit.ends_with(']') && (edit.contains('=') || !edit.contains('.'))).collect();
        if let Ok(one_by_one) = edits.iter().try_fold(layout.to_owned(), |text, edit| editor::<App>(&[edit]).edit_str(&text)) {
            let at_once = editor::<App>(&edits).edit_str(layout).unwrap();
            prop_assert_eq!(App::parse_toml_str(&at_once).unwrap(), App::parse_toml_str(&one_by_one).unwrap(), "{}", at_once);
        }
    }
}

#[test]
fn a_table_that_is_commented_out_comes_alive_in_its_place() {
    assert_edits(
        "# [db]\n# port = 0\n# [tls]\n",
        &["db.port=1"],
        "# [db]\n[db]\n# port = 0\nport = 1\n# [tls]\n",
    );
}

#[test]
fn a_tab_is_written_as_an_escape() {
    assert_edits("pin = '1'\n", &["pin=a\tb"], "pin = \"a\\tb\"\n");
}

#[test]
fn a_path_whose_backslash_became_an_escape_is_refused() {
    for edit in [r#"tags=["a", "C:\temp"]"#, r#"peers=[{ host = "D:\new" }]"#] {
        let error = editor::<App>(&[edit]).edit_str("").unwrap_err();
        assert!(error.to_string().contains("Windows path"), "{error}");
    }
    assert_edits(
        "tags = []\n",
        &[r"tags=['C:\temp']"],
        "tags = ['C:\\temp']\n",
    );
    assert_edits("pin = '1'\n", &[r"pin=C:\temp"], "pin = 'C:\\temp'\n");
}
