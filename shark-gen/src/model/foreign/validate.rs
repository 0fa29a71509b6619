//! protovalidate's and protoc-gen-validate's options: which values their rules are for, and when.

use prost_reflect::{FieldDescriptor, Kind as Proto, MessageDescriptor, OneofDescriptor};
use shark::__dynamic::schema::{Kind, Rule, Scalar, Type};
use shark::__dynamic::tree::Number;
use shark::Schema;

use super::standard_rules::Group;
use super::{
    BUF_FIELD, BUF_MESSAGE, BUF_ONEOF, PGV_FIELD, PGV_MESSAGE_OFF, PGV_ONEOF_REQUIRED, cel,
};
use crate::error::schema_problem;
use crate::model::context::Context;
use crate::parse::{Options, Place, has_presence};

const IGNORE_IF_ZERO_VALUE: i32 = 1;
const IGNORE_ALWAYS: i32 = 3;

/// Where in a field's descriptor each tool's option is.
const BUF_PLACE: &[i32] = &[8, 1159];
const PGV_PLACE: &[i32] = &[8, 1071];

/// What a field's rules ask beyond those of its type.
#[derive(Default)]
pub struct Demands {
    pub required: bool,
    pub defined_only: bool,
}

pub fn is_required_oneof(oneof: &OneofDescriptor) -> bool {
    let options = Options::new(oneof.options());
    options.extension(BUF_ONEOF).flag("required")
        || (options.extension_flag(PGV_ONEOF_REQUIRED) && !is_pgv_off(oneof.parent_message()))
}

fn is_pgv_off(message: &MessageDescriptor) -> bool {
    let options = Options::new(message.options());
    PGV_MESSAGE_OFF
        .iter()
        .any(|name| options.extension_flag(name))
}

fn exclusive_groups(message: &MessageDescriptor) -> Vec<Options> {
    Options::new(message.options())
        .extension(BUF_MESSAGE)
        .messages("oneof")
}

impl Context<'_> {
    /// The rules across the message's fields.
    pub fn validate_message(&mut self, message: &MessageDescriptor) -> Vec<Rule> {
        let owner = format!("message '{}'", message.full_name());
        let place = Place::new(message.parent_file(), message.path()).part(&[7]);
        let mut rules = Vec::new();
        for group in exclusive_groups(message) {
            let keys = group.texts("fields");
            let is_amiss = |(position, key): (usize, &String)| {
                message.get_field_by_name(key).is_none() || keys[..position].contains(key)
            };
            if keys.is_empty() || keys.iter().enumerate().any(is_amiss) {
                self.error(
                    &place,
                    schema_problem(format!(
                        "{owner}: a `oneof` rule lists fields of the message, each once"
                    )),
                );
            }
            rules.push(Rule::OneOf {
                keys: keys.into_iter().map(Into::into).collect(),
                required: group.flag("required"),
            });
        }
        let options = Options::new(message.options()).extension(BUF_MESSAGE);
        for name in options.names().iter().filter(|name| *name != "oneof") {
            match cel::declared(&options, name) {
                Some(declared) if self.wanted.cel => rules.extend(declared),
                declared => self.not_run(&place, &owner, name, declared.is_some()),
            }
        }
        rules
    }

    /// Adds the field's rules to `ty`.
    pub fn validate_field(&mut self, field: &FieldDescriptor, ty: &mut Type) -> Demands {
        let options = Options::new(field.options());
        let mut demands = Demands::default();
        for (name, part) in [(BUF_FIELD, BUF_PLACE), (PGV_FIELD, PGV_PLACE)] {
            let rules = options.extension(name);
            if !rules.is_set() || (name == PGV_FIELD && is_pgv_off(field.parent_message())) {
                continue;
            }
            let mut mapper = Mapper {
                shapes: &self.shapes,
                with_cel: self.wanted.cel,
                demands: &mut demands,
                errors: Vec::new(),
                not_run: Vec::new(),
            };
            mapper.field(field, &rules, ty);
            let Mapper {
                errors, not_run, ..
            } = mapper;
            for error in errors {
                self.field_error(field, part, error);
            }
            let owner = format!("field '{}'", field.full_name());
            let place = Place::new(field.parent_file(), field.path()).part(part);
            for (rule, is_cel) in &not_run {
                self.not_run(&place, &owner, rule, *is_cel);
            }
        }
        demands
    }
}

