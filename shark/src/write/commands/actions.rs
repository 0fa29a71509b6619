//! What the flags and the subcommand do. Each gives the text for standard output.

use std::fs::OpenOptions;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::model::describe::{Loadable, schema_in};
use crate::model::error::{Problem, ProblemKind, Result};
use crate::model::path::Keys;
use crate::model::schema::Schema;
use crate::model::url_password;
use crate::model::wording::HIDDEN;
use crate::read::Plan;
use crate::read::report::explain::rows::{Row, rows};
use crate::read::sources::{Format, Input, Supply, search, settable_path};
use crate::read::verify::read_value;

pub fn check<T: Loadable>(plan: &Plan<'_>) -> Result<String> {
    let schema = plan.schema::<T>();
    let (_, warnings) = plan
        .read(schema)
        .merge(schema)
        .accept(plan, read_value::<T>(&plan.section))?;
    for warning in warnings {
        say(&format!("warning: {warning}"));
    }
    Ok("the config is ok\n".to_owned())
}

pub fn explain<T: Loadable>(plan: &Plan<'_>) -> Result<String> {
    Ok(plan
        .explain(plan.schema::<T>(), read_value::<T>(&plan.section))?
        .to_string())
}

pub fn reference<T: Loadable>(plan: &Plan<'_>) -> String {
    let env_prefix = match plan.envs.last() {
        Some(env) => env.prefix.as_str(),
        None => "",
    };
    plan.schema::<T>().markdown(env_prefix)
}

#[cfg(feature = "json-schema")]
pub fn json_schema<T: Loadable>(plan: &Plan<'_>) -> String {
    format!(
        "{:#}\n",
        crate::write::json_schema::root_schema(plan.schema::<T>(), Format::Toml).as_value()
    )
}

/// Gives a string without quotes, a table as a line for each value in it, and any other value as
/// TOML.
pub fn get<T: Loadable>(plan: &Plan<'_>, path: &str, reveals: bool) -> Result<String> {
    let schema = plan.schema::<T>();
    let reading = plan.read(schema);
    let mut merged = reading.merge(schema);
    let (config, _) = merged.accept(plan, read_value::<T>(&plan.section))?;
    let unknown = |why| Problem::new(ProblemKind::UnknownKey, why);
    let mut root = schema.complete(schema.root(), &merged.root).into_owned();
    let route = schema
        .route(Some(&root), &settable_path(path)?)
        .map_err(unknown)?;
    let is_known = route.end.node.is_some();
    let path = route.path;
    // The schema lacks the defaults of a plain struct, so they are taken from the loaded config.
    if !is_known && let Some(own) = root.find_mut(plan.section.steps()) {
        *own = config.to_tree();
        own.drop_nulls();
    }
    let Some(value) = root
        .find(&path.0)
        .filter(|value| !value.is_null() && !value.has_gap())
    else {
        let message = "this has no value, or a default that Shark cannot see";
        return Err(Problem::new(ProblemKind::MissingKey, message)
            .with_path(&path)
            .into());
    };

    let own = path.to_string();
    let mut rows = rows(schema, &root);
    rows.retain(|row| is_inside(&row.path, &own) || is_inside(&own, &row.path));
    if value.is_table() && rows.iter().all(|row| row.path.len() > own.len()) {
        return Ok(table_lines(&rows, reveals));
    }
    let text = match value.as_str() {
        Some(text) => text.to_owned(),
        None => value.to_inline(),
    };
    if !reveals && (rows.iter().any(|row| row.is_secret) || !url_password::find(&text).is_empty()) {
        let problem = Problem::new(ProblemKind::InvalidValue, "this is or may hold a secret")
            .with_fix("add --reveal to print it");
        return Err(problem.with_path(&path).into());
    }
    Ok(text + "\n")
}

