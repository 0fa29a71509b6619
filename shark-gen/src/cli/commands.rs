//! The commands that are a few calls into the library.

use clap::CommandFactory;
use shark::__dynamic::text::decode;
use shark::__dynamic::{self as dynamic, Changes, Input, Keep, not_toml};
use shark::{Format, Location, Problem, ProblemKind};

use super::args::{Cli, Docs, Explain, Gen, Init, JsonSchema, Set};
use super::console::{Console, Failure, STDIN, is_stdin};
use super::loaded::Loaded;
use crate::Generator;

pub fn generate(args: &Gen, console: &mut Console<'_>) -> Result<(), Failure> {
    let files = [&args.files[..], &args.schemas].concat();
    let mut generator = files.iter().fold(Generator::new(), Generator::file);
    generator.includes = super::buf::includes(&args.includes, &files);
    for mapping in &args.externs {
        let (package, path) =
            mapping.split_once('=').ok_or_else(|| Failure::Usage("--extern takes PACKAGE=PATH".to_owned()))?;
        generator = generator.extern_package(package, path);
    }
    let generated = generator
        .wire(args.wire)
        .columns(args.columns)
        .services(args.services)
        .cel(args.cel)
        .presence(args.presence)
        .generate()?;
    console.warn(generated.warnings());
    match (args.check, generated.is_in(&args.out)) {
        (_, true) => Ok(()),
        (false, false) => Ok(generated.write_to(&args.out)?),
        (true, false) => {
            let problem = Problem::new(ProblemKind::Schema, "the generated code is stale or missing");
            let file = Location::new(&args.out.join("mod.rs").to_string_lossy(), None);
            Err(problem.with_fix("run this again without --check").with_location(file).into())
        }
    }
}

pub fn init(args: &Init, console: &mut Console<'_>) -> Result<(), Failure> {
    console.print(
        Loaded::new(&args.schema)?
            .schema
            .template_of(if args.required { Keep::Required } else { Keep::All }, args.brief),
    )
}

pub fn explain(args: &Explain, console: &mut Console<'_>) -> Result<(), Failure> {
    if args.configs.is_empty() {
        return Err(Failure::Usage("name the files to merge".to_owned()));
    }
    let loaded = Loaded::for_file(&args.schema, args.configs.files.first().map(|file| &**file))?;
    let inputs = args
        .configs
        .files
        .iter()
        .map(|path| console.config(path, loaded.format_of(path, args.configs.from)))
        .collect::<Result<_, _>>()?;
    let mut loader = loaded.loader(inputs, &args.configs);
    // Each value is to be shown, so none can be left for the program.
    if loaded.interpolates() {
        loader = loader.interpolate();
    }
    console.print(loader.explain()?.to_string())
}

pub fn set(args: &Set, console: &mut Console<'_>) -> Result<(), Failure> {
    let changes = Changes::parse(&args.values, &args.remove).map_err(Failure::Usage)?;
    let loaded = Loaded::for_file(&args.schema, Some(&args.config))?;
    let (schema, file) = (&loaded.schema, &*args.config);
    if is_stdin(file) {
        let (text, encoding) = decode(STDIN, console.read(file)?.1)?;
        return console.print(encoding.encode(&changes.edit_text(schema, STDIN, &text)?));
    }
    let outcome = match loaded.format_of(file, None) {
        Some(Format::Toml) | None => {
            let layers = loaded.project_loader(vec![Input::file_as(file, Some(Format::Toml))]).around(file);
            changes.edit_layer_file(schema, file, loaded.has_loading().then_some(&layers), &mut |notice| {
                console.say(notice)
            })
        }
        Some(_) => Err(not_toml(file).into()),
    };
    outcome.map_err(|error| {
        console.show(&error, console.draws);
        if error.problems().any(|problem| problem.kind() != ProblemKind::Io) {
            console.say("nothing was changed");
        }
        Failure::Reported
    })
}

pub fn docs(args: &Docs, console: &mut Console<'_>) -> Result<(), Failure> {
    console.print(Loaded::new(&args.schema)?.schema.markdown(&args.env))
}

pub fn json_schema(args: &JsonSchema, console: &mut Console<'_>) -> Result<(), Failure> {
    console.print(format!(
        "{:#}\n",
        dynamic::json_schema(&Loaded::new(&args.schema)?.schema, args.format.into()).as_value()
    ))
}

pub fn completions(shell: clap_complete::Shell, console: &mut Console<'_>) -> Result<(), Failure> {
    // clap_complete panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "shark", &mut script);
    console.print(script)
}
