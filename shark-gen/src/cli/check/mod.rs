//! `shark check`
//!
//! Config files and their schema come in, and a report goes out. `subject` checks each file, `fix`
//! applies or shows the fixes, and `verdict` spells the outcome for programs to read.

mod fix;
mod subject;
mod verdict;

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use serde_json::{Value as Json, json};
use shark::__dynamic::text::printable;
use shark::{Location, Problem, ProblemKind};
use subject::{Findings, Subject};

use super::args::{Check, ProblemFormat, SchemaArgs};
use super::console::{Console, Failure, STDIN, is_stdin};
use super::documents::When;
use super::git::Tracked;
use super::loaded::{Loaded, NotRun};
use super::project::Project;

/// One call of the command.
struct Run<'a> {
    args: &'a Check,
    /// Problems are shown with their excerpts.
    draws: bool,
    /// Each schema is compiled once.
    schemas: Vec<(SchemaArgs, Loaded)>,
    /// The conditions of the groups that take part, and those that a document has met.
    whens: Vec<When>,
    met: Vec<When>,
    not_run: BTreeSet<NotRun>,
    verdicts: Vec<Json>,
    tally: Tally,
}

pub fn run(args: &Check, console: &mut Console<'_>) -> Result<(), Failure> {
    let mut run = Run {
        args,
        draws: match args.format {
            Some(format) => format == ProblemFormat::Report,
            None => console.draws,
        },
        schemas: Vec::new(),
        whens: Vec::new(),
        met: Vec::new(),
        not_run: BTreeSet::new(),
        verdicts: Vec::new(),
        tally: Tally::default(),
    };
    let mut paths = args.configs.files.clone();
    if args.configs.is_empty() {
        if !args.schema.files.is_empty() {
            return Err(Failure::Usage("name the files to check".to_owned()));
        }
        let tracked = if args.tracked {
            Some(Tracked::ask()?)
        } else {
            None
        };
        for project in Project::all(tracked.as_ref())? {
            paths.extend(project.files(tracked.as_ref())?);
            run.whens.extend(project.whens());
        }
        paths.sort();
        paths.dedup();
    }
    for path in &paths {
        run.file(path, console)?;
    }
    if paths.is_empty() && !args.configs.is_empty() {
        run.other_layers(console)?;
    }
    run.finish(console)
}