/// Whether the path `inner` is `outer` or lies below it.
fn is_inside(inner: &str, outer: &str) -> bool {
    inner
        .strip_prefix(outer)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

/// A `path = value` line for each row that has a value.
fn table_lines(rows: &[Row], reveals: bool) -> String {
    let mut lines = String::new();
    for row in rows.iter().filter(|row| !row.is_null) {
        let shown = if reveals {
            row.value.as_str().into()
        } else if row.is_secret {
            HIDDEN.into()
        } else {
            url_password::hide(&row.value)
        };
        lines.push_str(&format!("{} = {shown}\n", row.path));
    }
    lines
}

pub fn init<T: Loadable>(plan: &Plan<'static>, named: Option<&Path>) -> Result<String> {
    let (file, input) = target::<T>(plan, named)?;
    if input.format.unwrap_or(Format::of(&file)) != Format::Toml {
        return Err(Problem::of_file(&file, "a starter file is TOML, and this is not").into());
    }
    let schema = file_schema::<T>(plan, &input.at);
    create(&file, &schema.template(), schema)?;
    Ok(format!("created {}\n", file.display()))
}

/// The schema of a whole file, whose table `at` is a layer.
pub fn file_schema<T: Loadable>(plan: &Plan<'_>, at: &Keys) -> &'static Schema {
    schema_in::<T>(&at.with(&plan.section), true)
}

/// Never overwrites a file. On Unix, only the owner may read one whose schema has secrets.
#[cfg_attr(not(unix), expect(unused_variables))]
pub fn create(file: &Path, text: &str, schema: &Schema) -> Result<(), Problem> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if schema.has_secrets() {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let write = || {
        std::fs::create_dir_all(file.parent().unwrap_or(Path::new("")))?;
        options.open(file)?.write_all(text.as_bytes())
    };
    write().map_err(|error: io::Error| {
        let message = match error.kind() {
            io::ErrorKind::AlreadyExists => {
                "the file is there already, and is left as it is".to_owned()
            }
            _ if file.is_dir() => "this is a folder, not a file".to_owned(),
            _ => format!("cannot create the file: {error}"),
        };
        Problem::of_file(file, message).caused_by(&error)
    })
}

/// The file that was named, or else the highest of the loader, with the input that reads it.
pub fn target<T: Loadable>(
    plan: &Plan<'static>,
    named: Option<&Path>,
) -> Result<(PathBuf, Input<'static>), Problem> {
    let inputs = [&plan.inputs, &plan.flag_inputs, &plan.top_inputs];
    for input in inputs.into_iter().flatten().rev() {
        let Supply::File(path) = &input.supply else {
            continue;
        };
        let file = file_of::<T>(input, path)?;
        if named.is_none_or(|named| search::is_same_file(named, &file)) {
            return Ok((file, input.clone()));
        }
    }
    let Some(named) = named else {
        let problem = Problem::new(ProblemKind::Io, "the program reads no single file");
        return Err(problem.with_fix("name one with --file"));
    };
    Ok((named.to_owned(), Input::file(named, true)))
}

/// The file that `input` finds, or else the first that it would.
fn file_of<T: Loadable>(input: &Input<'static>, path: &Path) -> Result<PathBuf, Problem> {
    let alone = Plan::from(input.clone());
    let reading = alone.read(alone.schema::<T>());
    let is_read = |file: &Path| {
        reading
            .sources
            .iter()
            .any(|source| Path::new(&*source.name) == file)
    };
    let present: Vec<_> = reading
        .files
        .iter()
        .filter(|(_, is_there)| *is_there)
        .map(|(file, _)| file)
        .collect();
    let first = reading.files.first().map(|(file, _)| file);
    let found = present.iter().copied().find(|file| is_read(file));
    // A search that has ended at a file which cannot be used must not lead to an edit of it.
    if input.searches_parents
        && found.is_none()
        && !present.is_empty()
        && let Some(error) = reading.first_error()
    {
        return Err(error.clone());
    }
    match found.or(first) {
        Some(file) => Ok(file.clone()),
        None => Ok(path.to_owned()),
    }
}

pub fn say(line: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{line}");
}

fn print(text: &str) -> io::Result<()> {
    io::stdout().write_all(text.as_bytes())?;
    io::stdout().flush()
}

/// Prints the text, or the problems.
pub fn finish(outcome: Result<String>) -> ExitCode {
    let complaint = match outcome {
        Ok(text) => match print(&text) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                format!("cannot write the output: {error}")
            }
            _ => return ExitCode::SUCCESS,
        },
        Err(error) if io::stderr().is_terminal() => error.report(),
        Err(error) => error.to_string(),
    };
    say(&complaint);
    ExitCode::FAILURE
}
