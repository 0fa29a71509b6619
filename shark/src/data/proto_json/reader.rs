//! Reads JSON as a message's bytes. No message quotes a value, which may be a secret.

use std::borrow::Cow;

use super::any_types::{self, LIST_VALUE, Packed, STRUCT};
use super::scalars::{base64, put_number, time};
use super::scanner::Scanner;
use crate::data::BoxedProblem;
use crate::data::wire::__private::{Plain, Wire};
use crate::data::wire::any::TYPED_STRUCT;
use crate::data::wire::decoder::WireType;
use crate::data::wire::form::{FieldInfo, Form, Shape};
use crate::data::wire::output::{begin_delimited, end_delimited, put_bytes, put_tag, put_varint};
use crate::data::wire::well_known::EXACT_INTEGER;
use crate::model::error::{Location, ProblemKind, Result};
use crate::model::path::{Step, is_bare_key};
use crate::model::schema::FieldSet;
use crate::model::tree::Number;
use crate::model::types::{Any, FieldMask};
use crate::model::wording::{alternatives, nearest, quoted};
use crate::read::sources::Cursor;

type Outcome<T = ()> = Result<T, BoxedProblem>;

/// What becomes of a key or an enum name that the type does not have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Refused,
    Skipped,
}

pub struct Reader<'j> {
    json: Scanner<'j>,
    out: Vec<u8>,
    around: Vec<&'static Shape>,
    unknown: Unknown,
    /// It is there for a request over REST.
    resolve_path: Option<&'j ResolvePath<'j>>,
}

/// Spells one path of a field mask as the schema does. It is given the message that has the mask.
pub type ResolvePath<'r> = dyn Fn(Option<&'static Shape>, &str) -> String + 'r;

#[cold]
fn conflict(message: &str) -> BoxedProblem {
    BoxedProblem::new(ProblemKind::Conflict, message)
}

impl<'j> Reader<'j> {
    /// `form` is that of a message.
    pub fn read(form: Form, json: &'j str, unknown: Unknown) -> Result<Vec<u8>> {
        Self::read_within(&[], form, json, unknown).map_err(|(problem, at)| {
            problem
                .into_problem()
                .with_location(Location::new("<json>", Some(Cursor::new(json).seek(at))))
                .into()
        })
    }

    /// Reads what a handler will get as a Rust value, which would lose an enum's number that the
    /// schema lacks.
    #[cfg(feature = "http")]
    pub fn read_request(
        form: Form,
        json: &'j str,
        resolve_path: &'j ResolvePath<'j>,
    ) -> Result<Vec<u8>> {
        let reader = Self {
            resolve_path: Some(resolve_path),
            ..Self::new(&[], json, Unknown::Refused)
        };
        reader
            .finish(form)
            .map_err(|(problem, _)| problem.into_problem().into())
    }

