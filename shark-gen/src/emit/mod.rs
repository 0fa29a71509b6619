//! Writes a model as Rust source.
//!
//! A checked model and the `settings` come in, and the text of one file goes out. First `layout`
//! gives each type a module and a name, which is the only step that can fail. Then `enumeration`,
//! `message`, `service` and `reflection` write the items, and spell types through `scope`. Last,
//! `tree` arranges the items in modules and prints them.

mod attributes;
mod descriptor;
mod docs;
mod enumeration;
mod layout;
mod message;
mod names;
mod reflection;
mod scope;
mod service;
mod settings;
mod tree;
mod values;
mod wire;

use std::collections::BTreeMap;

use layout::Layout;
use scope::Scope;
pub use settings::Settings;
use tree::Tree;

use crate::error::Error;
use crate::model::{Member, Model};
use crate::parse::Protos;

pub fn code(model: &Model, protos: &Protos, settings: &Settings) -> Result<String, Error> {
    let layout = Layout::plan(model, protos, settings)?;
    let mut tree = Tree::default();
    for (enumeration, home) in model
        .enums
        .iter()
        .zip(&layout.enums)
        .filter(|(_, home)| home.is_generated)
    {
        tree.add(
            &home.module,
            enumeration::items(enumeration, home, settings),
        );
    }
    for (id, message) in model
        .messages
        .iter()
        .enumerate()
        .filter(|(id, _)| layout.messages[*id].is_generated)
    {
        let home = &layout.messages[id];
        tree.add(
            &home.module,
            message::items(id, &Scope::new(model, &layout, settings, &home.module)),
        );
        for member in &message.members {
            if let Member::Oneof(oneof) = member {
                let home = layout.oneof(oneof);
                tree.add(
                    &home.module,
                    vec![message::oneof(
                        oneof,
                        &Scope::new(model, &layout, settings, &home.module),
                    )],
                );
            }
        }
    }
    if let Some(home) = &layout.any_types {
        tree.add(
            &home.module,
            vec![Scope::new(model, &layout, settings, &home.module).any_types_item()],
        );
    }
    let mut files: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (service, home) in model
        .services
        .iter()
        .zip(&layout.services)
        .filter(|(_, home)| home.is_generated)
    {
        tree.add(
            &home.module,
            service::items(
                service,
                home,
                &Scope::new(model, &layout, settings, &home.module),
            ),
        );
        files
            .entry(&home.module)
            .or_default()
            .push(service.descriptor.parent_file());
    }
    for (module, files) in files {
        tree.add(module, vec![reflection::constant(files, model)]);
    }
    Ok(tree.print())
}
