//! What the derive's output and shark-gen use. It is not public API, and changes in any release.

pub use std::any::TypeId;
pub use std::borrow::Cow;
pub use std::ops::Bound;

pub use crate::__is_own_target as is_own_target;
pub use crate::document::{DeError, Entry, Node, NodeSerializer, Number, Span, Value};
pub use crate::inspect::{At, Findings, Inspector, Options};
pub use crate::load::{Document, Input, Plan, from_text};
pub use crate::locate::place_in_text;
pub use crate::rules::{Format, Name, Pattern, Rule, Scalar, Violations, apply};
pub use crate::schema::{
    Builder, Declaration, Enum, EnumValue, Field, Flag, IntType, Kind, Preset, Table, Tagging, Type, Variant,
    lower_camel_case,
};
pub use crate::source::{Cursor, decode};
pub use crate::typed::*;
pub use crate::wording::{alternatives, is_unprintable, nearest, printable, quoted};
pub use crate::write::Keep;
