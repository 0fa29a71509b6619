//! Holds an expression against the schema before any value meets it.
//!
//! The interpreter knows no types, so a misspelt key would fail only for some values, and a comparison
//! of an enum with a string would be false for all. What can be read in only one way is rewritten.

use std::collections::HashSet;

use cel::common::ast::{CallExpr, Expr, LiteralValue, SelectExpr, operators as op};
use cel::{IdedExpr, Value};

use super::functions::{MATCHES_RE2, OF_STRINGS, OTHERS, REPLACED};
use super::syntax::{HAS, call, parts};
use crate::model::rules::Pattern;
use crate::model::schema::{Enum, Kind, Schema, Type};
use crate::model::wording::{alternatives, nearest, quoted};

const TYPE_NAMES: &[&str] = &[
    "bool",
    "bytes",
    "double",
    "int",
    "list",
    "map",
    "null_type",
    "string",
    "type",
    "uint",
];
const ARITHMETIC: &[&str] = &[op::ADD, op::SUBSTRACT, op::MULTIPLY, op::DIVIDE, op::MODULO];
const COMPARISONS: &[&str] = &[
    op::EQUALS,
    op::NOT_EQUALS,
    op::LESS,
    op::LESS_EQUALS,
    op::GREATER,
    op::GREATER_EQUALS,
];

/// What an expression asks for, and so what a value must be filled in with.
#[derive(Default)]
pub struct Mentions {
    pub keys: HashSet<String>,
    /// The most keys that are selected one from another.
    pub depth: usize,
    /// Its string literals.
    pub texts: HashSet<String>,
}

/// `None` where the schema does not tell.
type Known<'s> = Option<&'s Type>;

pub struct Typing<'s> {
    schema: &'s Schema,
    /// Innermost last.
    variables: Vec<(String, Known<'s>)>,
    mentions: Mentions,
    depth: usize,
    is_protobuf: bool,
}

impl<'s> Typing<'s> {
    pub fn new(
        schema: &'s Schema,
        this: Known<'s>,
        constants: &[(String, Value)],
        is_protobuf: bool,
    ) -> Self {
        let untyped = TYPE_NAMES
            .iter()
            .copied()
            .chain(["now"])
            .chain(constants.iter().map(|(name, _)| name.as_str()));
        let variables = untyped
            .map(|name| (name.to_owned(), None))
            .chain([("this".to_owned(), this)])
            .collect();
        Self {
            schema,
            variables,
            mentions: Mentions::default(),
            depth: 0,
            is_protobuf,
        }
    }

    pub fn run(mut self, expr: &mut IdedExpr) -> Result<Mentions, String> {
        match self.expr(expr)? {
            Some(ty) if !matches!(ty.kind, Kind::Bool | Kind::String) => {
                Err("it gives neither a boolean nor a string".to_owned())
            }
            _ => Ok(self.mentions),
        }
    }

