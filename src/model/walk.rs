//! Visits the expressions of a checked definition.

use super::program::{Def, DefKind, Expr, ExprKind};

impl Def {
    /// Visits every expression in its value, or in its defaults and body, at any depth.
    pub fn for_each_expression(&self, visit: &mut impl FnMut(&Expr)) {
        match &self.kind {
            DefKind::Value(formula) => formula.expr.walk(visit),
            DefKind::Param(param) => param.value.expr.walk(visit),
            DefKind::Routine(routine) => {
                let defaults = routine.defaults.iter().flatten();
                let body = routine.body.iter().map(|binding| &binding.value);
                walk_all(defaults.chain(body).chain([&routine.result]), visit);
            }
            DefKind::Broken | DefKind::Import(_) => {}
        }
    }
}

fn walk_all<'a>(all: impl IntoIterator<Item = &'a Expr>, visit: &mut impl FnMut(&Expr)) {
    for expr in all {
        expr.walk(visit);
    }
}

impl Expr {
    fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match &self.kind {
            ExprKind::Error | ExprKind::Const(_) | ExprKind::Global(_) | ExprKind::Local(_) => {}
            ExprKind::Field(inner, ..) | ExprKind::Conform(inner, _) | ExprKind::Celsius(inner) => {
                inner.walk(visit)
            }
            ExprKind::List(all) | ExprKind::Apply(_, _, all) | ExprKind::Logic(_, all, _) => {
                walk_all(all, visit)
            }
            ExprKind::Record(record) => walk_all(&record.1, visit),
            ExprKind::Range(both) | ExprKind::Index(both, _) => walk_all(&**both, visit),
            ExprKind::If(parts, _) => walk_all(&**parts, visit),
            ExprKind::Comprehension(each) => walk_all([&each.list, &each.item], visit),
            ExprKind::Chain(chain) => {
                let (first, links) = &**chain;
                first.walk(visit);
                walk_all(links.iter().map(|link| &link.operand), visit);
            }
            ExprKind::Call(call) => {
                walk_all(call.arguments.iter().flatten(), visit);
                walk_all(call.spreads.iter().map(|spread| &spread.record), visit);
            }
        }
    }
}
