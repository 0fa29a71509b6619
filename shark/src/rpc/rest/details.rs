//! An error's `google.rpc` details as JSON. The standard ones are known whether or not the program has generated them.

use super::json::string;
use crate::data::proto_json::parts::Part;
use crate::data::proto_json::printer::{Audience, Printer};
use crate::data::wire::__private::{Plain, Wire};
use crate::data::wire::form::Form;
use crate::data::wire::message::{FieldInfo, Shape};
use crate::model::types::Bytes;
use crate::rpc::service::{Metadata, Status};

/// The field `details` of `google.rpc.Status`.
const DETAILS: u32 = 3;

/// The form of a message, from the number, the JSON name and the form of each field.
macro_rules! message {
    ($($number:literal $name:literal: $form:expr),+ $(,)?) => {
        Form::Message(|| {
            const FIELDS: &[FieldInfo] = &[$(field($number, $name, $form)),+];
            &Shape { fields: FIELDS, ..Shape::EMPTY }
        })
    };
}

const TEXT: Form = Form::String;
const TEXTS: Form = Form::List(&TEXT);
const TEXT_MAP: Form = Form::Map(&TEXT, &TEXT);
const INT64: Form = <i64 as Wire<Plain>>::FORM;
const LOCALIZED: Form = message!(1 "locale": TEXT, 2 "message": TEXT);
const LINK: Form = message!(1 "description": TEXT, 2 "url": TEXT);
const UNMET: Form = message!(1 "type": TEXT, 2 "subject": TEXT, 3 "description": TEXT);
const BAD_FIELD: Form = message!(1 "field": TEXT, 2 "description": TEXT, 3 "reason": TEXT, 4 "localizedMessage": LOCALIZED);
const OVER_QUOTA: Form = message!(
    1 "subject": TEXT,
    2 "description": TEXT,
    3 "apiService": TEXT,
    4 "quotaMetric": TEXT,
    5 "quotaId": TEXT,
    6 "quotaDimensions": TEXT_MAP,
    7 "quotaValue": INT64,
    8 "futureQuotaValue": INT64,
);

const STANDARD: [(&str, Form); 10] = [
    (
        "BadRequest",
        message!(1 "fieldViolations": Form::List(&BAD_FIELD)),
    ),
    (
        "DebugInfo",
        message!(1 "stackEntries": TEXTS, 2 "detail": TEXT),
    ),
    (
        "ErrorInfo",
        message!(1 "reason": TEXT, 2 "domain": TEXT, 3 "metadata": TEXT_MAP),
    ),
    ("Help", message!(1 "links": Form::List(&LINK))),
    ("LocalizedMessage", LOCALIZED),
    (
        "PreconditionFailure",
        message!(1 "violations": Form::List(&UNMET)),
    ),
    (
        "QuotaFailure",
        message!(1 "violations": Form::List(&OVER_QUOTA)),
    ),
    (
        "RequestInfo",
        message!(1 "requestId": TEXT, 2 "servingData": TEXT),
    ),
    (
        "ResourceInfo",
        message!(1 "resourceType": TEXT, 2 "resourceName": TEXT, 3 "owner": TEXT, 4 "description": TEXT),
    ),
    ("RetryInfo", message!(1 "retryDelay": Form::Duration)),
];

const fn field(number: u32, name: &'static str, form: Form) -> FieldInfo {
    let repeated = matches!(form, Form::List(_) | Form::Map(..));
    FieldInfo {
        number,
        name,
        json_name: name,
        form,
        required: false,
        repeated,
        has_two_absences: false,
        shape: None,
    }
}

/// Each detail as a JSON object.
pub fn of(status: &Status) -> Vec<String> {
    let encoded = status
        .metadata()
        .get_all(Metadata::STATUS_DETAILS)
        .next()
        .unwrap_or_default();
    let parts = Part::all(encoded).unwrap_or_default();
    parts
        .iter()
        .filter(|part| part.tag.number == DETAILS)
        .filter_map(|any| print(any.bytes))
        .collect()
}

/// A detail of a type that is not known keeps its bytes.
fn print(any: &[u8]) -> Option<String> {
    let [url, content] = Part::pair(any).ok()?;
    let url = url.text().ok()?;
    let name = url.rsplit('/').next()?.strip_prefix("google.rpc.");
    let printed = match STANDARD
        .iter()
        .find(|(standard, _)| Some(*standard) == name)
    {
        Some(&(_, form)) => Printer::print(form, content.bytes, Audience::Anyone)
            .map(|fields| with_type(url, &fields)),
        None => Printer::print(Form::Any, any, Audience::Anyone),
    };
    let as_bytes = |_| {
        with_type(
            url,
            &format!("{{\"@bytes\":\"{}\"}}", Bytes::from(content.bytes)),
        )
    };
    Some(printed.unwrap_or_else(as_bytes))
}

fn with_type(url: &str, object: &str) -> String {
    let separator = if object == "{}" { "" } else { "," };
    format!("{{\"@type\":{}{separator}{}", string(url), &object[1..])
}
