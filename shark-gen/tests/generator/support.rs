use std::path::PathBuf;

use shark_gen::{Generated, Generator};

pub const PROTO2: &str = "syntax = \"proto2\";\nimport \"shark/idl/shark_options.proto\";\n";

/// A folder of schemas that is gone after the test.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, impl AsRef<[u8]>)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, contents) in files {
            folder.write(name, contents);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn generator(&self, files: &[&str]) -> Generator {
        files
            .iter()
            .map(|name| self.path(name))
            .fold(Generator::new(), Generator::file)
    }

    /// `text` with this folder's own path taken out.
    pub fn relative(&self, text: impl ToString) -> String {
        text.to_string().replace(
            &format!("{}{}", self.0.path().display(), std::path::MAIN_SEPARATOR),
            "",
        )
    }
}

pub fn generate(schema: impl AsRef<[u8]>) -> Result<Generated, String> {
    let folder = Folder::with(&[("app.proto", schema)]);
    folder
        .generator(&["app.proto"])
        .generate()
        .map_err(|error| folder.relative(error))
}
