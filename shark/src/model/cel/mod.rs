//! Runs rules that are written in CEL.
//!
//! An expression is parsed, then `typing` holds it against the schema, then `cost` makes it count its steps.

mod cost;
mod functions;
mod typing;
mod values;

use std::sync::Arc;

use cel::common::ast::{CallExpr, EntryExpr, Expr};
use cel::{Context, ExecutionError, IdedExpr, Value};
use typing::{Mentions, Typing};
use values::Converter;

use crate::model::describe::{Loadable, schema_of};
use crate::model::rules::{Expression, Violation};
use crate::model::schema::{Schema, Type};
use crate::model::tree::Node;
use crate::model::types::Timestamp;

/// The parser and the interpreter both recurse, with large frames.
const MAX_NESTING: u16 = 24;
const MAX_DEPTH: usize = 48;
const MAX_LENGTH: usize = 8192;

pub struct Program {
    body: IdedExpr,
    constants: Vec<(String, Value)>,
    mentions: Mentions,
}

pub fn check_value<T: Loadable>(expression: &Expression, value: &T) -> Result<(), Violation> {
    let schema = schema_of::<T>();
    expression.check(schema, schema.root(), &value.to_tree())
}

impl Expression {
    /// The error says why this is no rule for a `ty`.
    pub fn compile(&self, schema: &Schema, ty: &Type) -> Result<&Program, &str> {
        let program = self.program.get_or_init(|| Program::new(self, schema, ty).map(Arc::new));
        program.as_deref().map_err(String::as_str)
    }

    pub fn check(&self, schema: &Schema, ty: &Type, node: &Node<'_>) -> Result<(), Violation> {
        let not_run = |why: &str| Violation::new(format_args!("the rule `{}` cannot be run: {why}", self.to_line()));
        let program = self.compile(schema, ty).map_err(not_run)?;
        match program.run(schema, ty, node).map_err(not_run)? {
            Value::Bool(true) => Ok(()),
            Value::String(said) if said.is_empty() => Ok(()),
            // A message that is put together may have a secret in it.
            Value::String(said) if !schema.holds_secret(ty) || program.mentions.texts.contains(&*said) => {
                Err(Violation::new(said))
            }
            Value::Bool(false) | Value::String(_) if !self.message.is_empty() => Err(Violation::new(&self.message)),
            Value::Bool(false) | Value::String(_) => {
                Err(Violation::new(format_args!("must satisfy `{}`", self.to_line())))
            }
            _ => Err(not_run("it gives neither a boolean nor a string")),
        }
    }
}

impl Program {
    fn new(expression: &Expression, schema: &Schema, ty: &Type) -> Result<Self, String> {
        let mut constants = Vec::new();
        for (name, source) in expression.constants.iter() {
            let mut constant = parse(source)?;
            Typing::new(schema, None, &[]).run(&mut constant)?;
            cost::meter(&mut constant);
            let value = cost::within_budget(|| Context::with_env(functions::env()).resolve(&constant).map_err(cause))?;
            constants.push((name.to_string(), value));
        }
        let mut body = parse(&expression.source)?;
        let mentions = Typing::new(schema, Some(ty), &constants).run(&mut body)?;
        cost::meter(&mut body);
        Ok(Self { body, constants, mentions })
    }

    fn run(&self, schema: &Schema, ty: &Type, node: &Node<'_>) -> Result<Value, &'static str> {
        cost::within_budget(|| {
            let this = Converter { schema, mentions: &self.mentions }.value(ty, node);
            let mut context = Context::with_env(functions::env());
            context.add_variable_from_value("this", this.ok_or("a value has no form in CEL")?);
            let now = Timestamp::try_from(std::time::SystemTime::now()).unwrap_or_default();
            context.add_variable_from_value("now", values::timestamp(now));
            for (name, value) in &self.constants {
                context.add_variable_from_value(name, value.clone());
            }
            context.resolve(&self.body).map_err(cause)
        })
    }
}

fn parse(source: &str) -> Result<IdedExpr, String> {
    if source.len() > MAX_LENGTH {
        return Err(format!("it is longer than {MAX_LENGTH} bytes"));
    }
    let mut parsed = functions::env().parser().max_recursion_depth(MAX_NESTING).parse(source).map_err(|errors| {
        errors.errors.first().map(|error| format!("{}, at column {}", error.msg, error.pos.1)).unwrap_or_default()
    })?;
    let mut pending = vec![(&mut parsed, 0)];
    while let Some((expr, depth)) = pending.pop() {
        if depth > MAX_DEPTH {
            return Err(format!("it is nested more than {MAX_DEPTH} levels deep"));
        }
        pending.extend(parts(expr).into_iter().map(|part| (part, depth + 1)));
    }
    Ok(parsed)
}

/// The interpreter's own messages quote values.
fn cause(error: ExecutionError) -> &'static str {
    match error {
        ExecutionError::NoSuchKey(_) => "a map lacks the key that it asks for",
        ExecutionError::IndexOutOfBounds(_) => "a list lacks the item that it asks for",
        ExecutionError::DivisionByZero(_) | ExecutionError::RemainderByZero(_) => "it divides by zero",
        ExecutionError::Overflow(..) => "a number overflows",
        ExecutionError::FunctionError { .. } => "a function refuses its argument",
        _ => "an operator or a function does not apply to the type of its argument",
    }
}

/// The expressions directly inside `expr`.
fn parts(expr: &mut IdedExpr) -> Vec<&mut IdedExpr> {
    match &mut expr.expr {
        Expr::Call(call) => call.target.as_deref_mut().into_iter().chain(&mut call.args).collect(),
        Expr::Select(select) => vec![&mut select.operand],
        Expr::List(list) => list.elements.iter_mut().collect(),
        Expr::Map(map) => {
            let entries = map.entries.iter_mut().filter_map(|entry| match &mut entry.expr {
                EntryExpr::MapEntry(entry) => Some([&mut entry.key, &mut entry.value]),
                EntryExpr::StructField(_) => None,
            });
            entries.flatten().collect()
        }
        Expr::Comprehension(fold) => {
            vec![&mut fold.iter_range, &mut fold.accu_init, &mut fold.loop_cond, &mut fold.loop_step, &mut fold.result]
        }
        Expr::Ident(_) | Expr::Literal(_) | Expr::Struct(_) | Expr::Unspecified => Vec::new(),
    }
}

fn call(name: &str, args: impl IntoIterator<Item = Expr>) -> Expr {
    let args = args.into_iter().map(|expr| IdedExpr { id: 0, expr }).collect();
    Expr::Call(CallExpr { func_name: name.to_owned(), target: None, args })
}
