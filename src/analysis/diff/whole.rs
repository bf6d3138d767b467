//! Which outputs a goal's `of` takes from a block, as far as the text alone tells it.

use crate::blocks::{FaultClass, Role};
use crate::model::Program;
use crate::model::program::{Callee, DefKind, Expr, ExprKind};

/// The outputs of a block, or of each block in a list, that are named after fault classes.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SortedOutputs {
    pub classes: Vec<FaultClass>,
    /// Whether its `detected` counts without a wire, as that of a Coverage does.
    pub implies_detected: bool,
}

impl SortedOutputs {
    /// `locals` has those of the names in the component around `expr`.
    pub fn of<'a>(
        program: &'a Program,
        mut expr: &'a Expr,
        mut locals: &[Option<Self>],
    ) -> Option<Self> {
        loop {
            expr = match &expr.kind {
                ExprKind::Global(id) => {
                    let DefKind::Value(formula) = &program[*id].kind else { return None };
                    locals = &[];
                    &formula.expr
                }
                ExprKind::Local(local) => return locals.get(*local as usize)?.clone(),
                ExprKind::Comprehension(each) => &each.item,
                ExprKind::Call(call) => {
                    let names = call.outputs.as_ref()?;
                    let implies_detected = matches!(
                        &call.callee,
                        Callee::Block(block)
                            if block.role() == Role::Flow && !block.description.named_shares
                    );
                    let classes = names.iter().filter_map(|name| FaultClass::named(name)).collect();
                    return Some(Self { classes, implies_detected });
                }
                _ => return None,
            };
        }
    }
}
