//! `shark convert`. Every format is read into a document, and written from one.
//!
//! `from_proto` makes a document of a protobuf message, and `to_proto` does the reverse, both with
//! the descriptors from `pool`. `survey` finds what would change its meaning on the way. `json` and
//! `text` print a message as protobuf's JSON and in its text format.

mod from_proto;
mod json;
mod pool;
mod survey;
mod text;
mod to_proto;

use std::path::Path;

use pool::{BYTES_KEY, Pool};
use prost::Message;
use prost_reflect::DynamicMessage;
use shark::__dynamic::text::{decode, string_end};
use shark::__dynamic::tree::Node;
use shark::__dynamic::{Canonical, Format, Input, Loader, tree, write};
use shark::{Location, Problem, ProblemKind};
use survey::Survey;

use super::args::{Convert, DataFormat};
use super::console::{Console, Failure, STDIN, is_stdin};
use super::loaded::Loaded;

pub fn run(args: &Convert, console: &mut Console<'_>) -> Result<(), Failure> {
    let from = args.from.or_else(|| format_of(&args.file));
    let from = from.ok_or_else(|| {
        Failure::Usage("the extension does not tell the file's format, so give --from".to_owned())
    })?;
    let loaded = Loaded::for_file(&args.schema, Some(&args.file))?;
    let pool = || Pool::new(&loaded);
    let name = if is_stdin(&args.file) {
        STDIN.into()
    } else {
        args.file.to_string_lossy()
    };
    let in_file = |problem: Problem| problem.with_location(Location::new(&name, None));

    let (_, bytes) = console.read(&args.file)?;
    let is_jsonc = Format::of(&args.file) == Format::Jsonc;
    let has_comments = match from {
        DataFormat::Binpb => false,
        DataFormat::Json | DataFormat::Protojson => is_jsonc && has_comment(&bytes, b'/'),
        _ => has_comment(&bytes, b'#'),
    };
    let is_protobuf = |format| {
        matches!(
            format,
            DataFormat::Protojson | DataFormat::Txtpb | DataFormat::Binpb
        )
    };
    let to_protobuf = is_protobuf(args.to);
    if to_protobuf || is_protobuf(from) {
        loaded.needing_proto("converting to or from protobuf")?;
    }
    let keeps_nulls = !to_protobuf && !is_protobuf(from);
    let mut read = |bytes, format| {
        let input = Input::text(name.to_string(), decode(&name, bytes)?.0, Some(format));
        let canonical = (from == DataFormat::Protojson).then_some(Canonical::Warn);
        read_document(
            Loader::new(&loaded.schema, vec![input]).canonical(canonical),
            keeps_nulls,
            console,
        )
    };
    let document = match from {
        DataFormat::Toml => read(bytes, Format::Toml)?,
        DataFormat::Json => read(
            bytes,
            if is_jsonc {
                Format::Jsonc
            } else {
                Format::Json
            },
        )?,
        DataFormat::Protojson => read(bytes, Format::Json)?,
        DataFormat::Yaml => read(bytes, Format::Yaml)?,
        DataFormat::Txtpb => {
            let document = read(bytes, Format::Textproto)?;
            if document.any(&|node| node.entry(BYTES_KEY).is_some()) {
                // Through protobuf, the bytes of each `Any` become its keys.
                let pool = pool()?;
                from_proto::document(
                    &pool,
                    &to_proto::message(&pool, &document).map_err(in_file)?,
                )
                .map_err(in_file)?
            } else {
                document
            }
        }
        DataFormat::Binpb => {
            let pool = pool()?;
            let message = DynamicMessage::decode(pool.root.clone(), bytes.as_slice());
            let message = message
                .map_err(|error| in_file(Problem::new(ProblemKind::Syntax, error.to_string())))?;
            from_proto::document(&pool, &message).map_err(in_file)?
        }
    };
    let mut survey = Survey::new(&loaded);
    survey.value(loaded.schema.root(), &document);
    if let (DataFormat::Toml, Some(path)) = (args.to, survey.nulls.first()) {
        let problem = unconvertible(
            path,
            "this null unsets an earlier layer, and TOML has no null",
        );
        return Err(in_file(problem.with_fix("convert to JSON or YAML, or remove it")).into());
    }
    if let (DataFormat::Toml, Some(path)) = (args.to, survey.extensions.first()) {
        let problem = unconvertible(path, "this is an extension field, which no struct can hold");
        return Err(in_file(
            problem.with_fix("convert to another format, or declare it as a field of its message"),
        )
        .into());
    }
    let change = match (is_protobuf(from), to_protobuf) {
        (true, false) => Some(
            "the field is absent, which meant zero; it will now take its default, or be required",
        ),
        (false, true) => Some(
            "the key is absent, so it had its default or was required; protobuf will read zero",
        ),
        _ => None,
    };
    let mut warnings: Vec<_> = change
        .into_iter()
        .flat_map(|change| {
            survey
                .absent
                .iter()
                .map(move |path| unconvertible(path, change))
        })
        .collect();
    if has_comments {
        warnings.push(Problem::new(
            ProblemKind::Serialize,
            "its comments are dropped",
        ));
    }
    console.warn(&warnings.into_iter().map(in_file).collect::<Vec<_>>());

    let schema = &loaded.schema;
    let document = schema.tidy(schema.root(), &document);
    console.print(match args.to {
        DataFormat::Json => write(schema, document, Format::Json)
            .map_err(in_file)?
            .into_bytes(),
        DataFormat::Yaml => write(schema, document, Format::Yaml)
            .map_err(in_file)?
            .into_bytes(),
        DataFormat::Toml => write(schema, document, Format::Toml)
            .map_err(in_file)?
            .into_bytes(),
        DataFormat::Binpb => to_proto::message(&pool()?, &document)
            .map_err(in_file)?
            .encode_to_vec(),
        DataFormat::Protojson => {
            let pool = pool()?;
            json::print(&pool, to_proto::message(&pool, &document).map_err(in_file)?)
                .map_err(in_file)?
        }
        DataFormat::Txtpb => {
            text::print(&to_proto::message(&pool()?, &document).map_err(in_file)?).into_bytes()
        }
    })
}

