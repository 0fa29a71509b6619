//! `shark check --fix` and `--diff`

use shark::__dynamic::text::printable;
use shark::__dynamic::{Fixer, rewrite_file};
use shark::{Problem, ProblemKind};
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::subject::Subject;
use crate::cli::args::ProblemFormat;
use crate::cli::console::{Console, is_stdin};

impl Subject<'_> {
    /// The text to check, after any fixes that were asked for.
    pub fn fixed(&self, text: String, console: &mut Console<'_>) -> shark::Result<String> {
        let args = self.args;
        if !args.fix && !args.diff {
            return Ok(text);
        }
        if args.fix && is_stdin(self.path) {
            let problem = Problem::new(ProblemKind::Io, "standard input cannot be fixed in place");
            return Err(problem.with_fix("use --diff").into());
        }
        let name = printable(&self.name);
        if self.format.is_none() {
            console.say(format_args!(
                "note: {name} is not fixed, since its format is not known; name it with --from"
            ));
            return Ok(text);
        }
        let (mut new, mut hunks) = self.fix(&text);
        // A file with nothing to fix need not be writable.
        if args.fix && new != text {
            // Another program may have changed it before it was locked.
            rewrite_file(self.path, &mut |notice| console.say(notice), |text| {
                (new, hunks) = self.fix(text);
                Ok(new.clone())
            })?;
        }
        if !hunks.is_empty() {
            let diff = format!("--- {name}\n+++ {name}\n{hunks}");
            let is_output_taken = matches!(
                args.format,
                Some(ProblemFormat::Json | ProblemFormat::Github)
            );
            if is_output_taken || console.print(&diff).is_err() {
                console.say(diff.trim_end());
            }
        }
        Ok(if args.fix { new } else { text })
    }

    /// `text` with each of its documents fixed, and the hunks that show how.
    fn fix(&self, text: &str) -> (String, String) {
        let mut new = String::new();
        let mut hunks = String::new();
        let mut copied = 0;
        let mut lines_added = 0;
        for (document, group) in self.documents(text).chosen {
            let loaded = self.groups[group];
            let layers = self.loader(loaded).around(self.file());
            let fixer = Fixer {
                schema: loaded.document_schema(),
                format: self.format,
                layers: Some(&layers),
            };
            let old = &text[document.range.clone()];
            let fixed = fixer.fix_text(old);
            if fixed != old {
                let above = [
                    document.lines_above,
                    document.lines_above.saturating_add_signed(lines_added),
                ];
                hunks.push_str(&diff(&fixer, old, &fixed, above));
                lines_added += fixed.lines().count() as isize - old.lines().count() as isize;
            }
            new.extend([&text[copied..document.range.start], &fixed]);
            copied = document.range.end;
        }
        (new + &text[copied..], hunks)
    }
}

/// The lines that change are found in the real text, and shown from the masked one. Each text has
/// lines `above` it.
fn diff(fixer: &Fixer<'_>, old: &str, new: &str, above: [usize; 2]) -> String {
    let [old_lines, new_lines] = [old, new].map(|text| text.lines().collect::<Vec<_>>());
    let [old_shown, new_shown] = [old, new].map(|text| fixer.shown_lines(text));
    let mut out = String::new();
    for change in capture_diff_slices(Algorithm::Myers, &old_lines, &new_lines) {
        let (tag, before, after) = change.as_tag_tuple();
        if tag != DiffTag::Equal {
            let [from, to] = [(&before, above[0]), (&after, above[1])].map(|(lines, above)| {
                format!(
                    "{},{}",
                    above + lines.start + usize::from(!lines.is_empty()),
                    lines.len()
                )
            });
            out.push_str(&format!("@@ -{from} +{to} @@\n"));
            out.extend(
                old_shown
                    .get(before)
                    .into_iter()
                    .flatten()
                    .map(|line| format!("-{line}\n")),
            );
            out.extend(
                new_shown
                    .get(after)
                    .into_iter()
                    .flatten()
                    .map(|line| format!("+{line}\n")),
            );
        }
    }
    out
}
