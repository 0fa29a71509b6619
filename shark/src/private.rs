//! What the derive's output uses. It is not public API, and changes in any release.

pub use std::any::TypeId;
pub use std::borrow::Cow;
pub use std::ops::Bound;

pub use crate::__is_own_target as is_own_target;
#[cfg(feature = "json-schema")]
pub use crate::__json_schema_methods as json_schema_methods;
pub use crate::model::describe::*;
pub use crate::model::rules::{Pattern, Rule, Scalar, StringFormat, Violations, apply};
pub use crate::model::schema::{Builder, Flag, Kind, Tagging, Type, Variant};
pub use crate::model::tree::{NodeSerializer, Number};
#[cfg(feature = "json-schema")]
pub use crate::write::json_schema::subschema;
