//! The condition of `solve`, and the comparisons that it is made of.

use crate::analysis::vary::sides;
use crate::source::FileId;
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::parse_expression;

pub(crate) struct Condition {
    /// The condition itself, and its two sides if it is a comparison.
    pub queries: Vec<String>,
    /// The left and the right side of each comparison that `and`, `or` and `not` join in it.
    pub compared: Vec<String>,
    pub(super) is_equation: bool,
}

impl Condition {
    pub fn new(text: &str) -> Self {
        let mut condition =
            Self { queries: vec![text.into()], compared: Vec::new(), is_equation: false };
        if let Some((operator, sides)) = sides(text)
            && is_comparison(operator)
            && operator != Operator::NotEqual
        {
            condition.queries.extend(sides);
            condition.is_equation = operator == Operator::Equal;
        }
        condition.add_comparisons(&parse_expression(text, FileId::ROOT).tree, text);
        condition
    }

    fn add_comparisons(&mut self, expr: &Expr, text: &str) {
        match &expr.kind {
            ExprKind::Group(inner) | ExprKind::Not(inner) | ExprKind::As(inner, _) => {
                self.add_comparisons(inner, text);
            }
            ExprKind::Chain(left, rest) => match &rest[..] {
                [(operator, right)] if is_comparison(*operator) => {
                    self.compared.extend([left, right].map(|side| side.span.of(text).into()));
                }
                [(Operator::And | Operator::Or, _), ..] => {
                    self.add_comparisons(left, text);
                    for (_, operand) in rest {
                        self.add_comparisons(operand, text);
                    }
                }
                _ => {}
            },
            _ => {}
        }
    }
}

fn is_comparison(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual)
}
