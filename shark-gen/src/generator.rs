use std::path::{Path, PathBuf};
use std::{env, fs};

use shark::Problem;

use crate::emit::{self, Settings};
use crate::error::{Error, schema_problem};
use crate::model::Model;
use crate::parse::{IfBroken, Includes, Protos};

/// Turns `.proto` files into one Rust module tree.
///
/// ```no_run
/// fn main() -> Result<(), shark_gen::Error> {
///     shark_gen::Generator::new()
///         .include("proto")
///         .include("../common/proto")
///         .file("proto/app.proto")
///         .extern_package("db.mariadb", "::common::db::mariadb")
///         .run()
/// }
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Generator {
    pub(crate) includes: Includes,
    files: Vec<PathBuf>,
    out_dir: Option<PathBuf>,
    settings: Settings,
}

/// The generator's output, not yet written anywhere.
#[derive(Clone, Debug)]
pub struct Generated {
    code: String,
    warnings: Vec<Problem>,
    inputs: Vec<PathBuf>,
}

impl Generator {
    /// A generator with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder that imports are looked up in. A listed file that is under none adds its own.
    ///
    /// As with protoc, `PREFIX=DIR` is a folder for the imports that start with the prefix.
    pub fn include(mut self, dir: impl AsRef<Path>) -> Self {
        self.includes.given.push(dir.as_ref().to_owned());
        self
    }

    /// Adds a schema: a `.proto` file, a folder of them, or a descriptor set such as `app.binpb`.
    /// What it imports is generated too.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.files.push(path.as_ref().to_owned());
        self
    }

    /// Uses the types at `rust_path` for the proto package `package` and those below it, instead of
    /// generating them again.
    pub fn extern_package(
        mut self,
        package: impl Into<String>,
        rust_path: impl Into<String>,
    ) -> Self {
        self.settings.add_extern(&package.into(), &rust_path.into());
        self
    }

    /// Also derives `SharkWire`, for protobuf bytes. The code then needs shark's `wire` feature.
    pub fn wire(mut self, enabled: bool) -> Self {
        self.settings.wire = enabled;
        self
    }

    /// Also derives `SharkColumns`, for Arrow and Parquet. The code then needs shark's `arrow`
    /// feature.
    pub fn columns(mut self, enabled: bool) -> Self {
        self.settings.columns = enabled;
        self
    }

    /// Also writes a trait, a server and a client for each `service`, and turns
    /// [`wire`](Self::wire) on. The code then needs shark's `grpc` or `nats` feature.
    pub fn services(mut self, enabled: bool) -> Self {
        self.settings.wanted.services = enabled;
        self
    }

    /// Also enforces `buf.validate`'s rules in CEL, which are otherwise warned of. The code then
    /// needs shark's `cel` feature.
    ///
    /// With this crate's own `cel` feature, a slip in an expression is found here, and not by the
    /// first check.
    pub fn cel(mut self, enabled: bool) -> Self {
        self.settings.wanted.cel = enabled;
        self
    }

    /// Makes an optional field with a default an `Option`, with a method of its name that gives the
    /// default.
    ///
    /// Without this the field is a plain value, so it is always sent, and a peer sees it as set.
    pub fn presence(mut self, enabled: bool) -> Self {
        self.settings.wanted.presence = enabled;
        self
    }

    /// Writes `mod.rs` to `dir`, for code that is checked in, instead of where `include_config!`
    /// looks.
    pub fn out_dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.out_dir = Some(dir.as_ref().to_owned());
        self
    }

    /// Generates the code and writes it, unless it is there already.
    ///
    /// In a build script it also passes on warnings, and has cargo run the script again when a
    /// schema or anything it imports changes. List all the schemas in one run: a second replaces
    /// the first.
    pub fn run(&self) -> Result<(), Error> {
        let build_dir = env::var_os("OUT_DIR").map(|dir| Path::new(&dir).join("shark"));
        let no_place = || {
            schema_problem("OUT_DIR is not set").with_fix("call this from build.rs, or set out_dir")
        };
        let dir = self.out_dir.clone().or(build_dir).ok_or_else(no_place)?;
        let generated = self.generate()?;
        if env::var_os("TARGET").is_some() && env::var_os("OUT_DIR").is_some() {
            for path in &generated.inputs {
                println!("cargo::rerun-if-changed={}", path.display());
            }
            for warning in &generated.warnings {
                println!("cargo::warning={warning}");
            }
        }
        generated.write_to(&dir)
    }

    /// Generates the code and writes nothing.
    pub fn generate(&self) -> Result<Generated, Error> {
        Generated::from_protos(
            &Protos::parse(&self.includes, &self.files, IfBroken::Fail)?,
            &self.settings,
        )
    }
}

impl Generated {
    pub(crate) fn from_protos(protos: &Protos, settings: &Settings) -> Result<Self, Error> {
        let model = Model::build(protos, settings.wanted);
        let warnings = model.verdict_on(&(0..model.messages.len()).collect())?;
        Ok(Self {
            code: emit::code(&model, protos, settings)?,
            warnings,
            inputs: protos.paths(),
        })
    }

    /// The contents of `mod.rs`.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// What the schema asks for that Shark does not do, such as a CEL rule without
    /// [`Generator::cel`].
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// Whether `dir` has this code. A checkout that turned its line ends into CRLF still does.
    pub(crate) fn is_in(&self, dir: &Path) -> bool {
        fs::read_to_string(dir.join("mod.rs")).is_ok_and(|old| old.lines().eq(self.code.lines()))
    }

    pub(crate) fn write_to(&self, dir: &Path) -> Result<(), Error> {
        if self.is_in(dir) {
            return Ok(());
        }
        let path = dir.join("mod.rs");
        let written = fs::create_dir_all(dir).and_then(|()| fs::write(&path, &self.code));
        written.map_err(|error| Error::io(&path, format_args!("cannot write the file: {error}")))
    }
}
