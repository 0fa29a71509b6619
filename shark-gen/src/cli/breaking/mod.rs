//! `shark breaking`
//!
//! An old and a new schema come in, and a list of the changes that break something goes out.
//! `config` compares them as config files see them, and asks `values` whether each old value is
//! still allowed. `wire` compares them as protobuf's bytes see them.

mod config;
mod values;
mod wire;

use std::path::{Path, PathBuf};

use shark::__dynamic::text::printable;

use super::args::{Breaking, SchemaArgs};
use super::console::{Console, Failure};
use super::loaded::Loaded;
use crate::paths::identity;

pub fn run(args: &Breaking, console: &mut Console<'_>) -> Result<(), Failure> {
    let schema = args.schema.for_file(None)?;
    let new = Loaded::new(&schema)?;
    let old_args = SchemaArgs {
        files: vec![args.against.clone()],
        includes: old_includes(args, &schema),
        ..SchemaArgs::default()
    };
    let old = Loaded::new(&SchemaArgs {
        preferred_message: Some(new.schema.name().to_owned()),
        ..old_args.clone()
    })
    .or_else(|_| {
        Loaded::new(&SchemaArgs {
            message: schema.message.clone(),
            ..old_args
        })
    })?;

    let (config, notes) = config::breaks(&old.schema, &new.schema);
    let wire = match (&old.proto, &new.proto) {
        (Some(old), Some(new)) if !args.config_only => Some(wire::breaks(
            &old.model.messages[old.root].descriptor,
            &new.model.messages[new.root].descriptor,
        )),
        _ => None,
    };
    let section = |title: &str, fine: &str, breaks: &[String]| {
        if breaks.is_empty() {
            return format!("{title}: {fine}\n");
        }
        let mut text = format!("{title}:\n");
        for line in breaks {
            text += &format!("  {}\n", printable(line));
        }
        text
    };
    console.print(section(
        "Config files",
        "every valid file still loads, and means the same",
        &config,
    ))?;
    for note in notes {
        console.print(format!("  note: {}\n", printable(&note)))?;
    }
    if let Some(wire) = &wire {
        console.print(section(
            "Protobuf bytes",
            "each side still reads the other's",
            wire,
        ))?;
    }
    if config.is_empty() && wire.is_none_or(|wire| wire.is_empty()) {
        Ok(())
    } else {
        Err(Failure::Reported)
    }
}

/// The old schema's imports must be the old ones, so the roots around it come before the shared
/// ones.
fn old_includes(args: &Breaking, schema: &SchemaArgs) -> Vec<PathBuf> {
    let old = identity(&args.against);
    let new = schema
        .files
        .first()
        .map(|file| identity(file))
        .unwrap_or_default();
    // The two are taken to lie alike in two copies of one tree.
    let shared = old
        .ancestors()
        .zip(new.ancestors())
        .skip(1)
        .take_while(|(old, new)| old.file_name() == new.file_name())
        .count();
    let old_tree = old.ancestors().nth(shared + 1);
    let new_tree = new.ancestors().nth(shared + 1);
    let mirror = |root: &PathBuf| {
        Some(old_tree?.join(identity(root).strip_prefix(new_tree?).ok()?))
            .filter(|root| root.is_dir())
    };
    let mut includes = args.against_include.clone();
    includes.extend(schema.includes.iter().filter_map(mirror));
    if !includes.iter().any(|root| old.starts_with(identity(root))) {
        includes.extend(
            old.parent()
                .map(Path::to_owned)
                .filter(|folder| folder.is_dir()),
        );
    }
    includes.extend(schema.includes.iter().cloned());
    includes
}
