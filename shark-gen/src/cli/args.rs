//! The command line's grammar and help.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use shark::__dynamic::tree::Keys;
use shark::Format;

use super::project::Loading;

/// Checks, edits and converts config files against a .proto schema.
#[derive(Parser)]
#[command(
    name = "shark",
    bin_name = "shark",
    version,
    after_help = "\
Examples:
  shark init -s app.proto > app.toml
  shark set -s app.proto app.toml db.host=db.internal
  shark check -s app.proto app.toml

A file named - is standard input. The exit status is 0 for success, 1 for problems in the input,
and 2 for a wrong call."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Writes Rust code for schemas, to be checked in
    #[command(
        after_help = "Examples:\n  shark gen -o src/config proto/app.proto\n  \
                      shark gen -o src/config --check proto/app.proto"
    )]
    Gen(Gen),
    /// Prints a starter file
    #[command(after_help = "Example:\n  shark init -s app.proto > app.toml")]
    Init(Init),
    /// Checks each file on its own, under any other layers, and reports every problem
    #[command(after_help = "Examples:\n  shark check -s app.proto hosts/*.toml\n  \
                      shark check -s app.proto --format json - < app.toml")]
    Check(Check),
    /// Merges files and variables, and shows where each value comes from
    #[command(
        after_help = "Example:\n  shark explain -s app.proto app.toml app.local.toml --env APP"
    )]
    Explain(Explain),
    /// Changes values in a TOML, JSON or YAML file, and keeps everything else as it is
    #[command(
        after_help = "Examples:\n  shark set -s app.proto app.toml db.port=3307 'tags=a,b'\n  \
                      shark set -s app.proto app.toml --remove 'backends[2]'"
    )]
    Set(Set),
    /// Converts between TOML, JSON, YAML and protobuf's JSON, text and binary forms
    #[command(
        after_help = "Example:\n  shark convert -s app.proto app.textproto --to toml > app.toml"
    )]
    Convert(Convert),
    /// Prints a JSON Schema, for editors
    #[command(
        after_help = "Example:\n  shark schema -s app.proto > app.schema.json\n\n\
                      Then start the config with the line  #:schema app.schema.json"
    )]
    Schema(JsonSchema),
    /// Prints the OpenAPI 3.1 document of the services' REST form
    #[command(after_help = "Example:\n  shark openapi -s users.proto \
                            --server https://api.example.com > openapi.json")]
    Openapi(Openapi),
    /// Prints a Markdown reference of every key
    #[command(after_help = "Example:\n  shark docs -s app.proto --env APP > CONFIG.md")]
    Docs(Docs),
    /// Tells whether files written for an older schema still load, and mean the same
    #[command(
        after_help = "Example:\n  shark breaking -s proto/app.proto --against v1/proto/app.proto"
    )]
    Breaking(Breaking),
    /// Serves the Language Server Protocol on standard input and output, for the files that
    /// shark.toml names
    Lsp(Lsp),
    /// Prints shark/idl/shark_options.proto, which protoc and buf need on their include path
    #[command(after_help = "Example:\n  shark options > proto/shark/idl/shark_options.proto")]
    Options,
    /// Prints a completion script for a shell
    #[command(after_help = "Example:\n  source <(shark completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct SchemaArgs {
    /// The schema, if shark.toml does not name it: a .proto file, a folder of them, a descriptor
    /// set, or a program's .shark.json. Repeat it for types that an Any names
    #[arg(id = "schema", short = 's', long = "schema", value_name = "FILE.proto")]
    pub files: Vec<PathBuf>,
    /// A folder to look for imports in, or PREFIX=DIR for those that start with the prefix
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub includes: Vec<PathBuf>,
    /// The message that a file holds, if more than one could be it
    #[arg(short, long, value_name = "NAME")]
    pub message: Option<String>,
    /// What shark.toml says of how the file is loaded.
    #[arg(skip)]
    pub loading: Loading,
    /// The message to take if the schema has it, and `-m` is not given.
    #[arg(skip)]
    pub preferred_message: Option<String>,
}

