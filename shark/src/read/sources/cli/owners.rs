//! Keeps the names of one command's flags apart.

use std::collections::HashMap;

use clap::{Arg, Command};

use super::flag::Flag;
use crate::model::error::{Error, Problem, ProblemKind, Result};
use crate::model::wording::quoted;

pub struct Owners {
    /// Who has each `--name` and `-n`.
    by_spelling: HashMap<String, String>,
    problems: Vec<Problem>,
}

impl Owners {
    pub fn of(command: &Command) -> Self {
        let mut built_in = Vec::new();
        if !command.is_disable_help_flag_set() {
            built_in.push(Arg::new("help").long("help").short('h'));
        }
        if command.get_version().is_some() && !command.is_disable_version_flag_set() {
            built_in.push(Arg::new("version").long("version").short('V'));
        }
        let mut by_spelling = HashMap::new();
        for arg in command.get_arguments().chain(&built_in) {
            let owner = format!("the program's own argument '{}'", arg.get_id());
            by_spelling.extend(spellings(arg).map(|spelling| (spelling, owner.clone())));
        }
        Self {
            by_spelling,
            problems: Vec::new(),
        }
    }

    /// Gives `flag` the spellings that it must have, and says whether it is to be added.
    pub fn claim(&mut self, flag: &Flag<'_>) -> bool {
        let owner = format!("the field '{}'", flag.leaf.path());
        let mut wanted = flag.spellings(&flag.own_name);
        if let Some(short) = flag.short
            && !flag.leaf.field.flag.adopted
        {
            wanted.push(format!("-{short}"));
        }
        if !is_name(&flag.own_name) {
            let name = quoted(&flag.own_name);
            self.refuse(format!("{name} cannot be the name of a flag, for {owner}"));
            return false;
        }
        for name in &wanted {
            if let Some(other) = self.by_spelling.get(name) {
                // The flag of a further variant gives way without a problem.
                if !flag.leaf.is_alternative {
                    self.refuse(format!("{name} would stand for both {other} and {owner}"));
                }
                return false;
            }
        }
        for name in wanted {
            self.by_spelling.insert(name, owner.clone());
        }
        true
    }

    fn refuse(&mut self, message: String) {
        self.problems.push(
            Problem::new(ProblemKind::Schema, message).with_fix("rename or skip a field's flag"),
        );
    }

    pub fn verdict(&mut self) -> Result<()> {
        if self.problems.is_empty() {
            Ok(())
        } else {
            Err(Error::from_problems(self.problems.drain(..), 0))
        }
    }

    /// Leaves `flag` those of its adopted spellings that are free.
    pub fn adopt(&mut self, flag: &mut Flag<'_>) {
        let give_way = |spelling: String| {
            log::warn!(
                target: "shark",
                "the flag for '{}' cannot be {}, which is taken",
                flag.leaf.path(),
                quoted(&spelling)
            );
        };
        if flag.name != flag.own_name
            && !(is_name(&flag.name) && self.take(&flag.spellings(&flag.name)))
        {
            give_way(format!("--{}", flag.name));
            flag.name.clone_from(&flag.own_name);
        }
        if let Some(short) = flag.short
            && flag.leaf.field.flag.adopted
            && !self.take(&[format!("-{short}")])
        {
            give_way(format!("-{short}"));
            flag.short = None;
        }
    }

    /// Takes all of `spellings`, if all are free.
    pub fn take(&mut self, spellings: &[String]) -> bool {
        let are_free = spellings
            .iter()
            .all(|spelling| !self.by_spelling.contains_key(spelling));
        if are_free {
            for spelling in spellings {
                self.by_spelling.insert(spelling.clone(), String::new());
            }
        }
        are_free
    }
}

fn is_name(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with('-')
        && !name.contains(|c: char| c == '=' || c.is_whitespace())
}

fn spellings(arg: &Arg) -> impl Iterator<Item = String> {
    let longs = arg
        .get_long()
        .into_iter()
        .chain(arg.get_all_aliases().unwrap_or_default());
    let shorts = arg
        .get_short()
        .into_iter()
        .chain(arg.get_all_short_aliases().unwrap_or_default());
    longs
        .map(|long| format!("--{long}"))
        .chain(shorts.map(|short| format!("-{short}")))
}