    /// The error has the offset that it is at.
    pub(super) fn read_within(
        around: &[&'static Shape],
        form: Form,
        json: &'j str,
        unknown: Unknown,
    ) -> Result<Vec<u8>, (BoxedProblem, usize)> {
        Self::new(around, json, unknown).finish(form)
    }

    fn new(around: &[&'static Shape], json: &'j str, unknown: Unknown) -> Self {
        let out = Vec::with_capacity(json.len() / 2);
        Self {
            json: Scanner::new(json),
            out,
            around: around.to_vec(),
            unknown,
            resolve_path: None,
        }
    }

    fn finish(mut self, form: Form) -> Result<Vec<u8>, (BoxedProblem, usize)> {
        match self.message(form).and_then(|()| self.json.end()) {
            Ok(()) => Ok(self.out),
            Err(problem) => Err((problem, self.json.start)),
        }
    }

    #[inline]
    fn delimited<R>(
        &mut self,
        number: u32,
        body: impl FnOnce(&mut Self) -> Outcome<R>,
    ) -> Outcome<R> {
        put_tag(&mut self.out, number, WireType::Delimited);
        let start = begin_delimited(&mut self.out);
        let value = body(self)?;
        end_delimited(&mut self.out, start);
        Ok(value)
    }

    /// Says whether there was a value that the type has.
    fn field(&mut self, number: u32, form: Form) -> Outcome<bool> {
        match form {
            Form::List(item) => self.list(number, *item)?,
            Form::Map(key, value) => self.map(number, *key, *value)?,
            Form::Enum(values) => return self.enumeration(number, form, values),
            Form::Bool if self.json.eat("true") => {
                Wire::<Plain>::put(&true, number, false, &mut self.out)
            }
            Form::Bool if self.json.eat("false") => {
                Wire::<Plain>::put(&false, number, false, &mut self.out)
            }
            Form::Bool => return Err(self.json.expected("true or false")),
            Form::Integer(_) | Form::Float | Form::Double => {
                put_tag(&mut self.out, number, form.wire_type());
                put_number(&mut self.out, form, &self.json.number()?)?;
            }
            Form::String => put_bytes(&mut self.out, number, self.json.string()?.as_bytes()),
            Form::Bytes => self.bytes(number)?,
            Form::Group(_) => {
                put_tag(&mut self.out, number, WireType::StartGroup);
                self.message(form)?;
                put_tag(&mut self.out, number, WireType::EndGroup);
            }
            _ => self.delimited(number, |reader| reader.message(form))?,
        }
        Ok(true)
    }

    fn bytes(&mut self, number: u32) -> Outcome {
        put_bytes(&mut self.out, number, &base64(&self.json.string()?)?);
        Ok(())
    }

    fn list(&mut self, number: u32, item: Form) -> Outcome {
        self.json.open("[")?;
        let mut index = 0;
        while self.json.has_item()? {
            self.field(number, item)
                .map_err(|problem| problem.within(Step::Index(index)))?;
            index += 1;
        }
        Ok(())
    }

    fn map(&mut self, number: u32, key_form: Form, value_form: Form) -> Outcome {
        self.json.open("{")?;
        let mut keys = Vec::new();
        while let Some(key) = self.json.key()? {
            let start = self.out.len();
            let at = self.json.start;
            let is_known =
                self.delimited(number, |reader| reader.entry(key_form, &key, value_form))?;
            self.out
                .truncate(if is_known { self.out.len() } else { start });
            keys.push((key, at));
        }
        self.check_keys_differ(keys)
    }

    fn check_keys_differ(&mut self, mut keys: Vec<(Cow<'j, str>, usize)>) -> Outcome {
        keys.sort_unstable();
        let Some([_, (_, second)]) = keys.windows(2).find(|pair| pair[0].0 == pair[1].0) else {
            return Ok(());
        };
        self.json.start = *second;
        Err(conflict("this key is given twice"))
    }

    fn entry(&mut self, key_form: Form, key: &str, value_form: Form) -> Outcome<bool> {
        match key_form {
            Form::Bool => Wire::<Plain>::put(
                &key.parse::<bool>()
                    .map_err(|_| BoxedProblem::invalid("the key is not true or false"))?,
                1,
                false,
                &mut self.out,
            ),
            Form::Integer(_) => {
                put_tag(&mut self.out, 1, key_form.wire_type());
                put_number(&mut self.out, key_form, key)?;
            }
            Form::Enum(values) => {
                let known = values
                    .iter()
                    .find(|(name, _)| *name == key)
                    .ok_or_else(|| BoxedProblem::invalid("the key is unknown"))?;
                Wire::<Plain>::put(&known.1, 1, false, &mut self.out);
            }
            _ => put_bytes(&mut self.out, 1, key.as_bytes()),
        }
        self.field(2, value_form)
    }

    fn enumeration(&mut self, number: u32, form: Form, values: &[(&str, i32)]) -> Outcome<bool> {
        let value = match self.json.peek() {
            Some(b'n') if form.has_null() && self.json.eat("null") => Some(0),
            Some(b'"') => {
                let name = self.json.string()?;
                values
                    .iter()
                    .find(|(known, _)| *known == name)
                    .map(|(_, value)| *value)
            }
            _ => {
                let whole = Number::parse_whole(&self.json.number()?)
                    .and_then(|whole| i32::try_from(whole).ok());
                let whole = whole.ok_or_else(|| {
                    BoxedProblem::invalid("the value is not the number of an enum")
                })?;
                let is_request = self.resolve_path.is_some();
                if is_request && values.iter().all(|(_, known)| *known != whole) {
                    None
                } else {
                    Some(whole)
                }
            }
        };
        match value {
            Some(value) => Wire::<Plain>::put(&value, number, false, &mut self.out),
            None if self.unknown == Unknown::Skipped => {}
            None => {
                return Err(BoxedProblem::invalid(format_args!(
                    "the value is unknown; expected {}",
                    alternatives(values.iter().map(|(name, _)| quoted(name)))
                )));
            }
        }
        Ok(value.is_some())
    }

    /// Writes the fields of a message, with nothing around them.
    fn message(&mut self, form: Form) -> Outcome {
        match form {
            Form::Message(shape) | Form::Group(shape) => self.fields(shape(), false),
            Form::Wrapper(inner) => self.field(1, *inner).map(drop),
            Form::Duration | Form::Timestamp => {
                let (seconds, nanos) = time(form, &self.json.string()?)?;
                for (number, part) in [(1, seconds), (2, nanos.into())]
                    .into_iter()
                    .filter(|(_, part)| *part != 0)
                {
                    put_tag(&mut self.out, number, WireType::Varint);
                    put_varint(&mut self.out, part as u64);
                }
                Ok(())
            }
            Form::FieldMask => self.field_mask(),
            Form::Any => self.any(),
            _ => self.value(),
        }
    }

    fn field_mask(&mut self) -> Outcome {
        let text = self.json.string()?;
        let refusal = || BoxedProblem::invalid("a field mask is lowerCamel paths joined by commas");
        let mask: FieldMask = text.parse().map_err(|_| refusal())?;
        let owner = self.around.last().copied();
        let paths = match self.resolve_path {
            Some(resolve) => text
                .split_terminator(',')
                .map(|path| resolve(owner, path))
                .collect(),
            None if text.contains('_') => return Err(refusal()),
            None => mask,
        };
        for path in paths.paths() {
            put_bytes(&mut self.out, 1, path.as_bytes());
        }
        Ok(())
    }

    fn fields(&mut self, shape: &'static Shape, is_in_any: bool) -> Outcome {
        self.json.open("{")?;
        self.around.push(shape);
        let mut seen = FieldSet::default();
        let mut chosen = Vec::new();
        let mut next = 0;
        while let Some(key) = self.json.key()? {
            // Keys mostly come in the order of the fields.
            let is_named =
                |(_, field): &(usize, &FieldInfo)| field.json_name == key || field.name == key;
            let later = shape.fields.iter().enumerate().skip(next).find(is_named);
            let Some((position, field)) = later.or_else(|| shape.all().enumerate().find(is_named))
            else {
                self.stray(shape, &key, is_in_any)?;
                continue;
            };
            next = position + 1;
            let within = |problem: BoxedProblem| problem.within(Step::Key(key.to_string()));
            if seen.contains(position) {
                return Err(within(conflict("this field is given twice")));
            }
            seen.insert(position);
            if !field.form.has_null() && self.json.eat("null") {
                continue;
            }
            if position >= shape.fields.len() {
                let oneof = shape
                    .oneofs
                    .iter()
                    .position(|members| members.iter().any(|member| member.number == field.number));
                if chosen.contains(&oneof) {
                    return Err(within(conflict("another member of its oneof is set too")));
                }
                chosen.push(oneof);
            }
            self.field(field.number, field.form).map_err(within)?;
        }
        self.around.pop();
        Ok(())
    }

    #[cold]
    fn stray(&mut self, shape: &Shape, key: &str, is_in_any: bool) -> Outcome {
        let is_expected = is_in_any
            && (key == Any::TYPE_KEY || (key == "value" && shape.name == Shape::EMPTY.name));
        if is_expected || self.unknown == Unknown::Skipped {
            return self.json.skip();
        }
        let hint = nearest(key, shape.all().map(|field| field.json_name))
            .map(|key| format!("; did you mean '{key}'?"));
        let problem = BoxedProblem::new(
            ProblemKind::UnknownKey,
            format_args!("unknown key{}", hint.unwrap_or_default()),
        );
        Err(if is_bare_key(key) {
            problem.within(Step::Key(key.to_owned()))
        } else {
            problem
        })
    }

    fn value(&mut self) -> Outcome {
        let (number, form) = match self.json.peek() {
            Some(b'n') => (1, Form::Enum(&[("NULL_VALUE", 0)])),
            Some(b'"') => (3, Form::String),
            Some(b't' | b'f') => (4, Form::Bool),
            Some(b'{') => (5, STRUCT),
            Some(b'[') => (6, LIST_VALUE),
            _ => {
                let digits = self.json.number()?;
                put_tag(&mut self.out, 2, WireType::Fixed64);
                put_number(&mut self.out, Form::Double, &digits)?;
                if digits
                    .parse::<i128>()
                    .is_ok_and(|whole| Number::Int(whole) != Number::F64(whole as f64))
                {
                    put_bytes(&mut self.out, EXACT_INTEGER, digits.as_bytes());
                }
                return Ok(());
            }
        };
        self.field(number, form).map(drop)
    }

    fn any(&mut self) -> Outcome {
        let start = self.json;
        let mut url = None;
        let mut keys = Vec::new();
        self.json.open("{")?;
        while let Some(key) = self.json.key()? {
            let at = self.json.start;
            if key == Any::TYPE_KEY {
                url = Some(self.json.string()?)
            } else {
                self.json.skip()?
            }
            keys.push((key, at));
        }
        let has_bytes = keys.iter().any(|(key, _)| key == Any::BYTES_KEY);
        let count = keys.len();
        self.check_keys_differ(keys)?;
        if count == 0 {
            return Ok(());
        }
        self.json = start;
        let url = url.filter(|url| url.contains('/')).ok_or_else(|| {
            BoxedProblem::invalid(
                "an Any names its type, as in \"@type\": \"type.googleapis.com/my.Message\"",
            )
        })?;
        let packed = any_types::find(&url, &self.around);
        if packed.is_none() && !has_bytes {
            return self.any_with_keys(&url);
        }
        put_bytes(&mut self.out, 1, url.as_bytes());
        match packed {
            Some(Packed::Message(shape)) if !has_bytes => {
                self.delimited(2, |reader| reader.fields(shape, true))
            }
            Some(Packed::WellKnown(form)) if !has_bytes => {
                self.only("value", |reader| reader.field(2, form).map(drop))
            }
            _ => self.only(Any::BYTES_KEY, |reader| reader.bytes(2)),
        }
    }

    /// Reads an `Any` that has one key beside its type.
    fn only(&mut self, wanted: &str, read: impl Fn(&mut Self) -> Outcome) -> Outcome {
        self.json.open("{")?;
        while let Some(key) = self.json.key()? {
            if key == wanted {
                read(self)?
            } else {
                self.stray(
                    &Shape {
                        name: "",
                        ..Shape::EMPTY
                    },
                    &key,
                    true,
                )?
            }
        }
        Ok(())
    }

    /// Keeps the keys of a type that is not known, as a config file's are kept.
    fn any_with_keys(&mut self, url: &str) -> Outcome {
        put_bytes(&mut self.out, 1, TYPED_STRUCT.as_bytes());
        self.delimited(2, |reader| {
            put_bytes(&mut reader.out, 1, url.as_bytes());
            reader.field(2, STRUCT).map(drop)
        })
    }
}