fn format_of(path: &Path) -> Option<DataFormat> {
    if Format::by_extension(path) == Some(Format::Textproto) {
        return Some(DataFormat::Txtpb);
    }
    Some(match path.extension()?.to_ascii_lowercase().to_str()? {
        "toml" => DataFormat::Toml,
        "json" | "jsonc" => DataFormat::Json,
        "yaml" | "yml" => DataFormat::Yaml,
        "config" => DataFormat::Txtpb,
        "binpb" | "pb" | "bin" => DataFormat::Binpb,
        _ => return None,
    })
}

fn read_document(
    loader: Loader<'_>,
    keeps_nulls: bool,
    console: &mut Console<'_>,
) -> Result<Node<'static>, Failure> {
    let (node, warnings) = loader.read_partial(keeps_nulls)?;
    // Such a table tolerates keys that it does not know, and they would not be written.
    if let Some(dropped) = warnings
        .iter()
        .find(|warning| warning.kind() == ProblemKind::UnknownKey)
    {
        return Err(dropped.clone().into());
    }
    console.warn(&warnings);
    Ok(node)
}

fn unconvertible(path: &tree::Path, message: impl AsRef<str>) -> Problem {
    Problem::new(ProblemKind::Serialize, message).with_path(path)
}

/// Whether `mark` starts a comment anywhere outside a string.
fn has_comment(bytes: &[u8], mark: u8) -> bool {
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let follows_word = at > 0 && bytes[at - 1].is_ascii_alphanumeric();
        match byte {
            _ if follows_word => at += 1,
            b'"' | b'\'' => at = string_end(bytes, at),
            _ if byte == mark => return true,
            _ => at += 1,
        }
    }
    false
}
