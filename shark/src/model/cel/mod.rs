//! Runs rules that are written in CEL.
//!
//! An `Expression` and a value of the config come in. On first use the expression is parsed,
//! `typing` checks it against the schema, and `cost` rewrites it to count its steps. Both walk it
//! with `syntax`, and the result is kept as a `Program`. For each check, `values` converts the
//! value to CEL's, and the interpreter runs the program with the `functions`. What goes out is a
//! pass or a `Violation`.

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

/// In a debug build, each level of nesting takes some 200 KB of stack in the parser, and 80 KB in
/// the interpreter.
const LARGE_STACK: usize = 64 << 20;
/// An expression up to this deep runs on the caller's own stack.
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
    /// Compiles the rule on first use. The error says why it cannot apply to a `ty`.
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
            // A message that the rule has built may quote a secret. A literal one cannot.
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
            let value = evaluate_constant(source, schema, expression)?;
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
            let converter = Converter {
                schema,
                mentions: &self.mentions,
                is_protobuf: self.is_protobuf,
            };
            let this = converter.value(ty, node);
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

/// The value of `source`, which is one of the constants of `owner`.
fn evaluate_constant(source: &str, schema: &Schema, owner: &Expression) -> Result<Value, String> {
    let (mut constant, _) = parse(source)?;
    Typing::new(schema, None, &[], owner.is_protobuf).run(&mut constant)?;
    cost::meter(&mut constant);
    let value = cost::within_budget(|| {
        let context = Context::with_env(functions::env());
        context.resolve(&constant).map_err(cause)
    })?;
    Ok(value)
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
    let depth = depth_of(&mut parsed);
    if depth > MAX_DEPTH {
        return Err(too_deep());
    }
    Ok((parsed, depth))
}

/// This does not recurse, since the expression may yet be too deep for the stack.
fn depth_of(root: &mut IdedExpr) -> usize {
    let mut pending = vec![(root, 0)];
    let mut deepest = 0;
    while let Some((expr, depth)) = pending.pop() {
        deepest = depth.max(deepest);
        for part in parts(expr) {
            pending.push((part, depth + 1));
        }
    }
    deepest
}

fn on_large_stack<R: Send>(work: impl FnOnce() -> R + Send) -> Result<R, &'static str> {
    let done = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(LARGE_STACK);
        let thread = builder.spawn_scoped(scope, work).ok()?;
        thread.join().ok()
    });
    done.ok_or("the thread for it has failed")
}

/// Words the error anew, because the interpreter's own messages quote values, which may be secret.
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
