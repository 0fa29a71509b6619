//! Other tools' options. Each is found here by its full name, and read into Shark's own model.

mod cel;
mod standard_rules;
mod validate;

/// protovalidate.
const BUF_FIELD: &str = "buf.validate.field";
const BUF_MESSAGE: &str = "buf.validate.message";
const BUF_PREDEFINED: &str = "buf.validate.predefined";
const BUF_ONEOF: &str = "buf.validate.oneof";

/// protoc-gen-validate.
const PGV_FIELD: &str = "validate.rules";
const PGV_MESSAGE_OFF: [&str; 2] = ["validate.disabled", "validate.ignored"];
const PGV_ONEOF_REQUIRED: &str = "validate.required";

pub use validate::is_required_oneof;
