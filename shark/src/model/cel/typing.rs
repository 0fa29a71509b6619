//! Checks an expression against the schema before it is run on any value.
//!
//! The interpreter knows no types, so a misspelt key would fail only for some values, and a
//! comparison of an enum with a string would be false for all. Where such an expression can have
//! only one meaning, it is rewritten to have it.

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
    /// The length of its longest chain of keys, which is 2 for `this.a.b`.
    pub depth: usize,
    /// Its string literals.
    pub texts: HashSet<String>,
}

/// The type of an expression, or `None` where the schema does not tell.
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
        let mut variables = Vec::new();
        for name in TYPE_NAMES {
            variables.push(((*name).to_owned(), None));
        }
        variables.push(("now".to_owned(), None));
        for (name, _) in constants {
            variables.push((name.clone(), None));
        }
        variables.push(("this".to_owned(), this));
        Self {
            schema,
            variables,
            mentions: Mentions::default(),
            depth: 0,
            is_protobuf,
        }
    }

    pub fn run(mut self, expr: &mut IdedExpr) -> Result<Mentions, String> {
        if let Some(ty) = self.expr(expr)?
            && !matches!(ty.kind, Kind::Bool | Kind::String)
        {
            return Err("it gives neither a boolean nor a string".to_owned());
        }
        Ok(self.mentions)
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
                let item = self.expr(&mut fold.iter_range)?.and_then(loop_item);
                let outer = self.variables.len();
                self.variables.push((fold.iter_var.clone(), item));
                self.variables.push((fold.accu_var.clone(), None));
                // The first part is the range, which was checked above.
                for part in parts(expr).into_iter().skip(1) {
                    self.expr(part)?;
                }
                self.variables.truncate(outer);
                None
            }
            Expr::Struct(_) | Expr::Unspecified => {
                return Err("a rule cannot build a message".to_owned());
            }
            Expr::List(_) | Expr::Map(_) | Expr::Literal(_) => {
                for part in parts(expr) {
                    self.expr(part)?;
                }
                None
            }
        };
        Ok(known.filter(|ty| is_fully_described(ty)))
    }

    fn variable(&self, name: &str) -> Option<Known<'s>> {
        self.variables
            .iter()
            .rfind(|(known, _)| known == name)
            .map(|(_, ty)| *ty)
    }

    /// The number of `my.package.Mode.FAST`.
    fn enum_constant(&self, expr: &Expr) -> Option<i32> {
        // From the last name to the first.
        let mut names = Vec::new();
        let mut rest = expr;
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
        let value = names.first()?;
        let owner = names.get(1).unwrap_or(&root).replace('_', "");
        let is_named = |enumeration: &&Enum| {
            let last_name = enumeration.name.rsplit('.').next();
            last_name.is_some_and(|name| name.replace('_', "").eq_ignore_ascii_case(&owner))
        };
        let mut candidates = self
            .schema
            .enumerations()
            .iter()
            .filter(is_named)
            .filter_map(|names| names.find(value)?.number);
        let first = candidates.next()?;
        // A variable hides a package of its name, and enums of one name must agree on the number.
        if self.variable(root).is_some() || candidates.any(|other| other != first) {
            return None;
        }
        Some(first)
    }

    fn select(&mut self, select: &mut SelectExpr) -> Result<Known<'s>, String> {
        self.mentions.keys.insert(select.field.clone());
        self.depth += 1;
        self.mentions.depth = self.mentions.depth.max(self.depth);
        let operand = self.expr(&mut select.operand)?;
        self.depth -= 1;
        let Some(ty) = operand else {
            return Ok(None);
        };
        let key = &select.field;
        match &ty.kind {
            Kind::Table(id) => {
                let table = self.schema.table(*id);
                if let Some(field) = table.any_field(key) {
                    return Ok(Some(&field.ty));
                }
                let hint = match nearest(key, table.distinct_fields().map(|field| &*field.key)) {
                    Some(meant) => format!("; did you mean '{meant}'?"),
                    None => String::new(),
                };
                Err(format!("{} has no key '{key}'{hint}", table.name))
            }
            Kind::Map(_, value) => Ok(Some(value)),
            Kind::Any if key == "type_url" => Ok(None),
            _ if ty.is_field_mask() && key == "paths" => Ok(None),
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::List(_)
            | Kind::Tuple(_)
            | Kind::Either(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => Err(format!("{} has no key '{key}'", self.schema.type_name(ty))),
        }
    }

    fn call(&mut self, expr: &mut IdedExpr) -> Result<Known<'s>, String> {
        if let Expr::Call(called) = &mut expr.expr {
            if let Some(select) = get_field_as_select(called) {
                expr.expr = Expr::Select(select);
                return self.expr(expr);
            }
            qualify_quote(called);
        }
        let mut types = Vec::new();
        for part in parts(expr) {
            types.push(self.expr(part)?);
        }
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
                [item_type, _],
            ) => {
                for element in &mut list.elements {
                    self.fit_literal(element, *item_type)?;
                }
                Ok(None)
            }
            (op::IN, [item, _], [_, Some(among)])
                if let Kind::List(item_type) | Kind::Map(item_type, _) = &among.kind =>
            {
                self.fit_literal(item, Some(item_type))?;
                Ok(None)
            }
            // An absent key reads as zero, so `this.key == null` would never be true. It is made to
            // ask whether the key is set. Protovalidate's rules are left alone: there it is true
            // only of an unset wrapper.
            (
                op::EQUALS | op::NOT_EQUALS,
                [
                    IdedExpr {
                        expr: Expr::Select(select),
                        ..
                    },
                    right,
                ],
                [Some(_), _],
            ) if !self.is_protobuf && matches!(right.expr, Expr::Literal(LiteralValue::Null)) => {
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
                if !ARITHMETIC.contains(&name) {
                    return Ok(None);
                }
                let is_number =
                    |ty: &&Type| matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64);
                Ok(left_type.or(*right_type).filter(is_number))
            }
            // The name of an operator does not start with a letter.
            _ if !name.starts_with(char::is_alphabetic) || name == "strings.quote" => Ok(None),
            _ => {
                let target = types.first().copied().flatten();
                self.function(called, target)?;
                Ok(None)
            }
        }
    }

    /// Checks a call of a named function, and redirects it if Shark has its own version.
    fn function(&self, called: &mut CallExpr, target: Known<'s>) -> Result<(), String> {
        let name = called.func_name.as_str();
        if !OF_STRINGS.contains(&name) && !OTHERS.contains(&name) {
            let hint = match nearest(name, OF_STRINGS.iter().chain(OTHERS).copied()) {
                Some(meant) => format!("; did you mean `{meant}`?"),
                None => String::new(),
            };
            return Err(format!("there is no function `{name}`{hint}"));
        }
        if let Some(ty) = target
            && !self.applies_to(name, ty)
        {
            let type_name = self.schema.type_name(ty);
            return Err(format!("`{name}` does not apply to {type_name}"));
        }
        if name == "matches"
            && let Some(last) = called.args.last()
            && let Expr::Literal(LiteralValue::String(source)) = &last.expr
        {
            let pattern = if self.is_protobuf {
                Pattern::from_re2(source.inner())
            } else {
                Pattern::with_ascii_classes(source.inner())
            };
            // The first match compiles the pattern, and so reports one that is not valid.
            pattern.is_match("")?;
        }
        if REPLACED.contains(&name) {
            let is_re2 = self.is_protobuf && name == "matches";
            called.func_name = if is_re2 {
                MATCHES_RE2.to_owned()
            } else {
                format!("@{name}")
            };
            if let Some(target) = called.target.take() {
                called.args.insert(0, *target);
            }
        }
        Ok(())
    }

    fn applies_to(&self, function: &str, ty: &Type) -> bool {
        match function {
            "contains" | "endsWith" | "startsWith" => {
                self.is_text(ty) || matches!(ty.kind, Kind::Bytes)
            }
            _ if OF_STRINGS.contains(&function) => self.is_text(ty),
            _ => true,
        }
    }

    /// Whether CEL sees a string. It sees an enum as one unless its values have numbers.
    fn is_text(&self, ty: &Type) -> bool {
        if let Kind::Enum(id) = ty.kind {
            let values = &self.schema.enumeration(id).values;
            return values.iter().all(|value| value.number.is_none());
        }
        matches!(ty.kind, Kind::String | Kind::Parsed(_))
    }

    /// Gives a literal the type of the other operand, or refuses it if it cannot have that type.
    fn fit_literal(&self, literal: &mut IdedExpr, other: Known<'_>) -> Result<(), String> {
        let (Expr::Literal(value), Some(ty)) = (&mut literal.expr, other) else {
            return Ok(());
        };
        let is_number = matches!(ty.kind, Kind::Int(_) | Kind::F32 | Kind::F64)
            || (matches!(ty.kind, Kind::Enum(_)) && !self.is_text(ty));
        match (&*value, &ty.kind) {
            (LiteralValue::String(name), Kind::Enum(id)) => {
                let names = self.schema.enumeration(*id);
                let Some(known) = names.find(name.inner()) else {
                    let expected = alternatives(names.names().map(quoted));
                    return Err(format!("{} is not {expected}", quoted(name.inner())));
                };
                literal.expr = match known.number {
                    Some(number) => integer(number),
                    None => text(&known.name),
                };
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

/// The type of the variable of a loop over a `ty`. A loop over a map goes through its keys.
fn loop_item(ty: &Type) -> Known<'_> {
    if let Kind::Map(key, _) = &ty.kind {
        Some(key)
    } else {
        ty.element()
    }
}

/// Whether the schema tells what form every value of `ty` has.
fn is_fully_described(ty: &Type) -> bool {
    !matches!(ty.kind, Kind::Free | Kind::Opaque | Kind::Either(_)) && ty.reader.is_none()
}

/// If `called` is `getField(operand, "key")`, takes the operand out of it to make `operand.key`.
fn get_field_as_select(called: &mut CallExpr) -> Option<SelectExpr> {
    if called.func_name != "getField" || called.target.is_some() {
        return None;
    }
    let [operand, key] = called.args.as_mut_slice() else {
        return None;
    };
    let Expr::Literal(LiteralValue::String(key)) = &key.expr else {
        return None;
    };
    let expr = std::mem::take(&mut operand.expr);
    Some(SelectExpr {
        operand: Box::new(IdedExpr { id: 0, expr }),
        field: key.inner().to_owned(),
        test: false,
    })
}

/// The parser reads `strings.quote(text)` as a method of a variable `strings`, but it is one name.
fn qualify_quote(called: &mut CallExpr) {
    if called.func_name == "quote"
        && let Some(target) = &called.target
        && matches!(&target.expr, Expr::Ident(name) if name == "strings")
    {
        called.target = None;
        called.func_name = "strings.quote".to_owned();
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
