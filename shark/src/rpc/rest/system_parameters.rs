//! The parameters that Google's clients add to the query of any method.

use super::invalid;
use crate::model::wording::quoted;
use crate::rpc::service::Result;

/// These are for Google's own front end, or only change the looks of an answer. Each may have `$` before it.
const PASSED_OVER: [&str; 13] = [
    ".xgafv",
    "access_token",
    "apiVersion",
    "fields",
    "key",
    "oauth_token",
    "outputDefaults",
    "prettyPrint",
    "quotaUser",
    "trace",
    "unique",
    "userIp",
    "userProject",
];

#[derive(Clone, Copy, Default)]
pub struct SystemParameters {
    /// The caller has sent `$alt`, and so looks for an error where Google's servers put it.
    pub is_google_client: bool,
    pub has_enums_as_numbers: bool,
}

impl SystemParameters {
    /// Says whether `name` is a system parameter. It has been found to be no field.
    pub fn take(&mut self, name: &str, text: &str) -> Result<bool> {
        let bare = name.strip_prefix('$').unwrap_or(name);
        if bare != "alt" {
            return Ok(PASSED_OVER.contains(&bare));
        }
        self.is_google_client = true;
        match text {
            "json" | "media" => {}
            "json;enum-encoding=int" => self.has_enums_as_numbers = true,
            _ => {
                return Err(invalid(format_args!(
                    "the parameter {} can only be json",
                    quoted(name)
                )));
            }
        }
        Ok(true)
    }
}
