//! Parses JSON, with jsonc-parser, which keeps positions.

use jsonc_parser::ast::{ObjectPropName, Value as Json};
use jsonc_parser::common::{Range, Ranged};
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::{CollectOptions, ParseOptions, ParseStringErrorKind, parse_to_ast};

use super::{check_keys_differ, number_too_large, too_deep};
use crate::model::error::{Cause, Problem};
use crate::model::tree::{Entry, MAX_DEPTH, Node, Number, Span, Value};
use crate::read::sources::Format;

const STRICT: ParseOptions = ParseOptions {
    allow_comments: false,
    allow_loose_object_property_names: false,
    allow_trailing_commas: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

pub fn parse(text: &str, source: u32, format: Format) -> Result<Node<'_>, Problem> {
    let is_lax = format == Format::Jsonc;
    let options = ParseOptions {
        allow_comments: is_lax,
        allow_trailing_commas: is_lax,
        ..STRICT
    };
    let parsed = parse_to_ast(text, &CollectOptions::default(), &options).map_err(|error| {
        let problem = match error.kind() {
            ParseErrorKind::NestingDepthExceeded => too_deep(),
            kind => Problem::of(cause_of(kind)),
        };
        problem.at(span(source, error.range()))
    })?;
    match parsed.value {
        Some(value) => convert(value, source, 0),
        None => Ok(Node::empty_table(Span::new(source, 0..0))),
    }
}

fn cause_of(kind: &ParseErrorKind) -> Cause {
    match kind {
        ParseErrorKind::String(ParseStringErrorKind::UnterminatedStringLiteral) => {
            Cause::UnclosedString
        }
        ParseErrorKind::String(_) => Cause::BadEscape,
        ParseErrorKind::UnterminatedArray | ParseErrorKind::UnterminatedObject => {
            Cause::UnclosedBracket
        }
        ParseErrorKind::UnexpectedCloseBrace | ParseErrorKind::UnexpectedCloseBracket => {
            Cause::StrayBracket
        }
        ParseErrorKind::ExpectedComma => Cause::MissingComma,
        ParseErrorKind::MultipleRootJsonValues => Cause::TrailingText,
        _ => Cause::Other,
    }
}

fn span(source: u32, range: Range) -> Span {
    Span::new(source, range.start..range.end)
}

fn convert(json: Json<'_>, source: u32, depth: usize) -> Result<Node<'_>, Problem> {
    let at = span(source, json.range());
    let value = match json {
        Json::NullKeyword(_) => Value::Null,
        Json::BooleanLit(literal) => Value::Bool(literal.value),
        Json::NumberLit(literal) => {
            Value::Number(Number::parse(literal.value).ok_or_else(|| number_too_large().at(at))?)
        }
        Json::StringLit(literal) => Value::Text(literal.value),
        Json::Array(_) | Json::Object(_) if depth > MAX_DEPTH => return Err(too_deep().at(at)),
        Json::Array(array) => Value::List(
            array
                .elements
                .into_iter()
                .map(|item| convert(item, source, depth + 1))
                .collect::<Result<_, _>>()?,
        ),
        Json::Object(object) => {
            let mut entries = Vec::with_capacity(object.properties.len());
            for property in object.properties {
                let (key, range) = match property.name {
                    ObjectPropName::String(name) => (name.value, name.range),
                    ObjectPropName::Word(name) => (name.value.into(), name.range),
                };
                entries.push(Entry::new(
                    key,
                    span(source, range),
                    convert(property.value, source, depth + 1)?,
                ));
            }
            check_keys_differ(&entries)?;
            Value::Table(entries)
        }
    };
    Ok(Node { value, span: at })
}
