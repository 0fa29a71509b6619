//! What the derive's output and shark-gen use. It is not public API, and changes in any release.

pub use std::any::TypeId;
pub use std::borrow::Cow;
pub use std::ops::Bound;

pub use crate::__is_own_target as is_own_target;
pub use crate::document::{DeError, Entry, MAX_DEPTH, Node, NodeSerializer, Number, Span, Value};
#[cfg(feature = "edit")]
pub use crate::edit::Changes;
pub use crate::inspect::{At, Findings, Inspector, Options, Scrutiny, must_be_set};
pub use crate::layers::{Env, variable_part};
pub use crate::load::{Dialect, Document, Input, Plan, drop_unset, from_text, respell_value};
pub use crate::locate::place_in_text;
pub use crate::path::{Path, Step};
pub use crate::rules::{Format, Name, Pattern, Rule, Scalar, Violations, apply};
pub use crate::schema::{
    Builder, Declaration, Enum, EnumValue, Field, Flag, IntType, Kind, Preset, Table, Tagging, Type, Variant,
};
pub use crate::source::{
    Cursor, DEFAULT_MAX_SIZE, Encoding, Format as SourceFormat, Source, decode, read_file, read_stream, string_end,
    too_deep,
};
pub use crate::typed::*;
pub use crate::wording::{HIDDEN, alternatives, is_unprintable, lower_camel_case, nearest, printable, quoted};
pub use crate::write::{Keep, prepare, print, print_section, to_json, to_yaml, write_banner};
#[cfg(feature = "json-schema")]
pub use crate::{
    __json_schema_methods as json_schema_methods,
    json_schema::{root_schema, subschema},
};
