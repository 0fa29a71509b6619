//! Spells types as one module sees them.

use proc_macro2::TokenStream;
use quote::quote;
use shark::__dynamic::schema::{Kind, Spelling, Type};

use super::layout::{Home, Layout, Module};
use super::names::ident;
use super::settings::Settings;
use crate::model::{Field, Model};

pub struct Scope<'a> {
    pub model: &'a Model,
    pub layout: &'a Layout,
    pub settings: &'a Settings,
    module: &'a Module,
}

impl<'a> Scope<'a> {
    pub fn new(
        model: &'a Model,
        layout: &'a Layout,
        settings: &'a Settings,
        module: &'a Module,
    ) -> Self {
        Self {
            model,
            layout,
            settings,
            module,
        }
    }

    /// Relative, so that the tree can be included in any module.
    pub fn path(&self, home: &Home) -> TokenStream {
        let (start, shared) = match &home.module.external {
            Some(path) => (format!("{path}::").parse().unwrap_or_default(), 0),
            None => {
                let shared = self
                    .module
                    .path
                    .iter()
                    .zip(&home.module.path)
                    .take_while(|(a, b)| a == b)
                    .count();
                (
                    self.module.path[shared..]
                        .iter()
                        .map(|_| quote!(super::))
                        .collect::<TokenStream>(),
                    shared,
                )
            }
        };
        let modules = home.module.path[shared..].iter().map(|name| ident(name));
        let name = ident(&home.name);
        quote!(#start #(#modules::)* #name)
    }

    /// A name from the prelude, in full if a message has taken it.
    pub fn prelude(&self, name: &str) -> TokenStream {
        let module = match name {
            _ if !self.layout.has_type(self.module, name) => quote!(),
            "Option" => quote!(::std::option::),
            "Vec" => quote!(::std::vec::),
            "Box" => quote!(::std::boxed::),
            "String" => quote!(::std::string::),
            _ => quote!(::std::default::),
        };
        let name = ident(name);
        quote!(#module #name)
    }

    pub fn field_type(&self, field: &Field) -> TokenStream {
        let option = self.prelude("Option");
        let ty = self.present_type(field);
        if field.is_option {
            quote!(#option<#ty>)
        } else {
            ty
        }
    }

    /// Without the `Option`.
    pub fn present_type(&self, field: &Field) -> TokenStream {
        let mut ty = self.value_type(&field.spec.ty);
        let wrappers = [
            field.is_boxed.then(|| self.prelude("Box")),
            field.spec.ty.secret.then(|| quote!(::shark::Secret)),
        ];
        for wrapper in wrappers.into_iter().flatten() {
            ty = quote!(#wrapper<#ty>);
        }
        ty
    }

    pub fn value_type(&self, ty: &Type) -> TokenStream {
        match &ty.kind {
            _ if ty.spelling == Spelling::Size => quote!(::shark::types::ByteSize),
            _ if ty.spelling == Spelling::Path => quote!(::shark::types::ConfigPath),
            Kind::Bool => quote!(bool),
            Kind::Int(int) => int.name.parse().unwrap_or_default(),
            Kind::F32 => quote!(f32),
            Kind::F64 => quote!(f64),
            Kind::String => self.prelude("String"),
            Kind::Parsed(_) => quote!(::shark::types::FieldMask),
            Kind::Bytes => quote!(::shark::types::Bytes),
            Kind::Duration => quote!(::shark::types::Duration),
            Kind::Timestamp => quote!(::shark::types::Timestamp),
            Kind::Any => quote!(::shark::types::Any),
            Kind::Enum(id) => self.path(&self.layout.enums[*id]),
            Kind::Table(id) => self.path(&self.layout.messages[*id]),
            Kind::Map(key, value)
                if matches!((&key.kind, &value.kind), (Kind::String, Kind::Free)) =>
            {
                quote!(::shark::types::Struct)
            }
            Kind::Map(key, value) => {
                let (key, value) = (self.value_type(key), self.value_type(value));
                quote!(::std::collections::BTreeMap<#key, #value>)
            }
            Kind::List(item) => {
                let list = self.prelude("Vec");
                let item = self.value_type(item);
                quote!(#list<#item>)
            }
            Kind::Free | Kind::Tuple(_) | Kind::Either(_) | Kind::Opaque => {
                quote!(::shark::types::Value)
            }
        }
    }
}
