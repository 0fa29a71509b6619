//! How types are named to someone who edits a config file.

use super::{Field, Kind, Schema, Selector, Spelling, Table, Type};
use crate::model::rules::Rule;
use crate::model::wording::{alternatives, quoted};

#[doc(hidden)]
impl Schema {
    /// The type with its article: "an integer", "a list of tables".
    pub fn type_name(&self, ty: &Type) -> String {
        match &ty.kind {
            Kind::Enum(id) => alternatives(self.enumeration(*id).names().map(quoted)),
            Kind::Parsed(syntax) => syntax.name.to_owned(),
            Kind::List(item) => match ty.fixed_length {
                Some(length) => format!("a list of {length} {}", plural(item)),
                None => format!("a list of {}", plural(item)),
            },
            Kind::Tuple(items) => format!("a list of {} items", items.len()),
            Kind::Map(_, value) => format!("a table of {}", plural(value)),
            Kind::Either(id) => {
                let mut names: Vec<_> = self
                    .alternatives(*id)
                    .iter()
                    .map(|ty| self.type_name(ty))
                    .collect();
                names.dedup();
                alternatives(names)
            }
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Table(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => singular(ty).to_owned(),
        }
    }

    /// The type in brief, for templates and reference tables: "integer (u16)".
    #[inline]
    pub fn type_label(&self, ty: &Type) -> String {
        if let Kind::Int(int) = &ty.kind
            && ty.spelling == Spelling::Plain
        {
            return format!("integer ({})", int.name);
        }
        if let Kind::Enum(_) = ty.kind {
            return "string".to_owned();
        }
        let name = self.type_name(ty);
        let without_article = name.strip_prefix("a ").or_else(|| name.strip_prefix("an "));
        without_article.unwrap_or(&name).to_owned()
    }

    /// What a value must satisfy beyond its type, a phrase each.
    #[inline]
    pub fn demands(&self, ty: &Type) -> Vec<String> {
        let mut demands = Vec::new();
        if let Kind::Enum(id) = ty.kind {
            let names: Vec<_> = self.enumeration(id).names().map(quoted).collect();
            demands.push(format!("one of {}", names.join(", ")));
        }
        let unless = if ty.skip_zero {
            " (unless zero or empty)"
        } else if ty.skip_default {
            " (if set)"
        } else {
            ""
        };
        for rule in &ty.rules {
            let is_nameless = matches!(rule, Rule::Custom(name, _) if name.is_empty());
            if !is_nameless {
                demands.push(format!("{rule}{unless}"));
            }
        }
        if let Kind::Map(key, _) = &ty.kind {
            for demand in self.demands(key) {
                demands.push(format!("each key: {demand}"));
            }
        }
        if let Some(element) = ty.element() {
            for demand in self.demands(element) {
                demands.push(format!("each: {demand}"));
            }
        }
        demands
    }

    /// `"NAME": what it means`, for each documented value of the enum that `ty` is or holds.
    #[inline]
    pub fn value_docs(&self, ty: &Type) -> Vec<String> {
        let Kind::Enum(id) = ty.element().unwrap_or(ty).kind else {
            return Vec::new();
        };
        let mut docs = Vec::new();
        for value in &self.enumeration(id).values {
            if value.doc.is_empty() {
                continue;
            }
            let words: Vec<_> = value.doc.split_whitespace().collect();
            docs.push(format!("{}: {}", quoted(&value.name), words.join(" ")));
        }
        docs
    }

    /// TOML that shows the form of a value.
    pub fn placeholder(&self, ty: &Type) -> String {
        match &ty.kind {
            Kind::Bool => "false".to_owned(),
            _ if ty.spelling == Spelling::Size => quoted("10 MB"),
            Kind::Int(int) => u8::from(int.nonzero).to_string(),
            Kind::F32 | Kind::F64 => "0.0".to_owned(),
            Kind::Parsed(syntax) => quoted(syntax.example),
            Kind::Duration => quoted("30s"),
            Kind::Timestamp => "2030-01-02T15:04:05Z".to_owned(),
            Kind::Enum(id) => quoted(self.enumeration(*id).names().next().unwrap_or_default()),
            Kind::List(_) => "[]".to_owned(),
            Kind::Tuple(items) => {
                let mut placeholders = Vec::with_capacity(items.len());
                for item in items {
                    if let Kind::Either(_) = item.kind {
                        placeholders.push(quoted(""));
                    } else {
                        placeholders.push(self.placeholder(item));
                    }
                }
                format!("[{}]", placeholders.join(", "))
            }
            Kind::Map(..) | Kind::Table(_) => "{}".to_owned(),
            Kind::Any => r#"{ "@type" = "" }"#.to_owned(),
            Kind::Either(id) => match self.alternatives(*id).first() {
                Some(first) => self.placeholder(first),
                None => quoted(""),
            },
            Kind::String | Kind::Bytes | Kind::Free | Kind::Opaque => quoted(""),
        }
    }
}

impl Table {
    /// When `field` must or may be set: "required", "optional", and what it excludes or needs.
    #[inline]
    pub fn presence(&self, field: &Field) -> String {
        let plain = if field.required {
            "required"
        } else if self.is_foreign && !field.ty.optional {
            "may be required"
        } else {
            "optional"
        };
        let Some(arm) = field.arm else {
            return plain.to_owned();
        };
        let choice = &self.choices[arm.choice];
        let (variant, own_fields) = &choice.arms[arm.index];
        if let Selector::Tag(tag) = &choice.selector {
            return format!("{plain} with {tag} = {}", quoted(&variant.name));
        }
        if choice.selector == Selector::OneOf
            && let Some((_, first)) = choice.arms.first()
            && let Some((_, last)) = choice.arms.last()
        {
            let count = if choice.required {
                "exactly"
            } else {
                "at most"
            };
            let keys = list_keys(&self.fields[first.start..last.end]);
            return format!("{count} one of {keys}");
        }
        let keys = list_keys(&self.fields[own_fields.clone()]);
        format!("{plain} in the group of {keys}")
    }
}

fn list_keys(fields: &[Field]) -> String {
    let keys: Vec<&str> = fields.iter().map(|field| &*field.key).collect();
    keys.join(", ")
}

fn singular(ty: &Type) -> &'static str {
    let (singular, _) = nouns(ty);
    singular
}

fn plural(ty: &Type) -> &'static str {
    let (_, plural) = nouns(ty);
    plural
}

/// The singular, with its article, and the plural.
fn nouns(ty: &Type) -> (&'static str, &'static str) {
    match ty.kind {
        _ if ty.spelling == Spelling::Size => ("a size", "sizes"),
        _ if ty.spelling == Spelling::Path => ("a path", "paths"),
        Kind::Bool => ("a boolean", "booleans"),
        Kind::Int(_) => ("an integer", "integers"),
        Kind::F32 | Kind::F64 => ("a number", "numbers"),
        Kind::String | Kind::Parsed(_) | Kind::Enum(_) => ("a string", "strings"),
        Kind::Bytes => ("a base64 string", "base64 strings"),
        Kind::Duration => ("a duration", "durations"),
        Kind::Timestamp => ("a timestamp", "timestamps"),
        Kind::List(_) | Kind::Tuple(_) => ("a list", "lists"),
        Kind::Map(..) | Kind::Table(_) => ("a table", "tables"),
        Kind::Any => ("a table with \"@type\"", "tables with \"@type\""),
        Kind::Either(_) | Kind::Free | Kind::Opaque => ("a value", "values"),
    }
}
