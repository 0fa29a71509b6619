//! `shark check`

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use serde_json::json;
use shark::__dynamic::text::printable;
use shark::{Location, Problem, ProblemKind};

use super::args::{Check, ProblemFormat, SchemaArgs};
use super::console::{Console, Failure, STDIN, is_stdin};
use super::loaded::{Loaded, NotRun};
use super::project::Project;
use super::{fix, verdict};

pub fn run(args: &Check, console: &mut Console<'_>) -> Result<(), Failure> {
    let paths = match (args.configs.is_empty(), args.schema.files.is_empty()) {
        (true, true) => Project::all_files()?,
        (true, false) => return Err(Failure::Usage("name the files to check".to_owned())),
        _ => args.configs.files.clone(),
    };
    let draws = args.format.map_or(console.draws, |format| format == ProblemFormat::Report);
    let mut schemas = Vec::new();
    let mut files = Vec::new();
    let mut tally = Tally::default();
    let mut not_run = BTreeSet::new();
    let no_file = paths.is_empty().then_some(None);
    for path in paths.iter().map(|path| Some(&**path)).chain(no_file) {
        let loaded = schema_for(&args.schema, path, &mut schemas, console)?;
        let name = match path.or(args.configs.dir.first().map(|folder| &**folder)) {
            Some(path) if is_stdin(path) => STDIN.into(),
            Some(path) => path.to_string_lossy(),
            None => "the config".into(),
        };
        let loader = match path {
            Some(path) => fix::loader(args, loaded, path, console),
            None => Ok(loaded.loader(Vec::new(), &args.configs)),
        };
        let (mut outcome, packed) = match loader {
            Ok(loader) => loader.check_with_packed(),
            Err(error) => (Err(error), BTreeSet::new()),
        };
        if let Some(error) = loaded.error_of_needed_file(&packed) {
            outcome = Err(error);
        }
        let skipped = loaded.rules_not_run(&packed);
        if args.strict {
            outcome = outcome.and_then(|warnings| strict(warnings, loaded, &skipped, &name));
        }
        not_run.extend(skipped);
        tally.count(&outcome);
        match (args.format, outcome) {
            (Some(ProblemFormat::Json), outcome) => files.push(verdict::json(&name, &outcome)),
            (Some(ProblemFormat::Github), outcome) => console.print(verdict::github(&name, &outcome))?,
            (_, Err(error)) => console.show(&error, draws),
            (_, Ok(warnings)) => {
                console.warn(&warnings);
                if !args.quiet {
                    console.print(format!("{}: ok\n", printable(&name)))?;
                }
            }
        }
    }
    if args.format == Some(ProblemFormat::Json) {
        let not_run: Vec<_> = not_run.iter().map(|(NotRun::Custom(name) | NotRun::Unknown(name))| name).collect();
        console.print(format!("{:#}\n", json!({ "files": files, "rules_not_run": not_run })))?;
    } else if !args.strict {
        not_run.iter().for_each(|rule| console.say(format_args!("note: {}", printable(&why_not_run(rule)))));
    }
    if draws && tally.files > 1 {
        console.say(&tally);
    }
    if tally.with_problems == 0 { Ok(()) } else { Err(Failure::Reported) }
}

/// What the last line of a report says.
#[derive(Default)]
struct Tally {
    files: usize,
    with_problems: usize,
    /// Those whose problems all have a certain fix.
    mendable: usize,
}

impl Tally {
    fn count(&mut self, outcome: &shark::Result<Vec<Problem>>) {
        self.files += 1;
        if let Err(error) = outcome {
            self.with_problems += 1;
            self.mendable += usize::from(error.problems().all(Problem::is_fix_certain));
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { files, with_problems, mendable } = self;
        write!(f, "{files} files checked, {with_problems} with problems, {mendable} of which --fix can mend")
    }
}

fn why_not_run(rule: &NotRun) -> String {
    match rule {
        NotRun::Custom(name) => format!("the custom rule {name} is Rust code, and was not run"),
        NotRun::Unknown(rule) => format!("the rule {rule} was not run"),
    }
}

/// Makes an error of each doubt about a file that is otherwise good.
fn strict(
    mut doubts: Vec<Problem>,
    loaded: &Loaded,
    not_run: &BTreeSet<NotRun>,
    file: &str,
) -> shark::Result<Vec<Problem>> {
    let in_file = |rule| Problem::new(ProblemKind::Rule, why_not_run(rule)).with_location(Location::new(file, None));
    doubts.extend(not_run.iter().map(in_file));
    if doubts.is_empty() {
        doubts.clone_from(&loaded.warnings);
    }
    if doubts.is_empty() { Ok(doubts) } else { Err(shark::Error::from_problems(doubts, 0)) }
}

/// Each schema is compiled once, and kept in `schemas`.
fn schema_for<'s>(
    given: &SchemaArgs,
    file: Option<&Path>,
    schemas: &'s mut Vec<(SchemaArgs, Loaded)>,
    console: &mut Console<'_>,
) -> Result<&'s Loaded, Failure> {
    let args = given.for_file(file)?;
    let position = schemas.iter().position(|(known, _)| *known == args).unwrap_or(schemas.len());
    if position == schemas.len() {
        let loaded = Loaded::for_configs(&args)?;
        console.warn(&loaded.warnings);
        schemas.push((args, loaded));
    }
    Ok(&schemas[position].1)
}
