//! Names a schema's flags, and keeps the names apart.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::sync::Arc;

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::flag::Flag;
use super::owners::Owners;
use super::{Delimiter, Parser};
use crate::model::error::Result;
use crate::model::schema::{Leaf, Schema, Type};
use crate::read::sources::{Assignment, Content, Target, variable_part};

/// What the id of an entry's flag starts with.
const ENTRY: &str = "shark-entry:";

type Rename = dyn Fn(&str) -> String + Send + Sync;

/// Whether a flag's name uses the parts that are adopted from another tool's options.
#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Adopted,
    Own,
}

#[derive(Clone)]
pub struct FlagSet<'s> {
    pub schema: &'s Schema,
    pub prefixes: Vec<String>,
    pub delimiter: Delimiter,
    pub rename: Option<Arc<Rename>>,
    pub env_prefix: Option<String>,
    pub parsers: Vec<Parser>,
    /// The long names on the command line, among which may be those of maps' entries.
    pub typed: Vec<String>,
    pub enforces_required: bool,
}

impl<'s> FlagSet<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        Self {
            schema,
            prefixes: Vec::new(),
            delimiter: Delimiter::default(),
            rename: None,
            env_prefix: None,
            parsers: Vec::new(),
            typed: long_names(std::env::args_os()),
            enforces_required: true,
        }
    }

    fn flags(&self) -> impl Iterator<Item = Flag<'s>> {
        let parser = |ty: &Type| {
            self.parsers
                .iter()
                .rfind(|parser| parser.reads(self.schema, ty))
        };
        let leaves = self
            .schema
            .leaves_where(|ty| parser(ty).is_some())
            .into_iter()
            .filter(|leaf| leaf.route.iter().all(|(_, field)| !field.flag.skip));
        leaves.map(move |leaf| Flag {
            schema: self.schema,
            name: self.name(&leaf, Naming::Adopted),
            own_name: self.name(&leaf, Naming::Own),
            short: leaf.field.flag.short,
            parser: parser(&leaf.field.ty).cloned(),
            leaf,
        })
    }

    fn name(&self, leaf: &Leaf<'_>, naming: Naming) -> String {
        let (between_parts, between_words) = self.delimiter.between_parts_and_words();
        let derived = |key: &str| {
            variable_part(key)
                .to_lowercase()
                .trim_start_matches('_')
                .replace('_', between_words)
        };
        let parts = leaf.route.iter().map(|(_, field)| match &field.flag.name {
            Some(name) if naming == Naming::Adopted || !field.flag.adopted => name.to_string(),
            _ => derived(&field.key),
        });
        let parts: Vec<_> = self
            .prefixes
            .iter()
            .cloned()
            .chain(parts)
            .filter(|part| !part.is_empty())
            .collect();
        let name = parts.join(between_parts);
        match &self.rename {
            Some(rename) => rename(&name),
            None => name,
        }
    }

    /// Whether another tool's option asks for `name`, for a field that has no other name to fall
    /// back on.
    pub fn has_adopted_own_name(&self, name: &str) -> bool {
        self.flags()
            .any(|flag| flag.leaf.field.flag.adopted && flag.name == name && flag.own_name == name)
    }

    /// The arguments to add to `command`, unless a name is taken or is no name.
    pub fn args(&self, command: &Command) -> Result<Vec<Arg>> {
        let mut owners = Owners::of(command);
        let mut flags = self.distinct_flags();
        flags.retain(|flag| owners.claim(flag));
        owners.verdict()?;

        let mut args = Vec::new();
        let variables = self.variables();
        for flag in &mut flags {
            owners.adopt(flag);
            let variable = self
                .env_prefix
                .as_ref()
                .map(|prefix| flag.leaf.variable(prefix));
            let unambiguous = variable
                .as_deref()
                .filter(|name| variables.get(*name).is_none_or(|count| *count == 1));
            args.extend(flag.args(unambiguous));
        }
        // clap has to know of an entry's flag before it is met.
        let (separator, _) = self.delimiter.between_parts_and_words();
        for name in &self.typed {
            let is_entry = flags
                .iter()
                .any(|flag| flag.keys_below(name, separator).is_some());
            if is_entry && owners.take(&[format!("--{name}")]) {
                let arg = Arg::new(format!("{ENTRY}{name}"))
                    .long(name.clone())
                    .value_name("VALUE")
                    .hide(true);
                args.push(arg.action(ArgAction::Append).allow_negative_numbers(true));
            }
        }
        Ok(args)
    }

    /// A flag of a further variant gives way to any other of its name.
    fn distinct_flags(&self) -> Vec<Flag<'s>> {
        let mut flags: Vec<_> = self.flags().collect();
        let mut taken: HashSet<_> = flags
            .iter()
            .filter(|flag| !flag.leaf.is_alternative)
            .map(|flag| flag.own_name.clone())
            .collect();
        flags.retain(|flag| !flag.leaf.is_alternative || taken.insert(flag.own_name.clone()));
        flags
    }

    /// How many keys each variable could stand for. One that has two is refused, so the help must
    /// not offer it.
    fn variables(&self) -> HashMap<String, usize> {
        let mut counts = HashMap::new();
        if let Some(prefix) = &self.env_prefix {
            for leaf in self.schema.leaves() {
                *counts.entry(leaf.variable(prefix)).or_default() += 1;
            }
        }
        counts
    }

    pub fn assignments(&self, matches: &ArgMatches) -> Vec<Assignment> {
        let flags = self.distinct_flags();
        let mut assignments = Vec::new();
        for flag in &flags {
            if let Some(assignment) = flag.assignment(matches) {
                assignments.push(assignment);
            } else if self.enforces_required && flag.is_required() {
                assignments.push(flag.expectation());
            }
        }
        for id in matches.ids() {
            if let Some(assignment) = self.entry_assignment(&flags, matches, id.as_str()) {
                assignments.push(assignment);
            }
        }
        assignments
    }

    /// What the argument `id` sets, if it is the flag of one entry of a map or a list.
    fn entry_assignment(
        &self,
        flags: &[Flag<'_>],
        matches: &ArgMatches,
        id: &str,
    ) -> Option<Assignment> {
        let name = id.strip_prefix(ENTRY)?;
        let (separator, _) = self.delimiter.between_parts_and_words();
        let below = flags
            .iter()
            .filter_map(|flag| Some((flag.leaf.path(), flag.keys_below(name, separator)?)));
        // The flag with the longest name leaves the fewest keys.
        let (path, keys) = below.min_by_key(|(_, keys)| keys.len())?;
        let target = Target::Below {
            path,
            keys: keys.to_owned(),
            separator: Some(separator),
        };
        let Ok(Some(texts)) = matches.try_get_many::<String>(id) else {
            return None;
        };
        let content = Content::Texts(texts.cloned().collect());
        Some(Assignment::new(format!("--{name}"), target, Ok(content)))
    }
}

pub fn long_names(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Vec<String> {
    let name = |arg: &OsStr| {
        let flag = arg.to_str()?.strip_prefix("--")?;
        flag.split('=').next().map(str::to_owned)
    };
    args.into_iter()
        .filter_map(|arg| name(arg.as_ref()))
        .collect()
}
