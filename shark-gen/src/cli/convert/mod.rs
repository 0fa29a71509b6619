//! `shark convert`. Every format is read into a document, and written from one.

mod from_proto;
mod pool;
mod text;
mod to_proto;

use std::path::Path;

use pool::Pool;
use prost::Message;
use prost_reflect::DynamicMessage;
use prost_reflect::text_format::FormatOptions;
use shark::__dynamic::tree::Node;
use shark::__dynamic::{Format, Loader, tree, write};
use shark::{Location, Problem, ProblemKind};

use super::args::{Convert, DataFormat, TextFormat};
use super::console::{Console, Failure, STDIN, is_stdin};
use super::loaded::Loaded;

pub fn run(args: &Convert, console: &mut Console<'_>) -> Result<(), Failure> {
    let from = args.from.or_else(|| format_of(&args.file));
    let from =
        from.ok_or_else(|| Failure::Usage("the extension does not tell the file's format, so give --from".to_owned()))?;
    let loaded = Loaded::new(&args.schema)?;
    let pool = Pool::new(&loaded)?;
    let name = if is_stdin(&args.file) { STDIN.into() } else { args.file.to_string_lossy() };
    let in_file = |problem: Problem| problem.with_location(Location::new(&name, None));

    let document = match from {
        DataFormat::Toml => read_document(&loaded, console, &args.file, TextFormat::Toml)?,
        DataFormat::Json => read_document(&loaded, console, &args.file, TextFormat::Json)?,
        DataFormat::Yaml => read_document(&loaded, console, &args.file, TextFormat::Yaml)?,
        DataFormat::Txtpb => {
            from_proto::document(&pool, &text::parse(&pool, &name, console.read(&args.file)?.1)?).map_err(in_file)?
        }
        DataFormat::Binpb => {
            let message = DynamicMessage::decode(pool.root.clone(), console.read(&args.file)?.1.as_slice());
            let message = message.map_err(|error| in_file(Problem::new(ProblemKind::Syntax, error.to_string())))?;
            from_proto::document(&pool, &message).map_err(in_file)?
        }
    };
    let schema = &loaded.schema;
    let document = schema.tidy(schema.root(), &document);
    console.print(match args.to {
        DataFormat::Json => write(schema, document, Format::Json).map_err(in_file)?.into_bytes(),
        DataFormat::Yaml => write(schema, document, Format::Yaml).map_err(in_file)?.into_bytes(),
        DataFormat::Toml => write(schema, document, Format::Toml).map_err(in_file)?.into_bytes(),
        DataFormat::Binpb => to_proto::message(&pool, &document).map_err(in_file)?.encode_to_vec(),
        DataFormat::Txtpb => {
            let message = to_proto::message(&pool, &document).map_err(in_file)?;
            (message.to_text_format_with_options(&FormatOptions::new().pretty(true)) + "\n").into_bytes()
        }
    })
}

fn format_of(path: &Path) -> Option<DataFormat> {
    Some(match path.extension()?.to_ascii_lowercase().to_str()? {
        "toml" => DataFormat::Toml,
        "json" => DataFormat::Json,
        "yaml" | "yml" => DataFormat::Yaml,
        "txtpb" | "textproto" | "textpb" | "pbtxt" | "prototxt" | "config" => DataFormat::Txtpb,
        "binpb" | "pb" | "bin" => DataFormat::Binpb,
        _ => return None,
    })
}

/// A file that lacks keys or breaks rules still converts: it may be one layer of several.
fn read_document(
    loaded: &Loaded,
    console: &mut Console<'_>,
    path: &Path,
    format: TextFormat,
) -> Result<Node<'static>, Failure> {
    let input = console.config(path, Some(format))?;
    let (node, warnings) = Loader::new(&loaded.schema, vec![input]).read_partial()?;
    // Such a table tolerates keys that it does not know, and they would not be written.
    if let Some(dropped) = warnings.iter().find(|warning| warning.kind() == ProblemKind::UnknownKey) {
        return Err(dropped.clone().into());
    }
    Ok(node)
}

fn unconvertible(path: &tree::Path, message: impl AsRef<str>) -> Problem {
    Problem::new(ProblemKind::Serialize, message).with_path(path)
}
