//! Masks TOML, JSON or YAML that does not parse.
//!
//! With no tree, a key stands for every field of that name, and a value is shown only if it is harmless for each.

use std::collections::HashMap;
use std::ops::Range;

use super::{is_in_word, line_end};
use crate::model::schema::{Field, Kind, Schema, Secrecy, Table, Type};
use crate::model::tree::{MAX_DEPTH, Node, Span};
use crate::read::parse::{parse_toml_value, string_end};

pub fn find(schema: &Schema, text: &str, is_toml: bool) -> Vec<Range<usize>> {
    let mut fields: HashMap<String, Vec<_>> = HashMap::new();
    for table in schema.tables() {
        for field in &table.fields {
            for key in [field.key.clone(), field.json_key().into_owned().into()]
                .iter()
                .chain(&field.aliases)
            {
                fields
                    .entry(key.to_string())
                    .or_default()
                    .push((table, field));
            }
        }
    }
    // A secret that no key names can be anywhere.
    let flattened = schema
        .tables()
        .iter()
        .flat_map(|table| &table.rest)
        .map(|(_, ty)| ty);
    let secrecy = if flattened
        .chain([schema.root()])
        .any(|ty| schema.is_secret(ty))
    {
        Secrecy::Secret
    } else {
        Secrecy::Open
    };
    let root = Scope {
        secrecy,
        types: Vec::new(),
        depth: 0,
        indent: None,
    };
    let mut scanner = Scanner {
        schema,
        text,
        is_toml,
        fields,
        at: 0,
        line_end: 0,
        depth: 0,
        indent: 0,
        scopes: vec![root],
        masks: Vec::new(),
    };
    scanner.run();
    scanner.masks
}

/// What one key governs.
struct Scope<'s> {
    secrecy: Secrecy,
    /// What its value may be. There is none for an unknown key.
    types: Vec<&'s Type>,
    /// How many brackets are open around the key.
    depth: usize,
    /// Of the key's line. A header has none, and lasts until the next.
    indent: Option<usize>,
}

struct Scanner<'s> {
    schema: &'s Schema,
    text: &'s str,
    is_toml: bool,
    fields: HashMap<String, Vec<(&'s Table, &'s Field)>>,
    at: usize,
    /// Of the last value's line, so that a long line is searched once.
    line_end: usize,
    depth: usize,
    indent: usize,
    /// The root's, then those that are open, innermost last.
    scopes: Vec<Scope<'s>>,
    masks: Vec<Range<usize>>,
}

impl<'s> Scanner<'s> {
    fn run(&mut self) {
        self.start_line();
        while let Some(c) = self.text[self.at..].chars().next() {
            match c {
                '\n' => {
                    self.at += 1;
                    self.start_line();
                    continue;
                }
                '[' | '{' => self.depth += 1,
                ']' | '}' | ',' => {
                    let depth = self.depth;
                    self.close(|scope| depth > 0 && scope.depth >= depth);
                    self.depth = depth.saturating_sub(usize::from(c != ','));
                }
                '#' => {
                    self.at = self.hide_line_from(self.at + 1);
                    continue;
                }
                '-' if !self.is_toml
                    && self.text[self.at + 1..].starts_with(char::is_whitespace) => {}
                _ if c.is_whitespace() => {}
                _ => {
                    if !self.keys() {
                        self.value();
                    }
                    continue;
                }
            }
            self.at = self.text.ceil_char_boundary(self.at + 1);
        }
    }

    fn close(&mut self, is_over: impl Fn(&Scope<'_>) -> bool) {
        while self
            .scopes
            .pop_if(|scope| scope.indent.is_some() && is_over(scope))
            .is_some()
        {}
    }

    fn start_line(&mut self) {
        let line = &self.text[self.at..line_end(self.text, self.at)];
        let content = line.trim_start();
        if content.is_empty() || content.starts_with('#') {
            return;
        }
        let (depth, indent) = (self.depth, line.len() - content.len());
        // YAML lets a list stand level with its key, and TOML pays no heed to indentation.
        let reach = if self.is_toml {
            0
        } else {
            indent + usize::from(content.starts_with('-'))
        };
        self.close(|scope| scope.depth >= depth && scope.indent >= Some(reach));
        self.indent = line.len() - line.trim_start_matches([' ', '\t', '-']).len();
        if self.is_toml && content.starts_with('[') && (depth == 0 || indent == 0) {
            let (start, outer) = (self.at, self.scopes.split_off(1));
            self.at += line.len() - content.trim_start_matches(['[', ' ']).len();
            let parts = self.dotted_key();
            // What is no header must not end a secret's table.
            if parts
                .first()
                .is_some_and(|first| self.fields.contains_key(self.name(first)))
            {
                self.depth = 0;
                parts.into_iter().for_each(|part| self.enter(part, None));
            } else {
                self.at = start;
                self.scopes.extend(outer);
            }
        }
    }

    fn name(&self, key: &Range<usize>) -> &'s str {
        self.text[key.clone()].trim_matches(['"', '\''])
    }

    /// Where the word or the closed string at `start` ends.
    fn token_end(&self, start: usize) -> Option<usize> {
        let rest = &self.text[start..];
        let end = match rest.chars().next()? {
            quote @ ('"' | '\'') => Some(string_end(self.text.as_bytes(), start))
                .filter(|&end| end > start + 1 && self.text[..end].ends_with(quote))?,
            _ => start + rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
        };
        (end > start).then_some(end)
    }

