//! Runs rules that are written in CEL.
//!
//! An expression is parsed, then `typing` holds it against the schema, then `cost` makes it count its steps.

mod cost;
mod functions;
mod syntax;
mod typing;
mod values;

use std::sync::Arc;

use cel::{Context, ExecutionError, IdedExpr, Value};
use syntax::parts;
use typing::{Mentions, Typing};
use values::Converter;

use crate::model::describe::{Loadable, declared_schema_of};
use crate::model::rules::{Expression, Violation};
use crate::model::schema::{Schema, Type};
use crate::model::tree::Node;
use crate::model::types::Timestamp;

const MAX_DEPTH: usize = 64;
const MAX_LENGTH: usize = 8192;

/// Unoptimised, the parser takes some 200 KB of stack for each level, and the interpreter 80.
const LARGE_STACK: usize = 64 << 20;
const DEPTH_ON_ANY_STACK: usize = 10;

pub struct Program {
    body: IdedExpr,
    depth: usize,
    constants: Vec<(String, Value)>,
    mentions: Mentions,
    is_protobuf: bool,
}

pub fn check_value<T: Loadable>(expression: &Expression, value: &T) -> Result<(), Violation> {
    let schema = declared_schema_of::<T>();
    expression.check(schema, schema.root(), &value.to_tree())
}

impl Expression {
    /// The error says why this is no rule for a `ty`.
    pub fn compile(&self, schema: &Schema, ty: &Type) -> Result<&Program, &str> {
        let program = self
            .program
            .get_or_init(|| on_large_stack(|| Program::new(self, schema, ty))?.map(Arc::new));
        program.as_deref().map_err(String::as_str)
    }

    pub fn check(&self, schema: &Schema, ty: &Type, node: &Node<'_>) -> Result<(), Violation> {
        let not_run = |why: &str| {
            Violation::new(format_args!(
                "the rule `{}` cannot be run: {why}",
                self.to_line()
            ))
        };
        let program = self.compile(schema, ty).map_err(not_run)?;
        let run = || program.run(schema, ty, node);
        let outcome = if program.depth > DEPTH_ON_ANY_STACK {
            on_large_stack(run).flatten()
        } else {
            run()
        };
        match outcome.map_err(not_run)? {
            Value::Bool(true) => Ok(()),
            Value::String(said) if said.is_empty() => Ok(()),
            // A message that is put together may have a secret in it.
            Value::String(said)
                if !schema.holds_secret(ty) || program.mentions.texts.contains(&*said) =>
            {
                Err(Violation::new(said))
            }
            Value::Bool(false) | Value::String(_) if !self.message.is_empty() => {
                Err(Violation::new(&self.message))
            }
            Value::Bool(false) | Value::String(_) => Err(Violation::new(format_args!(
                "must satisfy `{}`",
                self.to_line()
            ))),
            _ => Err(not_run("it gives neither a boolean nor a string")),
        }
    }
}

impl Program {
    fn new(expression: &Expression, schema: &Schema, ty: &Type) -> Result<Self, String> {
        let mut constants = Vec::new();
        for (name, source) in expression.constants.iter() {
            let (mut constant, _) = parse(source)?;
            Typing::new(schema, None, &[], expression.is_protobuf).run(&mut constant)?;
            cost::meter(&mut constant);
            let value = cost::within_budget(|| {
                Context::with_env(functions::env())
                    .resolve(&constant)
                    .map_err(cause)
            })?;
            constants.push((name.to_string(), value));
        }
        let (mut body, depth) = parse(&expression.source)?;
        let mentions =
            Typing::new(schema, Some(ty), &constants, expression.is_protobuf).run(&mut body)?;
        cost::meter(&mut body);
        Ok(Self {
            body,
            depth,
            constants,
            mentions,
            is_protobuf: expression.is_protobuf,
        })
    }

    fn run(&self, schema: &Schema, ty: &Type, node: &Node<'_>) -> Result<Value, &'static str> {
        cost::within_budget(|| {
            let this = Converter {
                schema,
                mentions: &self.mentions,
                is_protobuf: self.is_protobuf,
            }
            .value(ty, node);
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

/// The expression, and how deep it is.
fn parse(source: &str) -> Result<(IdedExpr, usize), String> {
    if source.len() > MAX_LENGTH {
        return Err(format!("it is longer than {MAX_LENGTH} bytes"));
    }
    let too_deep = || format!("it is nested more than {MAX_DEPTH} levels deep");
    let mut parsed = functions::env()
        .parser()
        .max_recursion_depth(MAX_DEPTH as u16)
        .parse(source)
        .map_err(|errors| match errors.errors.first() {
            Some(error) if !error.msg.contains("Recursion limit") => {
                format!("{}, at column {}", error.msg, error.pos.1)
            }
            _ => too_deep(),
        })?;
    let (mut pending, mut deepest) = (vec![(&mut parsed, 0)], 0);
    while let Some((expr, depth)) = pending.pop() {
        deepest = depth.max(deepest);
        pending.extend(parts(expr).into_iter().map(|part| (part, depth + 1)));
    }
    if deepest > MAX_DEPTH {
        Err(too_deep())
    } else {
        Ok((parsed, deepest))
    }
}

fn on_large_stack<R: Send>(work: impl FnOnce() -> R + Send) -> Result<R, &'static str> {
    let done = std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(LARGE_STACK)
            .spawn_scoped(scope, work)
            .ok()?
            .join()
            .ok()
    });
    done.ok_or("the thread for it has failed")
}

/// The interpreter's own messages quote values.
fn cause(error: ExecutionError) -> &'static str {
    match error {
        ExecutionError::NoSuchKey(_) => "a map lacks the key that it asks for",
        ExecutionError::IndexOutOfBounds(_) => "a list lacks the item that it asks for",
        ExecutionError::DivisionByZero(_) | ExecutionError::RemainderByZero(_) => {
            "it divides by zero"
        }
        ExecutionError::Overflow(..) => "a number overflows",
        ExecutionError::FunctionError { .. } => "a function refuses its argument",
        _ => "an operator or a function does not apply to the type of its argument",
    }
}
