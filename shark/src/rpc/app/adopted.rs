//! Shows commands under the names that another tool's options give them. Their own names stay as hidden aliases.

use std::collections::HashMap;

use clap::Command;

use super::App;
use super::commands::{is_name, method_name};
use super::configs::Offer;

#[derive(Default)]
pub struct Adopted {
    /// A command's own name, by its parent's and the one that is shown.
    own_names: HashMap<(String, String), String>,
    refused: Vec<(String, &'static str)>,
}

impl Adopted {
    pub fn rename(&mut self, app: &App, mut root: Command) -> Command {
        let mut at_top = Vec::new();
        for offer in &app.offers {
            if offer.is_hoisted {
                at_top.extend(methods(offer));
            } else {
                root = root.mut_subcommand(offer.name(), |service| {
                    self.within(&offer.name(), service, &methods(offer))
                });
                at_top.extend(
                    offer
                        .descriptor
                        .command
                        .adopted_name
                        .map(|name| (offer.name(), name)),
                );
            }
        }
        self.within("", root, &at_top)
    }

    fn within(
        &mut self,
        parent: &str,
        mut command: Command,
        names: &[(String, &'static str)],
    ) -> Command {
        for (own, adopted) in names.iter().filter(|(own, adopted)| own != adopted) {
            let is_shared = names
                .iter()
                .any(|(other, name)| other != own && name == adopted);
            if is_shared
                || !is_name(adopted)
                || *adopted == "help"
                || command.find_subcommand(adopted).is_some()
            {
                self.refused.push((own.clone(), adopted));
                continue;
            }
            command = command.mut_subcommand(own, |inner| inner.name(adopted).alias(own.clone()));
            self.own_names
                .insert((parent.to_owned(), (*adopted).to_owned()), own.clone());
        }
        command
    }

    pub fn own_name(&self, parent: &str, shown: String) -> String {
        self.own_names
            .get(&(parent.to_owned(), shown.clone()))
            .cloned()
            .unwrap_or(shown)
    }

    pub fn warn(&self) {
        for (own, adopted) in &self.refused {
            tracing::warn!(target: "shark", "the command {own:?} cannot be named {adopted:?}, which is taken or is no name");
        }
    }
}

fn methods(offer: &Offer) -> Vec<(String, &'static str)> {
    let methods = offer.descriptor.methods().iter();
    methods
        .filter_map(|method| Some((method_name(method), method.command.adopted_name?)))
        .collect()
}
