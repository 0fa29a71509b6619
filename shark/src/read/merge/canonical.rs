//! Finds what Shark takes in a layer, and protobuf's own JSON parsers do not.

use crate::model::error::{Basis, Problem, ProblemKind, TextEdit};
use crate::model::path::Path;
use crate::model::rules::Scalar;
use crate::model::schema::{Field, Kind, Schema, Spelling, Type};
use crate::model::tree::{Entry, Mark, Node, Number, Span, StepRef, Value};
use crate::model::types::{Any, FieldMask};
use crate::read::Problems;
use crate::read::sources::{Format, Source};
use crate::read::verify::renamed;

/// What becomes of such a spelling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Canonical {
    Warn,
    Require,
}

impl Canonical {
    pub fn judge(
        self,
        schema: &Schema,
        source: &Source<'_>,
        root: &Node<'_>,
        problems: &mut Problems,
    ) {
        for problem in other_spellings(schema, source, root) {
            match self {
                Self::Warn => problems.warning(problem.span, || problem),
                Self::Require => problems.error(problem.span, || problem),
            }
        }
    }
}

/// Most programs turn YAML into JSON by version 1.1, where these are booleans.
const OLD_BOOLEANS: [&str; 16] = [
    "y", "Y", "yes", "Yes", "YES", "n", "N", "no", "No", "NO", "on", "On", "ON", "off", "Off",
    "OFF",
];

/// The spellings in `root`, the tree as it was parsed, that protobuf refuses. Those that Shark
/// refuses too are left to the usual error messages.
fn other_spellings(schema: &Schema, source: &Source<'_>, root: &Node<'_>) -> Vec<Problem> {
    let mut finder = Finder {
        schema,
        source,
        path: Path::default(),
        is_secret: false,
        found: Vec::new(),
    };
    match source.format {
        None | Some(Format::Textproto) => return Vec::new(),
        Some(Format::Jsonc) => {
            let strict = Source::new("", &*source.text, Some(Format::Json));
            if let Some(first) = strict.parse(root.span.source).problems.first() {
                finder.report(
                    first.span,
                    "has no comments and no trailing commas",
                    "remove this",
                    None,
                );
            }
        }
        Some(_) => {}
    }
    finder.value(schema.root(), root);
    finder.found
}

struct Finder<'a> {
    schema: &'a Schema,
    source: &'a Source<'a>,
    path: Path,
    is_secret: bool,
    found: Vec<Problem>,
}

impl<'a> Finder<'a> {
    fn report(&mut self, span: Span, what: &str, fix: &str, edit: Option<TextEdit>) {
        let problem = Problem::new(ProblemKind::InvalidValue, format!("protobuf's JSON {what}"))
            .with_fix(fix);
        self.found.push(
            problem
                .with_edits(Vec::from_iter(edit), Basis::Respelling)
                .with_path(&self.path)
                .at(span),
        );
    }

    fn value(&mut self, ty: &Type, node: &Node<'_>) {
        let was_secret = self.is_secret;
        self.is_secret |= self.schema.is_secret(ty);
        if matches!(ty.kind, Kind::Free) {
            self.free(node);
        } else if ty.is_scalar() {
            self.scalar(ty, node);
        } else {
            self.parts(ty, node);
        }
        self.is_secret = was_secret;
    }

    fn parts(&mut self, ty: &Type, node: &Node<'_>) {
        let parts = self.schema.parts(Some(ty), node);
        let depth = self.path.0.len();
        for (index, (step, part)) in node.parts().enumerate() {
            // The keys of a secret are part of it.
            if !self.is_secret {
                self.path.0.push(step.to_step());
            }
            if let (StepRef::Key(key), Some(entry)) = (step, node.entries().get(index)) {
                let field = parts
                    .field(key)
                    .or_else(|| parts.table.as_ref()?.0.json_field(key));
                self.key(ty, field, entry, depth);
                if let Kind::Map(key, value) = &ty.kind {
                    self.map_entry(key, value, entry);
                }
            }
            if let Some(ty) = parts.type_at(step) {
                self.value(ty, part);
            }
            self.path.0.truncate(depth);
        }
    }

