//! A file among the other layers of its config, so that a text can be judged in its place.

use std::path::Path;

use crate::model::error::{Problem, Result};
use crate::model::path::Keys;
use crate::model::schema::Schema;
use crate::model::tree::{Node, Span, Value};
use crate::read::Plan;
use crate::read::sources::StandIn;

/// How one file is loaded.
pub struct Layers<'a> {
    /// The schema of the config, which may differ from that of the whole file.
    pub(crate) schema: &'a Schema,
    pub(crate) plan: Plan<'static>,
    pub(crate) file: &'a Path,
    /// The table of the file that is its layer.
    pub(crate) at: Keys,
    /// Loads a plan for its verdict, and tells nobody of its warnings.
    pub(crate) judge: fn(&Schema, Plan<'static>) -> Result<()>,
}

impl Layers<'_> {
    fn with_text(&self, text: &str) -> Plan<'static> {
        Plan {
            stand_in: Some(StandIn {
                file: self.file.to_owned(),
                text: text.to_owned(),
            }),
            ..self.plan.clone()
        }
    }

    /// The problems of the whole config, if the file had `text`.
    pub(super) fn problems(&self, text: &str) -> Vec<Problem> {
        match (self.judge)(self.schema, self.with_text(text)) {
            Ok(()) => Vec::new(),
            Err(error) => error.problems().cloned().collect(),
        }
    }

    pub(crate) fn is_in_file(&self, problem: &Problem) -> bool {
        problem
            .location()
            .is_some_and(|location| Path::new(location.source()) == self.file)
    }

    /// What the layers under the file have, as the file would nest it.
    pub(super) fn below(&self, text: &str) -> Node<'static> {
        fn keep_lower(node: &mut Node<'_>, id: u32) {
            if let Value::Table(entries) = &mut node.value {
                entries.retain(|entry| entry.node.span.source < id);
                for entry in entries {
                    keep_lower(&mut entry.node, id);
                }
            }
        }
        let plan = self.with_text(text);
        let reading = plan.read(self.schema);
        let id = reading
            .sources
            .iter()
            .rposition(|source| Path::new(&*source.name) == self.file && source.at == self.at);
        let mut root = reading.merge(self.schema).root;
        keep_lower(&mut root, id.unwrap_or(0) as u32);
        root.detached(Span::NONE).nested(&self.at)
    }
}
