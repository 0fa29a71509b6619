use crate::model::path::{Path, Step};
use crate::model::schema::{Schema, Secrecy, Table, Type};
use crate::model::tree::{Entry, Node, Span, StepRef};
use crate::model::wording::HIDDEN;

/// Where a walk is. It lives on the stack, so a path is built only when there is a problem.
#[derive(Clone, Copy)]
pub struct At<'a> {
    parent: Option<&'a At<'a>>,
    step: Option<StepRef<'a>>,
    /// The schema, if it has secrets to guard. It is set once the walk has met a value.
    guard: Option<&'a Schema>,
    /// The table that the value here is, once the walk has entered it.
    pub table: Option<(&'a Table, &'a [Entry<'a>])>,
    /// The nearest position: for a default, that of the table which lacks the key.
    pub span: Span,
    pub secrecy: Secrecy,
    /// Rust code has read the value, so nothing is wrong with its form.
    pub is_read: bool,
    /// An unknown key or a broken rule is only a warning.
    pub is_lenient: bool,
    pub in_default: bool,
    /// A field around the value has turned its rules off.
    pub skips_rules: bool,
    /// The value is the key of a map's entry.
    pub is_key: bool,
    /// The places around this one belong to another schema.
    starts_schema: bool,
}

impl<'a> At<'a> {
    pub fn root(span: Span) -> Self {
        Self {
            parent: None,
            step: None,
            guard: None,
            table: None,
            span,
            secrecy: Secrecy::Open,
            is_read: false,
            is_lenient: false,
            in_default: false,
            skips_rules: false,
            is_key: false,
            starts_schema: false,
        }
    }

    #[inline]
    fn child(&'a self, step: StepRef<'a>, span: Span) -> Self {
        Self {
            parent: Some(self),
            step: Some(step),
            table: None,
            starts_schema: false,
            span: span.or(self.span),
            ..*self
        }
    }

    #[inline]
    pub fn field(&'a self, entry: &'a Entry<'_>) -> Self {
        let secrecy = match self.guard {
            Some(schema) => schema.secrecy_under(self.secrecy, &entry.key, true),
            None => self.secrecy,
        };
        Self {
            secrecy,
            ..self.child(StepRef::Key(entry.spelling()), entry.node.span)
        }
    }

    /// The place under a key that the schema does not name, and that is therefore part of any
    /// secret.
    #[inline]
    pub fn entry(&'a self, entry: &'a Entry<'_>) -> Self {
        let key = entry.spelling();
        let span = entry.node.span;
        let Some(schema) = self.guard else {
            let shown = if self.secrecy == Secrecy::Secret || entry.span.is_secret() {
                HIDDEN
            } else {
                key
            };
            return self.child(StepRef::Key(shown), span);
        };
        let shown = if entry.span.is_secret() || schema.hides_key(self.secrecy, key, entry.is_blank)
        {
            HIDDEN
        } else {
            key
        };
        Self {
            secrecy: schema.secrecy_under(self.secrecy, key, false),
            ..self.child(StepRef::Key(shown), span)
        }
    }

    #[inline]
    pub fn index(&'a self, index: usize, span: Span) -> Self {
        self.child(StepRef::Index(index), span)
    }

    pub fn absent(&'a self, key: &'a str) -> Self {
        self.child(StepRef::Key(key), Span::NONE)
    }

    pub fn default_of(&'a self, key: &'a str) -> Self {
        Self {
            in_default: true,
            ..self.absent(key)
        }
    }

    /// The same place, with the secrecy that it has when `node` is its value.
    #[inline]
    pub fn holding(&self, schema: &'a Schema, ty: &Type, node: &Node<'_>) -> Self {
        Self {
            secrecy: schema.secrecy(self.secrecy, Some(ty), node),
            guard: if schema.has_secrets() {
                Some(schema)
            } else {
                None
            },
            ..*self
        }
    }

    pub fn starting_schema(&self) -> Self {
        Self {
            starts_schema: true,
            guard: None,
            ..*self
        }
    }

    pub fn unruled(&self) -> Self {
        Self {
            skips_rules: true,
            ..*self
        }
    }

    pub fn is_hidden(&self) -> bool {
        self.secrecy != Secrecy::Open
    }

    #[inline]
    pub fn as_key(&self, span: Span) -> Self {
        Self {
            is_key: true,
            span: span.or(self.span),
            ..*self
        }
    }

    #[inline]
    pub fn in_table(&self, table: &'a Table, entries: &'a [Entry<'a>]) -> Self {
        Self {
            table: Some((table, entries)),
            ..*self
        }
    }

    /// Calls `walk` at the place that `steps` lead to from `start`.
    pub fn with_path<R>(steps: &[Step], start: &At<'_>, walk: &mut dyn FnMut(&At<'_>) -> R) -> R {
        match steps.split_first() {
            Some((Step::Key(key), rest)) => At::with_path(rest, &start.absent(key), walk),
            Some((Step::Index(index), rest)) => {
                At::with_path(rest, &start.index(*index, Span::NONE), walk)
            }
            Some((Step::Each, _)) | None => walk(start),
        }
    }

    /// This place and those around it, innermost first.
    pub fn outward(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |at| at.parent)
    }

    /// The same, as far as they have the same schema.
    pub fn outward_in_schema(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(
            Some(self),
            |at| if at.starts_schema { None } else { at.parent },
        )
    }

    pub fn path(&self) -> Path {
        let mut steps: Vec<_> = self
            .outward()
            .filter_map(|at| at.step)
            .map(StepRef::to_step)
            .collect();
        steps.reverse();
        Path(steps)
    }
}
