//! Makes a tree of a message's fields, by their types.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::LazyLock;

use super::literal::Literal;
use super::syntax::{Field, Form, Written};
use super::untyped;
use crate::model::describe::{Loadable, type_of};
use crate::model::error::{MAX_PROBLEMS, Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{self, Kind, Schema, Selector, Table, Type};
use crate::model::tree::{Entry, Node, Positions, Span, Value};
use crate::model::types::{Any, Bytes, Duration, FieldMask, Timestamp};

pub struct Reader<'s, 'a> {
    pub schema: &'s Schema,
    pub text: &'a str,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// The way to the value that is being read.
    pub trail: Vec<Mark<'s, 'a>>,
    /// The position of each key among its map's entries. A map is identified by the offset at which
    /// it starts.
    pub map_keys: HashMap<(u32, Cow<'a, str>), usize>,
}

/// A [`Step`] that costs no copy of its key.
pub enum Mark<'s, 'a> {
    Field(&'s str),
    Item(usize),
    Entry(Cow<'a, str>),
}

impl<'s, 'a> Reader<'s, 'a> {
    pub fn new(schema: &'s Schema, text: &'a str, problems: Vec<Problem>) -> Self {
        Self {
            schema,
            text,
            problems,
            warnings: Vec::new(),
            trail: Vec::new(),
            map_keys: HashMap::new(),
        }
    }

    fn path(&self) -> Path {
        let step = |mark: &Mark<'_, '_>| match mark {
            Mark::Field(key) => Step::Key((*key).to_owned()),
            Mark::Item(index) => Step::Index(*index),
            // The key of a map may be part of a secret.
            Mark::Entry(_) if self.schema.has_secrets() => Step::Each,
            Mark::Entry(key) => Step::Key(key.to_string()),
        };
        Path(self.trail.iter().map(step).collect())
    }

    /// Reports `problem`, and gives the gap that stands for the value.
    #[cold]
    pub fn refuse(&mut self, span: Span, problem: Problem) -> Node<'a> {
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem.with_path(&self.path()).at(span));
        }
        Node {
            value: Value::Gap,
            span,
        }
    }

    #[cold]
    pub fn warn(&mut self, span: Span, problem: Problem) {
        if self.warnings.len() < MAX_PROBLEMS {
            self.warnings.push(problem.with_path(&self.path()).at(span));
        }
    }

    /// The schema is that of the message at `steps`, and says nothing of what is around it.
    pub fn root(&mut self, mut fields: Vec<Field<'a>>, span: Span, steps: &[Step]) -> Node<'a> {
        let Some((Step::Key(key), below)) = steps.split_first() else {
            let ty = self.schema.root();
            let Kind::Map(_, value) = &ty.kind else {
                return self.single(
                    ty,
                    Written {
                        form: Form::Message(fields),
                        span,
                    },
                );
            };
            // A file is a message, so its fields stand for the map's entries.
            let mut entries = Vec::new();
            self.add_others(&mut entries, Some(value), fields);
            return Node {
                value: Value::Table(entries),
                span,
            };
        };
        let named: Vec<_> = fields.extract_if(.., |field| field.name == *key).collect();
        let mut named = named.into_iter();
        let mut root = untyped::table(&fields, span);
        let (Some(field), Value::Table(entries)) = (named.next(), &mut root.value) else {
            return root;
        };
        let node = match (field.value.form, named.next()) {
            (_, Some(second)) => self.refuse(second.span, given_twice()),
            (Form::Message(inner), None) => self.root(inner, field.value.span, below),
            (form, None) => untyped::value(&Written {
                form,
                span: field.value.span,
            }),
        };
        entries.push(Entry::new(field.name, field.span, node));
        root
    }

    /// One value of `ty`, which is no list and no map unless it is a wrapper around one.
    pub fn single(&mut self, ty: &'s Type, written: Written<'a>) -> Node<'a> {
        let span = written.span;
        let ty = own_type(ty);
        match (&ty.kind, written.form) {
            (_, Form::Literal(Literal::Unreadable)) => Node {
                value: Value::Gap,
                span,
            },
            (Kind::Table(id), Form::Message(fields)) => {
                self.message(self.schema.table(*id), fields, span)
            }
            (_, form) if ty.is_lenient() => self.undescribed(&Written { form, span }),
            (_, form) if is_well_known(ty) => self.well_known(ty, Written { form, span }),
            (Kind::Table(_) | Kind::List(_) | Kind::Tuple(_) | Kind::Map(..), _) => {
                self.refuse(span, not_a_message(ty))
            }
            (Kind::Either(_), form) => {
                let written = Written { form, span };
                let variant = self.schema.narrow(ty, &untyped::value(&written));
                if matches!(variant.kind, Kind::Either(_)) || is_repeated(variant) {
                    return self.undescribed(&written);
                }
                self.single(variant, written)
            }
            (Kind::Free | Kind::Opaque, form) => self.undescribed(&Written { form, span }),
            (_, form) => self.scalar(ty, Written { form, span }),
        }
    }

    /// A value that only Rust code can make sense of.
    pub fn undescribed(&mut self, written: &Written<'a>) -> Node<'a> {
        match untyped::first_bytes(written) {
            Some(span) => self.refuse(span, not_utf8()),
            None => untyped::value(written),
        }
    }

    pub fn message(&mut self, table: &'s Table, fields: Vec<Field<'a>>, span: Span) -> Node<'a> {
        let has_tags = table
            .choices
            .iter()
            .any(|choice| choice.selector != Selector::OneOf);
        let selection = if has_tags {
            Some(table.select(self.schema, untyped::table(&fields, span).entries()))
        } else {
            None
        };
        let mut entries: Vec<Entry<'a>> = Vec::with_capacity(fields.len().min(table.fields.len()));
        let mut others = Vec::new();
        for mut field in fields {
            let known = match &selection {
                Some(selection) => table.field(&field.name, selection),
                None => table.any_field(&field.name),
            };
            let Some(known) = known.or_else(|| self.group(table, &mut field)) else {
                others.push(field);
                continue;
            };
            let position = entries.iter().rposition(|entry| entry.key == field.name);
            self.trail.push(Mark::Field(&known.key));
            self.add(&mut entries, position, &known.ty, field);
            self.trail.pop();
        }
        if !others.is_empty() {
            others.retain(|field| !self.warn_if_reserved(table, field));
            let rest = table.rest.first().and_then(|(_, map)| map.element());
            self.add_others(&mut entries, rest, others);
        }
        Node {
            value: Value::Table(entries),
            span,
        }
    }

    /// A group goes by the name of its type. If `field` names one, it is given the group's key.
    fn group(&self, table: &'s Table, field: &mut Field<'a>) -> Option<&'s schema::Field> {
        let group = table
            .any_field(&field.name.to_ascii_lowercase())
            .filter(|known| known.is_group)?;
        if self.schema.table_below(&group.ty)?.name.rsplit('.').next() != Some(&field.name) {
            return None;
        }
        field.name = group.key.clone();
        Some(group)
    }

    /// Says whether the field is reserved.
    fn warn_if_reserved(&mut self, table: &Table, field: &Field<'a>) -> bool {
        let is_reserved = table.reserved.contains(&field.name);
        if is_reserved {
            let message = format!(
                "the field '{}' is reserved, so its value is not used",
                field.name
            );
            self.warn(
                field.span,
                Problem::new(ProblemKind::Deprecated, message).with_fix("remove it"),
            );
        }
        is_reserved
    }

    /// Adds fields that the schema does not name, each of which is a `ty` if there is one.
    fn add_others(
        &mut self,
        entries: &mut Vec<Entry<'a>>,
        ty: Option<&'s Type>,
        fields: Vec<Field<'a>>,
    ) {
        let Some(ty) = ty else {
            if let Value::Table(unknown) = untyped::table(&fields, Span::NONE).value {
                entries.extend(unknown);
            }
            return;
        };
        let mut positions = Positions::new();
        for field in fields {
            let position = positions.get(&field.name).copied();
            positions.entry(field.name.clone()).or_insert(entries.len());
            self.trail.push(Mark::Entry(field.name.clone()));
            self.add(entries, position, ty, field);
            self.trail.pop();
        }
    }

    /// `position` is that of the field's entry, if it has been given before.
    fn add(
        &mut self,
        entries: &mut Vec<Entry<'a>>,
        position: Option<usize>,
        ty: &'s Type,
        field: Field<'a>,
    ) {
        let Field { name, span, value } = field;
        let ty = own_type(ty);
        if is_repeated(ty) {
            let position = position.unwrap_or(entries.len());
            if position == entries.len() {
                let is_map = matches!(ty.kind, Kind::Map(..));
                let empty = if is_map {
                    Value::Table(Vec::new())
                } else {
                    Value::List(Vec::new())
                };
                let start = if matches!(value.form, Form::List(_)) {
                    value.span
                } else {
                    span
                };
                entries.push(Entry::new(
                    name,
                    span,
                    Node {
                        value: empty,
                        span: start,
                    },
                ));
            }
            self.add_items(&mut entries[position].node, ty, value);
            return;
        }
        let node = match value.form {
            Form::List(_) if !may_be_list(ty) => self.refuse(value.span, not_repeated()),
            _ => self.single(ty, value),
        };
        match position {
            None => entries.push(Entry::new(name, span, node)),
            Some(position) if may_be_list(ty) => untyped::append(&mut entries[position].node, node),
            Some(_) => {
                self.refuse(span, given_twice());
            }
        }
    }

    /// Adds one item, or a list of them, to a list or a map.
    pub fn add_items(&mut self, all: &mut Node<'a>, ty: &'s Type, written: Written<'a>) {
        match written.form {
            Form::List(items) => {
                for item in items {
                    self.add_item(all, ty, item);
                }
            }
            _ => self.add_item(all, ty, written),
        }
    }

    fn add_item(&mut self, all: &mut Node<'a>, ty: &'s Type, written: Written<'a>) {
        match (&mut all.value, &ty.kind) {
            (Value::Table(entries), Kind::Map(key, value)) => {
                if let Some(entry) = self.map_entry(key, value, written) {
                    self.insert(all.span, entries, entry);
                }
            }
            (Value::List(items), _) => {
                self.trail.push(Mark::Item(items.len()));
                items.push(match ty.item(items.len()) {
                    Some(item) => self.single(item, written),
                    None => untyped::value(&written),
                });
                self.trail.pop();
            }
            _ => {}
        }
    }

    /// The values of a message that has only the single fields `names`. `shape` shows how it is
    /// written.
    pub fn fixed_fields<const N: usize>(
        &mut self,
        written: Written<'a>,
        names: [&str; N],
        shape: &str,
    ) -> Option<[Option<Written<'a>>; N]> {
        let fields = self.fields_of(written, shape)?;
        let mut values = [const { None }; N];
        let mut is_whole = true;
        for field in fields {
            let problem = match names.iter().position(|name| *name == field.name) {
                None => unknown_field(shape),
                Some(position) if values[position].is_some() => given_twice(),
                Some(_) if matches!(field.value.form, Form::List(_)) => not_repeated(),
                Some(position) => {
                    values[position] = Some(field.value);
                    continue;
                }
            };
            self.refuse(field.span, problem);
            is_whole = false;
        }
        if is_whole { Some(values) } else { None }
    }

    pub fn fields_of(&mut self, written: Written<'a>, shape: &str) -> Option<Vec<Field<'a>>> {
        match written.form {
            Form::Message(fields) => Some(fields),
            Form::Literal(Literal::Unreadable) => None,
            Form::Literal(_) | Form::List(_) => {
                let problem = Problem::new(ProblemKind::WrongType, "expected a message");
                self.refuse(written.span, problem.with_fix(format!("write {shape}")));
                None
            }
        }
    }

    /// A field that is left out of the message at `span` is zero, or empty.
    pub fn single_or_zero(
        &mut self,
        ty: &'s Type,
        written: Option<Written<'a>>,
        span: Span,
    ) -> Node<'a> {
        let ty = own_type(ty);
        match written {
            Some(written) => self.single(ty, written),
            None if ty.is_scalar() && !is_well_known(ty) => Node {
                value: self.zero(ty),
                span: start_of(span),
            },
            None => self.single(
                ty,
                Written {
                    form: Form::Message(Vec::new()),
                    span: start_of(span),
                },
            ),
        }
    }
}

