use syn::{Attribute, Expr, ExprLit, Lit, Meta};

/// An item's doc comment as plain lines.
pub fn doc(attrs: &[Attribute]) -> String {
    let fragments = attrs.iter().filter_map(|attr| match &attr.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(ExprLit {
                lit: Lit::Str(text),
                ..
            }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    });
    let fragments: Vec<_> = fragments.collect();
    let lines: Vec<_> = fragments
        .iter()
        .flat_map(|fragment| lines_of(fragment))
        .collect();
    without_fence(&lines)
        .join("\n")
        .trim_matches('\n')
        .to_owned()
}

fn lines_of(fragment: &str) -> impl Iterator<Item = &str> {
    let mut continuations = fragment
        .lines()
        .skip(1)
        .filter(|line| !line.trim().is_empty())
        .peekable();
    let is_starred = continuations.peek().is_some()
        && continuations.all(|line| line.trim_start().starts_with('*'));
    fragment.split('\n').map(move |line| {
        let line = match line.trim_start().strip_prefix('*') {
            Some(rest) if is_starred => rest,
            _ => line,
        };
        line.strip_prefix(' ').unwrap_or(line).trim_end()
    })
}

/// Text that is not Markdown is wrapped whole in a `text` block for rustdoc. The fence is not part
/// of it.
fn without_fence<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    match lines {
        [open, inner @ .., close]
            if close.starts_with("```")
                && open.strip_suffix("text") == Some(close)
                && !inner.contains(close) =>
        {
            inner
        }
        _ => lines,
    }
}
