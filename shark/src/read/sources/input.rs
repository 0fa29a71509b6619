use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::model::error::Problem;
use crate::read::sources::Format;

/// A layer that is a whole document, or a folder of them. One with no format is taken for TOML.
#[derive(Clone)]
pub enum Input<'a> {
    File {
        path: PathBuf,
        optional: bool,
        format: Option<Format>,
    },
    Text {
        name: Cow<'a, str>,
        text: Cow<'a, str>,
        format: Option<Format>,
    },
    Folder {
        path: PathBuf,
        optional: bool,
    },
    Feed(std::sync::Arc<super::Feed>),
    /// The program has asked for something that cannot be.
    Refused(Problem),
}

impl<'a> Input<'a> {
    pub fn file(path: &Path, optional: bool) -> Self {
        Self::File { path: path.to_owned(), optional, format: Format::by_extension(path) }
    }

    pub fn folder(path: &Path, optional: bool) -> Self {
        Self::Folder { path: path.to_owned(), optional }
    }

    pub fn toml(name: impl Into<Cow<'a, str>>, text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text { name: name.into(), text: text.into(), format: Some(Format::Toml) }
    }

    pub fn name(&self) -> Cow<'_, str> {
        match self {
            Self::File { path, .. } | Self::Folder { path, .. } => path.to_string_lossy(),
            Self::Refused(_) => Cow::Borrowed(""),
            Self::Text { name, .. } => Cow::Borrowed(name),
            Self::Feed(feed) => Cow::Borrowed(&feed.name),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File { path, .. } | Self::Folder { path, .. } = self { Some(path) } else { None }
    }
}

/// A link to nothing is there, and cannot be read.
pub fn is_absent(path: &Path) -> bool {
    path.symlink_metadata().is_err_and(|error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory))
}
