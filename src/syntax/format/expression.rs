//! The layout of expressions.

use pretty::DocAllocator;

use super::printer::{Doc, INDENT, Printer};
use crate::source::Span;
use crate::syntax::ast::*;

/// Where an expression stands, which decides how its operators go over several lines.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Surroundings {
    /// Outside all brackets, where a line end would end the statement.
    Statement,
    /// Among others inside brackets.
    Item,
    /// Alone between two brackets.
    Alone,
}

impl<'a> Printer<'a> {
    pub fn expression(&mut self, expr: &Expr, within: Surroundings) -> Doc<'a> {
        let part = if within == Surroundings::Statement { within } else { Surroundings::Item };
        let end = expr.span.end;
        match &expr.kind {
            ExprKind::Quantity { number, unit } => {
                let spaced = unit.is_some_and(|unit| !unit.of(self.text).starts_with(['%', '/']));
                self.copy(*number) + spaced.then_some(" ") + unit.map(|unit| self.copy(unit))
            }
            ExprKind::String | ExprKind::Bool(_) | ExprKind::Name | ExprKind::Error => {
                self.copy(expr.span)
            }
            ExprKind::Group(inner) => self.alone("()", inner, end),
            ExprKind::List(items) => self.list(
                "[]",
                items,
                end,
                |item| item.span,
                |p, item| p.expression(item, Surroundings::Item),
            ),
            ExprKind::Comprehension(each) => self.comprehension(each, end),
            ExprKind::Record(entries) => self.arguments("{}", entries, end),
            ExprKind::Field(base, name) => self.expression(base, part) + "." + self.copy(*name),
            ExprKind::Index(base, index) => self.base(base, part) + self.index(index, end),
            ExprKind::Call(callee, arguments) => {
                self.base(callee, part) + self.call(arguments, end)
            }
            ExprKind::Negate(inner) => self.word("-") + self.expression(inner, part),
            ExprKind::Not(inner) => self.word("not ") + self.expression(inner, part),
            ExprKind::As(inner, unit) => self.expression(inner, within) + " as " + self.copy(*unit),
            ExprKind::Chain(first, rest) if is_tight(first, rest) => {
                let first = self.expression(first, part);
                rest.iter().fold(first, |doc, (operator, operand)| {
                    doc + operator.symbol() + self.expression(operand, part)
                })
            }
            ExprKind::Chain(..) | ExprKind::If(_) if within == Surroundings::Statement => {
                let inside = self.arena.line_() + self.expression(expr, Surroundings::Alone);
                let [open, close] = ["(", ")"].map(|bracket| self.if_broken(self.word(bracket)));
                (open + inside.nest(INDENT) + self.arena.line_() + close).group()
            }
            ExprKind::Chain(first, rest) => {
                let first = self.expression(first, Surroundings::Item);
                let rest = rest.iter().fold(self.nil(), |doc, (operator, operand)| {
                    doc + self.continuation(operator.symbol(), operand)
                        + self.expression(operand, Surroundings::Item)
                });
                hang(first, rest, within)
            }
            ExprKind::If(parts) => self.conditional(parts, within),
        }
    }

    /// The break before an operator or keyword, which starts its line.
    fn continuation(&mut self, word: &'a str, next: &Expr) -> Doc<'a> {
        self.gap(next.span.start, self.arena.line()) + word + " "
    }

    fn conditional(&mut self, mut parts: &[Expr; 3], within: Surroundings) -> Doc<'a> {
        let first = self.branch(parts);
        let mut rest = self.continuation("else", &parts[2]);
        while let ExprKind::If(next) = &parts[2].kind {
            parts = next;
            rest = rest + self.branch(parts) + self.continuation("else", &parts[2]);
        }
        hang(first, rest + self.expression(&parts[2], Surroundings::Item), within)
    }

    fn branch(&mut self, [condition, chosen, _]: &[Expr; 3]) -> Doc<'a> {
        self.word("if ")
            + self.expression(condition, Surroundings::Item)
            + " then "
            + self.expression(chosen, Surroundings::Item)
    }

    fn alone(&mut self, brackets: &'a str, inner: &Expr, end: u32) -> Doc<'a> {
        let inside = self.gap(inner.span.start, self.arena.line_())
            + self.expression(inner, Surroundings::Alone);
        self.enclose(brackets, inside, end)
    }

    fn comprehension(&mut self, each: &Comprehension, end: u32) -> Doc<'a> {
        let inside = self.gap(each.item.span.start, self.arena.line_())
            + self.expression(&each.item, Surroundings::Item)
            + self.continuation("for", &each.list)
            + self.copy(each.variable)
            + " in "
            + self.expression(&each.list, Surroundings::Item);
        self.enclose("[]", inside, end)
    }

    /// What a bracket follows. In `1/h (x)` the space keeps `h` a unit.
    fn base(&mut self, base: &Expr, within: Surroundings) -> Doc<'a> {
        let may_end_in_unit = matches!(base.kind, ExprKind::Quantity { .. } | ExprKind::If(_));
        let spaced =
            may_end_in_unit && !self.text[base.span.end as usize..].starts_with(['(', '[']);
        self.expression(base, within) + spaced.then_some(" ")
    }

    fn index(&mut self, index: &Expr, end: u32) -> Doc<'a> {
        match index.kind {
            ExprKind::Name | ExprKind::Quantity { .. }
                if !self.has_comments_around(index.span, end) =>
            {
                self.expression(index, Surroundings::Item).brackets()
            }
            _ => self.alone("[]", index, end),
        }
    }

    fn call(&mut self, arguments: &[Argument], end: u32) -> Doc<'a> {
        // A lone list or record shares its lines with the call's brackets: `Sum([` … `])`.
        if let [Argument { key: Key::Position, value }] = arguments
            && matches!(
                value.kind,
                ExprKind::List(_) | ExprKind::Comprehension(_) | ExprKind::Record(_)
            )
            && !self.has_comments_around(value.span, end)
        {
            return self.expression(value, Surroundings::Item).parens();
        }
        self.arguments("()", arguments, end)
    }

    fn has_comments_around(&self, inner: Span, end: u32) -> bool {
        let before = |at| self.comments.partition_point(|comment| comment.start < at);
        before(inner.start) > 0 || before(end) > before(inner.end)
    }

    fn arguments(&mut self, brackets: &'a str, arguments: &[Argument], end: u32) -> Doc<'a> {
        let span = |argument: &Argument| match argument.key {
            Key::Position => argument.value.span,
            Key::Name(key) | Key::Spread(key) => key.to(argument.value.span),
        };
        self.list(brackets, arguments, end, span, |this, argument| {
            let key = match argument.key {
                Key::Position => this.nil(),
                Key::Name(name) => this.copy(name) + ": ",
                Key::Spread(dots) => this.copy(dots),
            };
            key + this.expression(&argument.value, Surroundings::Item)
        })
    }
}

/// Among other items, the lines that continue one are indented.
fn hang<'a>(first: Doc<'a>, rest: Doc<'a>, within: Surroundings) -> Doc<'a> {
    (first + rest.nest(if within == Surroundings::Alone { 0 } else { INDENT })).group()
}

/// Whether the operator takes no spaces: `x^2` and `0..n`, but `2 m ^ 2` and `0 .. n - 1`.
fn is_tight(first: &Expr, rest: &[(Operator, Expr)]) -> bool {
    let is_sum = |side: &Expr| match &side.kind {
        ExprKind::Chain(_, rest) => rest[0].0 != Operator::Power,
        _ => false,
    };
    match rest {
        [(Operator::Power, _)] => !matches!(first.kind, ExprKind::Quantity { unit: Some(_), .. }),
        [(Operator::Range, last)] => !is_sum(first) && !is_sum(last),
        _ => false,
    }
}
