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
                Some(length) => format!("a list of {length} {}", nouns(item).1),
                None => format!("a list of {}", nouns(item).1),
            },
            Kind::Tuple(items) => format!("a list of {} items", items.len()),
            Kind::Map(_, value) => format!("a table of {}", nouns(value).1),
            Kind::Either(id) => {
                let mut names: Vec<_> = self
                    .alternatives(*id)
                    .iter()
                    .map(|ty| self.type_name(ty))
                    .collect();
                names.dedup();
                alternatives(names)
            }
            _ => nouns(ty).0.to_owned(),
        }
    }

    /// The type in brief, for templates and reference tables: "integer (u16)".
    #[inline]
    pub fn type_label(&self, ty: &Type) -> String {
        match &ty.kind {
            Kind::Int(int) if ty.spelling == Spelling::Plain => format!("integer ({})", int.name),
            Kind::Enum(_) => "string".to_owned(),
            _ => {
                let name = self.type_name(ty);
                name.strip_prefix("a ")
                    .or_else(|| name.strip_prefix("an "))
                    .unwrap_or(&name)
                    .to_owned()
            }
        }
    }

    /// What a value must satisfy beyond its type, a phrase each.
    #[inline]
    pub fn demands(&self, ty: &Type) -> Vec<String> {
        let mut demands = Vec::new();
        if let Kind::Enum(id) = ty.kind {
            let names: Vec<_> = self.enumeration(id).names().map(quoted).collect();
            demands.push(format!("one of {}", names.join(", ")));
        }
        let unless = match (ty.skip_zero, ty.skip_default) {
            (true, _) => " (unless zero or empty)",
            (_, true) => " (if set)",
            _ => "",
        };
        demands.extend(
            ty.rules
                .iter()
                .filter(|rule| !matches!(rule, Rule::Custom(name, _) if name.is_empty()))
                .map(|rule| format!("{rule}{unless}")),
        );
        if let Kind::Map(key, _) = &ty.kind {
            demands.extend(
                self.demands(key)
                    .iter()
                    .map(|demand| format!("each key: {demand}")),
            );
        }
        let of_elements = ty
            .element()
            .map(|element| self.demands(element))
            .unwrap_or_default();
        demands.extend(of_elements.iter().map(|demand| format!("each: {demand}")));
        demands
    }

    /// `"NAME": what it means`, for each documented value of the enum that `ty` is or holds.
    #[inline]
    pub fn value_docs(&self, ty: &Type) -> Vec<String> {
        let Kind::Enum(id) = ty.element().unwrap_or(ty).kind else {
            return Vec::new();
        };
        let documented = self
            .enumeration(id)
            .values
            .iter()
            .filter(|value| !value.doc.is_empty());
        documented
            .map(|value| {
                format!(
                    "{}: {}",
                    quoted(&value.name),
                    value.doc.split_whitespace().collect::<Vec<_>>().join(" ")
                )
            })
            .collect()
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
                let is_flat = |ty: &Type| !matches!(ty.kind, Kind::Either(_));
                let item = |ty| {
                    if is_flat(ty) {
                        self.placeholder(ty)
                    } else {
                        quoted("")
                    }
                };
                format!(
                    "[{}]",
                    items.iter().map(item).collect::<Vec<_>>().join(", ")
                )
            }
            Kind::Map(..) | Kind::Table(_) => "{}".to_owned(),
            Kind::Any => r#"{ "@type" = "" }"#.to_owned(),
            Kind::Either(id) => self
                .alternatives(*id)
                .first()
                .map_or_else(|| quoted(""), |ty| self.placeholder(ty)),
            Kind::String | Kind::Bytes | Kind::Free | Kind::Opaque => quoted(""),
        }
    }
}

impl Table {
    /// When `field` must or may be set: "required", "optional", and what it excludes or needs.
    #[inline]
    pub fn presence(&self, field: &Field) -> String {
        let plain = match field.required {
            true => "required",
            false if self.is_foreign && !field.ty.optional => "may be required",
            false => "optional",
        };
        let Some(arm) = field.arm else {
            return plain.to_owned();
        };
        let choice = &self.choices[arm.choice];
        let keys = |fields: &[Field]| {
            fields
                .iter()
                .map(|field| field.key.to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        match (
            &choice.selector,
            choice.arms.first().zip(choice.arms.last()),
        ) {
            (Selector::Tag(tag), _) => format!(
                "{plain} with {tag} = {}",
                quoted(&choice.arms[arm.index].0.name)
            ),
            (Selector::OneOf, Some(((_, first), (_, last)))) => {
                let count = if choice.required {
                    "exactly"
                } else {
                    "at most"
                };
                format!(
                    "{count} one of {}",
                    keys(&self.fields[first.start..last.end])
                )
            }
            _ => format!(
                "{plain} in the group of {}",
                keys(&self.fields[choice.arms[arm.index].1.clone()])
            ),
        }
    }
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
