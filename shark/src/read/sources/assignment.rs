//! The layers that set values one by one: variables, secrets, flags and `set`.

use std::path::PathBuf;

use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Keys, Path, Step};
use crate::model::tree::{MAX_DEPTH, Span};

/// What one variable, flag or call of `set` asks for. What that means is settled when it is merged.
#[derive(Clone)]
pub struct Assignment {
    /// The variable or flag, for messages.
    pub name: String,
    /// `None` if all there is to it is an error or a warning.
    pub target: Option<Target>,
    pub content: Result<Content, Problem>,
    pub warning: Option<Problem>,
    pub span: Span,
    /// It is a line of a `.env` file.
    pub is_in_file: bool,
}

#[derive(Clone)]
pub enum Target {
    Path(Path),
    /// It sets nothing. Its error counts if the table around this key is there, and the key is not.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Expected(Path),
    /// `name` is a variable's, which starts with this prefix unless a field has named it.
    Variable {
        prefix: String,
    },
    /// Keys below `path`, in any style, joined by `separator` or else by any punctuation.
    Below {
        path: Path,
        keys: String,
        separator: Option<&'static str>,
    },
}

#[derive(Clone)]
pub enum Content {
    /// More than one for a repeated flag.
    Texts(Vec<String>),
    /// It is read only if the name sets something.
    File(PathBuf),
    /// It has a `${NAME}` that cannot be replaced, which counts only if no later layer sets the
    /// key.
    Unexpanded(Problem),
}

impl Assignment {
    pub fn new(name: impl Into<String>, target: Target, content: Result<Content, Problem>) -> Self {
        Self {
            name: name.into(),
            target: Some(target),
            content,
            warning: None,
            span: Span::NONE,
            is_in_file: false,
        }
    }

    pub fn refused(name: impl Into<String>, error: Problem) -> Self {
        Self {
            name: name.into(),
            target: None,
            content: Err(error),
            warning: None,
            span: Span::NONE,
            is_in_file: false,
        }
    }

    pub fn skipped(name: impl Into<String>, warning: Problem) -> Self {
        let content = Ok(Content::Texts(Vec::new()));
        Self {
            name: name.into(),
            target: None,
            content,
            warning: Some(warning),
            span: Span::NONE,
            is_in_file: false,
        }
    }

    /// The same flag for a config that is at `section`, with that put before its path.
    pub fn within(&self, section: &Keys) -> Self {
        let mut flag = self.clone();
        if let Some(Target::Path(path) | Target::Expected(path) | Target::Below { path, .. }) =
            &mut flag.target
        {
            *path = section.join(path);
        }
        flag
    }

    /// What a call of `Loader::set` asks for.
    pub fn direct(path: &str, text: &str) -> Self {
        let name = format!("set({path})");
        match settable_path(path) {
            Ok(path) => Self::new(
                name,
                Target::Path(path),
                Ok(Content::Texts(vec![text.to_owned()])),
            ),
            Err(problem) => Self::refused(name, problem),
        }
    }
}

/// Reads a path that can name one value.
pub fn settable_path(path: &str) -> Result<Path, Problem> {
    let refuse = |why: &str| Problem::new(ProblemKind::UnknownKey, why);
    let path = Path::parse(path).map_err(|why| refuse(&why))?;
    if path.0.is_empty() {
        return Err(refuse("the path is empty"));
    }
    if path.0.contains(&Step::Each) {
        return Err(refuse("[*] names no one value"));
    }
    if path.0.len() > MAX_DEPTH {
        return Err(refuse(crate::read::parse::too_deep().message()));
    }
    Ok(path)
}
