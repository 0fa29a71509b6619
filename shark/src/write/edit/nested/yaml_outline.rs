//! Makes the outline of YAML. The parser's events give the structure, and the punctuation between
//! them is looked for.

use saphyr_parser::{Event, ScalarStyle};

use super::outline::{Form, Member, Part};
use crate::model::tree::{MAX_DEPTH, Span};
use crate::read::parse::YamlEvents;
use crate::write::edit::lines::{line_end, line_start, skip_blank};

pub fn read(text: &str) -> Option<Part> {
    let mut reader = Reader {
        events: YamlEvents::new(text, 0),
        text,
        at: 0,
    };
    let mut root = None;
    loop {
        match reader.events.next_event().ok()? {
            (Event::StreamEnd, _) => {
                return Some(root.unwrap_or(Part::single(text.len()..text.len())));
            }
            (Event::DocumentStart(true), span) => reader.at = span.range().end,
            (Event::StreamStart | Event::DocumentStart(false) | Event::DocumentEnd, _) => {}
            (event, span) => {
                let part = reader.part(event, span, 0)?;
                // Any other document is empty.
                if !part.range.is_empty() {
                    root = Some(part);
                }
            }
        }
    }
}

struct Reader<'t> {
    events: YamlEvents<'t>,
    text: &'t str,
    /// The end of what has been passed.
    at: usize,
}

impl<'t> Reader<'t> {
    /// Passes `mark` if it is the next thing in the text, and gives its offset.
    fn pass(&mut self, mark: char) -> Option<usize> {
        let next = skip_blank(self.text, self.at);
        if !self.text[next..].starts_with(mark) {
            return None;
        }
        self.at = next + 1;
        Some(next)
    }

    /// Passes the anchor and the tag that `event` has.
    fn pass_properties(&mut self, event: &Event<'_>) {
        let (Event::Scalar(_, _, anchor, tag)
        | Event::SequenceStart(anchor, tag)
        | Event::MappingStart(anchor, tag)) = event
        else {
            return;
        };
        let count = usize::from(*anchor != 0) + usize::from(tag.is_some());
        for _ in 0..count {
            let start = skip_blank(self.text, self.at);
            let rest = &self.text[start..];
            let ends_it = |c: char| {
                c.is_whitespace() || (matches!(c, ',' | ']' | '}') && !rest.starts_with("!<"))
            };
            self.at = start + rest.find(ends_it).unwrap_or(rest.len());
        }
    }

    fn part(&mut self, event: Event<'t>, span: Span, depth: usize) -> Option<Part> {
        self.pass_properties(&event);
        self.content(event, span, depth)
    }

    fn content(&mut self, event: Event<'t>, span: Span, depth: usize) -> Option<Part> {
        let start = skip_blank(self.text, self.at);
        let end = match event {
            Event::Scalar(value, ScalarStyle::Plain, ..)
                if is_absent(&value, &self.text[start..], span, start) =>
            {
                return Some(Part::single(self.at..self.at));
            }
            Event::Scalar(_, ScalarStyle::Plain, ..) | Event::Alias(_) => span.range().end,
            Event::Scalar(_, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted, ..) => {
                quoted_end(self.text, start)?
            }
            Event::Scalar(value, ..) => block_scalar_end(self.text, start, span, &value),
            Event::SequenceStart(..) | Event::MappingStart(..) if depth <= MAX_DEPTH => {
                return self.collection(matches!(event, Event::MappingStart(..)), depth);
            }
            _ => return None,
        };
        self.at = end;
        self.text.get(start..end)?;
        Some(Part::single(start..end))
    }

    fn collection(&mut self, is_table: bool, depth: usize) -> Option<Part> {
        let (opener, closer) = if is_table { ('{', '}') } else { ('[', ']') };
        let start = skip_blank(self.text, self.at);
        let form = if self.pass(opener).is_some() {
            Form::Brackets
        } else {
            Form::Block
        };
        let mut members = Vec::new();
        loop {
            let (mut event, mut span) = self.events.next_event().ok()?;
            if form == Form::Brackets {
                self.pass(',');
            }
            if matches!(event, Event::SequenceEnd | Event::MappingEnd) {
                break;
            }
            let start = skip_blank(self.text, self.at);
            let mut key = None;
            if is_table {
                key = Some(self.key(event, span, depth)?);
                (event, span) = self.events.next_event().ok()?;
            } else if form == Form::Block {
                self.pass('-')?;
            }
            self.pass_properties(&event);
            let lead = self.at;
            members.push(Member {
                key,
                start,
                lead,
                part: self.content(event, span, depth + 1)?,
            });
        }
        if form == Form::Brackets {
            self.pass(closer)?;
        }
        Some(Part {
            form,
            range: start..self.at.max(start),
            members,
        })
    }

    /// Passes a key and its colon.
    fn key(&mut self, event: Event<'t>, span: Span, depth: usize) -> Option<String> {
        let key = if let Event::Scalar(text, ..) = &event {
            text.to_string()
        } else {
            String::new()
        };
        if self.text[skip_blank(self.text, self.at)..].starts_with("? ") {
            self.pass('?');
        }
        self.part(event, span, depth)?;
        self.pass(':');
        Some(key)
    }
}

/// Whether the parser has made up a null for a value that is left out. `rest` is the text from
/// `start` on.
fn is_absent(value: &str, rest: &str, span: Span, start: usize) -> bool {
    value.is_empty()
        || (value == "~" && (!rest.starts_with('~') || span.range() != (start..start + 1)))
}

fn quoted_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = *bytes.get(start)?;
    let mut at = start + 1;
    loop {
        match (quote, *bytes.get(at)?) {
            (b'"', b'\\') => at += 2,
            (b'\'', b'\'') if bytes.get(at + 1) == Some(&b'\'') => at += 2,
            (_, byte) if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The end of its last line, without the newline. Its `|` or `>` is at `start`.
fn block_scalar_end(text: &str, start: usize, span: Span, value: &str) -> usize {
    let header = text[start..]
        .split(char::is_whitespace)
        .next()
        .unwrap_or_default();
    let mut end = span.range().end.max(start + header.len());
    // The span takes in the indentation of what follows.
    if text[line_start(text, end)..end].trim().is_empty() {
        end = line_start(text, end);
    }
    if !header.contains('+') {
        if value.trim().is_empty() {
            return start + header.len();
        }
        end = line_end(text, text[..end].trim_end().len());
    }
    let content = text[..end].strip_suffix('\n').unwrap_or(&text[..end]);
    content
        .strip_suffix('\r')
        .unwrap_or(content)
        .len()
        .max(start + header.len())
}
