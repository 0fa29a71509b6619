//! Walks and builds the tree of a parsed expression, for the steps that rewrite it.

use cel::IdedExpr;
use cel::common::ast::{CallExpr, EntryExpr, Expr};

/// The function that `has(table.key)` is rewritten to call.
pub const HAS: &str = "@has";

/// The expressions directly inside `expr`.
pub fn parts(expr: &mut IdedExpr) -> Vec<&mut IdedExpr> {
    match &mut expr.expr {
        Expr::Call(call) => call
            .target
            .as_deref_mut()
            .into_iter()
            .chain(&mut call.args)
            .collect(),
        Expr::Select(select) => vec![&mut select.operand],
        Expr::List(list) => list.elements.iter_mut().collect(),
        Expr::Map(map) => {
            let mut parts = Vec::new();
            for entry in &mut map.entries {
                if let EntryExpr::MapEntry(entry) = &mut entry.expr {
                    parts.push(&mut entry.key);
                    parts.push(&mut entry.value);
                }
            }
            parts
        }
        Expr::Comprehension(fold) => {
            vec![
                &mut fold.iter_range,
                &mut fold.accu_init,
                &mut fold.loop_cond,
                &mut fold.loop_step,
                &mut fold.result,
            ]
        }
        Expr::Ident(_) | Expr::Literal(_) | Expr::Struct(_) | Expr::Unspecified => Vec::new(),
    }
}

pub fn call(name: &str, args: impl IntoIterator<Item = Expr>) -> Expr {
    let args = args
        .into_iter()
        .map(|expr| IdedExpr { id: 0, expr })
        .collect();
    Expr::Call(CallExpr {
        func_name: name.to_owned(),
        target: None,
        args,
    })
}
