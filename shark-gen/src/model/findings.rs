//! What is amiss in a schema. A fault in one message need not stop the use of another.

use std::collections::BTreeSet;

use shark::Problem;

use super::Model;
use crate::error::Error;

pub struct Finding {
    pub severity: Severity,
    /// The message that it is in. Without one it is about the whole schema.
    pub message: Option<usize>,
    pub problem: Problem,
}

#[derive(PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// A warning of this rule, which is not enforced.
    NotRun(String),
}

impl Model {
    /// `roots`, and the messages that their fields lead to.
    #[cfg(feature = "cli")]
    pub fn reached_from(&self, roots: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        let mut pending = Vec::from_iter(roots);
        while let Some(id) = pending.pop() {
            if !reached.insert(id) {
                continue;
            }
            for field in self.messages[id].fields() {
                if let shark::__dynamic::schema::Kind::Table(inner) =
                    field.spec.ty.element().unwrap_or(&field.spec.ty).kind
                {
                    pending.push(inner);
                }
            }
        }
        reached
    }

    pub fn findings_in<'m>(
        &'m self,
        messages: &BTreeSet<usize>,
    ) -> impl Iterator<Item = &'m Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.message.is_none_or(|id| messages.contains(&id)))
    }

    /// The warnings about `messages`, unless there are errors.
    pub fn verdict_on(&self, messages: &BTreeSet<usize>) -> Result<Vec<Problem>, Error> {
        let mut errors = Vec::new();
        let mut warnings = Vec::new();
        for Finding {
            severity, problem, ..
        } in self.findings_in(messages)
        {
            if *severity == Severity::Error {
                &mut errors
            } else {
                &mut warnings
            }
            .push(problem.clone());
        }
        if errors.is_empty() {
            Ok(warnings)
        } else {
            Err(Error::from_problems(errors))
        }
    }
}
