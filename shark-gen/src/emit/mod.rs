//! Writes a model as Rust source.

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
mod tree;
mod values;
mod wire;

use std::collections::BTreeMap;

use layout::Layout;
use proc_macro2::TokenStream;
use quote::quote;
use scope::Scope;
use tree::Tree;

use crate::error::Error;
use crate::model::{Member, Model, Wanted};
use crate::parse::Protos;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Proto packages, and the Rust paths that already have their types.
    pub externs: BTreeMap<String, String>,
    pub wire: bool,
    pub columns: bool,
    pub wanted: Wanted,
}

impl Settings {
    fn has_wire(&self) -> bool {
        self.wire || self.wanted.services
    }

    /// The derives that every generated type has, after the standard ones.
    fn derives(&self) -> TokenStream {
        let asked_for = [
            self.has_wire().then(|| quote!(::shark::SharkWire)),
            self.columns.then(|| quote!(::shark::SharkColumns)),
        ];
        let asked_for = attributes::attribute("derive", asked_for.into_iter().flatten());
        quote! {
            #[derive(::shark::Serialize, ::shark::Deserialize, ::shark::SharkConfig)]
            #asked_for
            #[serde(crate = "::shark::serde")]
        }
    }

    pub fn add_extern(&mut self, package: &str, rust_path: &str) {
        self.externs.insert(
            package.trim_start_matches('.').to_owned(),
            rust_path.to_owned(),
        );
    }
}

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
    files
        .into_iter()
        .for_each(|(module, files)| tree.add(module, vec![reflection::constant(files, model)]));
    Ok(tree.print())
}
