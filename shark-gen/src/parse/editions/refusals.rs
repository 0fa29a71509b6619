//! What protoc refuses in a file of an edition. Shark reads one as proto3, whose parser lets these
//! pass.

use std::collections::HashSet;
use std::ops::Range;

use prost_reflect::prost_types::field_descriptor_proto::{Label, Type};
use prost_reflect::prost_types::{
    DescriptorProto, EnumDescriptorProto, FieldDescriptorProto, FileDescriptorProto,
    UninterpretedOption,
};
use shark::__dynamic::text::lower_camel_case;

use super::source::{DEFAULT, edition_of, is_named, settings, tokens};
use crate::parse::walk;

/// Each feature with its values, and what can have it beside a file.
const FEATURES: [(&str, &[&str], &[&str]); 8] = [
    (
        "field_presence",
        &["EXPLICIT", "IMPLICIT", "LEGACY_REQUIRED"],
        &["field"],
    ),
    (
        "repeated_field_encoding",
        &["PACKED", "EXPANDED"],
        &["field"],
    ),
    (
        "message_encoding",
        &["LENGTH_PREFIXED", "DELIMITED"],
        &["field"],
    ),
    ("utf8_validation", &["VERIFY", "NONE"], &["field"]),
    ("enum_type", &["OPEN", "CLOSED"], &["enum"]),
    (
        "json_format",
        &["ALLOW", "LEGACY_BEST_EFFORT"],
        &["message", "enum"],
    ),
    (
        "enforce_naming_style",
        &["STYLE2024", "STYLE_LEGACY"],
        &["message", "enum", "field", "oneof"],
    ),
    (
        "default_symbol_visibility",
        &["EXPORT_ALL", "EXPORT_TOP_LEVEL", "LOCAL_ALL", "STRICT"],
        &[],
    ),
];

/// Those that the words of `text` show.
pub fn refused_words(text: &str) -> Vec<(Range<usize>, &'static str)> {
    let Some(edition) = edition_of(text) else {
        return Vec::new();
    };
    let is_2023 = edition == "2023";
    let tokens: Vec<_> = tokens(text).collect();
    let word = |index: usize| tokens.get(index).map_or("", |token| &text[token.clone()]);
    let mut found = Vec::new();
    for (index, token) in tokens.iter().enumerate().skip(3) {
        let why = match (word(index - 1), word(index), word(index + 1)) {
            (";" | "{" | "}", "optional", _)
                if word(index + 2) != "=" && word(index + 1) != ":" =>
            {
                "a field has no label `optional`, since it has presence anyway"
            }
            (";" | "{" | "}", "reserved", next) if next.starts_with(['"', '\'']) => {
                "a reserved name has no quotes"
            }
            ("[" | ",", "packed", "=") => {
                "write features.repeated_field_encoding in place of `packed`"
            }
            (";" | "{" | "}", "export" | "local", "message" | "enum")
                if is_2023 && word(index + 2) != "=" =>
            {
                "`export` and `local` need edition 2024"
            }
            (_, "import", "option") if is_2023 => "`import option` needs edition 2024",
            (".", "enforce_naming_style" | "default_symbol_visibility", "=") if is_2023 => {
                "this feature needs edition 2024"
            }
            (_, "import", "weak") if !is_2023 => "edition 2024 has no `import weak`",
            ("[" | ",", "ctype", "=") if !is_2023 => "edition 2024 has no `ctype`",
            ("option", "java_multiple_files", "=") if !is_2023 => {
                "edition 2024 has no `java_multiple_files`"
            }
            ("option", "java_string_check_utf8", "=") => {
                "an edition has no `java_string_check_utf8`"
            }
            _ => continue,
        };
        found.push((token.clone(), why));
    }
    found
}

/// Those in the declarations of `file`, each with its line and column. Its names must be resolved.
pub fn refused_declarations(file: &FileDescriptorProto, text: &str) -> Vec<((i32, i32), String)> {
    let options = match &file.options {
        Some(options) => options.uninterpreted_option.as_slice(),
        None => &[],
    };
    let mut judge = Judge {
        file,
        of_file: features(options),
        keeps_style: edition_of(text) != Some("2023") && !text.contains("STYLE_LEGACY"),
        closed_enums: HashSet::new(),
        found: Vec::new(),
    };
    judge.targets(&[8], "file", options);
    if judge
        .of_file
        .contains(&("field_presence", "LEGACY_REQUIRED"))
    {
        judge.refuse(&[8], "a whole file cannot be LEGACY_REQUIRED");
    }
    let scope = walk::package_scope(file);
    judge.enums(&scope, &[5], &file.enum_type);
    judge.messages(&scope, &[4], &file.message_type, Pass::Types);
    judge.messages(&scope, &[4], &file.message_type, Pass::Fields);
    judge.fields(&[7], &file.extension, &[]);
    judge.found
}

