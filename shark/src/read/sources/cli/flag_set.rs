//! Names a schema's flags, and keeps the names apart.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::sync::Arc;

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::flag::Flag;
use super::{Delimiter, Parser};
use crate::model::error::{Error, Problem, ProblemKind, Result};
use crate::model::schema::{Leaf, Schema, Type};
use crate::model::wording::quoted;
use crate::read::sources::{Assignment, Content, Target, variable_part};

/// What the id of an entry's flag starts with.
const ENTRY: &str = "shark-entry:";

type Rename = dyn Fn(&str) -> String + Send + Sync;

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
        }
    }

    fn flags(&self) -> impl Iterator<Item = Flag<'s>> {
        let parser = |ty: &Type| self.parsers.iter().rfind(|parser| parser.reads(self.schema, ty));
        let leaves = self
            .schema
            .leaves_where(|ty| parser(ty).is_some())
            .into_iter()
            .filter(|leaf| leaf.route.iter().all(|(_, field)| !field.flag.skip));
        leaves.map(move |leaf| Flag {
            schema: self.schema,
            name: self.name(&leaf),
            parser: parser(&leaf.field.ty).cloned(),
            leaf,
        })
    }

    fn name(&self, leaf: &Leaf<'_>) -> String {
        let (between_parts, between_words) = self.delimiter.between_parts_and_words();
        let derived = |key: &str| variable_part(key).to_lowercase().trim_start_matches('_').replace('_', between_words);
        let parts = leaf
            .route
            .iter()
            .map(|(_, field)| field.flag.name.as_deref().map_or_else(|| derived(&field.key), str::to_owned));
        let parts: Vec<_> = self.prefixes.iter().cloned().chain(parts).filter(|part| !part.is_empty()).collect();
        let name = parts.join(between_parts);
        self.rename.as_ref().map_or_else(|| name.clone(), |rename| rename(&name))
    }

    /// The arguments to add to `command`, unless a name is taken or is no name.
    pub fn args(&self, command: &Command) -> Result<Vec<Arg>> {
        let mut owners: HashMap<String, String> = HashMap::new();
        let built_in = [
            (!command.is_disable_help_flag_set()).then(|| Arg::new("help").long("help").short('h')),
            (command.get_version().is_some() && !command.is_disable_version_flag_set())
                .then(|| Arg::new("version").long("version").short('V')),
        ];
        for arg in command.get_arguments().chain(built_in.iter().flatten()) {
            owners.extend(
                spellings(arg).map(|spelling| (spelling, format!("the program's own argument '{}'", arg.get_id()))),
            );
        }

        let (mut args, mut problems) = (Vec::new(), Vec::new());
        let misnamed =
            |message: String| Problem::new(ProblemKind::Schema, message).with_fix("rename or skip a field's flag");
        // A flag of a further variant gives way to any other of its name.
        let mut flags: Vec<_> = self.flags().collect();
        let taken: HashSet<_> =
            flags.iter().filter(|flag| !flag.leaf.is_alternative).map(|flag| flag.name.clone()).collect();
        flags.retain(|flag| !flag.leaf.is_alternative || !taken.contains(&flag.name));
        for flag in &flags {
            let owner = format!("the field '{}'", flag.leaf.path());
            if flag.name.is_empty()
                || flag.name.starts_with('-')
                || flag.name.contains(|c: char| c == '=' || c.is_whitespace())
            {
                problems.push(misnamed(format!("{} cannot be the name of a flag, for {owner}", quoted(&flag.name))));
                continue;
            }
            let own = flag.args(self.env_prefix.as_deref());
            if flag.leaf.is_alternative && own.iter().flat_map(spellings).any(|name| owners.contains_key(&name)) {
                continue;
            }
            let taken = own
                .iter()
                .flat_map(spellings)
                .find_map(|name| Some((owners.insert(name.clone(), owner.clone())?, name)));
            problems.extend(
                taken.map(|(other, name)| misnamed(format!("{name} would stand for both {other} and {owner}"))),
            );
            args.extend(own);
        }
        // clap has to know of an entry's flag before it is met.
        let (separator, _) = self.delimiter.between_parts_and_words();
        for name in &self.typed {
            let is_entry = flags.iter().any(|flag| flag.keys_below(name, separator).is_some());
            if is_entry && owners.insert(format!("--{name}"), String::new()).is_none() {
                let arg = Arg::new(format!("{ENTRY}{name}")).long(name.clone()).value_name("VALUE").hide(true);
                args.push(arg.action(ArgAction::Append).allow_negative_numbers(true));
            }
        }
        if problems.is_empty() { Ok(args) } else { Err(Error::from_problems(problems, 0)) }
    }

    pub fn assignments(&self, matches: &ArgMatches) -> Vec<Assignment> {
        let mut flags: Vec<_> = self.flags().collect();
        flags.sort_by_key(|flag| flag.leaf.is_alternative);
        let mut names = HashSet::new();
        flags.retain(|flag| names.insert(flag.name.clone()));
        let (separator, _) = self.delimiter.between_parts_and_words();
        let entry = |id: &clap::Id| {
            let name = id.as_str().strip_prefix(ENTRY)?;
            let below = flags.iter().filter_map(|flag| Some((flag.leaf.path(), flag.keys_below(name, separator)?)));
            let (path, keys) = below.min_by_key(|(_, keys)| keys.len())?;
            let target = Target::Below { path, keys: keys.to_owned(), separator: Some(separator) };
            let texts = matches.try_get_many::<String>(id.as_str()).ok()??.cloned().collect();
            Some(Assignment::new(format!("--{name}"), target, Ok(Content::Texts(texts))))
        };
        flags.iter().filter_map(|flag| flag.assignment(matches)).chain(matches.ids().filter_map(entry)).collect()
    }
}

pub fn long_names(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Vec<String> {
    let name = |arg: &OsStr| Some(arg.to_str()?.strip_prefix("--")?.split('=').next()?.to_owned());
    args.into_iter().filter_map(|arg| name(arg.as_ref())).collect()
}

fn spellings(arg: &Arg) -> impl Iterator<Item = String> {
    let longs = arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default());
    let shorts = arg.get_short().into_iter().chain(arg.get_all_short_aliases().unwrap_or_default());
    longs.map(|long| format!("--{long}")).chain(shorts.map(|short| format!("-{short}")))
}
