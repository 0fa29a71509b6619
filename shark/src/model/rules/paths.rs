use std::fmt;

use super::Name;
use crate::model::types::FieldMask;
use crate::model::wording::quoted;

/// What `paths(…)` asks of a field mask. Each holds paths that are joined by commas.
#[derive(Clone)]
pub enum PathsRule {
    Exactly(Name),
    /// Each path is one of these, or below one.
    Within(Name),
    /// No path is one of these, or below one.
    Outside(Name),
}

impl PathsRule {
    pub fn holds(&self, mask: &FieldMask) -> bool {
        let is_under = |path: &str, roots: &str| {
            let mut rests = roots
                .split_terminator(',')
                .filter_map(|root| path.strip_prefix(root));
            rests.any(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        match self {
            Self::Exactly(paths) => mask.paths().eq(paths.split_terminator(',')),
            Self::Within(roots) => mask.paths().all(|path| is_under(path, roots)),
            Self::Outside(roots) => !mask.paths().any(|path| is_under(path, roots)),
        }
    }
}

/// What follows "must".
impl fmt::Display for PathsRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(paths) => write!(f, "be {}", quoted(paths)),
            Self::Within(roots) => write!(f, "have only paths within {}", quoted(roots)),
            Self::Outside(roots) => write!(f, "have no path within {}", quoted(roots)),
        }
    }
}
