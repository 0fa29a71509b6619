//! JSON as a request's protobuf.

use super::invalid;
use super::masks::{self, Written};
use super::routes::Route;
use crate::data::proto_json::reader::Reader;
use crate::data::proto_json::scalars::print_string;
use crate::data::wire::form::Form;
use crate::model::error::Error;
use crate::rpc::service::{Result, Status};

/// Reads `json` as a `form`, which is the request of `route` or a part of it.
pub fn read(route: &Route, form: Form, json: &str, written: Written) -> Result<Vec<u8>> {
    Reader::read_request(form, json, &|owner, path| {
        masks::resolve(route, owner, path, written)
    })
    .map_err(refusal)
}

/// A position would mislead, since the JSON is not always the caller's own.
fn refusal(error: Error) -> Status {
    let mut problems = Vec::new();
    for problem in error.problems() {
        problems.push(match problem.path() {
            "" => problem.message().to_owned(),
            path => format!("Field '{path}': {}", problem.message()),
        });
    }
    invalid(problems.join("; "))
}

pub fn string(text: &str) -> String {
    let mut json = String::new();
    print_string(&mut json, text);
    json
}
