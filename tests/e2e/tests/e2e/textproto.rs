//! Protobuf's text format as a layer. `tests/interop` has Python and protoc judge the language itself.

use std::collections::BTreeMap;

use shark::types::{Any, Bytes, Duration};
use shark::{
    Deserialize, Format, Layer, Loadable, Loader, ProblemKind, Secret, Serialize, SharkConfig,
};
use shark_e2e::kinds::{Everything, FreeForm, Lists, Menu, Scalars};

use crate::support::{load, transcript};

fn read<T: Loadable>(text: &str) -> shark::Result<T> {
    Loader::new()
        .layer(Layer::text("a.txtpb", text).format(Format::Textproto))
        .load()
}

#[test]
fn a_generated_struct_reads_the_same_as_from_toml() {
    let text = r#"
        flat {
          scalars < f_uint64: 0xffffffffffffffff f_float: .5f f_bytes: "\377" 'a' color: -7 f_bool: t >
          lists { strings: "a" tables [{}, { maybe: 0 }] strings: ["b", "c"] }
          maps { by_int32 { key: -1 value: COLOR_RED } by_sfixed64 { value { seconds: 1 nanos: 500000000 } } }
          known { int64 { value: 7 } string {} floats [{ value: 1 }] mask { paths: "a.b_c" paths: "d" } }
        }
        free {
          table { fields { key: "a" value { list_value { values { number_value: 1 } } } } }
          value { string_value: "v" }
          list { values { bool_value: true } }
        }"#;
    let toml = r#"
        flat.scalars = { f_uint64 = 18446744073709551615, f_float = 0.5, f_bytes = "/2E=", color = "COLOR_BLUE", f_bool = true }
        flat.lists = { strings = ["a", "b", "c"], tables = [{}, { maybe = 0 }] }
        flat.maps = { by_int32.-1 = "COLOR_RED", by_sfixed64.0 = "1.5s" }
        flat.known = { int64 = 7, string = "", floats = [1.0], mask = "a.bC,d" }
        free = { table.a = [1], value = "v", list = [true] }"#;
    assert_eq!(
        read::<Everything>(text).unwrap(),
        load::<Everything>(toml).unwrap()
    );
}

#[derive(Debug, PartialEq, Deserialize)]
struct Plain {
    tags: Vec<String>,
    key: Bytes,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, SharkConfig)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Store {
    OnDisk { paths: Vec<String> },
    Memory { paths: u8 },
}

#[derive(Debug, Deserialize, SharkConfig)]
#[shark(reserved("old"))]
struct Own {
    plain: Plain,
    store: Store,
    limits: BTreeMap<u8, Duration>,
}

#[test]
fn a_hand_written_struct_goes_by_its_types_even_below_a_plain_one() {
    let text = "plain { tags: 'a' key: 'abcd' } store { paths: 'p' kind: 'on-disk' } limits { key: 1 } old { x: 1 }";
    let own: Own = read(text).unwrap();
    assert_eq!(
        own.plain,
        Plain {
            tags: vec!["a".to_owned()],
            key: Bytes::from(&b"abcd"[..])
        }
    );
    assert_eq!(
        own.store,
        Store::OnDisk {
            paths: vec!["p".to_owned()]
        }
    );
    assert_eq!(own.limits, BTreeMap::from([(1, Duration::ZERO)]));
    // With a list, the text would also load if the bytes were taken for base64.
    let own: Own = read(&text.replace("'a'", "['a']")).unwrap();
    assert_eq!(own.plain.key, Bytes::from(&b"abcd"[..]));
}

#[test]
fn it_is_chosen_by_each_extension_and_merges_with_other_layers() {
    let folder = tempfile::tempdir().unwrap();
    for extension in [
        "txtpb",
        "textproto",
        "textpb",
        "pbtxt",
        "prototxt",
        "pb.txt",
    ] {
        let file = folder.path().join(format!("app.{extension}"));
        std::fs::write(&file, "tool { app { f_int32: 2 } other: [1] }").unwrap();
        let loader = Loader::<Scalars>::new().text("base", "f_int32 = 1\nf_int64 = 3");
        let loaded = loader
            .layer(Layer::file(&file).at("tool.app"))
            .load()
            .unwrap();
        assert_eq!((loaded.f_int32, loaded.f_int64), (2, 3));
    }
    let of_folder = Loader::<Scalars>::new()
        .dir(folder.path())
        .deny_warnings()
        .load()
        .unwrap_err();
    assert!(
        of_folder
            .problems()
            .all(|problem| problem.message().starts_with("this file is skipped"))
    );
}

#[test]
fn an_any_keeps_its_text_until_its_type_is_known() {
    let any = |inside: &str| -> Any {
        read::<FreeForm>(&format!(
            "any {{ [type.googleapis.com/kinds.Lists] {{ {inside} }} }}"
        ))
        .unwrap()
        .any
        .unwrap()
    };
    let lists: Lists = any("strings: 'a' blobs: 'abcd'").unpack().unwrap();
    assert_eq!(
        (lists.strings, lists.blobs),
        (vec!["a".to_owned()], vec![Bytes::from(&b"abcd"[..])])
    );
    assert!(
        any("strngs: 'a'")
            .unpack::<Lists>()
            .unwrap_err()
            .to_string()
            .contains("did you mean 'strings'?")
    );

    let with_variable = Layer::text("a", "any { [a/kinds.Lists] { strings: '${HOME}' } }")
        .format(Format::Textproto);
    assert!(
        Loader::<FreeForm>::new()
            .layer(with_variable)
            .interpolate()
            .load()
            .is_err()
    );
}

