//! Works out which directory entries a file's path depends on.

use std::path::{Component, Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Each symbolic link on the way to `path`, then the file itself or the first part that is missing.
///
/// A watch on the file alone would follow the old one when an editor renames a new one over it, or
/// Kubernetes swaps a link further up.
pub fn trail(path: &Path) -> Vec<PathBuf> {
    let mut trail = Vec::new();
    let mut walked = PathBuf::new();
    let mut rest = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    while trail.len() < MAX_LINKS {
        let mut components = rest.components();
        let Some(component) = components.next() else {
            break;
        };
        match component {
            Component::ParentDir => drop(walked.pop()),
            component => walked.push(component),
        }
        rest = match walked.read_link() {
            Ok(target) => {
                trail.push(walked.clone());
                walked.pop();
                target.join(components.as_path())
            }
            // A drive's name is no place by itself.
            Err(_) if walked.exists() || matches!(component, Component::Prefix(_)) => {
                components.as_path().to_owned()
            }
            Err(_) => break,
        };
    }
    trail.push(walked);
    trail
}