#[derive(Args)]
pub struct Gen {
    /// The schemas
    #[arg(value_name = "FILE.proto", required_unless_present = "schemas")]
    pub files: Vec<PathBuf>,
    #[arg(short = 's', long = "schema", hide = true)]
    pub schemas: Vec<PathBuf>,
    /// The folder to write mod.rs in
    #[arg(short, long, value_name = "DIR")]
    pub out: PathBuf,
    /// A folder to look for imports in, or PREFIX=DIR for those that start with the prefix
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub includes: Vec<PathBuf>,
    /// Uses existing types for a package, as in db.mariadb=::common::db::mariadb
    #[arg(long = "extern", value_name = "PACKAGE=PATH")]
    pub externs: Vec<String>,
    /// Also derives SharkWire, for protobuf bytes
    #[arg(long)]
    pub wire: bool,
    /// Also derives SharkColumns, for Arrow and Parquet
    #[arg(long)]
    pub columns: bool,
    /// Also writes a trait, a server and a client for each service
    #[arg(long)]
    pub services: bool,
    /// Also enforces buf.validate's rules in CEL
    #[arg(long)]
    pub cel: bool,
    /// Makes an optional field with a default an Option, so that an unset one is not sent
    #[arg(long)]
    pub presence: bool,
    /// Writes nothing, and fails if mod.rs is stale
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub struct Openapi {
    /// The schemas whose services are described
    #[arg(value_name = "FILE.proto", required_unless_present = "schemas")]
    pub files: Vec<PathBuf>,
    /// The same
    #[arg(short = 's', long = "schema", value_name = "FILE.proto")]
    pub schemas: Vec<PathBuf>,
    /// A folder to look for imports in, or PREFIX=DIR for those that start with the prefix
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub includes: Vec<PathBuf>,
    /// The URL that the services are at
    #[arg(long, value_name = "URL")]
    pub server: Vec<String>,
    /// The version that the document gives the API
    #[arg(long, value_name = "TEXT", default_value = "1.0.0")]
    pub api_version: String,
}

#[derive(Args)]
pub struct Init {
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// Shows only the required keys
    #[arg(long)]
    pub required: bool,
    /// Gives each key one line of comment, in place of a banner
    #[arg(long)]
    pub brief: bool,
}

#[derive(Args)]
pub struct JsonSchema {
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// The format of the files that it is to check
    #[arg(long = "for", value_name = "FORMAT", default_value = "toml")]
    pub format: TextFormat,
}

#[derive(Args)]
pub struct Configs {
    /// Files in TOML, JSON, YAML or protobuf's text format
    #[arg(value_name = "CONFIG")]
    pub files: Vec<PathBuf>,
    /// The files' format, if not the one that their extension says
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<ConfigFormat>,
    /// Makes an unknown key a warning
    #[arg(long)]
    pub allow_unknown: bool,
    /// Adds each config file of a folder, in name order
    #[arg(long, value_name = "DIR")]
    pub dir: Vec<PathBuf>,
    /// Adds a folder with one file for each secret key
    #[arg(long, value_name = "DIR")]
    pub secrets_dir: Vec<PathBuf>,
    /// Adds the variables that start with PREFIX_
    #[arg(long, value_name = "PREFIX")]
    pub env: Option<String>,
    /// Adds a .env file, below the real variables
    #[arg(long, value_name = "FILE", requires = "env")]
    pub env_file: Vec<PathBuf>,
    /// Also reads variables whose keys are joined by TEXT, such as __
    #[arg(
        long,
        value_name = "TEXT",
        requires = "env",
        value_parser = NonEmptyStringValueParser::new()
    )]
    pub env_separator: Option<String>,
    /// Replaces ${NAME} in strings
    #[arg(long)]
    pub interpolate: bool,
    /// The table of each document that is the config, such as spec
    #[arg(long, value_name = "PATH", value_parser = Keys::parse)]
    pub at: Option<Keys>,
    /// Takes only the spellings of protobuf's own JSON, as Go and Python do
    #[arg(long)]
    pub canonical: bool,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub schema: SchemaArgs,
    #[command(flatten)]
    pub configs: Configs,
    /// How to show problems [default: report on a terminal, else lines]
    #[arg(long)]
    pub format: Option<ProblemFormat>,
    /// Fails on a warning, and on a rule that was not run
    #[arg(long)]
    pub strict: bool,
    /// Makes the fixes that are certain, and shows them
    #[arg(long)]
    pub fix: bool,
    /// Shows those fixes, and changes nothing
    #[arg(long, conflicts_with = "fix")]
    pub diff: bool,
    /// Of the files that shark.toml names, checks only those that git tracks
    #[arg(long)]
    pub tracked: bool,
    /// Leaves out the line for each file that is ok
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub schema: SchemaArgs,
    #[command(flatten)]
    pub configs: Configs,
}

