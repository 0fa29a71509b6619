//! The outcome of a check, for programs to read.

use serde_json::{Value as Json, json};
use shark::{Problem, TextEdit};

pub fn json(file: &str, outcome: &shark::Result<Vec<Problem>>) -> Json {
    let error = outcome.as_ref().err();
    json!({
        "file": file,
        "ok": outcome.is_ok(),
        "problems": error
            .into_iter()
            .flat_map(shark::Error::problems)
            .map(problem)
            .collect::<Vec<_>>(),
        "omitted": error.map_or(0, shark::Error::omitted),
        "warnings": outcome.iter().flatten().map(problem).collect::<Vec<_>>(),
    })
}

fn problem(problem: &Problem) -> Json {
    let location = problem.location();
    let edit = |edit: &TextEdit| {
        json!({
            "start": edit.range().start, "end": edit.range().end, "replacement": edit.replacement()
        })
    };
    json!({
        "kind": heck::AsSnakeCase(format!("{:?}", problem.kind())).to_string(),
        "path": problem.path(),
        "message": problem.message(),
        "fix": problem.fix(),
        "file": location.map(|at| at.source()),
        "line": location.and_then(|at| at.line()),
        "column": location.and_then(|at| at.column()),
        "edits": problem.edits().iter().map(edit).collect::<Vec<_>>(),
        "certain": problem.is_fix_certain(),
    })
}

/// A workflow command of GitHub Actions for each problem.
pub fn github(file: &str, outcome: &shark::Result<Vec<Problem>>) -> String {
    let data = |text: &str| {
        text.replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A")
    };
    let command = |level: &str, problem: &Problem| {
        let location = problem.location();
        let file = location
            .map_or(file, |at| at.source())
            .replace(std::path::MAIN_SEPARATOR, "/");
        let file = data(&file).replace(':', "%3A").replace(',', "%2C");
        let position =
            location.and_then(|at| Some(format!(",line={},col={}", at.line()?, at.column()?)));
        let field = if problem.path().is_empty() {
            String::new()
        } else {
            format!("Field '{}': ", problem.path())
        };
        format!(
            "::{level} file={file}{}::{}\n",
            position.unwrap_or_default(),
            data(&(field + problem.message()))
        )
    };
    match outcome {
        Ok(warnings) => warnings
            .iter()
            .map(|warning| command("warning", warning))
            .collect(),
        Err(error) => error
            .problems()
            .map(|problem| command("error", problem))
            .collect(),
    }
}
