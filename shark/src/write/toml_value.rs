//! Converts a document to the toml crate's tree.
//!
//! Few programs use this, so its functions are `#[inline]`: that has them compiled only where they
//! are called.

use serde::ser::Error as _;

use crate::model::path::Step;
use crate::model::tree::{Node, Number, SerError, Value};

#[inline]
pub fn to_toml_table(node: &Node<'_>) -> Result<toml::Table, SerError> {
    let mut table = toml::Table::new();
    for entry in node.entries() {
        let value =
            to_toml(&entry.node).map_err(|error| error.within(Step::Key(entry.key.to_string())))?;
        table.insert(entry.key.to_string(), value);
    }
    Ok(table)
}

#[inline]
fn to_toml(node: &Node<'_>) -> Result<toml::Value, SerError> {
    Ok(match &node.value {
        Value::Bool(value) => (*value).into(),
        Value::Number(Number::Int(value)) if let Ok(value) = i64::try_from(*value) => value.into(),
        Value::Number(Number::F32(value)) => Number::widen(*value).into(),
        Value::Number(Number::F64(value)) => (*value).into(),
        Value::Number(_) => {
            return Err(SerError::custom(
                "a toml::Value holds no integer beyond i64, but serialize_to_string writes it",
            ));
        }
        Value::Text(text) => text.to_string().into(),
        Value::Datetime(value) => (*value).into(),
        Value::List(items) => {
            let mut array = Vec::with_capacity(items.len());
            for (index, item) in items.iter().enumerate() {
                array.push(to_toml(item).map_err(|error| error.within(Step::Index(index)))?);
            }
            toml::Value::Array(array)
        }
        Value::Table(_) => to_toml_table(node)?.into(),
        Value::Null | Value::Gap => return Err(SerError::custom("TOML has no null")),
    })
}