struct Mapper<'a> {
    shapes: &'a Schema,
    with_cel: bool,
    demands: &'a mut Demands,
    errors: Vec<String>,
    /// Each with whether it is in CEL.
    not_run: Vec<(String, bool)>,
}

/// What one `FieldRules` is about: a field, or its items, keys or values.
struct Subject {
    kind: Proto,
    /// The name of the only group of rules that fits it.
    group: &'static str,
    has_presence: bool,
    /// Where its rules are within the field's.
    prefix: String,
}

impl Subject {
    fn part(kind: Proto, prefix: String) -> Self {
        Self {
            group: group_of(&kind),
            kind,
            has_presence: false,
            prefix,
        }
    }
}

impl Mapper<'_> {
    fn field(&mut self, field: &FieldDescriptor, rules: &Options, ty: &mut Type) {
        let group = if field.is_list() {
            "repeated"
        } else if field.is_map() {
            "map"
        } else {
            group_of(&field.kind())
        };
        let subject = Subject {
            kind: field.kind(),
            group,
            has_presence: has_presence(field),
            prefix: String::new(),
        };
        // protovalidate takes the zero value of a field in its own kind of oneof for an absent one.
        let is_exclusive = |group: &Options| {
            group
                .texts("fields")
                .iter()
                .any(|name| name == field.name())
        };
        ty.skip_zero |= !subject.has_presence
            && rules.number("ignore").is_none()
            && exclusive_groups(field.parent_message())
                .iter()
                .any(is_exclusive);
        self.value(&subject, rules, ty);

        if rules.flag("required") && rules.number("ignore") != Some(IGNORE_ALWAYS) {
            self.demands.required = true;
            if !subject.has_presence {
                // protovalidate asks for a value before it would ignore an empty one.
                ty.skip_zero = false;
                let rule = not_zero(self.shapes, ty);
                ty.rules.insert(0, rule);
            }
        }
        // protoc-gen-validate asks this of a member of a oneof only when it is the one that is set.
        let is_optional_member = field.containing_oneof().is_some();
        self.demands.required |= !is_optional_member
            && subject.has_presence
            && ["message", "any", "duration", "timestamp"]
                .iter()
                .any(|name| rules.message(name).flag("required"));
    }

    fn value(&mut self, subject: &Subject, rules: &Options, ty: &mut Type) {
        let is_ignored = rules.number("ignore") == Some(IGNORE_ALWAYS);
        if is_ignored || rules.message("message").flag("skip") {
            skip_nested(ty);
        }
        if is_ignored {
            return;
        }
        ty.skip_zero |=
            !subject.has_presence && rules.number("ignore") == Some(IGNORE_IF_ZERO_VALUE);
        for name in rules.names() {
            let path = format!("{}{name}", subject.prefix);
            match name.as_str() {
                // On an item, `required` always holds.
                "ignore" | "required" | "message" => {}
                name if name == subject.group => self.group(subject, &rules.message(name), ty),
                // protoc-gen-validate lets these stand on any message, and Envoy has one there.
                "any" | "duration" | "timestamp"
                    if rules.declares("message")
                        && subject.kind.as_message().is_some()
                        && rules.message(&name).names() == ["required"] => {}
                name if rules.message(name).is_set() && !name.starts_with('(') => {
                    let fits = if subject.group.is_empty() {
                        String::new()
                    } else {
                        format!("; use `{}`", subject.group)
                    };
                    self.errors
                        .push(format!("`{path}` rules do not apply to its type{fits}"));
                }
                name => self.cel(cel::declared(rules, name), path, ty),
            }
        }
    }

    fn cel(&mut self, rules: Option<Vec<Rule>>, path: String, ty: &mut Type) {
        match rules {
            Some(rules) if self.with_cel => ty.rules.extend(rules),
            rules => self.not_run.push((path, rules.is_some())),
        }
    }

    fn group(&mut self, subject: &Subject, rules: &Options, ty: &mut Type) {
        let entry = subject
            .kind
            .as_message()
            .filter(|message| message.is_map_entry());
        for name in rules.names() {
            let path = format!("{}{}.{name}", subject.prefix, subject.group);
            let part = match (name.as_str(), &mut ty.kind, entry) {
                ("items", Kind::List(item), _) => Some((subject.kind.clone(), item)),
                ("keys", Kind::Map(key, _), Some(entry)) => {
                    Some((entry.map_entry_key_field().kind(), key))
                }
                ("values", Kind::Map(_, value), Some(entry)) => {
                    Some((entry.map_entry_value_field().kind(), value))
                }
                _ => None,
            };
            if let Some((kind, ty)) = part {
                self.value(
                    &Subject::part(kind, format!("{path}.")),
                    &rules.message(&name),
                    ty,
                );
                continue;
            }
            ty.skip_zero |= name == "ignore_empty" && rules.flag(&name);
            // An unknown number would be read as the first value, which may be one that is listed.
            self.demands.defined_only |=
                subject.group == "enum" && (rules.flag(&name) || name == "const" || name == "in");
            let group = Group {
                shapes: self.shapes,
                kind: &subject.kind,
                ty,
                rules,
            };
            let Some(mapped) = group.rules_for(&name) else {
                self.cel(cel::predefined(rules, &name), path, ty);
                continue;
            };
            for rule in mapped {
                match self.shapes.check_fit(&rule, ty) {
                    Ok(()) => ty.rules.push(rule),
                    Err(why) => self.not_run.push((format!("{path} ({why})"), false)),
                }
            }
        }
    }
}

