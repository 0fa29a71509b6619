//! The layers that set values one by one: variables, flags and `set`.

use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::Schema;

/// What one variable, flag or call of `set` does.
#[derive(Clone)]
pub struct Assignment {
    /// The variable or flag, for messages.
    pub name: String,
    pub effect: Option<Effect>,
    pub error: Option<Problem>,
    pub warning: Option<Problem>,
}

#[derive(Clone)]
pub struct Effect {
    pub path: Path,
    /// More than one for a repeated flag.
    pub texts: Vec<String>,
    /// A map's key in `path` is spelled as in a variable's name, and matches a key that would be.
    pub loose_keys: bool,
    /// The file that the text was read from.
    pub file: Option<std::path::PathBuf>,
}

impl Assignment {
    pub fn new(name: impl Into<String>, effect: Result<Effect, Problem>) -> Self {
        let error = effect.as_ref().err().cloned();
        Self { name: name.into(), effect: effect.ok(), error, warning: None }
    }

    /// `Loader::set`.
    pub fn direct(schema: &Schema, path: &str, text: &str) -> Self {
        let effect = settable_path(schema, path).map(|path| Effect::new(path, vec![text.to_owned()]));
        Self::new(format!("set({path})"), effect)
    }
}

impl Effect {
    pub fn new(path: Path, texts: Vec<String>) -> Self {
        Self { path, texts, loose_keys: false, file: None }
    }
}

/// Reads a path that names one value of the schema.
pub fn settable_path(schema: &Schema, path: &str) -> Result<Path, Problem> {
    let resolved = Path::parse(path).and_then(|path| schema.resolve(&path)).and_then(|(path, _)| match &path.0 {
        steps if steps.is_empty() => Err("the path is empty".to_owned()),
        steps if steps.contains(&Step::Each) => Err("[*] names no one value".to_owned()),
        steps if steps.len() > crate::model::tree::MAX_DEPTH => {
            Err(crate::read::parse::too_deep().message().to_owned())
        }
        _ => Ok(path),
    });
    resolved.map_err(|why| Problem::new(ProblemKind::UnknownKey, why))
}
