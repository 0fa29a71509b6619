//! Masks TOML, JSON or YAML that does not parse.
//!
//! With no tree, a key stands for every field of that name, and a value is shown only if it is
//! harmless for each.

use std::collections::HashMap;
use std::ops::Range;

use super::{is_in_word, line_end};
use crate::model::schema::{Field, Kind, Schema, Secrecy, Table, Type};
use crate::model::tree::{MAX_DEPTH, Node, Span};
use crate::read::parse::{parse_toml_value, string_end};

pub fn find(schema: &Schema, text: &str, is_toml: bool) -> Vec<Range<usize>> {
    let fields = fields_by_key(schema);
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

/// For each spelling of a key, all the fields that have it.
fn fields_by_key(schema: &Schema) -> HashMap<String, Vec<(&Table, &Field)>> {
    let mut fields: HashMap<String, Vec<_>> = HashMap::new();
    for table in schema.tables() {
        for field in &table.fields {
            let own_keys = [field.key.clone(), field.json_key().into_owned().into()];
            for key in own_keys.iter().chain(&field.aliases) {
                fields
                    .entry(key.to_string())
                    .or_default()
                    .push((table, field));
            }
        }
    }
    fields
}

/// What one key governs.
struct Scope<'s> {
    secrecy: Secrecy,
    /// What its value may be. There is none for an unknown key.
    types: Vec<&'s Type>,
    /// How many brackets are open around the key.
    depth: usize,
    /// The indentation of the key's line. A header has none, and lasts until the next.
    indent: Option<usize>,
}

struct Scanner<'s> {
    schema: &'s Schema,
    text: &'s str,
    is_toml: bool,
    fields: HashMap<String, Vec<(&'s Table, &'s Field)>>,
    at: usize,
    /// The end of the last value's line. It is kept so that a long line is searched only once.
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
        let depth = self.depth;
        let indent = line.len() - content.len();
        // YAML lets a list stand level with its key, and TOML pays no heed to indentation.
        let reach = if self.is_toml {
            0
        } else {
            indent + usize::from(content.starts_with('-'))
        };
        self.close(|scope| scope.depth >= depth && scope.indent >= Some(reach));
        self.indent = line.len() - line.trim_start_matches([' ', '\t', '-']).len();
        if self.is_toml && content.starts_with('[') && (depth == 0 || indent == 0) {
            self.header(line.len() - content.trim_start_matches(['[', ' ']).len());
        }
    }

    /// Enters the table of a TOML header, whose key starts `offset` bytes into the line.
    fn header(&mut self, offset: usize) {
        let start = self.at;
        let outer = self.scopes.split_off(1);
        self.at += offset;
        let parts = self.dotted_key();
        let is_header = parts
            .first()
            .is_some_and(|first| self.fields.contains_key(self.name(first)));
        if is_header {
            self.depth = 0;
            for part in parts {
                self.enter(part, None);
            }
        } else {
            // A line that only looks like a header must not end a secret's table.
            self.at = start;
            self.scopes.extend(outer);
        }
    }

    fn name(&self, key: &Range<usize>) -> &'s str {
        self.text[key.clone()].trim_matches(['"', '\''])
    }

    /// Where the word or the closed string at `start` ends.
    fn token_end(&self, start: usize) -> Option<usize> {
        let rest = &self.text[start..];
        let end = match rest.chars().next()? {
            quote @ ('"' | '\'') => {
                let end = string_end(self.text.as_bytes(), start);
                let is_closed = end > start + 1 && self.text[..end].ends_with(quote);
                if !is_closed {
                    return None;
                }
                end
            }
            _ => start + rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
        };
        if end > start { Some(end) } else { None }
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

    /// Reads a key and its separator, if they come next. A field's name needs no separator.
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
        let is_where_keys_start = before.is_empty() || before.ends_with(['\n', '{', ',']);
        let is_key = has_separator || (is_known && is_where_keys_start);
        if parts.is_empty() || !is_key {
            self.at = start;
            return false;
        }
        self.at = self.text.len() - rest.len() + usize::from(has_separator);
        for part in parts {
            self.enter(part, Some(self.indent));
        }
        true
    }

    fn enter(&mut self, key: Range<usize>, indent: Option<usize>) {
        let schema = self.schema;
        let name = self.name(&key);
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
        let start = self.at;
        let last = self.line_end;
        let rest = &self.text[start..last];
        let is_quoted = rest.starts_with(['"', '\'']);
        let end = if is_quoted {
            self.token_end(start)
        } else {
            let length = rest.find([',', ']', '}', '#']).unwrap_or(rest.len());
            Some(start + rest[..length].trim_end().len())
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
        let Some(scope) = self.scopes.last() else {
            return false;
        };
        if scope.indent.is_none() || scope.types.is_empty() {
            return false;
        }
        // On a line of its own, a value may have strayed from any key.
        let has_key = self.text[..range.start]
            .trim_end_matches([' ', '\t'])
            .ends_with([':', '=', '[', ',']);
        if !has_key {
            return false;
        }
        let text = &self.text[range];
        let is_plain_char = |c: char| is_in_word(c) || matches!(c, '.' | '/');
        let node = match parse_toml_value(text) {
            Some(node) => node,
            None if !self.is_toml && text.chars().all(is_plain_char) => {
                Node::text(text, Span::NONE)
            }
            None => return false,
        };
        let is_in_brackets = self.depth > scope.depth;
        scope.types.iter().all(|&ty| {
            let ty = match ty.item(0) {
                Some(item) if is_in_brackets => item,
                _ => ty,
            };
            self.schema.secrecy(scope.secrecy, Some(ty), &node) == Secrecy::Open
        })
    }

    /// Hides the rest of the line, and gives its end.
    fn hide_line_from(&mut self, start: usize) -> usize {
        let end = line_end(self.text, start);
        self.masks
            .push(end - self.text[start..end].trim_start().len()..end);
        end
    }
}
