//! `shark check --fix` and `--diff`

use std::path::Path;

use shark::__dynamic::text::{decode, printable};
use shark::__dynamic::{Fixer, Input, Loader};
use shark::{Problem, ProblemKind};
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::args::{Check, ProblemFormat};
use super::console::{Console, is_stdin};
use super::loaded::Loaded;

/// The loader of the file to check, after any fixes that were asked for.
pub fn loader<'l>(
    args: &Check,
    loaded: &'l Loaded,
    path: &Path,
    console: &mut Console<'_>,
) -> shark::Result<Loader<'l>> {
    let format = loaded.format_of(path, args.configs.from);
    if !args.fix && !args.diff {
        return Ok(loaded.loader(vec![console.config(path, format)?], &args.configs));
    }
    if args.fix && is_stdin(path) {
        return Err(Problem::new(ProblemKind::Io, "standard input cannot be fixed in place")
            .with_fix("use --diff")
            .into());
    }
    if format.is_none() {
        console.say(format_args!(
            "note: {} is not fixed, since its format is not known; name it with --from",
            printable(&path.to_string_lossy())
        ));
        return Ok(loaded.loader(vec![console.config(path, format)?], &args.configs));
    }
    let (name, bytes) = console.read(path)?;
    let file = Path::new(&name);
    let loader = || loaded.loader(vec![Input::file_as(file, format)], &args.configs);
    let layers = loader().around(file);
    let fixer = Fixer { schema: &loaded.schema, format, layers: Some(&layers) };
    let (mut old, _) = decode(&name, bytes)?;
    let mut new = fixer.fix_text(&old);
    // A file with nothing to fix need not be writable.
    if args.fix && new != old {
        (old, new) = fixer.fix_file(path, &mut |notice| console.say(notice))?;
    }
    if new != old {
        let diff = diff(&printable(&name), &fixer, &old, &new);
        if matches!(args.format, Some(ProblemFormat::Json | ProblemFormat::Github)) || console.print(&diff).is_err() {
            console.say(diff.trim_end());
        }
    }
    Ok(loader().stand_in(file, if args.fix { new } else { old }))
}

/// The lines that change are found in the real text, and shown from the masked one.
fn diff(name: &str, fixer: &Fixer<'_>, old: &str, new: &str) -> String {
    let [old_lines, new_lines] = [old, new].map(|text| text.lines().collect::<Vec<_>>());
    let [old_shown, new_shown] = [old, new].map(|text| fixer.shown_lines(text));
    let mut out = format!("--- {name}\n+++ {name}\n");
    for (tag, before, after) in
        capture_diff_slices(Algorithm::Myers, &old_lines, &new_lines).iter().map(|change| change.as_tag_tuple())
    {
        if tag != DiffTag::Equal {
            let [from, to] = [&before, &after]
                .map(|lines| format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len()));
            out.push_str(&format!("@@ -{from} +{to} @@\n"));
            out.extend(old_shown.get(before).into_iter().flatten().map(|line| format!("-{line}\n")));
            out.extend(new_shown.get(after).into_iter().flatten().map(|line| format!("+{line}\n")));
        }
    }
    out
}