    fn expr(&mut self, expr: &mut IdedExpr) -> Result<Known<'s>, String> {
        if let Some(number) = self.enum_constant(&expr.expr) {
            expr.expr = integer(number);
        }
        let known = match &mut expr.expr {
            Expr::Ident(name) => self
                .variable(name)
                .ok_or_else(|| format!("there is no `{name}`; the value is `this`"))?,
            Expr::Literal(LiteralValue::String(text)) => {
                self.mentions.texts.insert(text.inner().to_owned());
                None
            }
            Expr::Select(select) => {
                let known = self.select(select)?;
                if select.test {
                    expr.expr = has(select);
                    return Ok(None);
                }
                known
            }
            Expr::Call(_) => self.call(expr)?,
            Expr::Comprehension(fold) => {
                let item = self.expr(&mut fold.iter_range)?.and_then(|ty| {
                    if let Kind::Map(key, _) = &ty.kind {
                        Some(&**key)
                    } else {
                        ty.element()
                    }
                });
                let outer = self.variables.len();
                self.variables
                    .extend([(fold.iter_var.clone(), item), (fold.accu_var.clone(), None)]);
                parts(expr)
                    .into_iter()
                    .skip(1)
                    .try_for_each(|part| self.expr(part).map(drop))?;
                self.variables.truncate(outer);
                None
            }
            Expr::Struct(_) | Expr::Unspecified => {
                return Err("a rule cannot build a message".to_owned());
            }
            _ => parts(expr)
                .into_iter()
                .try_for_each(|part| self.expr(part).map(drop))
                .map(|()| None)?,
        };
        Ok(known.filter(|ty| {
            !matches!(ty.kind, Kind::Free | Kind::Opaque | Kind::Either(_)) && ty.reader.is_none()
        }))
    }

    fn variable(&self, name: &str) -> Option<Known<'s>> {
        self.variables
            .iter()
            .rfind(|(known, _)| known == name)
            .map(|(_, ty)| *ty)
    }

    /// The number of `my.package.Mode.FAST`.
    fn enum_constant(&self, expr: &Expr) -> Option<i32> {
        let (mut names, mut rest) = (Vec::new(), expr);
        while let Expr::Select(SelectExpr {
            operand,
            field,
            test: false,
        }) = rest
        {
            names.push(field);
            rest = &operand.expr;
        }
        let Expr::Ident(root) = rest else { return None };
        let (value, owner) = (
            names.first()?,
            names.get(1).unwrap_or(&root).replace('_', ""),
        );
        let is_named = |names: &&Enum| {
            names
                .name
                .rsplit('.')
                .next()
                .is_some_and(|name| name.replace('_', "").eq_ignore_ascii_case(&owner))
        };
        let mut candidates = self
            .schema
            .enumerations()
            .iter()
            .filter(is_named)
            .filter_map(|names| names.find(value)?.number);
        candidates.next().filter(|&first| {
            self.variable(root).is_none() && candidates.all(|other| other == first)
        })
    }

    fn select(&mut self, select: &mut SelectExpr) -> Result<Known<'s>, String> {
        self.mentions.keys.insert(select.field.clone());
        self.depth += 1;
        self.mentions.depth = self.mentions.depth.max(self.depth);
        let operand = self.expr(&mut select.operand)?;
        self.depth -= 1;
        let (Some(ty), key) = (operand, &select.field) else {
            return Ok(None);
        };
        match &ty.kind {
            Kind::Table(id) => {
                let table = self.schema.table(*id);
                let meant = nearest(key, table.distinct_fields().map(|field| &*field.key));
                let hint = meant
                    .map(|key| format!("; did you mean '{key}'?"))
                    .unwrap_or_default();
                table
                    .any_field(key)
                    .map(|field| Some(&field.ty))
                    .ok_or_else(|| format!("{} has no key '{key}'{hint}", table.name))
            }
            Kind::Map(_, value) => Ok(Some(value)),
            Kind::Any if key == "type_url" => Ok(None),
            _ if ty.is_field_mask() && key == "paths" => Ok(None),
            _ => Err(format!("{} has no key '{key}'", self.schema.type_name(ty))),
        }
    }

    fn call(&mut self, expr: &mut IdedExpr) -> Result<Known<'s>, String> {
        if let Expr::Call(CallExpr {
            func_name,
            target: None,
            args,
        }) = &mut expr.expr
            && func_name == "getField"
            && let [
                IdedExpr { expr: operand, .. },
                IdedExpr {
                    expr: Expr::Literal(LiteralValue::String(key)),
                    ..
                },
            ] = args.as_mut_slice()
        {
            let operand = Box::new(IdedExpr {
                id: 0,
                expr: std::mem::take(operand),
            });
            expr.expr = Expr::Select(SelectExpr {
                operand,
                field: key.inner().to_owned(),
                test: false,
            });
            return self.expr(expr);
        }
        let Expr::Call(called) = &mut expr.expr else {
            return Ok(None);
        };
        if called.func_name == "quote"
            && called
                .target
                .take_if(|target| matches!(&target.expr, Expr::Ident(name) if name == "strings"))
                .is_some()
        {
            called.func_name = "strings.quote".to_owned();
        }
        let types = parts(expr)
            .into_iter()
            .map(|part| self.expr(part))
            .collect::<Result<Vec<_>, _>>()?;
        let Expr::Call(called) = &mut expr.expr else {
            return Ok(None);
        };
        let name = called.func_name.as_str();
        match (name, called.args.as_mut_slice(), types.as_slice()) {
            (op::INDEX, [_, key], [Some(ty), _]) => {
                if let Kind::Map(key_type, _) = &ty.kind {
                    self.fit_literal(key, Some(key_type))?;
                }
                Ok(ty.element())
            }
            (
                op::IN,
                [
                    _,
                    IdedExpr {
                        expr: Expr::List(list),
                        ..
                    },
                ],
                [ty, _],
            ) => list
                .elements
                .iter_mut()
                .try_for_each(|item| self.fit_literal(item, *ty))
                .map(|()| None),
            (
                op::IN,
                [item, _],
                [
                    _,
                    Some(Type {
                        kind: Kind::List(ty) | Kind::Map(ty, _),
                        ..
                    }),
                ],
            ) => self.fit_literal(item, Some(ty)).map(|()| None),
            // An absent key reads as zero, so this would never be true. To protovalidate it never is, but of a wrapper.
            (
                op::EQUALS | op::NOT_EQUALS,
                [
                    IdedExpr {
                        expr: Expr::Select(select),
                        ..
                    },
                    IdedExpr {
                        expr: Expr::Literal(LiteralValue::Null),
                        ..
                    },
                ],
                [Some(_), _],
            ) if !self.is_protobuf => {
                expr.expr = if name == op::EQUALS {
                    call(op::LOGICAL_NOT, [has(select)])
                } else {
                    has(select)
                };
                Ok(None)
            }
            (_, [left, right], [left_type, right_type])
                if ARITHMETIC.contains(&name) || COMPARISONS.contains(&name) =>
            {
                self.fit_literal(left, *right_type)?;
                self.fit_literal(right, *left_type)?;
                let is_number = |ty: &&Type| {
                    ARITHMETIC.contains(&name)
                        && matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64)
                };
                Ok(left_type.or(*right_type).filter(is_number))
            }
            _ if !name.starts_with(char::is_alphabetic) || name == "strings.quote" => Ok(None),
            _ => self
                .function(called, types.first().copied().flatten())
                .map(|()| None),
        }
    }

    fn function(&self, called: &mut CallExpr, target: Known<'s>) -> Result<(), String> {
        let name = called.func_name.as_str();
        if !OF_STRINGS.contains(&name) && !OTHERS.contains(&name) {
            let meant = nearest(name, OF_STRINGS.iter().chain(OTHERS).copied());
            return Err(format!(
                "there is no function `{name}`{}",
                meant
                    .map(|name| format!("; did you mean `{name}`?"))
                    .unwrap_or_default()
            ));
        }
        let is_misapplied = |ty: &&Type| match name {
            "contains" | "endsWith" | "startsWith" => {
                !self.is_text(ty) && !matches!(ty.kind, Kind::Bytes)
            }
            _ => OF_STRINGS.contains(&name) && !self.is_text(ty),
        };
        if let Some(ty) = target.filter(is_misapplied) {
            return Err(format!(
                "`{name}` does not apply to {}",
                self.schema.type_name(ty)
            ));
        }
        if let (
            "matches",
            Some(IdedExpr {
                expr: Expr::Literal(LiteralValue::String(source)),
                ..
            }),
        ) = (name, called.args.last())
        {
            let compile = if self.is_protobuf {
                Pattern::from_re2
            } else {
                Pattern::with_ascii_classes
            };
            compile(source.inner()).is_match("")?;
        }
        if REPLACED.contains(&name) {
            let is_re2 = self.is_protobuf && name == "matches";
            called.func_name = if is_re2 {
                MATCHES_RE2.to_owned()
            } else {
                format!("@{name}")
            };
            called
                .args
                .splice(0..0, called.target.take().map(|target| *target));
        }
        Ok(())
    }

    fn is_text(&self, ty: &Type) -> bool {
        match ty.kind {
            Kind::Enum(id) => self
                .schema
                .enumeration(id)
                .values
                .iter()
                .all(|value| value.number.is_none()),
            _ => matches!(ty.kind, Kind::String | Kind::Parsed(_)),
        }
    }

    /// Gives a literal the type of what it meets, or refuses it.
    fn fit_literal(&self, literal: &mut IdedExpr, other: Known<'_>) -> Result<(), String> {
        let (Expr::Literal(value), Some(ty)) = (&mut literal.expr, other) else {
            return Ok(());
        };
        let is_number = matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64)
            || (matches!(ty.kind, Kind::Enum(_)) && !self.is_text(ty));
        match (&*value, &ty.kind) {
            (LiteralValue::String(name), Kind::Enum(id)) => {
                let names = self.schema.enumeration(*id);
                let known = names.find(name.inner()).ok_or_else(|| {
                    format!(
                        "{} is not {}",
                        quoted(name.inner()),
                        alternatives(names.names().map(quoted))
                    )
                })?;
                literal.expr = known.number.map_or_else(|| text(&known.name), integer);
            }
            (LiteralValue::Int(number), Kind::Int(int))
                if int.min == 0
                    && let Ok(number) = u64::try_from(*number.inner()) =>
            {
                *value = LiteralValue::UInt(number.into())
            }
            (LiteralValue::Int(number), Kind::F32 | Kind::F64) => {
                *value = LiteralValue::Double((*number.inner() as f64).into())
            }
            (LiteralValue::Int(_) | LiteralValue::UInt(_) | LiteralValue::Double(_), _)
                if is_number => {}
            (LiteralValue::String(_), _) if self.is_text(ty) => {}
            (LiteralValue::Boolean(_), Kind::Bool)
            | (LiteralValue::Bytes(_), Kind::Bytes)
            | (LiteralValue::Null, _) => {}
            _ => {
                return Err(format!(
                    "a literal of another type meets {}",
                    self.schema.type_name(ty)
                ));
            }
        }
        Ok(())
    }
}

fn integer(number: i32) -> Expr {
    Expr::Literal(LiteralValue::Int(i64::from(number).into()))
}

fn text(text: &str) -> Expr {
    Expr::Literal(LiteralValue::String(text.to_owned().into()))
}

fn has(select: &mut SelectExpr) -> Expr {
    call(
        HAS,
        [
            std::mem::take(&mut select.operand.expr),
            text(&select.field),
        ],
    )
}
