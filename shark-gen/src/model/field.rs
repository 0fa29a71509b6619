//! Works out one field: its type, presence, default and options.

use prost_reflect::{Cardinality, FieldDescriptor, Kind as Proto};
use shark::__dynamic::schema::{self, Flag, Kind, Preset, Rule, Spelling, Type, type_of};
use shark::types::ByteSize;

use super::context::Context;
use super::{Field, defaults};
use crate::parse::{Options, Place, has_presence};

/// Where a field's descriptor keeps its default, and Shark's options.
const DEFAULT: &[i32] = &[7];
const SHARK_OPTIONS: &[i32] = &[8, 52006];

impl Context<'_> {
    pub fn field(&mut self, descriptor: FieldDescriptor, in_oneof: bool) -> Field {
        let options = Options::new(descriptor.options());
        let ours = options.extension("shark.idl.shark_field");
        let mut ty = self.field_type(&descriptor);
        ty.secret = is_secret(&descriptor);
        let place = Place::new(descriptor.parent_file(), descriptor.path()).part(&[8]);
        self.warn_of_unread(&options, &place, &format!("field '{}'", descriptor.name()));
        let mut problems = Vec::new();
        problems.extend(add_spelling(&mut ty, &descriptor, &ours).err());
        self.add_rules(&ours, &mut ty, &mut problems);
        let own_rules = ty.clone();
        let demands = self.validate_field(&descriptor, &mut ty);

        let (declared, part) = match (
            ours.text("default"),
            &descriptor.field_descriptor_proto().default_value,
        ) {
            (Some(_), Some(_)) => (
                Err("it has two defaults, protobuf's and Shark's".to_owned()),
                DEFAULT,
            ),
            (Some(_), _) if in_oneof => (
                Err("a member of a oneof cannot have a default".to_owned()),
                SHARK_OPTIONS,
            ),
            (Some(text), None) => (
                defaults::from_option(&self.shapes, &ty, &text).map(Some),
                SHARK_OPTIONS,
            ),
            (None, Some(_)) if !in_oneof => (
                Ok(Some(defaults::from_descriptor(
                    &self.shapes,
                    &ty,
                    &descriptor,
                ))),
                DEFAULT,
            ),
            (None, _) => (Ok(None), DEFAULT),
        };
        let checked = declared.and_then(|node| {
            node.map(|node| defaults::check(&self.shapes, &own_rules, &node))
                .transpose()
        });
        let declared = checked.unwrap_or_else(|problem| {
            self.field_error(&descriptor, part, problem);
            None
        });

        // protovalidate does not check a field that is not set. One with no presence always is.
        let is_checked_when_absent = !has_presence(&descriptor);
        if let Some(default) = &declared
            && !demands.required
        {
            let depends_on_more = ty
                .rules
                .iter()
                .any(|rule| matches!(rule, Rule::FromNow(..) | Rule::Cel(_)));
            match defaults::check(&self.shapes, &ty, default) {
                Err(problem) if is_checked_when_absent => {
                    self.field_error(&descriptor, part, problem)
                }
                verdict => {
                    ty.skip_default = !is_checked_when_absent
                        && !self.wanted.presence
                        && (verdict.is_err() || depends_on_more)
                }
            }
        }

        let is_required =
            descriptor.cardinality() == Cardinality::Required || ours.flag("is_required");
        if is_required && in_oneof {
            problems.push("a member of a oneof cannot be required".to_owned());
        }
        let is_option = has_presence(&descriptor)
            && !is_required
            && !in_oneof
            && (declared.is_none() || self.wanted.presence);
        let required = is_required || demands.required;
        ty.required_by_rule = is_option && required;
        let mut spec = schema::Field::new(
            descriptor.name().to_owned(),
            ty.optional(is_option && !required),
        );
        let mut adopted = self.adopt(&descriptor, &spec.ty);
        let obstacles = [
            (declared.is_some(), "it has a default of its own"),
            (required, "it is required"),
            (in_oneof, "it is in a oneof"),
        ];
        let adopted_default = adopted.default.take().and_then(|default| {
            let obstacle = obstacles
                .into_iter()
                .find(|(applies, _)| *applies)
                .map(|(_, why)| why.to_owned());
            let checked = match obstacle {
                Some(why) => Err(why),
                None => default.and_then(|node| defaults::check(&self.shapes, &spec.ty, &node)),
            };
            checked
                .map_err(|why| {
                    self.field_warning(
                        &descriptor,
                        &[8],
                        format!("its flag's default is not used: {why}"),
                    )
                })
                .ok()
        });
        let has_declared_value = declared.is_some() || adopted_default.is_some();
        match declared {
            // An `Option` stays one, and has this as its `Some`.
            None if let Some(value) = adopted_default => spec.default = Preset::fixed(value),
            Some(value) if required || is_option => spec.suggestion = Preset::fixed(value),
            Some(value) => spec.default = Preset::fixed(value),
            None if required || is_option || in_oneof => {}
            None => {
                let zero = defaults::from_descriptor(&self.shapes, &spec.ty, &descriptor);
                let zero = if spec.ty.spelling == Spelling::Size {
                    self.shapes.tidy(&spec.ty, &zero).into_owned()
                } else {
                    zero
                };
                spec.default = Preset::fixed(zero);
            }
        }
        spec.required = required;
        spec.is_group = is_named_by_type(&descriptor);
        let comment = self.doc(&descriptor.parent_file(), descriptor.path());
        spec.doc = [Some(comment), adopted.doc]
            .into_iter()
            .flatten()
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join("\n\n")
            .into();
        spec.deprecated = options.flag("deprecated").then(Default::default);
        spec.json_key = if descriptor.json_name() == spec.json_key() {
            None
        } else {
            Some(descriptor.json_name().to_owned().into())
        };
        add_layer_options(&mut spec, &ours, &mut problems);
        spec.flag = with_adopted(spec.flag, adopted.flag);

        for problem in problems {
            self.field_error(&descriptor, SHARK_OPTIONS, problem);
        }
        Field {
            descriptor,
            spec,
            is_option,
            has_declared_value,
            is_nested: adopted.is_nested,
            is_boxed: false,
            is_defined_only: demands.defined_only,
        }
    }
}

