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

/// No source can name these.
pub const PAY: &str = "@pay";
pub const PAY_FOR_SEARCH: &str = "@payForSearch";

thread_local! {
    /// The interpreter's functions are plain pointers, with no place for this.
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
    LEFT.set(LEFT.get().and_then(|left| left.checked_sub(units)));
    LEFT.get()
        .map(drop)
        .ok_or_else(|| ExecutionError::function_error(PAY, "over budget"))
}

pub fn spend_on_bytes(bytes: usize) -> Result<(), ExecutionError> {
    spend(1 + bytes / BYTES_PER_UNIT)
}

fn spend_on(value: &dyn Val) -> Result<(), ExecutionError> {
    if let Some(list) = value.downcast_ref::<CelList<'_>>() {
        list.inner().iter().try_for_each(|item| spend_on(&**item))?;
    }
    if let Some(map) = value.downcast_ref::<CelMap<'_>>() {
        map.inner()
            .iter()
            .try_for_each(|(key, value)| spend_on(key.inner()).and_then(|()| spend_on(&**value)))?;
    }
    let text = value
        .downcast_ref::<CelString<'_>>()
        .map(|text| text.inner().len());
    spend_on_bytes(
        text.or_else(|| Some(value.downcast_ref::<CelBytes<'_>>()?.inner().len()))
            .unwrap_or(0),
    )
}

/// `@pay(value, steps)` gives `value`, and pays for it and for `steps` on each of its items.
pub fn pay<'b, 'v>(mut args: Vec<CowVal<'b, 'v>>) -> Result<CowVal<'b, 'v>, ExecutionError> {
    let steps = args
        .pop()
        .and_then(|steps| Some(*steps.downcast_ref::<CelInt>()?.inner() as usize))
        .unwrap_or(0);
    let value = args
        .pop()
        .ok_or_else(ExecutionError::missing_argument_or_target)?;
    let items = value
        .downcast_ref::<CelList<'_>>()
        .map(|list| list.inner().len());
    let items = items
        .or_else(|| Some(value.downcast_ref::<CelMap<'_>>()?.inner().len()))
        .unwrap_or(0);
    spend(items.saturating_mul(steps * STEP))?;
    spend_on(value.as_ref())?;
    Ok(value)
}

/// Gives the right side of an `in`. A list is searched through, and a map is not.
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
                // A list has paid for its items. The interpreter grows a loop's result in place if it can see it.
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

fn paid(value: &mut IdedExpr, steps: usize) -> Expr {
    call(
        PAY,
        [
            std::mem::take(&mut value.expr),
            Expr::Literal(LiteralValue::Int((steps as i64).into())),
        ],
    )
}