fn skip_nested(ty: &mut Type) {
    match &mut ty.kind {
        Kind::List(element) | Kind::Map(_, element) => skip_nested(element),
        Kind::Table(_) => ty.skip_nested = true,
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
        | Kind::Tuple(_)
        | Kind::Either(_)
        | Kind::Free
        | Kind::Any
        | Kind::Opaque => {}
    }
}

fn group_of(kind: &Proto) -> &'static str {
    match kind {
        Proto::Double => "double",
        Proto::Float => "float",
        Proto::Int32 => "int32",
        Proto::Int64 => "int64",
        Proto::Uint32 => "uint32",
        Proto::Uint64 => "uint64",
        Proto::Sint32 => "sint32",
        Proto::Sint64 => "sint64",
        Proto::Fixed32 => "fixed32",
        Proto::Fixed64 => "fixed64",
        Proto::Sfixed32 => "sfixed32",
        Proto::Sfixed64 => "sfixed64",
        Proto::Bool => "bool",
        Proto::String => "string",
        Proto::Bytes => "bytes",
        Proto::Enum(_) => "enum",
        Proto::Message(message) => match message.full_name() {
            "google.protobuf.Any" => "any",
            "google.protobuf.Duration" => "duration",
            "google.protobuf.FieldMask" => "field_mask",
            "google.protobuf.Timestamp" => "timestamp",
            _ if message.parent_file().name() == "google/protobuf/wrappers.proto" => {
                match message.get_field(1) {
                    Some(value) => group_of(&value.kind()),
                    None => "",
                }
            }
            _ => "",
        },
    }
}

fn not_zero(shapes: &Schema, ty: &Type) -> Rule {
    match &ty.kind {
        Kind::Bool => Rule::Allow(vec![Scalar::Bool(true)]),
        Kind::Enum(id) => Rule::Deny(
            shapes
                .enumeration(*id)
                .values
                .iter()
                .take(1)
                .map(|zero| Scalar::Text(zero.name.clone()))
                .collect(),
        ),
        Kind::Int(_) | Kind::F32 | Kind::F64 => Rule::Deny(vec![Number::Int(0).into()]),
        Kind::String
        | Kind::Parsed(_)
        | Kind::Bytes
        | Kind::Duration
        | Kind::Timestamp
        | Kind::List(_)
        | Kind::Tuple(_)
        | Kind::Map(..)
        | Kind::Table(_)
        | Kind::Either(_)
        | Kind::Free
        | Kind::Any
        | Kind::Opaque => Rule::Length(Some(1), None),
    }
}