    fn key(&mut self, owner: &Type, field: Option<&Field>, entry: &Entry<'_>, depth: usize) {
        let key = &*entry.key;
        let is_passed_over = match owner.kind {
            Kind::Any => key == Any::BYTES_KEY || key == Any::TEXT_KEY,
            Kind::Table(_) => {
                let holds_anchor =
                    entry.mark == Mark::Anchored && (key.starts_with("x-") || key.starts_with('.'));
                depth == 0 && (key == "$schema" || holds_anchor)
            }
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Map(..)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Opaque => false,
        };
        match field {
            _ if entry.mark == Mark::Tag => {
                self.report(entry.span, "has no tags", "write it as a key", None)
            }
            None if is_passed_over => self.report(entry.span, "has no such key", "remove it", None),
            Some(field) if key != field.key && key != field.json_key() => {
                let edit = renamed(entry, &field.key, self.source);
                self.report(
                    entry.span,
                    "does not know this alias",
                    &format!("write '{}'", field.key),
                    edit,
                );
            }
            _ => {}
        }
    }

    fn map_entry(&mut self, key: &Type, value: &Type, entry: &Entry<'_>) {
        if matches!(key.kind, Kind::String) {
            self.text_key(entry);
        }
        if entry.node.is_null() && !matches!(value.kind, Kind::Free) {
            self.report(
                entry.node.span,
                "has no null in a map",
                "remove the entry",
                None,
            );
        }
    }

    fn text_key(&mut self, entry: &Entry<'_>) {
        let written = self.written(entry.span);
        let is_bare_value = is_misread_by_old_yaml(written) || Number::parse(written).is_some();
        if self.source.format == Some(Format::Yaml)
            && (is_bare_value || matches!(written, "true" | "false"))
        {
            self.report(entry.span, "needs quotes around this key", "", None);
        }
    }

    /// Checks what a `Struct` holds. With no type to go by, it is not known which reading was
    /// meant.
    fn free(&mut self, node: &Node<'_>) {
        let is_yaml = self.source.format == Some(Format::Yaml);
        if is_yaml && !node.has_parts() && is_misread_by_old_yaml(self.written(node.span)) {
            let fix = "put it in quotes, or write it as JSON does";
            self.report(
                node.span,
                "comes from YAML 1.1 in most programs, where this is no string",
                fix,
                None,
            );
        }
        for entry in node.entries() {
            self.text_key(entry);
        }
        for (_, part) in node.parts() {
            self.free(part);
        }
    }

