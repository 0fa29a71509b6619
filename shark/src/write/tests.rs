//! Keys and docs are fixed when a type is compiled, so awkward ones need a schema built at run
//! time.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{print, to_toml_table};
use crate::model::schema::{Builder, Declaration, Kind, Schema, Type};
use crate::model::tree::{Entry, Node, Span, Value};

const TEXT: &str = "(\"\"\"|'''|### end|\r\n|[\\x00-\\x7f]|[\\\\\"'#=.\\[\\]\n]\
    |[\u{80}\u{85}\u{2028}\u{feff}é🦈]){0,8}";

/// A string, a table and a list of tables under `keys`, each with `doc`, and with `text` in each.
fn config(keys: &[String], doc: &str, text: &str) -> (Schema, Node<'static>) {
    let declare = |types: Vec<Type>| {
        let mut table = Declaration {
            doc: doc.to_owned().into(),
            ..Declaration::default()
        };
        for (key, ty) in keys.iter().zip(types) {
            table.field(key.clone(), ty).doc = doc.to_owned().into();
        }
        table
    };
    let mut builder = Builder::default();
    let inner = builder.reserve_table();
    let root = builder.reserve_table();
    builder.define_table(inner, declare(vec![Kind::String.into()]));
    builder.define_table(
        root,
        declare(vec![
            Kind::Table(inner).into(),
            Type::list(Kind::Table(inner).into()),
            Kind::String.into(),
        ]),
    );

    let table = |nodes: Vec<Node<'static>>| {
        Node::from(Value::Table(
            keys.iter()
                .zip(nodes)
                .map(|(key, node)| Entry::new(key.clone(), Span::NONE, node))
                .collect(),
        ))
    };
    let text = Node::text(text.to_owned(), Span::NONE);
    let inner = table(vec![text.clone()]);
    (
        builder.finish(Kind::Table(root).into()),
        table(vec![
            inner.clone(),
            Value::List(vec![inner; 2]).into(),
            text,
        ]),
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn keys_docs_and_values_stay_what_they_are(
        keys in prop::collection::btree_set(TEXT, 3),
        doc in TEXT,
        text in TEXT
    ) {
        let keys: Vec<_> = keys.into_iter().collect();
        let (schema, node) = config(&keys, &doc, &text);
        prop_assert_eq!(
            print(&schema, &node).parse::<toml::Table>().unwrap(),
            to_toml_table(&node).unwrap()
        );

        let only_live_key = toml::Table::from_iter([(keys[0].clone(), toml::Table::new().into())]);
        prop_assert_eq!(schema.template().parse::<toml::Table>().unwrap(), only_live_key);
    }
}
