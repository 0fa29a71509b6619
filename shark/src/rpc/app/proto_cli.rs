//! Reads a config where proto-cli keeps it, for a service whose schema has `cli.service_config`.

use std::collections::HashSet;
use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use super::configs::Offer;
use crate::model::path::Step;
use crate::model::schema::{Leaf, Schema, Type};
use crate::model::tree::{Node, Value};
use crate::read::sources::{Assignment, Content, Target, variable_part};

/// The table around those of the services.
const SERVICES: &str = "services";

pub fn files(app: &str) -> Vec<PathBuf> {
    let in_home = env::home_dir().map(|home| home.join(".config").join(app).join("config.yaml"));
    [PathBuf::from(format!("{app}.yaml"))]
        .into_iter()
        .chain(in_home)
        .collect()
}

/// The table's other keys: its own in a file, and the whole of it in a variable.
pub fn table_keys(offer: &Offer) -> [String; 2] {
    [
        offer.compact_name(),
        format!("{SERVICES}_{}", offer.compact_name()),
    ]
}

/// Lifts the tables out of `services`, and respells keys that are in kebab case.
pub fn reshape(schema: &Schema, root: &mut Node<'_>) {
    if let (Value::Table(entries), true) =
        (&mut root.value, schema.keys().all(|key| key != SERVICES))
        && let Some(position) = entries
            .iter()
            .position(|entry| entry.key == SERVICES && entry.node.is_table())
    {
        let inner = entries[position].node.entries().to_vec();
        if inner
            .iter()
            .all(|entry| entries.iter().all(|other| other.key != entry.key))
        {
            entries.splice(position..=position, inner);
        }
    }
    respell(schema, schema.root(), root);
}

fn respell(schema: &Schema, ty: &Type, node: &mut Node<'_>) {
    match &mut node.value {
        Value::List(items) if let Some(item) = ty.element() => {
            for node in items {
                respell(schema, item, node);
            }
        }
        Value::Table(entries) => {
            for index in 0..entries.len() {
                let (typed, snake) = (&entries[index].key, entries[index].key.replace('-', "_"));
                let is_meant = schema.table_of(ty).is_some_and(|table| {
                    table.any_field(typed).is_none() && table.any_field(&snake).is_some()
                });
                if is_meant && entries.iter().all(|other| other.key != snake) {
                    entries[index].alias =
                        Some(std::mem::replace(&mut entries[index].key, snake.into()).into());
                }
                if let Some((_, inner)) =
                    schema.step(ty, &Step::Key(entries[index].key.to_string()))
                {
                    respell(schema, inner, &mut entries[index].node);
                }
            }
        }
        _ => {}
    }
}

/// Takes out of `variables` those in proto-cli's two spellings: `APP_DB_URL` and `APP_SERVICES_USERSERVICE_DB_URL`.
pub fn take_variables(
    variables: &mut Vec<(OsString, OsString)>,
    schema: &Schema,
    offers: &[&Offer],
    prefix: &str,
) -> Vec<Assignment> {
    let (mut leaves, mut assignments) = (
        if offers.is_empty() {
            Vec::new()
        } else {
            schema.leaves()
        },
        Vec::new(),
    );
    let own_names: HashSet<_> = leaves.iter().map(|leaf| leaf.variable(prefix)).collect();
    // Of `db_url` and `db.url`, a name means the one that is less deep.
    leaves.sort_by_key(|leaf| leaf.route.len());
    for offer in offers {
        let (key, [_, whole], mut seen) = (offer.key(), table_keys(offer), HashSet::new());
        let prefixes = [
            prefix.to_owned(),
            format!("{prefix}{}_", variable_part(&whole)),
        ];
        for prefix in prefixes.iter().filter(|prefix| !prefix.is_empty()) {
            for leaf in leaves.iter().filter(|leaf| leaf.route[0].1.key == key) {
                let name = Leaf {
                    route: leaf.route[1..].to_vec(),
                    ..*leaf
                }
                .variable(prefix);
                let text = variables
                    .iter()
                    .find(|(each, _)| *each == *name)
                    .and_then(|(_, value)| value.to_str());
                if let Some(text) = text.filter(|text| {
                    !text.is_empty() && !own_names.contains(&name) && seen.insert(name.clone())
                }) {
                    assignments.push(Assignment::new(
                        name,
                        Target::Path(leaf.path()),
                        Ok(Content::Texts(vec![text.to_owned()])),
                    ));
                }
            }
        }
    }
    variables.retain(|(name, _)| assignments.iter().all(|taken| *name != *taken.name));
    assignments
}
