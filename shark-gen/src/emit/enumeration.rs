use proc_macro2::TokenStream;
use quote::quote;

use super::attributes::{attribute, spellings, word};
use super::docs::docs;
use super::layout::Home;
use super::names::ident;
use super::settings::Settings;
use super::values::number;
use crate::model::Enum;

pub fn items(enumeration: &Enum, home: &Home, settings: &Settings) -> Vec<TokenStream> {
    let variants = enumeration
        .values
        .iter()
        .zip(&home.variants)
        .enumerate()
        .map(|(index, ((value_number, value), name))| {
            let docs = docs(&value.doc);
            let serde = attribute("serde", spellings(name, &value.name, &value.aliases));
            let shark = attribute("shark", word("deprecated", value.deprecated.is_some()));
            let default = (index == 0).then(|| quote!(#[default]));
            let name = ident(name);
            let number = number((*value_number).into());
            quote!(#docs #default #serde #shark #name = #number)
        });
    let docs = docs(&enumeration.doc);
    let name = ident(&home.name);
    let derives = settings.derives();
    let repr = attribute("repr", enumeration.repr.and_then(|repr| word(repr, true)));
    vec![quote! {
        #docs
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #derives
        #[shark(generated, as_str)]
        #repr
        pub enum #name { #(#variants),* }
    }]
}