#[derive(Args)]
pub struct Set {
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// The file. For - the result goes to standard output
    pub config: PathBuf,
    /// The file's format, if not the one that its extension says
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<TextFormat>,
    /// The table of the document that is the config, such as spec
    #[arg(long, value_name = "PATH", value_parser = Keys::parse)]
    pub at: Option<Keys>,
    /// What to set. A value is read by its key's type, so a string needs no quotes
    #[arg(value_name = "PATH=VALUE", required_unless_present = "remove")]
    pub values: Vec<String>,
    /// Removes a key or an item, before anything is set
    #[arg(long, visible_alias = "unset", value_name = "PATH")]
    pub remove: Vec<String>,
}

#[derive(Args)]
pub struct Convert {
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// The file to convert
    pub file: PathBuf,
    /// The format to print
    #[arg(long, value_name = "FORMAT")]
    pub to: DataFormat,
    /// The file's format, if not the one that its extension says
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<DataFormat>,
}

#[derive(Args)]
pub struct Docs {
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// The prefix to show variables with
    #[arg(long, value_name = "PREFIX", default_value = "APP")]
    pub env: String,
}

#[derive(Args)]
pub struct Lsp {
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// Some editors pass this
    #[arg(long, hide = true)]
    pub stdio: bool,
}

#[derive(Args)]
pub struct Breaking {
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// The older schema
    #[arg(long, value_name = "OLD.proto")]
    pub against: PathBuf,
    /// A folder to look for the older schema's imports in
    #[arg(long, value_name = "DIR")]
    pub against_include: Vec<PathBuf>,
    /// Ignores changes that break only protobuf bytes
    #[arg(long)]
    pub config_only: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ProblemFormat {
    #[value(alias = "text")]
    Lines,
    Report,
    Json,
    Github,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TextFormat {
    Toml,
    Json,
    Yaml,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ConfigFormat {
    Toml,
    Json,
    Yaml,
    /// Protobuf's text format
    #[value(alias = "textproto")]
    Txtpb,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum DataFormat {
    Toml,
    Json,
    Yaml,
    /// Protobuf's canonical JSON
    Protojson,
    #[value(alias = "textproto")]
    Txtpb,
    Binpb,
}

impl Configs {
    /// `group`, with what these flags say in place of what shark.toml does.
    pub fn over(&self, mut group: SchemaArgs) -> SchemaArgs {
        if !group.loading.is_manifest {
            group.loading.format = self.from.map(Format::from).or(group.loading.format);
            group.loading.at = self.at.clone().unwrap_or(group.loading.at);
            group.loading.canonical |= self.canonical;
        }
        group
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
            && self.dir.is_empty()
            && self.secrets_dir.is_empty()
            && self.env.is_none()
    }
}

impl From<TextFormat> for Format {
    fn from(format: TextFormat) -> Self {
        match format {
            TextFormat::Toml => Self::Toml,
            TextFormat::Json => Self::Json,
            TextFormat::Yaml => Self::Yaml,
        }
    }
}

impl From<ConfigFormat> for Format {
    fn from(format: ConfigFormat) -> Self {
        match format {
            ConfigFormat::Toml => Self::Toml,
            ConfigFormat::Json => Self::Json,
            ConfigFormat::Yaml => Self::Yaml,
            ConfigFormat::Txtpb => Self::Textproto,
        }
    }
}