    fn dotted_key(&mut self) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        while let Some(end) = self.token_end(self.at) {
            parts.push(self.at..end);
            self.at = end + usize::from(self.text[end..].starts_with('.'));
            if self.at == end {
                break;
            }
        }
        parts
    }

    /// Reads a key and its separator, if they come next. A field's name needs none.
    fn keys(&mut self) -> bool {
        let start = self.at;
        // After a key on the same line comes its value, whatever that looks like.
        let before = self.text[..start].trim_end_matches([' ', '\t']);
        let parts = if before.ends_with([':', '=']) {
            Vec::new()
        } else {
            self.dotted_key()
        };
        let rest = self.text[self.at..].trim_start_matches([' ', '\t']);
        let is_known = parts
            .last()
            .is_some_and(|last| self.fields.contains_key(self.name(last)));
        let has_separator = match rest.strip_prefix([':', '=']) {
            // `user:word` and `d29yZA==` are values.
            Some(after) if after.starts_with(char::is_whitespace) => {
                rest.starts_with(':')
                    || after
                        .trim_start_matches([' ', '\t'])
                        .starts_with(|c| c != '\r' && c != '\n')
            }
            Some(after) => {
                is_known
                    || (after.starts_with(['"', '\'', '[', '{']) && !parts.is_empty())
                    || self.text[..self.at].ends_with('"')
            }
            None => false,
        };
        if parts.is_empty()
            || !(has_separator
                || (is_known
                    && before
                        .chars()
                        .next_back()
                        .is_none_or(|c| matches!(c, '\n' | '{' | ','))))
        {
            self.at = start;
            return false;
        }
        self.at = self.text.len() - rest.len() + usize::from(has_separator);
        parts
            .into_iter()
            .for_each(|part| self.enter(part, Some(self.indent)));
        true
    }

    fn enter(&mut self, key: Range<usize>, indent: Option<usize>) {
        let (schema, name) = (self.schema, self.name(&key));
        let Some(outer) = self.scopes.last() else {
            return;
        };
        let fields = self.fields.get(name).map_or(&[][..], Vec::as_slice);
        let mut secrecy = schema.secrecy_under(outer.secrecy, name, !fields.is_empty());
        for (table, field) in fields {
            if schema.is_secret(&field.ty) {
                secrecy = Secrecy::Secret;
            } else if table.is_in_secret
                || field.ty.veiled
                || matches!(field.ty.kind, Kind::Opaque | Kind::Any)
            {
                secrecy = secrecy.max(Secrecy::Veiled);
            }
        }
        let of_maps = outer
            .types
            .iter()
            .filter(|ty| matches!(ty.kind, Kind::Map(..)))
            .filter_map(|map| map.element());
        let types = fields
            .iter()
            .map(|(_, field)| &field.ty)
            .chain(of_maps)
            .collect();
        if fields.is_empty()
            && (schema.hides_key(outer.secrecy, name, false) || name.contains('\n'))
        {
            self.masks.push(key);
        }
        // Deeper than any config, the innermost scope stands for all.
        self.scopes.truncate(MAX_DEPTH);
        self.scopes.push(Scope {
            secrecy,
            types,
            depth: self.depth,
            indent,
        });
    }

    fn value(&mut self) {
        if self.line_end <= self.at {
            self.line_end = line_end(self.text, self.at);
        }
        let (start, last) = (self.at, self.line_end);
        let rest = &self.text[start..last];
        let is_quoted = rest.starts_with(['"', '\'']);
        let bare_end = || {
            start
                + rest[..rest.find([',', ']', '}', '#']).unwrap_or(rest.len())]
                    .trim_end()
                    .len()
        };
        let end = if is_quoted {
            self.token_end(start)
        } else {
            Some(bare_end())
        };
        let ends_cleanly = |&end: &usize| {
            let next = self.text[end..]
                .trim_start_matches([' ', '\t'])
                .chars()
                .next();
            end > start
                && next.is_none_or(|c| {
                    matches!(c, '#' | '\r' | '\n')
                        || (self.depth > 0 && matches!(c, ',' | ']' | '}'))
                        || (c == ',' && is_quoted)
                })
        };
        self.at = match end.filter(ends_cleanly) {
            Some(end) if end <= last && self.is_harmless(start..end) => end,
            Some(end) if is_quoted => {
                self.masks.push(start..end);
                end
            }
            // There is no telling where it ends. A string in three quotes goes on, closed or not.
            _ => {
                let end = if is_quoted {
                    string_end(self.text.as_bytes(), start).max(last)
                } else {
                    last
                };
                self.masks.push(start..line_end(self.text, end));
                line_end(self.text, end)
            }
        };
    }

    fn is_harmless(&self, range: Range<usize>) -> bool {
        let Some(scope) = self
            .scopes
            .last()
            .filter(|scope| scope.indent.is_some() && !scope.types.is_empty())
        else {
            return false;
        };
        // On a line of its own, it may have strayed from any key.
        let has_key = self.text[..range.start]
            .trim_end_matches([' ', '\t'])
            .ends_with([':', '=', '[', ',']);
        let text = &self.text[range];
        let plain = (!self.is_toml
            && text
                .chars()
                .all(|c| is_in_word(c) || matches!(c, '.' | '/')))
        .then(|| Node::text(text, Span::NONE));
        let Some(node) = parse_toml_value(text).or(plain).filter(|_| has_key) else {
            return false;
        };
        scope.types.iter().all(|ty| {
            let ty = ty
                .item(0)
                .filter(|_| self.depth > scope.depth)
                .unwrap_or(ty);
            self.schema.secrecy(scope.secrecy, Some(ty), &node) == Secrecy::Open
        })
    }

    /// Gives the end of the line.
    fn hide_line_from(&mut self, start: usize) -> usize {
        let end = line_end(self.text, start);
        self.masks
            .push(end - self.text[start..end].trim_start().len()..end);
        end
    }
}
