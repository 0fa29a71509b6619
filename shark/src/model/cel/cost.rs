//! Bounds the time and the memory of one run.
//!
//! The interpreter has no limit of its own, so the expression is made to pay for each value that it
//! copies or searches, and for each round of a loop, before it does so.

use std::cell::Cell;

use cel::common::ast::{CallExpr, Expr, LiteralValue, operators};
use cel::common::types::{CelBytes, CelInt, CelList, CelMap, CelString};
use cel::common::value::{CowVal, Val};
use cel::{ExecutionError, IdedExpr};

use super::syntax::{HAS, call, parts};

/// About a million steps of the interpreter.
const BUDGET: usize = 10_000_000;
const STEP: usize = 10;
const BYTES_PER_UNIT: usize = 16;

/// The `@` keeps a rule's author from calling these two functions.
pub const PAY: &str = "@pay";
pub const PAY_FOR_SEARCH: &str = "@payForSearch";

thread_local! {
    /// What is left of the budget, or `None` once it is overspent. It is kept here because the
    /// interpreter's functions are plain pointers, which can carry no state.
    static LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

pub fn within_budget<R>(run: impl FnOnce() -> Result<R, &'static str>) -> Result<R, &'static str> {
    LEFT.set(Some(BUDGET));
    let outcome = run();
    if LEFT.get().is_some() {
        outcome
    } else {
        Err("it costs too much for a value of this size")
    }
}

pub fn spend(units: usize) -> Result<(), ExecutionError> {
    let left = LEFT.get().and_then(|left| left.checked_sub(units));
    LEFT.set(left);
    if left.is_none() {
        return Err(ExecutionError::function_error(PAY, "over budget"));
    }
    Ok(())
}

pub fn spend_on_bytes(bytes: usize) -> Result<(), ExecutionError> {
    spend(1 + bytes / BYTES_PER_UNIT)
}

fn spend_on(value: &dyn Val) -> Result<(), ExecutionError> {
    if let Some(list) = value.downcast_ref::<CelList<'_>>() {
        for item in list.inner() {
            spend_on(&**item)?;
        }
    }
    if let Some(map) = value.downcast_ref::<CelMap<'_>>() {
        for (key, value) in map.inner() {
            spend_on(key.inner())?;
            spend_on(&**value)?;
        }
    }
    spend_on_bytes(byte_count(value))
}

/// The length of a string or of bytes, and 0 for any other value.
fn byte_count(value: &dyn Val) -> usize {
    if let Some(text) = value.downcast_ref::<CelString<'_>>() {
        text.inner().len()
    } else if let Some(bytes) = value.downcast_ref::<CelBytes<'_>>() {
        bytes.inner().len()
    } else {
        0
    }
}

/// The length of a list or of a map, and 0 for any other value.
fn item_count(value: &dyn Val) -> usize {
    if let Some(list) = value.downcast_ref::<CelList<'_>>() {
        list.inner().len()
    } else if let Some(map) = value.downcast_ref::<CelMap<'_>>() {
        map.inner().len()
    } else {
        0
    }
}

/// `@pay(value, steps)` gives `value`, and pays for it and for `steps` on each of its items.
pub fn pay<'b, 'v>(mut args: Vec<CowVal<'b, 'v>>) -> Result<CowVal<'b, 'v>, ExecutionError> {
    let steps = if let Some(last) = args.pop()
        && let Some(steps) = last.downcast_ref::<CelInt>()
    {
        *steps.inner() as usize
    } else {
        0
    };
    let value = args
        .pop()
        .ok_or_else(ExecutionError::missing_argument_or_target)?;
    let items = item_count(value.as_ref());
    spend(items.saturating_mul(steps * STEP))?;
    spend_on(value.as_ref())?;
    Ok(value)
}

/// Gives back the right side of an `in`, and pays for searching it. A map needs no search.
pub fn pay_for_search<'b, 'v>(
    mut args: Vec<CowVal<'b, 'v>>,
) -> Result<CowVal<'b, 'v>, ExecutionError> {
    let value = args
        .pop()
        .ok_or_else(ExecutionError::missing_argument_or_target)?;
    if value.downcast_ref::<CelMap<'_>>().is_none() {
        spend_on(value.as_ref())?;
    }
    Ok(value)
}

/// Puts the payments into `expr`, and gives its number of steps.
pub fn meter(expr: &mut IdedExpr) -> usize {
    let steps: Vec<_> = parts(expr).into_iter().map(meter).collect();
    let total = 1 + steps.iter().sum::<usize>();
    match &mut expr.expr {
        Expr::Comprehension(fold) => {
            fold.iter_range.expr = paid(&mut fold.iter_range, total - steps[0])
        }
        Expr::Select(_) => {}
        Expr::Call(call) if is_free(&call.func_name) => {}
        Expr::Call(CallExpr {
            func_name, args, ..
        }) if func_name == operators::IN && args.len() == 2 => {
            args[0].expr = paid(&mut args[0], 0);
            args[1].expr = call(PAY_FOR_SEARCH, [std::mem::take(&mut args[1].expr)]);
        }
        _ => {
            for part in parts(expr) {
                // A list has already paid for its items. A loop's result, whose name starts with
                // `@`, is left bare, because only then does the interpreter grow it in place.
                let is_settled = matches!(&part.expr, Expr::Literal(_) | Expr::List(_))
                    || matches!(&part.expr, Expr::Ident(name) if name.starts_with('@'));
                if !is_settled {
                    part.expr = paid(part, 0);
                }
            }
        }
    }
    total
}

/// These take no longer for a larger list or map.
fn is_free(function: &str) -> bool {
    use operators::{CONDITIONAL, INDEX, LOGICAL_AND, LOGICAL_NOT, LOGICAL_OR, NOT_STRICTLY_FALSE};
    [
        CONDITIONAL,
        HAS,
        INDEX,
        LOGICAL_AND,
        LOGICAL_NOT,
        LOGICAL_OR,
        NOT_STRICTLY_FALSE,
        "size",
    ]
    .contains(&function)
}

/// Takes the expression out of `value`, and wraps it in a call of `@pay`.
fn paid(value: &mut IdedExpr, steps: usize) -> Expr {
    call(
        PAY,
        [
            std::mem::take(&mut value.expr),
            Expr::Literal(LiteralValue::Int((steps as i64).into())),
        ],
    )
}
