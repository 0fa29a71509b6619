//! `shark check`

use serde_json::{Value as Json, json};
use shark::__dynamic::text::printable;
use shark::Problem;

use super::args::{Check, ProblemFormat};
use super::console::{Console, Failure, STDIN, is_stdin};
use super::loaded::Loaded;

pub fn run(args: &Check, console: &mut Console<'_>) -> Result<(), Failure> {
    let loaded = Loaded::new(&args.schema)?;
    let not_run = loaded.custom_rules();
    let draws = args.format.map_or(console.draws, |format| format == ProblemFormat::Report);
    let (mut files, mut all_valid) = (Vec::new(), true);
    console.warn(&loaded.model.warnings);
    let no_file = args.configs.files.is_empty().then_some(None);
    for path in args.configs.files.iter().map(Some).chain(no_file) {
        let name = match path.or(args.configs.dir.first()) {
            Some(path) if is_stdin(path) => STDIN.into(),
            Some(path) => path.to_string_lossy(),
            None => "the config".into(),
        };
        let inputs = path.iter().map(|path| console.config(path, args.configs.from)).collect::<Result<_, _>>();
        let outcome = inputs.map_err(Into::into).and_then(|inputs| loaded.loader(inputs, &args.configs).check());
        all_valid &= outcome.is_ok();
        match (args.format, outcome) {
            (Some(ProblemFormat::Json), outcome) => files.push(verdict(&name, &outcome)),
            (_, Err(error)) => console.show(&error, draws),
            (_, Ok(warnings)) => {
                console.warn(&warnings);
                console.print(format!("{}: ok\n", printable(&name)))?;
            }
        }
    }
    if args.format == Some(ProblemFormat::Json) {
        console.print(format!("{:#}\n", json!({ "files": files, "rules_not_run": not_run })))?;
    } else {
        for name in not_run {
            console.say(format_args!("note: the custom rule {} is Rust code, and was not run", printable(name)));
        }
    }
    if all_valid { Ok(()) } else { Err(Failure::Reported) }
}

fn verdict(file: &str, outcome: &shark::Result<Vec<Problem>>) -> Json {
    let error = outcome.as_ref().err();
    json!({
        "file": file,
        "ok": outcome.is_ok(),
        "problems": error.into_iter().flat_map(shark::Error::problems).map(problem).collect::<Vec<_>>(),
        "omitted": error.map_or(0, shark::Error::omitted),
        "warnings": outcome.iter().flatten().map(problem).collect::<Vec<_>>(),
    })
}

fn problem(problem: &Problem) -> Json {
    let location = problem.location();
    json!({
        "kind": heck::AsSnakeCase(format!("{:?}", problem.kind())).to_string(),
        "path": problem.path(),
        "message": problem.message(),
        "fix": problem.fix(),
        "file": location.map(|at| at.source()),
        "line": location.and_then(|at| at.line()),
        "column": location.and_then(|at| at.column()),
    })
}
