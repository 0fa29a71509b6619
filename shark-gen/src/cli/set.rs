//! `shark set`

use std::path::Path;

use shark::__dynamic::text::decode;
use shark::__dynamic::{Changes, Input, Target, rewrite_file};
use shark::{Format, Location, Problem, ProblemKind};

use super::args::Set;
use super::console::{Console, Failure, STDIN, is_stdin};
use super::documents::Documents;
use super::loaded::Loaded;
use super::project::Loading;

pub fn run(args: &Set, console: &mut Console<'_>) -> Result<(), Failure> {
    let changes = Changes::parse(&args.values, &args.remove).map_err(Failure::Usage)?;
    let file = &*args.config;
    let mut groups = Vec::new();
    for mut group in args.schema.groups_for(file)? {
        group.loading.format = args.from.map(Format::from).or(group.loading.format);
        group.loading.at = args.at.clone().unwrap_or(group.loading.at);
        groups.push(Loaded::for_configs(&group)?);
    }
    if is_stdin(file) {
        let (text, encoding) = decode(STDIN, console.read(file)?.1)?;
        return console.print(encoding.encode(&edit(&changes, &groups, Path::new(STDIN), &text)?));
    }
    let outcome = rewrite_file(file, &mut |notice| console.say(notice), |text| {
        edit(&changes, &groups, file, text)
    });
    let Err(error) = outcome else { return Ok(()) };
    console.show(&error, console.draws);
    if error
        .problems()
        .any(|problem| problem.kind() != ProblemKind::Io)
    {
        console.say("nothing was changed");
    }
    Err(Failure::Reported)
}

/// `text` with the changes made in the one document of it that belongs to a group.
fn edit(changes: &Changes, groups: &[Loaded], file: &Path, text: &str) -> shark::Result<String> {
    let name = file.to_string_lossy();
    let format = groups[0].loading.format_of(file).unwrap_or(Format::Toml);
    let loadings: Vec<&Loading> = groups.iter().map(|group| &group.loading).collect();
    let documents = Documents::of(text, Some(format), &loadings);
    let [(document, group)] = documents.chosen.as_slice() else {
        let message = format!(
            "{} of its documents are configs, and only one can be edited",
            documents.chosen.len()
        );
        let problem = Problem::new(ProblemKind::Conflict, message)
            .with_fix("choose one with `when` in shark.toml");
        return Err(problem.with_location(Location::new(&name, None)).into());
    };
    let loaded = &groups[*group];
    let layers = loaded
        .project_loader(vec![Input::file_as(file, Some(format))])
        .around(file);
    let target = Target {
        schema: loaded.document_schema(),
        name: &name,
        format,
        layers: loaded.has_loading().then_some(&layers),
    };
    let range = document.range.clone();
    match changes
        .below(&loaded.loading.at)?
        .edit_text(&target, &text[range.clone()])
    {
        Ok(edited) => Ok([&text[..range.start], &edited, &text[range.end..]].concat()),
        Err(error) => {
            let problems = error
                .problems()
                .map(|problem| document.place(problem.clone(), &name));
            Err(shark::Error::from_problems(problems, error.omitted()))
        }
    }
}
