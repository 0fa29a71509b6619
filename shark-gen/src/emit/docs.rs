//! Turns a schema's comments into doc comments that rustdoc takes as plain text.

use proc_macro2::TokenStream;
use quote::quote;

/// Text that Markdown would read something into is wrapped whole in a `text` block, so that it
/// holds no doctest, link or HTML. The derive takes the fence off again for banners.
pub fn docs(text: &str) -> TokenStream {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = if text.lines().all(is_prose) {
        None
    } else {
        Some("`".repeat(longest_run.max(2) + 1))
    };
    let lines = fence
        .iter()
        .map(|fence| format!("{fence}text"))
        .chain(text.lines().map(str::to_owned))
        .chain(fence.clone());
    let lines = lines.map(|line| {
        if line.is_empty() {
            line
        } else {
            format!(" {line}")
        }
    });
    quote!(#(#[doc = #lines])*)
}

fn is_prose(line: &str) -> bool {
    let is_numbered = line
        .trim_start_matches(|c: char| c.is_ascii_digit())
        .starts_with(['.', ')']);
    let starts_block =
        line.starts_with(|c: char| !c.is_alphanumeric() && !"\"'(`".contains(c)) || is_numbered;
    let has_markup = line.contains(['[', '<', '\\'])
        || ["://", "``", "~~"]
            .iter()
            .any(|markup| line.contains(markup));
    !starts_block && !has_markup && line.matches('`').count().is_multiple_of(2)
}
