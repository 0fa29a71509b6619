use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Feed, Format};
use crate::model::error::Problem;
use crate::model::path::Keys;
use crate::model::tree::Node;

/// A layer that is a whole document, or a folder of them.
#[derive(Clone)]
pub struct Input<'a> {
    pub supply: Supply<'a>,
    /// With none, a file goes by its extension, and what has none is taken for TOML.
    pub format: Option<Format>,
    /// The file or the folder may be absent, and so may the table `at`.
    pub is_optional: bool,
    /// The table of the document that is the layer.
    pub at: Keys,
    pub searches_parents: bool,
    pub takes_any_extension: bool,
}

#[derive(Clone)]
pub enum Supply<'a> {
    File(PathBuf),
    Folder(PathBuf),
    Text {
        name: Cow<'a, str>,
        text: Cow<'a, str>,
    },
    Value {
        name: String,
        make: MakeValue,
    },
    Feed(Arc<Feed>),
    /// The program has asked for something that cannot be.
    Refused(Problem),
}

pub type MakeValue = Arc<dyn Fn() -> Result<Node<'static>, Problem> + Send + Sync>;

/// The text that a file would have after an edit, or has in an editor. The file need not exist.
#[derive(Clone)]
pub struct StandIn {
    pub file: PathBuf,
    pub text: String,
}

impl<'a> From<Supply<'a>> for Input<'a> {
    fn from(supply: Supply<'a>) -> Self {
        Self {
            supply,
            format: None,
            is_optional: false,
            at: Keys::default(),
            searches_parents: false,
            takes_any_extension: false,
        }
    }
}

impl<'a> Input<'a> {
    pub fn file(path: &Path, is_optional: bool) -> Self {
        Self {
            is_optional,
            ..Supply::File(path.to_owned()).into()
        }
    }

    pub fn file_as(path: &Path, format: Option<Format>) -> Self {
        Self {
            format,
            ..Self::file(path, false)
        }
    }

    pub fn folder(path: &Path, is_optional: bool) -> Self {
        Self {
            is_optional,
            ..Supply::Folder(path.to_owned()).into()
        }
    }

    pub fn text(
        name: impl Into<Cow<'a, str>>,
        text: impl Into<Cow<'a, str>>,
        format: Option<Format>,
    ) -> Self {
        Self {
            format,
            ..Supply::Text {
                name: name.into(),
                text: text.into(),
            }
            .into()
        }
    }

    pub fn name(&self) -> Cow<'_, str> {
        match &self.supply {
            Supply::File(path) | Supply::Folder(path) => path.to_string_lossy(),
            Supply::Refused(_) => Cow::Borrowed(""),
            Supply::Text { name, .. } => Cow::Borrowed(name),
            Supply::Value { name, .. } => Cow::Borrowed(name),
            Supply::Feed(feed) => Cow::Borrowed(&feed.name),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Supply::File(path) | Supply::Folder(path) = &self.supply {
            Some(path)
        } else {
            None
        }
    }

    pub fn feed(&self) -> Option<&Feed> {
        if let Supply::Feed(feed) = &self.supply {
            Some(feed)
        } else {
            None
        }
    }
}

/// A broken symbolic link does not count as absent. It is a file that cannot be read.
pub fn is_absent(path: &Path) -> bool {
    let Err(error) = path.symlink_metadata() else {
        return false;
    };
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => true,
        // Windows has no file whose name has a `*`.
        ErrorKind::InvalidFilename => cfg!(windows),
        _ => false,
    }
}
