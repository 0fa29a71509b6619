//! Finds a required field that is missing.
//!
//! A message may arrive in several parts, and only their sum need be whole. Decoding notes when a
//! part is not; then this second pass, which complete input never pays for, gives the verdict.

use std::collections::BTreeMap;

use super::decoder::{BoxedProblem, Decoder, WireType};
use super::form::Shape;
use crate::model::error::ProblemKind;
use crate::model::path::Step;

/// `parts` are the bodies of all the occurrences of one message. They have been decoded once
/// already, so they are well-formed and not too deep.
pub fn check(shape: &Shape, parts: &[&[u8]]) -> Result<(), BoxedProblem> {
    let mut occurrences: BTreeMap<u32, Vec<&[u8]>> = BTreeMap::new();
    for part in parts {
        let mut input = Decoder::new(part, false);
        while let Some(tag) = input.tag(None)? {
            let body = match tag.wire_type {
                WireType::Delimited => Some(input.delimited()?),
                WireType::StartGroup => Some(input.group(tag)?),
                _ => input.skip(tag).map(|()| None)?,
            };
            let Some(field) = shape.all().find(|field| field.number == tag.number) else {
                continue;
            };
            // A member of a oneof discards the one before it.
            for oneof in shape
                .oneofs
                .iter()
                .filter(|oneof| oneof.iter().any(|member| member.number == tag.number))
            {
                for rival in *oneof {
                    if rival.number != tag.number {
                        occurrences.remove(&rival.number);
                    }
                }
            }
            let bodies = occurrences.entry(tag.number).or_default();
            if field.shape.is_some()
                && let Some(body) = body
            {
                bodies.push(body);
            }
        }
    }

    for field in shape.all() {
        let verdict = match (occurrences.get(&field.number), field.shape) {
            (None, _) if field.required => Err(BoxedProblem::new(
                ProblemKind::MissingKey,
                "required field is missing",
            )),
            (Some(items), Some(shape)) if field.repeated => check_items(shape, items),
            (Some(parts), Some(shape)) => check(shape(), parts),
            // A map's entry that has no value has an empty one.
            (None, Some(shape)) if field.name.is_empty() => check(shape(), &[]),
            _ => Ok(()),
        };
        verdict.map_err(|problem| {
            if field.name.is_empty() {
                problem
            } else {
                problem.within(Step::Key(field.name.to_owned()))
            }
        })?;
    }
    Ok(())
}

fn check_items(shape: fn() -> &'static Shape, items: &[&[u8]]) -> Result<(), BoxedProblem> {
    for (index, item) in items.iter().enumerate() {
        check(shape(), &[item]).map_err(|problem| problem.within(Step::Index(index)))?;
    }
    Ok(())
}
