//! Warns of each option of the three Go tools that has no effect here.

use super::{
    CLI_CONFIG, CLI_ENUM_VALUE, CLI_FIELD, CLI_METHOD, CLI_SERVICE, FLAGS_ALLOW_EMPTY, FLAGS_FIELD,
    FLAGS_OFF, MICRO_CHUNKED_IO, MICRO_KV_STORE, MICRO_METHOD, MICRO_OBJECT_STORE, MICRO_SERVICE,
    MICRO_STREAM,
};
use crate::error::schema_problem;
use crate::model::context::Context;
use crate::parse::{Options, Place};

const PACKAGES: [&str; 3] = ["cli.", "flags.", "natsmicro."];

/// Each option that is read, with the fields that are. The readers of those with none here warn for
/// themselves.
const READ: [(&[&str], &[&str]); 11] = [
    (&[FLAGS_FIELD, FLAGS_OFF, FLAGS_ALLOW_EMPTY], &[]),
    (
        &CLI_SERVICE,
        &[
            "name",
            "description",
            "long_description",
            "usage_text",
            "args_usage",
        ],
    ),
    (
        &CLI_METHOD,
        &[
            "name",
            "description",
            "long_description",
            "usage_text",
            "args_usage",
            "local_only",
        ],
    ),
    (&CLI_CONFIG, &["config_message"]),
    (
        &CLI_FIELD,
        &[
            "name",
            "shorthand",
            "usage",
            "required",
            "placeholder",
            "description",
            "default_value",
        ],
    ),
    (&CLI_ENUM_VALUE, &["name"]),
    (
        &[MICRO_SERVICE],
        &[
            "subject_prefix",
            "name",
            "version",
            "description",
            "metadata",
            "timeout",
            "skip",
            "json",
            "error_codes",
        ],
    ),
    (&[MICRO_METHOD], &["timeout", "skip", "metadata"]),
    (
        &[MICRO_KV_STORE],
        &[
            "bucket",
            "key_template",
            "ttl",
            "description",
            "max_history",
            "client_only",
        ],
    ),
    (
        &[MICRO_OBJECT_STORE],
        &[
            "bucket",
            "key_template",
            "ttl",
            "description",
            "client_only",
        ],
    ),
    // Every stream's order is checked.
    (&[MICRO_STREAM], &["max_inflight", "ordered"]),
];

impl Context<'_> {
    /// `options` are all those of `owner`, such as `field 'port'`.
    pub fn warn_of_unread(&mut self, options: &Options, place: &Place, owner: &str) {
        for written in options.names() {
            let Some(name) = written
                .strip_prefix('(')
                .and_then(|name| name.strip_suffix(')'))
            else {
                continue;
            };
            let unread: Vec<_> = match READ.iter().find(|(names, _)| names.contains(&name)) {
                Some((_, [])) => continue,
                Some((_, read)) => {
                    let parts = options
                        .extension(name)
                        .names()
                        .into_iter()
                        .filter(|part| !read.contains(&part.as_str()));
                    parts.map(|part| format!("{written}.{part}")).collect()
                }
                None if PACKAGES.iter().any(|package| name.starts_with(package)) => {
                    vec![written.clone()]
                }
                None => continue,
            };
            for option in unread {
                let mut problem = schema_problem(format!(
                    "{owner}: the option {option} has no effect in Shark"
                ));
                if name == MICRO_CHUNKED_IO {
                    problem = problem.with_fix(
                        "any stream of chunks has Streaming::into_reader and from_reader",
                    );
                }
                self.warning(place, problem);
            }
        }
    }
}