#[test]
fn every_problem_is_found_in_one_run() {
    let inputs = [
        "flat {\n  scalars { f_int32 = 1 f_strng: 'a' f_int64 2 f_string: bare }\n  lists { signed: [1 2,] }\n}\n// note",
        "flat { scalars { f_int32: 1 f_int32: 2 f_uint32: -0 f_float: 0x1 f_bool: yes color: 'COLOR_RED' maybe: [1] } }",
        "flat { scalars { f_string: '\\377' f_bytes: '\\q' f_int32: 10s f_int64: 1.5 color: 9 renamed: http://a:1/b } }",
        "flat { known { duration: '5m' int64: 3 timestamp { nanos: -1 } string { text: 'a' } mask { paths: 'aB' } } }",
        "flat { maps { by_bool { key: 'a' } by_string: 'a' } choices { number: 1 text: 'a' } }",
        "flat {\n  scalars {\n    f_int32:\n    f_string: \"open\n  }\n}",
        "flat {\n  scalars {\n    f_int32: 1\n}",
        "flat {}\n}",
        "flat { scalars { f_int32: a:} }",
        "flat { scalars { f_string: '\\ud83d\\ude00' } }",
        "{ \"flat\": {} }",
        "flat.scalars { }",
        "menu { [my.extension]: 1 \"label\": 'a' }",
    ];
    insta::assert_snapshot!(transcript(&inputs, |text| read::<Everything>(text)
        .unwrap_err()
        .to_string()));
}

#[test]
fn what_protobuf_drops_in_silence_is_a_warning() {
    let text = "flat { scalars { f_float: 1e39 } maps { by_string { key: 'a' value: '1' } by_string { key: 'a' } } }";
    let loaded: Everything = read(text).unwrap();
    assert_eq!(loaded.flat.unwrap().maps.unwrap().by_string["a"], "");
    let strict = Loader::<Everything>::new()
        .layer(Layer::text("a", text).format(Format::Textproto))
        .deny_warnings();
    assert_eq!(strict.load().unwrap_err().problems().len(), 2);
}

#[test]
fn a_line_that_a_comment_hides_is_a_warning() {
    let strictly = |text: &str| {
        Loader::<Scalars>::new()
            .layer(Layer::text("a", text).format(Format::Textproto))
            .deny_warnings()
            .load()
    };
    let hidden = "f_int64: 2\r# note\rf_int32: 1\r";
    assert_eq!(read::<Scalars>(hidden).unwrap().f_int32, 0);
    let error = strictly(hidden).unwrap_err().to_string();
    assert!(error.contains("does not end this comment"), "{error}");
    for text in [
        "# note\r\nf_int32: 1\r\n",
        "f_string: '#'\rf_int32: 1\r# note\r",
    ] {
        assert_eq!(strictly(text).unwrap().f_int32, 1);
    }
}

#[test]
fn it_has_the_limits_of_the_other_formats() {
    let nested = |levels| "items {".repeat(levels) + &"}".repeat(levels);
    assert!(read::<Menu>(&nested(32)).is_ok());
    for levels in [33, 100_000] {
        assert_eq!(
            read::<Menu>(&nested(levels))
                .unwrap_err()
                .problems()
                .next()
                .unwrap()
                .kind(),
            ProblemKind::Limit
        );
    }
    let large = Loader::<Menu>::new()
        .layer(Layer::text("a", "label: 'abc'").format(Format::Textproto))
        .max_size(5);
    assert_eq!(
        large.load().unwrap_err().problems().next().unwrap().kind(),
        ProblemKind::Limit
    );
}

#[derive(Debug, Deserialize, SharkConfig)]
#[shark(reserved("token"))]
struct Login {
    user: String,
    password: Secret<String>,
    keys: Secret<BTreeMap<String, String>>,
    port: u16,
}

#[test]
fn no_damage_shows_a_secret() {
    let text = "user: 'u' password: 'hunter2' 'hunter3' token: 'hunter4' keys { key: 'hunter5' value: 'hunter6' } port: 0.5 # hunter7";
    for at in 0..text.len() {
        for inserted in [
            "",
            "'",
            "\"",
            " ",
            "\n",
            ":",
            "{",
            "}",
            "[",
            "#",
            "\\",
            "password: 'hunter8' ",
        ] {
            for removed in [0, 1] {
                let damaged = [&text[..at], inserted, &text[at + removed..]].concat();
                let Err(error) = read::<Login>(&damaged) else {
                    continue;
                };
                assert!(
                    !error.report().contains("hunter"),
                    "{damaged}\n{}",
                    error.report()
                );
            }
        }
    }
}