/// Inside a type that lacks the derive, Shark's own types are only known by their names, and seem
/// to be strings.
fn own_type(ty: &Type) -> &Type {
    fn named<T: Loadable>() -> Type {
        type_of::<T>().named::<T>()
    }
    static OWN: LazyLock<[Type; 5]> = LazyLock::new(|| {
        [
            named::<Bytes>(),
            named::<Duration>(),
            named::<Timestamp>(),
            named::<FieldMask>(),
            named::<Any>(),
        ]
    });
    if ty.reader.is_none() {
        return ty;
    }
    OWN.iter()
        .find(|own| own.rust_name == ty.rust_name)
        .unwrap_or(ty)
}

pub fn start_of(span: Span) -> Span {
    Span {
        end: span.start,
        ..span
    }
}

fn is_repeated(ty: &Type) -> bool {
    matches!(ty.kind, Kind::List(_) | Kind::Tuple(_) | Kind::Map(..)) && !ty.is_wrapper
}

/// Whether only the Rust type knows how many values it takes.
fn may_be_list(ty: &Type) -> bool {
    !ty.is_wrapper
        && (ty.is_lenient() || matches!(ty.kind, Kind::Free | Kind::Opaque | Kind::Either(_)))
}

fn is_well_known(ty: &Type) -> bool {
    ty.is_wrapper
        || ty.is_field_mask()
        || matches!(ty.kind, Kind::Duration | Kind::Timestamp | Kind::Any)
}

fn not_a_message(ty: &Type) -> Problem {
    if matches!(ty.kind, Kind::Table(_)) {
        return Problem::new(ProblemKind::WrongType, "expected a message")
            .with_fix("write its fields in braces");
    }
    Problem::new(
        ProblemKind::WrongType,
        "the text format has no way to put a list or a map here",
    )
}

pub fn unknown_field(shape: &str) -> Problem {
    Problem::new(ProblemKind::InvalidValue, "this message has no such field")
        .with_fix(format!("write {shape}"))
}

fn given_twice() -> Problem {
    Problem::new(
        ProblemKind::Conflict,
        "this field is not repeated, and is set above",
    )
    .with_fix("keep one of the two")
}

fn not_repeated() -> Problem {
    Problem::new(
        ProblemKind::WrongType,
        "this field is not repeated, so it takes no list",
    )
    .with_fix("give it one value")
}

pub fn not_utf8() -> Problem {
    Problem::new(
        ProblemKind::Encoding,
        "the escapes in this string do not make UTF-8",
    )
    .with_fix("write a character as \\u and four digits")
}