/// Whether the field is a group, or a delimited field that is declared as one would be.
pub fn is_named_by_type(field: &FieldDescriptor) -> bool {
    let Proto::Message(message) = field.kind() else {
        return false;
    };
    field.is_group()
        && message.name().to_ascii_lowercase() == field.name()
        && message.parent_message().as_ref() == Some(field.parent_message())
}

pub fn is_secret(field: &FieldDescriptor) -> bool {
    let options = Options::new(field.options());
    options.extension("shark.idl.shark_field").flag("secret") || options.flag("debug_redact")
}

/// Shark's own options come first.
fn with_adopted(ours: Flag, theirs: Flag) -> Flag {
    let is_named = ours.name.is_some() || ours.short.is_some();
    let (name, short, adopted) = if is_named {
        (ours.name, ours.short, false)
    } else {
        (theirs.name, theirs.short, theirs.adopted)
    };
    Flag {
        name,
        short,
        adopted,
        usage: ours.usage.or(theirs.usage),
        deprecated: ours.deprecated.or(theirs.deprecated),
        hidden: ours.hidden || theirs.hidden,
        skip: ours.skip,
        hex: ours.hex || theirs.hex,
        formats: [ours.formats, theirs.formats].concat(),
        placeholder: ours.placeholder.or(theirs.placeholder),
        required: ours.required || theirs.required,
    }
}

/// On a list or a map, the option is for its values.
fn add_spelling(ty: &mut Type, field: &FieldDescriptor, options: &Options) -> Result<(), String> {
    if let Kind::List(value) | Kind::Map(_, value) = &mut ty.kind {
        return add_spelling(value, field, options);
    }
    let entry = if field.is_map() {
        field.kind().as_message().cloned()
    } else {
        None
    };
    let kind = match entry {
        Some(entry) => entry.map_entry_value_field().kind(),
        None => field.kind(),
    };
    ty.spelling = match (kind, options.flag("size"), options.flag("path")) {
        (_, false, false) => return Ok(()),
        (Proto::Uint64 | Proto::Int64, true, false) => {
            *ty = Type {
                secret: ty.secret,
                ..type_of::<ByteSize>()
            };
            Spelling::Size
        }
        (Proto::String, false, true) => Spelling::Path,
        _ => {
            return Err(
                "`size` applies to uint64 and int64 fields, and `path` to string fields".to_owned(),
            );
        }
    };
    Ok(())
}

fn add_layer_options(spec: &mut schema::Field, options: &Options, problems: &mut Vec<String>) {
    spec.aliases = options.texts("alias").into_iter().map(Into::into).collect();
    spec.env = options.text("env").map(Into::into);
    spec.replace = options.flag("replace");
    if spec.replace
        && !matches!(
            spec.ty.kind,
            Kind::Map(..) | Kind::Table(_) | Kind::Free | Kind::Any
        )
    {
        problems.push("`replace` applies to maps and messages".to_owned());
    }
    spec.append = options.flag("append");
    if spec.append
        && !matches!(
            spec.ty,
            Type {
                kind: Kind::List(_),
                ..
            }
        )
    {
        problems.push("`append` applies to repeated fields".to_owned());
    }

    let flag = options.message("flag");
    let short = flag
        .text("short")
        .map(|text| text.parse().ok().filter(char::is_ascii_alphanumeric));
    if short == Some(None) {
        problems.push("a short flag is one letter or digit".to_owned());
    }
    spec.flag = Flag {
        name: flag.text("name").map(Into::into),
        short: short.flatten(),
        usage: flag.text("usage").map(Into::into),
        deprecated: flag.text("deprecated").map(Into::into),
        hidden: flag.flag("hidden"),
        skip: flag.flag("skip"),
        hex: flag.flag("hex"),
        formats: flag.texts("formats").into_iter().map(Into::into).collect(),
        placeholder: flag.text("placeholder").map(Into::into),
        required: flag.flag("required"),
        adopted: false,
    };
}
