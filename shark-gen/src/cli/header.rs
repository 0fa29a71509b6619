//! The comments with which a file in text format names its own schema.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use shark::Format;

use super::args::SchemaArgs;
use super::console::Failure;
use crate::paths::shortened;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Header {
    file: Option<String>,
    pub message: Option<String>,
    /// More schemas, for extensions and for what an `Any` holds.
    imports: Vec<String>,
}

impl Header {
    /// It is in the comments above the first field.
    pub fn of(text: &str) -> Self {
        let mut header = Self::default();
        for line in text
            .trim_start_matches('\u{feff}')
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
        {
            let Some(comment) = line.strip_prefix('#') else {
                break;
            };
            let Some((name, value)) = comment.split_once(':') else {
                continue;
            };
            let value = value.trim().to_owned();
            match name.trim() {
                "proto-file" => header.file = Some(value),
                "proto-message" => header.message = Some(value),
                "proto-import" => header.imports.push(value),
                _ => {}
            }
        }
        header
    }

    /// Only a regular file is read, since a pipe can be read just once.
    pub fn of_file(file: &Path) -> Self {
        const LONGEST: u64 = 64 << 10;
        let mut start = Vec::new();
        let may_have_one =
            matches!(Format::by_extension(file), None | Some(Format::Textproto)) && file.is_file();
        if may_have_one && let Ok(opened) = File::open(file) {
            // Whoever reads the whole file tells of a failure.
            let _ = opened.take(LONGEST).read_to_end(&mut start);
        }
        Self::of(&String::from_utf8_lossy(&start))
    }

    /// The schema that it names for `config`, if it names one.
    pub fn schema(&self, config: &Path, given: &SchemaArgs) -> Result<Option<SchemaArgs>, Failure> {
        let Some(file) = &self.file else {
            return Ok(None);
        };
        let mut args = SchemaArgs {
            message: given.message.clone().or(self.message.clone()),
            ..given.clone()
        };
        for name in [file].into_iter().chain(&self.imports) {
            // Bazel's users write a path from the root of the repository so.
            let name = name.trim_start_matches('/');
            let Some(root) = root_of(name, config, given) else {
                let config = config.display();
                return Err(Failure::Usage(format!(
                    "{config} names the schema {name}, which is in no folder above it; \
                     add its folder with -I"
                )));
            };
            args.files.push(root.join(name));
            if !args.includes.contains(&root) && !name.starts_with('.') {
                args.includes.push(root);
            }
        }
        Ok(Some(args))
    }
}

/// The folder that `name` is relative to: an include folder, the config's own, or the nearest above
/// that.
fn root_of(name: &str, config: &Path, given: &SchemaArgs) -> Option<PathBuf> {
    let config = std::path::absolute(config).ok()?;
    let above = config
        .ancestors()
        .skip(1)
        .map(|folder| shortened(folder.to_owned()));
    given
        .includes
        .iter()
        .cloned()
        .chain(above)
        .find(|root| root.join(name).is_file())
}