/// Which enums are closed must be known before a field is judged.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Types,
    Fields,
}

struct Judge<'f> {
    file: &'f FileDescriptorProto,
    of_file: Vec<(&'f str, &'f str)>,
    keeps_style: bool,
    /// Those of this file.
    closed_enums: HashSet<String>,
    found: Vec<((i32, i32), String)>,
}

fn features(options: &[UninterpretedOption]) -> Vec<(&str, &str)> {
    options
        .iter()
        .filter(|option| is_named(option, "features"))
        .flat_map(settings)
        .collect()
}

fn value_of<'f>(features: &[(&str, &'f str)], name: &str) -> Option<&'f str> {
    features
        .iter()
        .find(|(own, _)| *own == name)
        .map(|(_, value)| *value)
}

/// `list` is where the items are in the file's descriptor.
fn with_paths<'i, T>(list: &[i32], items: &'i [T]) -> Vec<(Vec<i32>, &'i T)> {
    (0..)
        .zip(items)
        .map(|(index, item)| ([list, &[index]].concat(), item))
        .collect()
}

impl Judge<'_> {
    fn refuse(&mut self, path: &[i32], why: impl Into<String>) {
        let mut locations = self
            .file
            .source_code_info
            .iter()
            .flat_map(|info| &info.location);
        let span = locations
            .find(|location| location.path == path)
            .map(|location| location.span.as_slice());
        let start = if let Some(&[line, column, ..]) = span {
            (line, column)
        } else {
            (0, 0)
        };
        self.found.push((start, why.into()));
    }

    fn targets(&mut self, path: &[i32], target: &str, options: &[UninterpretedOption]) {
        for (name, value) in features(options) {
            let Some((_, values, targets)) = FEATURES.iter().find(|(known, ..)| *known == name)
            else {
                continue;
            };
            if target != "file" && !targets.contains(&target) {
                self.refuse(
                    path,
                    format!("the feature {name} cannot be set on this {target}"),
                );
            } else if !values.contains(&value) {
                self.refuse(path, format!("the feature {name} has no value {value}"));
            }
        }
    }

    fn style(&mut self, path: &[i32], name: &str, style: &str) {
        let has_word_ends = name
            .split('_')
            .all(|word| word.starts_with(|c: char| c.is_ascii_alphabetic()));
        let is_kept = match style {
            "TitleCase" => {
                name.starts_with(|c: char| c.is_ascii_uppercase()) && !name.contains('_')
            }
            "lower_snake_case" => has_word_ends && name == name.to_ascii_lowercase(),
            _ => has_word_ends && name == name.to_ascii_uppercase(),
        };
        if self.keeps_style && !is_kept {
            self.refuse(
                path,
                format!("in edition 2024 this name must be in {style}"),
            );
        }
    }

    fn enums(&mut self, scope: &str, list: &[i32], enums: &[EnumDescriptorProto]) {
        for (path, declared) in with_paths(list, enums) {
            let options = match &declared.options {
                Some(options) => options.uninterpreted_option.as_slice(),
                None => &[],
            };
            self.targets(&path, "enum", options);
            self.style(&path, declared.name(), "TitleCase");
            for (path, value) in with_paths(&[&path[..], &[2]].concat(), &declared.value) {
                self.style(&path, value.name(), "UPPER_SNAKE_CASE");
            }
            if value_of(&features(options), "enum_type").or(value_of(&self.of_file, "enum_type"))
                == Some("CLOSED")
            {
                self.closed_enums
                    .insert(format!("{scope}.{}", declared.name()));
            } else if declared
                .value
                .first()
                .is_some_and(|first| first.number() != 0)
            {
                self.refuse(&path, "the first value of an open enum is zero");
            }
        }
    }

    fn messages(&mut self, scope: &str, list: &[i32], messages: &[DescriptorProto], pass: Pass) {
        for (path, message) in with_paths(list, messages) {
            if is_map_entry(message) {
                continue;
            }
            let scope = format!("{scope}.{}", message.name());
            let part = |number: i32| [&path[..], &[number]].concat();
            self.messages(&scope, &part(3), &message.nested_type, pass);
            if pass == Pass::Fields {
                self.fields(&part(2), &message.field, &message.nested_type);
                self.fields(&part(6), &message.extension, &[]);
                continue;
            }
            self.names(&part(2), message);
            self.enums(&scope, &part(4), &message.enum_type);
            self.style(&path, message.name(), "TitleCase");
            if let Some(options) = &message.options {
                self.targets(&path, "message", &options.uninterpreted_option);
            }
            for (path, oneof) in with_paths(&part(8), &message.oneof_decl) {
                if let Some(options) = &oneof.options {
                    self.targets(&path, "oneof", &options.uninterpreted_option);
                }
            }
        }
    }

    fn names(&mut self, list: &[i32], message: &DescriptorProto) {
        let options = match &message.options {
            Some(options) => options.uninterpreted_option.as_slice(),
            None => &[],
        };
        let json_format =
            value_of(&features(options), "json_format").or(value_of(&self.of_file, "json_format"));
        let mut json_names = HashSet::new();
        for (path, field) in with_paths(list, &message.field) {
            if message
                .reserved_name
                .iter()
                .any(|reserved| reserved == field.name())
            {
                self.refuse(&path, "the name of this field is reserved");
            }
            if !json_names.insert(lower_camel_case(field.name()))
                && json_format != Some("LEGACY_BEST_EFFORT")
            {
                self.refuse(&path, "another field has the same name in JSON");
            }
        }
    }

    /// `beside` are the messages that are declared with them, among which are the entries of maps.
    fn fields(
        &mut self,
        list: &[i32],
        fields: &[FieldDescriptorProto],
        beside: &[DescriptorProto],
    ) {
        for (path, field) in with_paths(list, fields) {
            let options = match &field.options {
                Some(options) => options.uninterpreted_option.as_slice(),
                None => &[],
            };
            self.targets(&path, "field", options);
            self.style(&path, field.name(), "lower_snake_case");
            let own_type = field.type_name().rsplit('.').next();
            let entry = beside
                .iter()
                .find(|message| is_map_entry(message) && Some(message.name()) == own_type);
            if let Some(why) = self.misfit(field, entry, options) {
                self.refuse(&path, why);
            }
        }
    }

    /// `entry` is the type of its entries, if the field is a map.
    fn misfit(
        &self,
        field: &FieldDescriptorProto,
        entry: Option<&DescriptorProto>,
        options: &[UninterpretedOption],
    ) -> Option<&'static str> {
        let own = features(options);
        let presence = value_of(&own, "field_presence");
        let encoding = value_of(&own, "repeated_field_encoding");
        let is_repeated = field.label() == Label::Repeated;
        let is_message = field.r#type() == Type::Message;
        let is_plain = !is_repeated && field.oneof_index.is_none() && field.extendee.is_none();
        let is_implicit =
            is_plain && presence.or(value_of(&self.of_file, "field_presence")) == Some("IMPLICIT");
        let mut parts = match entry {
            Some(entry) => entry.field.iter(),
            None => std::slice::from_ref(field).iter(),
        };

        if presence.is_some() && !is_plain {
            Some("a repeated field, a member of a oneof and an extension cannot set field_presence")
        } else if presence == Some("IMPLICIT") && is_message {
            Some("a field that holds a message always has presence")
        } else if is_implicit && options.iter().any(|option| is_named(option, DEFAULT)) {
            Some("a field with implicit presence has no default")
        } else if is_implicit && self.closed_enums.contains(field.type_name()) {
            Some("a field with implicit presence cannot hold a closed enum")
        } else if encoding.is_some() && !is_repeated {
            Some("only a repeated field can set repeated_field_encoding")
        } else if encoding == Some("PACKED")
            && matches!(field.r#type(), Type::String | Type::Bytes | Type::Message)
        {
            Some("only numbers, booleans and enums can be packed")
        } else if value_of(&own, "message_encoding").is_some() && (!is_message || entry.is_some()) {
            Some("only a field that holds a message can set message_encoding")
        } else if value_of(&own, "utf8_validation").is_some()
            && !parts.any(|part| part.r#type() == Type::String)
        {
            Some("only a string field can set utf8_validation")
        } else {
            None
        }
    }
}

fn is_map_entry(message: &DescriptorProto) -> bool {
    let Some(options) = &message.options else {
        return false;
    };
    options.map_entry()
        || options
            .uninterpreted_option
            .iter()
            .any(|option| is_named(option, "map_entry"))
}
