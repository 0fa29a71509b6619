//! What the derive's output uses. It is not public API, and changes in any release.

pub use std::any::{TypeId, type_name};
pub use std::borrow::Cow;
pub use std::ops::Bound;

pub use inventory;

pub use crate::__check_cel as check_cel;
pub use crate::__is_own_target as is_own_target;
#[cfg(feature = "json-schema")]
pub use crate::__json_schema_methods as json_schema_methods;
pub use crate::__lens as lens;
#[cfg(feature = "cel")]
pub use crate::model::cel::check_value;
pub use crate::model::describe::derived::{DerivedType, Unknown};
pub use crate::model::describe::{
    Codec, Dive, DiveInto, DivePast, Lens, NO_LENS, Names, Of, Own, choices, default_tree,
    enum_number, hidden, is_adapter, list_tree, mentions_secret, name_tree, one_of, probe,
    probe_own_rules, read_by_hand, read_with, report_to_garde, require, require_one, schema_of,
    table_tree, tree_if_read_back, unknown_name, visit_secret, written,
};
pub use crate::model::rules::{
    BytesRule, Expression, PathsRule, Pattern, Rule, Scalar, StringFormat, Violations, apply,
};
pub use crate::model::schema::{Builder, Flag, Kind, Tagging, Type, Variant};
pub use crate::model::tree::{Node, NodeSerializer, Number, Value};
#[cfg(feature = "json-schema")]
pub use crate::write::json_schema::subschema;
