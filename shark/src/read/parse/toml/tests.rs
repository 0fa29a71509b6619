//! The table rules are ours, so they are held to the toml crate's.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Deserialize;

use super::{parse, parse_events};
use crate::model::tree::{Node, Value};

/// Few names, so that statements keep meeting each other's tables.
const KEY: &str = r#"([abc]|"a"|'b'|"\\u0063"|"")( ?\.[abc]){0,2}"#;
const SCALAR: &str =
    r#"1|-0x1|1_0\.5|true|"s"|"\\t"|'''\n\[a\]\nb = 1'''|07:32|1979-05-27 07:32:00Z|-inf"#;
const GAP: &str = "( |\n|\r\n|\n  | # c\n)?";

fn value() -> impl Strategy<Value = String> {
    SCALAR.prop_recursive(3, 12, 3, |inner| {
        let item =
            (GAP, inner.clone(), GAP).prop_map(|(before, value, after)| before + &value + &after);
        let pair = (GAP, KEY, GAP, inner)
            .prop_map(|(before, key, gap, value)| format!("{before}{key} ={gap}{value}"));
        prop_oneof![
            prop::collection::vec(item, 0..3).prop_map(|items| format!("[{}]", items.join(","))),
            prop::collection::vec(pair, 0..3).prop_map(|pairs| format!("{{{}}}", pairs.join(","))),
        ]
    })
}

fn document() -> impl Strategy<Value = String> {
    let wide: String = (0..20).map(|number| format!("k{number} = 1\n")).collect();
    let statement = prop_oneof![
        6 => (KEY, value()).prop_map(|(key, value)| format!("{key} = {value}")),
        6 => KEY.prop_map(|key| format!("[{key}]")),
        4 => KEY.prop_map(|key| format!("[[{key}]]")),
        1 => Just(wide),
    ];
    prop::collection::vec(statement, 0..6).prop_map(|statements| statements.join("\n"))
}

/// Every key and value with its span.
fn dump(node: &Node<'_>) -> String {
    let entries = node.entries().iter().map(|entry| {
        format!(
            "{}@{:?}={}",
            entry.key,
            entry.span.range(),
            dump(&entry.node)
        )
    });
    let inner: Vec<_> = entries.chain(node.items().iter().map(dump)).collect();
    match node.value {
        Value::Gap => "gap".to_owned(),
        Value::List(_) | Value::Table(_) => {
            format!("({})@{:?}", inner.join(" "), node.span.range())
        }
        _ => format!("{}@{:?}", node.to_inline(), node.span.range()),
    }
}

fn agrees_with_the_toml_crate(text: &str) -> Result<(), TestCaseError> {
    let ours = parse_events(text, 0).whole();
    let theirs = text.replace("\r\n", "\n").parse::<toml::Table>().ok();
    prop_assert_eq!(
        ours.as_ref()
            .map(|root| toml::Table::deserialize(root).unwrap()),
        theirs,
        "{}",
        text
    );
    // Under `fast-parse` this is the other parser.
    prop_assert_eq!(
        parse(text, 0).whole().as_ref().map(dump),
        ours.as_ref().map(dump),
        "{}",
        text
    );
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn tables_follow_the_toml_crate(text in document()) {
        agrees_with_the_toml_crate(&text)?;
    }

    #[test]
    fn so_do_damaged_files(
        text in document(),
        at in any::<prop::sample::Index>(),
        cut in 0..2_usize,
        insert in "[\\[\\]{}.,=\"'#\n a]?",
    ) {
        let at = at.index(text.len() + 1);
        let rest = &text[(at + cut).min(text.len())..];
        agrees_with_the_toml_crate(&[&text[..at], &insert, rest].concat())?;
    }
}

#[test]
fn a_syntax_error_leaves_a_gap_and_spoils_nothing_else() {
    let cases = [
        (
            "a = True\nb = [1, x, 3]\nc = 1",
            2,
            "{ a = null, b = [1, null, 3], c = 1 }",
        ),
        (
            "a = [1, 2\nb = 1\n[t]\nc = 1",
            1,
            "{ a = null, b = 1, t = { c = 1 } }",
        ),
        (
            "a = [\n  1,\n\n[t]\nc = 1",
            1,
            "{ a = null, t = { c = 1 } }",
        ),
        ("a = { x = 1\nb = 1", 1, "{ a = null, b = 1 }"),
        ("a = [\"x, 2]\nb = 1", 1, "{ a = null, b = 1 }"),
        ("a 1\nb = 'x' y\nc = 1", 2, "{ a = null, b = null, c = 1 }"),
        (
            "[t\na = 1\n[u]\nb = 1",
            1,
            "{ t = { a = 1 }, u = { b = 1 } }",
        ),
        (
            "[t]\na = 1\n[t]\na = 2\n[u]",
            1,
            r#"{ t = { a = 1 }, "" = null, u = {} }"#,
        ),
        (
            "[t]\n<<<<<<< HEAD\na = 1",
            1,
            r#"{ t = { "" = null, a = 1 } }"#,
        ),
    ];
    for (text, count, tree) in cases {
        let parsed = parse(text, 0);
        assert_eq!(
            (parsed.problems.len(), parsed.root.to_inline().as_str()),
            (count, tree),
            "{text}"
        );
    }
}

#[test]
fn both_parsers_make_one_tree_of_the_edges_of_toml() {
    let values = [
        "1e400",
        "-0.0",
        "0x7fff_ffff_ffff_ffff_f",
        "07:32:00.0",
        "1979-05-27t07:32z",
        "1979-05-27T23:59:60+00:00",
        "1979-05-27 07:32:00.1234567891-00:00",
        "\"\"\"a\r\nb\"\"\"",
    ];
    let deep = (62..67).flat_map(|depth| {
        [
            format!("a{} = 1", ".a".repeat(depth)),
            format!("[[a{}]]", ".a".repeat(depth)),
        ]
    });
    for text in values
        .map(|value| format!("a = {value}"))
        .into_iter()
        .chain(deep)
    {
        assert_eq!(
            parse(&text, 0).whole().as_ref().map(dump),
            parse_events(&text, 0).whole().as_ref().map(dump),
            "{text}"
        );
    }
}
