//! The include folders of a project that is built with buf.

use std::path::{Path, PathBuf};

use shark::{Deserialize, Format, Loader, SharkConfig};

use crate::parse::Includes;
use crate::paths::shortened;

/// What `buf.yaml`, in any of its versions, and `buf.work.yaml` say of where the schemas are.
#[derive(Default, Deserialize, SharkConfig)]
#[serde(crate = "shark::serde", default)]
struct Settings {
    modules: Vec<Module>,
    build: Build,
    directories: Vec<PathBuf>,
}

#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Module {
    path: PathBuf,
}

#[derive(Default, Deserialize, SharkConfig)]
#[serde(crate = "shark::serde", default)]
struct Build {
    roots: Vec<PathBuf>,
}

/// The folders `given`, and after them those of the buf projects that `schemas` are in.
pub fn includes(given: &[PathBuf], schemas: &[PathBuf]) -> Includes {
    let mut fallbacks = Vec::new();
    for schema in schemas
        .iter()
        .filter_map(|schema| std::path::absolute(schema).ok())
    {
        for folder in schema.ancestors() {
            for root in [
                roots(&folder.join("buf.yaml")),
                roots(&folder.join("buf.work.yaml")),
            ]
            .concat()
            {
                let root = shortened(folder.join(root));
                if !fallbacks.contains(&root) {
                    fallbacks.push(root);
                }
            }
        }
    }
    Includes {
        given: given.to_vec(),
        fallbacks,
    }
}

/// A file that cannot be read has none. Any import that it would have supplied is then reported as
/// missing.
fn roots(file: &Path) -> Vec<PathBuf> {
    if !file.is_file() {
        return Vec::new();
    }
    let layer = shark::Layer::file(file).format(Format::Yaml);
    let loaded = Loader::<Settings>::new()
        .layer(layer)
        .allow_unknown()
        .on_warning(|_| {})
        .load();
    let Ok(Settings {
        modules,
        build,
        directories,
    }) = loaded
    else {
        return Vec::new();
    };
    let roots: Vec<_> = modules
        .into_iter()
        .map(|module| module.path)
        .chain(build.roots)
        .chain(directories)
        .collect();
    if roots.is_empty() {
        vec![PathBuf::new()]
    } else {
        roots
    }
}
