use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::model::error::Problem;
use crate::read::sources::{Format, Source};

/// A layer that is a whole document.
#[derive(Clone)]
pub enum Input<'a> {
    File { path: PathBuf, optional: bool, format: Format },
    Text { name: Cow<'a, str>, text: Cow<'a, str>, format: Format },
    Feed(std::sync::Arc<super::Feed>),
}

impl<'a> Input<'a> {
    pub fn file(path: &Path, optional: bool) -> Self {
        Self::File { path: path.to_owned(), optional, format: Format::of(path) }
    }

    pub fn toml(name: impl Into<Cow<'a, str>>, text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text { name: name.into(), text: text.into(), format: Format::Toml }
    }

    pub fn name(&self) -> Cow<'_, str> {
        match self {
            Self::File { path, .. } => path.to_string_lossy(),
            Self::Text { name, .. } => Cow::Borrowed(name),
            Self::Feed(feed) => Cow::Borrowed(&feed.name),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File { path, .. } = self { Some(path) } else { None }
    }

    /// `None` for an optional file that is not there.
    pub fn read(&self, max_size: usize) -> Option<Result<Source<'_>, Problem>> {
        let is_absent = |error: std::io::Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
        Some(match self {
            // A link to nothing is there, and cannot be read.
            Self::File { path, optional: true, .. } if path.symlink_metadata().is_err_and(is_absent) => return None,
            Self::File { path, format, .. } => Source::from_file(path, *format, max_size),
            Self::Text { name, text, format } => Source::from_text(name, text, *format, max_size),
            Self::Feed(feed) => feed.read(max_size),
        })
    }
}
