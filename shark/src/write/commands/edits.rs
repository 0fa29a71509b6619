//! What the subcommand does to files.

use std::path::Path;

use super::actions::{create, file_schema, say, target};
use crate::model::describe::Loadable;
use crate::model::error::Result;
use crate::model::path::Keys;
use crate::model::schema::Schema;
use crate::model::wording::printable;
use crate::read::Plan;
use crate::read::sources::{Format, is_absent, search, settable_path};
use crate::read::verify::read_value;
use crate::write::edit::{Changes, Fixer, Layers, Target, rewrite_file};

fn judge<T: Loadable>(schema: &Schema, plan: Plan<'static>) -> Result<()> {
    let plan = Plan {
        on_warning: Some(crate::read::warnings::silent()),
        ..plan
    };
    plan.read(schema)
        .merge(schema)
        .accept(&plan, read_value::<T>(&plan.section))?;
    Ok(())
}

fn layers<'a, T: Loadable>(plan: &Plan<'static>, file: &'a Path, at: &Keys) -> Layers<'a> {
    Layers {
        schema: plan.schema::<T>(),
        plan: plan.clone(),
        file,
        at: at.clone(),
        judge: judge::<T>,
    }
}

pub fn change<T: Loadable>(
    plan: &Plan<'static>,
    named: Option<&Path>,
    changes: &Changes,
) -> Result<String> {
    let (mut file, input) = target::<T>(plan, named)?;
    let mut with_file = plan.clone();
    match plan
        .read(plan.schema::<T>())
        .files
        .iter()
        .find(|(read, _)| search::is_same_file(read, &file))
    {
        Some((read, _)) => file.clone_from(read),
        None => {
            say(&format!(
                "warning: the program does not read {}",
                printable(&file.to_string_lossy())
            ));
            with_file.inputs.push(input.clone());
        }
    }
    let schema = file_schema::<T>(plan, &input.at);
    let layers = layers::<T>(&with_file, &file, &input.at);
    let in_file = changes.below(&input.at)?;
    let format = input.format.unwrap_or(Format::of(&file));
    let target = Target {
        schema,
        name: &file.to_string_lossy(),
        format,
        layers: Some(&layers),
    };
    if input.is_optional && is_absent(&file) {
        let text = in_file.edit_text(&target, "")?;
        if !text.is_empty() {
            create(&file, &text, schema)?;
        }
    } else {
        in_file.edit_file(&target, &file, &mut say)?;
    }
    warn_if_hidden::<T>(&with_file, &file, changes)?;
    Ok(String::new())
}

/// Warns of each changed key that a layer above `file` also sets.
fn warn_if_hidden<T: Loadable>(plan: &Plan<'_>, file: &Path, changes: &Changes) -> Result<()> {
    let schema = plan.schema::<T>();
    let reading = plan.read(schema);
    let root = reading.merge(schema).root;
    let own = reading
        .sources
        .iter()
        .rposition(|source| Path::new(&*source.name) == file)
        .unwrap_or(0);
    for (path, _) in &changes.0 {
        let Ok(route) = schema.route(Some(&root), &settable_path(path)?) else {
            continue;
        };
        // A higher layer adds to such a list, so it hides nothing.
        if route.end.field.is_some_and(|field| field.append) {
            continue;
        }
        let Some(value) = route.end.node else {
            continue;
        };
        for (id, source) in (0..).zip(&reading.sources).skip(own + 1) {
            if value.any(&|part| part.span.source == id) {
                say(&format!(
                    "warning: '{}' is also set by {}, which wins",
                    route.path,
                    printable(&source.name)
                ));
            }
        }
    }
    Ok(())
}

/// Makes the certain fixes in each file that the loader reads.
pub fn fix<T: Loadable>(plan: &Plan<'static>) -> Result<()> {
    let reading = plan.read(plan.schema::<T>());
    for source in &reading.sources {
        if source.folder.is_none() || source.is_format_assumed {
            continue;
        }
        let Some(format) = source.format else {
            continue;
        };
        let file = Path::new(&*source.name);
        let layers = layers::<T>(plan, file, &source.at);
        let fixer = Fixer {
            schema: file_schema::<T>(plan, &source.at),
            format: Some(format),
            layers: Some(&layers),
        };
        // A file with nothing to fix need not be writable.
        if fixer.fix_text(&source.text) == source.text {
            continue;
        }
        rewrite_file(file, &mut say, |text| Ok(fixer.fix_text(text)))?;
        say(&format!("fixed {}", printable(&source.name)));
    }
    Ok(())
}
