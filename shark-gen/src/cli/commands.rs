//! The commands that are a few calls into the library.

use clap::CommandFactory;
use shark::__dynamic::{self as dynamic, Keep};
use shark::{Location, Problem, ProblemKind};

use super::args::{Cli, Docs, Explain, Gen, Init, JsonSchema};
use super::console::{Console, Failure};
use super::loaded::Loaded;
use crate::Generator;

pub fn generate(args: &Gen, console: &mut Console<'_>) -> Result<(), Failure> {
    let files = [&args.files[..], &args.schemas].concat();
    let mut generator = Generator::new();
    for file in files.iter() {
        generator = generator.file(file);
    }
    generator.includes = super::buf::includes(&args.includes, &files);
    for mapping in &args.externs {
        let (package, path) = mapping
            .split_once('=')
            .ok_or_else(|| Failure::Usage("--extern takes PACKAGE=PATH".to_owned()))?;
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
            let problem = Problem::new(
                ProblemKind::Schema,
                "the generated code is stale or missing",
            );
            let file = Location::new(&args.out.join("mod.rs").to_string_lossy(), None);
            Err(problem
                .with_fix("run this again without --check")
                .with_location(file)
                .into())
        }
    }
}

pub fn init(args: &Init, console: &mut Console<'_>) -> Result<(), Failure> {
    console.print(Loaded::new(&args.schema)?.schema.template_of(
        if args.required {
            Keep::Required
        } else {
            Keep::All
        },
        args.brief,
    ))
}

pub fn explain(args: &Explain, console: &mut Console<'_>) -> Result<(), Failure> {
    if args.configs.is_empty() {
        return Err(Failure::Usage("name the files to merge".to_owned()));
    }
    let group = args
        .schema
        .for_file(args.configs.files.first().map(|file| &**file))?;
    let loaded = Loaded::for_configs(&args.configs.over(group))?;
    let inputs = args
        .configs
        .files
        .iter()
        .map(|path| console.config(path, loaded.loading.format_of(path)))
        .collect::<Result<_, _>>()?;
    let mut loader = loaded.loader(inputs, &args.configs);
    // Each value is to be shown, so none can be left for the program.
    if loaded.interpolates() {
        loader = loader.interpolate();
    }
    console.print(loader.explain()?.to_string())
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