    fn written(&self, span: Span) -> &'a str {
        self.source.text.get(span.range()).unwrap_or_default()
    }

    fn scalar(&mut self, ty: &Type, node: &Node<'_>) {
        let written = self.written(node.span);
        let Some((what, right)) = self.right_spelling(ty, node, written) else {
            return;
        };
        match right {
            Some(right) if !self.is_secret => {
                let is_whole = !written.is_empty()
                    && !written.starts_with(['&', '!'])
                    && !written.contains('\n');
                let edit = if is_whole {
                    Some(TextEdit::new(node.span.range(), &*right))
                } else {
                    None
                };
                self.report(node.span, what, &format!("write {right}"), edit);
            }
            _ => self.report(node.span, what, "", None),
        }
    }

    /// What protobuf asks for, and the value in that spelling. `None` if it is spelled so already.
    fn right_spelling(
        &self,
        ty: &Type,
        node: &Node<'_>,
        written: &str,
    ) -> Option<(&'static str, Option<String>)> {
        let quoted = |text: &dyn std::fmt::Display| Some(format!("\"{text}\""));
        let is_yaml = self.source.format == Some(Format::Yaml);
        let text = match node.as_str() {
            Some(text) => text.to_owned(),
            None => node.to_inline(),
        };
        let is_bare = match node.value {
            Value::Bool(_) | Value::Number(_) => true,
            _ => is_misread_by_old_yaml(written),
        };
        Some(match (&ty.kind, self.schema.read(ty, node)) {
            (Kind::String | Kind::Parsed(_), _) | (Kind::Enum(_), Some(_))
                if is_yaml && is_bare =>
            {
                ("needs quotes around this string", quoted(&written))
            }
            (_, Some(Scalar::Duration(duration))) if !is_seconds(&text) => {
                ("has a duration in seconds", quoted(&duration))
            }
            (_, Some(Scalar::Timestamp(time))) if !is_rfc_3339(&text) => (
                "has a timestamp with a T, seconds and a zone",
                quoted(&time),
            ),
            (Kind::Enum(id), Some(Scalar::Text(name))) => {
                let value = self.schema.enumeration(*id).find(&name)?;
                let is_nickname = value.nickname.as_deref() == Some(&text);
                if !is_nickname && !node.is_table() {
                    return None;
                }
                ("has an enum's value by its own name", quoted(&name))
            }
            (_, Some(_)) if ty.is_field_mask() && text.contains('_') => {
                let mask = text.parse::<FieldMask>().ok()?.to_string();
                let right = if mask.contains('_') {
                    None
                } else {
                    quoted(&mask)
                };
                ("has a mask's paths in lowerCamel case", right)
            }
            (_, Some(Scalar::Number(bytes)))
                if ty.spelling == Spelling::Size && !is_json_number(&text) =>
            {
                ("has a size with no unit", Some(bytes.to_string()))
            }
            (Kind::Int(_) | Kind::F32 | Kind::F64, _)
                if self.source.format != Some(Format::Toml) =>
            {
                return other_number(&text, node.as_str().is_some());
            }
            (
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Bytes
                | Kind::Duration
                | Kind::Timestamp
                | Kind::Enum(_)
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Table(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => return None,
        })
    }
}

/// Whether YAML 1.1 reads a bare word as a boolean, a date, or a number such as `1_000` or `12:30`.
fn is_misread_by_old_yaml(written: &str) -> bool {
    let date: Vec<_> = written
        .split(['T', 't', ' '])
        .next()
        .unwrap_or_default()
        .split('-')
        .collect();
    let is_date = date.len() == 3 && date[0].len() == 4 && date.iter().all(|part| is_digits(part));
    let unsigned = written.trim_start_matches(['+', '-']);
    let mut parts = unsigned.split(':');
    let first = parts.next().unwrap_or_default();
    let is_number = first.starts_with(|c: char| c.is_ascii_digit())
        && unsigned.contains(['_', ':'])
        && is_decimal(&first.replace('_', ""), usize::MAX)
        && parts.all(|part| {
            part.len() <= 2 && part.parse::<u8>().is_ok_and(|sixtieths| sixtieths < 60)
        });
    OLD_BOOLEANS.contains(&written) || is_date || is_number
}

fn other_number(text: &str, is_string: bool) -> Option<(&'static str, Option<String>)> {
    let number = Number::parse(text)?;
    let name = match number.to_f64() {
        f64::INFINITY => "Infinity",
        f64::NEG_INFINITY => "-Infinity",
        value if value.is_nan() => "NaN",
        _ if is_string
            && !is_json_number(text)
            && !text.trim_start_matches('-').starts_with('0') =>
        {
            return Some(("has a number as JSON spells it", Some(number.to_string())));
        }
        _ => return None,
    };
    if text == name {
        return None;
    }
    Some((
        "has its own name for this number",
        Some(format!("\"{name}\"")),
    ))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Digits, with up to `most_decimals` more after a point.
fn is_decimal(text: &str, most_decimals: usize) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    is_digits(whole) && is_digits(fraction) && fraction.len() <= most_decimals
}

fn is_json_number(text: &str) -> bool {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    is_decimal(digits.strip_prefix('-').unwrap_or(digits), usize::MAX)
        && is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
}

fn is_seconds(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    unsigned
        .strip_suffix('s')
        .is_some_and(|seconds| is_decimal(seconds, 9))
}

/// `text` is known to be a timestamp in some spelling.
fn is_rfc_3339(text: &str) -> bool {
    let Some((_, time)) = text.split_once('T') else {
        return false;
    };
    let Some(zone) = time.find(['Z', '+', '-']) else {
        return false;
    };
    let (time, zone) = time.split_at(zone);
    let has_seconds = time
        .get(6..)
        .is_some_and(|seconds| is_decimal(seconds, 9) && !seconds.starts_with("60"));
    has_seconds && (zone == "Z" || zone.len() == "+00:00".len())
}
