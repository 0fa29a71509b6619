//! Finds the type that an `Any` names.

use std::collections::HashSet;

use crate::data::wire::__private::{Wire, Wrapper};
use crate::data::wire::any::PACKED;
use crate::data::wire::form::{Form, Shape};
use crate::model::types::{Bytes, ListValue, Struct};

#[derive(Clone, Copy)]
pub enum Packed {
    /// Its keys stand beside `"@type"`.
    Message(&'static Shape),
    /// It stands under `"value"`.
    WellKnown(Form),
}

/// `around` are the messages that the `Any` is in, outermost first.
pub fn find(url: &str, around: &[&'static Shape]) -> Option<Packed> {
    let (_, name) = url.rsplit_once('/')?;
    if let Some(found) = name.strip_prefix("google.protobuf.").and_then(well_known) {
        return Some(found);
    }
    let mut listed = around
        .iter()
        .rev()
        .flat_map(|shape| (shape.any_types)())
        .map(|listed| listed.0());
    listed
        .find(|shape| shape.name == name)
        .or_else(|| search(name, around))
        .map(Packed::Message)
}

/// Among the types that have been packed, and those that the fields of any of them lead to.
fn search(name: &str, around: &[&'static Shape]) -> Option<&'static Shape> {
    let mut pending: Vec<_> = PACKED.read().ok()?.iter().chain(around).copied().collect();
    let mut seen = HashSet::new();
    let mut by_last_name = None;
    while let Some(shape) = pending.pop() {
        if shape.name == name {
            return Some(shape);
        }
        // A hand-written type has no package.
        if by_last_name.is_none() && name.rsplit('.').next() == Some(shape.name) {
            by_last_name = Some(shape);
        }
        if seen.insert((shape.name, shape.fields.len()))
            || shape
                .fields
                .first()
                .is_some_and(|field| field.name.is_empty())
        {
            pending.extend(
                shape
                    .all()
                    .filter_map(|field| field.shape)
                    .map(|shape| shape()),
            );
        }
    }
    by_last_name
}

fn well_known(name: &str) -> Option<Packed> {
    Some(Packed::WellKnown(match name {
        "Empty" => return Some(Packed::Message(&Shape::EMPTY)),
        "Any" => Form::Any,
        "Duration" => Form::Duration,
        "FieldMask" => Form::FieldMask,
        "Timestamp" => Form::Timestamp,
        "Value" => Form::Value,
        "Struct" => STRUCT,
        "ListValue" => LIST_VALUE,
        "BoolValue" => <bool as Wire<Wrapper>>::FORM,
        "BytesValue" => <Bytes as Wire<Wrapper>>::FORM,
        "DoubleValue" => <f64 as Wire<Wrapper>>::FORM,
        "FloatValue" => <f32 as Wire<Wrapper>>::FORM,
        "Int32Value" => <i32 as Wire<Wrapper>>::FORM,
        "Int64Value" => <i64 as Wire<Wrapper>>::FORM,
        "StringValue" => <String as Wire<Wrapper>>::FORM,
        "UInt32Value" => <u32 as Wire<Wrapper>>::FORM,
        "UInt64Value" => <u64 as Wire<Wrapper>>::FORM,
        _ => return None,
    }))
}

pub const STRUCT: Form = <Struct as Wire<Wrapper>>::FORM;
pub const LIST_VALUE: Form = <ListValue as Wire<Wrapper>>::FORM;
