//! Resolves the names in a file against what it imports, as protoc does.
//!
//! prost-reflect looks in every file that it has, so there an unrelated package can hide the right
//! one.

use std::collections::HashMap;

use prost_reflect::prost_types::field_descriptor_proto::Type;
use prost_reflect::prost_types::{DescriptorProto, FieldDescriptorProto, FileDescriptorProto};

use super::walk;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbol {
    Package,
    Message,
    Enum,
    Extension,
}

/// By full name, with a dot in front.
pub type Symbols = HashMap<String, Symbol>;

pub fn symbols(file: &FileDescriptorProto) -> Symbols {
    fn add_message(scope: &str, message: &DescriptorProto, symbols: &mut Symbols) {
        let name = format!("{scope}.{}", message.name());
        for nested in &message.nested_type {
            add_message(&name, nested, symbols);
        }
        symbols.extend(
            message
                .enum_type
                .iter()
                .map(|nested| (format!("{name}.{}", nested.name()), Symbol::Enum)),
        );
        symbols.extend(
            message
                .extension
                .iter()
                .map(|field| (format!("{name}.{}", field.name()), Symbol::Extension)),
        );
        symbols.insert(name, Symbol::Message);
    }
    let mut symbols = Symbols::new();
    let mut scope = String::new();
    for part in file.package().split_terminator('.') {
        scope = format!("{scope}.{part}");
        symbols.insert(scope.clone(), Symbol::Package);
    }
    for message in &file.message_type {
        add_message(&scope, message, &mut symbols);
    }
    symbols.extend(
        file.enum_type
            .iter()
            .map(|own| (format!("{scope}.{}", own.name()), Symbol::Enum)),
    );
    symbols.extend(
        file.extension
            .iter()
            .map(|field| (format!("{scope}.{}", field.name()), Symbol::Extension)),
    );
    symbols
}

/// The symbols of a file and of the files that it sees.
pub struct Visible<'a>(pub Vec<&'a Symbols>);

impl Visible<'_> {
    /// Spells out each name in `file`. One that does not resolve is left for prost-reflect to
    /// explain.
    pub fn qualify(&self, file: &mut FileDescriptorProto) {
        let package = walk::package_scope(file);
        walk::fields(file, &mut |scope, field| self.field(scope, field));
        for method in file
            .service
            .iter_mut()
            .flat_map(|service| &mut service.method)
        {
            for name in [&mut method.input_type, &mut method.output_type]
                .into_iter()
                .flatten()
            {
                self.resolve(&package, name, &[Symbol::Message]);
            }
        }
        walk::options(file, &mut |scope, options| {
            for part in options
                .iter_mut()
                .flat_map(|option| &mut option.name)
                .filter(|part| part.is_extension)
            {
                self.resolve(scope, &mut part.name_part, &[Symbol::Extension]);
            }
        });
    }

    fn field(&self, scope: &str, field: &mut FieldDescriptorProto) {
        if let Some(name) = &mut field.extendee {
            self.resolve(scope, name, &[Symbol::Message]);
        }
        let symbol = field
            .type_name
            .as_mut()
            .and_then(|name| self.resolve(scope, name, &[Symbol::Message, Symbol::Enum]));
        if let (Some(symbol), None) = (symbol, field.r#type) {
            field.set_type(if symbol == Symbol::Enum {
                Type::Enum
            } else {
                Type::Message
            });
        }
    }

    fn get(&self, name: &str) -> Option<Symbol> {
        self.0.iter().find_map(|symbols| symbols.get(name).copied())
    }

    /// The innermost scope that has the name's first part decides.
    fn resolve(&self, mut scope: &str, name: &mut String, wanted: &[Symbol]) -> Option<Symbol> {
        let (first, is_compound) = match name.split_once('.') {
            Some((first, _)) => (first, true),
            None => (name.as_str(), false),
        };
        let decides = |symbol| {
            if is_compound {
                symbol != Symbol::Extension
            } else {
                wanted.contains(&symbol)
            }
        };
        let full = loop {
            match self.get(&format!("{scope}.{first}")) {
                _ if first.is_empty() => break name.clone(),
                Some(symbol) if decides(symbol) => break format!("{scope}.{name}"),
                _ => scope = scope.rsplit_once('.')?.0,
            }
        };
        let symbol = self.get(&full).filter(|symbol| wanted.contains(symbol))?;
        *name = full;
        Some(symbol)
    }
}