impl Run<'_> {
    /// The index of the compiled schema of `group`.
    fn compile(&mut self, group: SchemaArgs, console: &mut Console<'_>) -> Result<usize, Failure> {
        let group = self.args.configs.over(group);
        if let Some(position) = self.schemas.iter().position(|(known, _)| *known == group) {
            return Ok(position);
        }
        let loaded = Loaded::for_configs(&group)?;
        let is_told = |warning: &&Problem| {
            self.schemas
                .iter()
                .any(|(_, known)| known.warnings.contains(warning))
        };
        console.warn(loaded.warnings.iter().filter(|warning| !is_told(warning)));
        self.whens.extend(
            group
                .loading
                .when
                .clone()
                .filter(|when| !self.whens.contains(when)),
        );
        self.schemas.push((group, loaded));
        Ok(self.schemas.len() - 1)
    }

    fn file(&mut self, path: &Path, console: &mut Console<'_>) -> Result<(), Failure> {
        let mut positions = Vec::new();
        for group in self.args.schema.groups_for(path)? {
            positions.push(self.compile(group, console)?);
        }
        let groups: Vec<_> = positions
            .into_iter()
            .map(|position| &self.schemas[position].1)
            .collect();
        let name = if is_stdin(path) {
            STDIN.to_owned()
        } else {
            path.to_string_lossy().into_owned()
        };
        let format = groups[0].loading.format_of(path);
        let findings = Subject {
            args: self.args,
            path,
            name: name.clone(),
            format,
            groups,
        }
        .check(console);
        self.tell(&name, findings, console)
    }

    /// Checks a config that is only folders and variables.
    fn other_layers(&mut self, console: &mut Console<'_>) -> Result<(), Failure> {
        let position = self.compile(self.args.schema.for_file(None)?, console)?;
        let loaded = &self.schemas[position].1;
        let mut findings = Findings::default();
        findings.add(
            loaded,
            loaded.loader(Vec::new(), &self.args.configs),
            &|problem| problem,
        );
        let name = match self.args.configs.dir.first() {
            Some(folder) => folder.to_string_lossy(),
            None => "the config".into(),
        };
        self.tell(&name, findings, console)
    }

    fn tell(
        &mut self,
        name: &str,
        mut findings: Findings,
        console: &mut Console<'_>,
    ) -> Result<(), Failure> {
        let mut outcome = findings.take_outcome();
        if self.args.strict {
            outcome = outcome.and_then(|warnings| strict(warnings, &findings, name));
        }
        self.not_run.extend(findings.not_run);
        self.met.extend(
            findings
                .whens
                .into_iter()
                .filter(|when| !self.met.contains(when))
                .collect::<Vec<_>>(),
        );
        let verdict = if findings.is_passed_over {
            "passed over, since no `when` matches"
        } else {
            "ok"
        };
        self.show(name, outcome, verdict, console)
    }

    fn show(
        &mut self,
        name: &str,
        outcome: shark::Result<Vec<Problem>>,
        verdict: &str,
        console: &mut Console<'_>,
    ) -> Result<(), Failure> {
        self.tally.count(&outcome);
        match (self.args.format, outcome) {
            (Some(ProblemFormat::Json), outcome) => {
                self.verdicts.push(verdict::json(name, &outcome))
            }
            (Some(ProblemFormat::Github), outcome) => {
                console.print(verdict::github(name, &outcome))?
            }
            (_, Err(error)) => console.show(&error, self.draws),
            (_, Ok(warnings)) => {
                console.warn(&warnings);
                if !self.args.quiet {
                    console.print(format!("{}: {verdict}\n", printable(name)))?;
                }
            }
        }
        Ok(())
    }

    fn finish(mut self, console: &mut Console<'_>) -> Result<(), Failure> {
        for when in std::mem::take(&mut self.whens) {
            // A hook names only the files that have changed, and the others may have what it asks
            // for.
            if !self.met.contains(&when) && !when.is_met_in_project() {
                self.show(
                    &when.manifest.to_string_lossy(),
                    Err(when.unmatched().into()),
                    "",
                    console,
                )?;
            }
        }
        if self.args.format == Some(ProblemFormat::Json) {
            let not_run: Vec<_> = self
                .not_run
                .iter()
                .map(|(NotRun::Custom(name) | NotRun::Unknown(name))| name)
                .collect();
            console.print(format!(
                "{:#}\n",
                json!({ "files": self.verdicts, "rules_not_run": not_run })
            ))?;
        } else if !self.args.strict {
            for rule in &self.not_run {
                console.say(format_args!("note: {}", printable(&why_not_run(rule))));
            }
        }
        if self.draws && self.tally.files > 1 {
            console.say(&self.tally);
        }
        if self.tally.with_problems == 0 {
            Ok(())
        } else {
            Err(Failure::Reported)
        }
    }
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
        let Self {
            files,
            with_problems,
            mendable,
        } = self;
        write!(
            f,
            "{files} files checked, {with_problems} with problems, \
             {mendable} of which --fix can mend"
        )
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
    findings: &Findings,
    file: &str,
) -> shark::Result<Vec<Problem>> {
    let in_file = |rule| {
        Problem::new(ProblemKind::Rule, why_not_run(rule)).with_location(Location::new(file, None))
    };
    doubts.extend(findings.not_run.iter().map(in_file));
    if doubts.is_empty() {
        doubts.clone_from(&findings.schema_warnings);
    }
    if doubts.is_empty() {
        Ok(doubts)
    } else {
        Err(shark::Error::from_problems(doubts, 0))
    }
}
