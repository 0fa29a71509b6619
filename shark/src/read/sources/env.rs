//! Turns environment variables into assignments.

use std::ffi::OsString;

use super::{Assignment, Content, Target, service_links};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Leaf, Schema};
use crate::model::tree::Span;

#[derive(Clone)]
pub struct Env {
    /// Empty, or with its underscore.
    pub prefix: String,
    /// `None` for the process's own, which are read at each load.
    pub given: Option<Vec<(OsString, OsString)>>,
}

pub struct Variable {
    pub name: String,
    /// A line of a `.env` file may fail to expand.
    pub value: Result<OsString, Problem>,
    pub is_in_single_quotes: bool,
    /// Where it is, if a file has it.
    pub span: Span,
}

impl Variable {
    pub fn text(&self) -> Option<&str> {
        self.value.as_ref().ok()?.to_str()
    }

    fn into_assignment(self, prefix: &str) -> Assignment {
        let content = match self.value.map(OsString::into_string) {
            Ok(Ok(text)) => Ok(Content::Texts(vec![text])),
            Ok(Err(_)) => Err(Problem::new(
                ProblemKind::Encoding,
                "the value is not UTF-8",
            )),
            Err(problem) => Ok(Content::Unexpanded(problem)),
        };
        let target = Target::Variable {
            prefix: prefix.to_owned(),
        };
        Assignment {
            span: self.span,
            is_in_file: self.span != Span::NONE,
            ..Assignment::new(self.name, target, content)
        }
    }
}

impl Env {
    pub fn new(prefix: &str, given: Option<Vec<(OsString, OsString)>>) -> Self {
        let separator = if prefix.is_empty() || prefix.ends_with('_') {
            ""
        } else {
            "_"
        };
        Self {
            prefix: format!("{prefix}{separator}"),
            given,
        }
    }

    pub fn variables(&self) -> Vec<Variable> {
        let variable = |(name, value): (OsString, OsString)| Variable {
            name: same_case(
                name.into_string()
                    .unwrap_or_else(|name| name.to_string_lossy().into_owned()),
            ),
            value: Ok(value),
            is_in_single_quotes: false,
            span: Span::NONE,
        };
        match &self.given {
            Some(given) => given.iter().cloned().map(variable).collect(),
            None => std::env::vars_os().map(variable).collect(),
        }
    }
}

/// On Windows a variable's name has no letter case, so each is put in upper case there.
pub fn same_case(name: String) -> String {
    if cfg!(windows) {
        name.to_uppercase()
    } else {
        name
    }
}

/// An assignment for each of `variables` that may be meant for this program.
pub fn assignments(schema: &Schema, prefix: &str, mut variables: Vec<Variable>) -> Vec<Assignment> {
    let own_names: Vec<_> = schema
        .tables()
        .iter()
        .flat_map(|table| &table.fields)
        .filter_map(|field| field.env.as_deref())
        .collect();
    if cfg!(windows) {
        respell_own_names(&mut variables, &own_names);
    }
    // The prefix `shop` is also read as shells spell it.
    let upper = variable_part(&prefix.to_uppercase());
    let prefix_of = |name: &str| {
        if !name.starts_with(prefix) && name.starts_with(&upper) {
            upper.as_str()
        } else {
            prefix
        }
    };
    let is_ours = |name: &str| {
        name.starts_with(prefix_of(name)) || own_names.iter().any(|own| name.starts_with(own))
    };
    let links = service_links::take(&mut variables);
    variables.retain(|variable| is_ours(&variable.name));
    variables.sort_by(|a, b| a.name.cmp(&b.name));

    // With no prefix, only a link that is named like a key is worth a word.
    let is_like_a_key = |name: &str| {
        schema
            .leaves()
            .iter()
            .any(|leaf| leaf.variable(prefix) == name)
    };
    let mut assignments = Vec::new();
    let link = links
        .into_iter()
        .find(|link| is_ours(&link.name) && (!prefix.is_empty() || is_like_a_key(&link.name)));
    if let Some(link) = link {
        assignments.push(Assignment {
            span: link.span,
            ..Assignment::skipped(link.name, service_links::warning())
        });
    }
    for variable in variables {
        let prefix = prefix_of(&variable.name);
        assignments.push(variable.into_assignment(prefix));
    }
    assignments
}

/// A field may name its variable in any case, and gets it back in that one.
fn respell_own_names(variables: &mut [Variable], own_names: &[&str]) {
    for variable in variables {
        for own in own_names {
            if let Some(rest) = variable.name.strip_prefix(&own.to_uppercase())
                && (rest.is_empty() || rest.starts_with('_'))
            {
                variable.name = format!("{own}{rest}");
            }
        }
    }
}

/// A key as part of a variable's name: `MAX_AGE` for `max_age`, `max-age` and `maxAge`.
pub fn variable_part(key: &str) -> String {
    let mut name = String::with_capacity(key.len());
    let mut follows_lower = false;
    for c in key.chars() {
        if follows_lower && c.is_uppercase() {
            name.push('_');
        }
        follows_lower = c.is_lowercase() || c.is_ascii_digit();
        name.push(if c.is_alphanumeric() { c } else { '_' });
    }
    name.to_uppercase()
}

impl Leaf<'_> {
    /// `prefix` ends in its underscore.
    pub fn variable(&self, prefix: &str) -> String {
        let mut name = prefix.to_owned();
        for (_, field) in &self.route {
            match &field.env {
                Some(own) => name = own.to_string(),
                None => name += &variable_part(&field.key),
            }
            name.push('_');
        }
        name.strip_suffix('_').unwrap_or(&name).to_owned()
    }
}
