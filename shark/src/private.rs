//! What the derive's output and shark-gen use. It is not public API, and changes in any release.

pub use std::any::TypeId;
pub use std::borrow::Cow;
pub use std::ops::Bound;

pub use crate::__is_own_target as is_own_target;
#[cfg(feature = "json-schema")]
pub use crate::__json_schema_methods as json_schema_methods;
pub use crate::model::describe::*;
pub use crate::model::path::{Path, Step};
pub use crate::model::rules::{Name, Pattern, Rule, Scalar, StringFormat, Violations, apply};
pub use crate::model::schema::{
    Builder, Declaration, Enum, EnumValue, Field, Flag, IntType, Kind, Preset, Table, Tagging, Type, Variant,
};
pub use crate::model::tree::{DeError, Entry, MAX_DEPTH, Node, NodeSerializer, Number, Span, Value};
pub use crate::model::wording::{HIDDEN, alternatives, is_unprintable, lower_camel_case, nearest, printable, quoted};
pub use crate::read::Plan;
pub use crate::read::Problems;
pub use crate::read::merge::{Dialect, drop_unset, respell_value};
pub use crate::read::parse::from_text;
pub use crate::read::parse::{string_end, too_deep};
pub use crate::read::report::place_in_text;
pub use crate::read::sources::Input;
pub use crate::read::sources::{Cursor, DEFAULT_MAX_SIZE, Encoding, Format, Source, decode, read_file, read_stream};
pub use crate::read::sources::{Env, variable_part};
pub use crate::read::verify::Merged;
pub use crate::read::verify::{At, Inspector, Options, Scrutiny, must_be_set};
#[cfg(feature = "edit")]
pub use crate::write::edit::Changes;
#[cfg(feature = "json-schema")]
pub use crate::write::json_schema::{root_schema, subschema};
pub use crate::write::{Keep, prepare, print, print_section, to_json, to_yaml, write_banner};
