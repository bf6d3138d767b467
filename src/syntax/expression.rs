//! Expressions from the grammar's pairs, by precedence climbing.

use std::iter::Peekable;

use super::ast::*;
use super::grammar::{Children, Pair, Rule, children};
use super::parser::Builder;
use super::{MAX_NESTING, errors};
use crate::source::Span;

type Parts<'a> = Peekable<Children<'a>>;

/// Levels of the tree that one bracket may stand for, as in `-(1 + 2 * f(…).x)`.
const LEVELS_PER_BRACKET: usize = 5;

impl Expr {
    pub(super) fn error(span: Span) -> Self {
        Self { span, kind: ExprKind::Error }
    }
}

impl<'a> Builder<'a> {
    /// An `expression`, or the `missing_*` in its place.
    pub(super) fn value(&mut self, pair: Pair<'a>) -> Expr {
        let span = self.span(&pair);
        if pair.as_rule() != Rule::expression {
            self.unexpected(&pair, None);
            return Expr::error(span);
        }
        let mut parts = children(pair).peekable();
        let value = self.climb(&mut parts, 0, span);
        if parts.peek().is_some() {
            let help = "put brackets around the value and its unit: `(x as ms) + y`";
            self.error(span, "`as` comes last in an expression", help);
        }
        value
    }

    /// Goes one level down, unless that is too deep for the passes that recurse over the tree.
    fn descend(&mut self, span: Span) -> bool {
        self.depth += 1;
        if self.depth > MAX_NESTING * LEVELS_PER_BRACKET {
            self.too_deep(span);
        }
        !self.has_error
    }

    /// Takes operators that bind at least as tightly as `least`.
    fn climb(&mut self, parts: &mut Parts<'a>, least: u8, whole: Span) -> Expr {
        let depth = self.depth;
        let mut left = self.operand(parts, whole);
        while let Some(next) = parts.peek().filter(|_| !self.has_error) {
            if let Some(operator) = infix(next).filter(|operator| operator.precedence() >= least) {
                left = self.chain(left, operator, parts, whole);
            } else if next.as_rule() == Rule::show_as && least <= Operator::AS {
                let unit = parts.next().and_then(|pair| children(pair).next());
                let Some(unit) = unit.filter(|_| self.descend(whole)) else { break };
                if unit.as_rule() == Rule::missing_unit {
                    self.unexpected(&unit, None);
                }
                let unit = self.span(&unit);
                left = Expr { span: left.span.to(unit), kind: ExprKind::As(Box::new(left), unit) };
                if parts.peek().is_some_and(|next| next.as_rule() != Rule::show_as) {
                    break;
                }
            } else {
                break;
            }
        }
        self.depth = depth;
        left
    }

    fn chain(&mut self, first: Expr, head: Operator, parts: &mut Parts<'a>, whole: Span) -> Expr {
        let precedence = head.precedence();
        let next_least = if head == Operator::Power { precedence } else { precedence + 1 };
        let mut rest = Vec::with_capacity(1);
        let mut span = first.span;
        while let Some(operator) = parts.peek().and_then(infix) {
            if operator.precedence() != precedence || self.has_error {
                break;
            }
            parts.next();
            let operand = self.climb(parts, next_least, whole);
            span = span.to(operand.span);
            rest.push((operator, operand));
        }
        if rest.len() > 1 && head.compares() {
            self.error(span, "comparisons cannot be chained", "write `a < b and b < c`");
        }
        Expr { span, kind: ExprKind::Chain(Box::new(first), rest.into()) }
    }

    fn operand(&mut self, parts: &mut Parts<'a>, whole: Span) -> Expr {
        let Some(first) = parts.next().filter(|_| self.descend(whole)) else {
            return Expr::error(whole);
        };
        let start = self.span(&first);
        if first.as_rule() == Rule::prefix {
            let negates = first.as_str() == "-";
            let least = if negates { Operator::NEGATE } else { Operator::NOT };
            let inner = Box::new(self.climb(parts, least, whole));
            let span = start.to(inner.span);
            let kind = if negates { ExprKind::Negate(inner) } else { ExprKind::Not(inner) };
            return Expr { span, kind };
        }
        let mut value = Expr { span: start, kind: self.primary(first) };
        while let Some(pair) =
            parts.next_if(|p| !matches!(p.as_rule(), Rule::infix | Rule::show_as))
        {
            let span = self.span(&pair);
            if !self.descend(whole) {
                break;
            }
            let base = Box::new(value);
            let kind = match pair.as_rule() {
                Rule::field => ExprKind::Field(base, span),
                Rule::index => ExprKind::Index(base, Box::new(self.bracketed(pair))),
                Rule::arguments => {
                    let arguments = self.arguments(pair, base.span);
                    ExprKind::Call(base, arguments)
                }
                _ => self.value(pair).kind,
            };
            value = Expr { span: start.to(span), kind };
        }
        value
    }

    fn primary(&mut self, pair: Pair<'a>) -> ExprKind {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::name => ExprKind::Name,
            Rule::boolean => ExprKind::Bool(pair.as_str() == "true"),
            Rule::string => ExprKind::String,
            Rule::quantity => {
                let mut parts = children(pair).map(|part| self.span(&part));
                ExprKind::Quantity { number: parts.next().unwrap_or(span), unit: parts.next() }
            }
            Rule::group => ExprKind::Group(Box::new(self.bracketed(pair))),
            Rule::record => ExprKind::Record(self.arguments(pair, Span::default())),
            Rule::list => self.list(pair),
            Rule::conditional => {
                let mut parts = Vec::with_capacity(3);
                for part in children(pair) {
                    parts.push(self.value(part));
                }
                parts.try_into().map_or(ExprKind::Error, ExprKind::If)
            }
            _ => self.value(pair).kind,
        }
    }

    /// The one value between two brackets.
    fn bracketed(&mut self, pair: Pair<'a>) -> Expr {
        let span = self.span(&pair);
        let mut parts = children(pair);
        let value = parts.next().map_or(Expr::error(span), |value| self.value(value));
        for missing in parts {
            self.unexpected(&missing, Some(span));
        }
        value
    }

    fn list(&mut self, pair: Pair<'a>) -> ExprKind {
        let span = self.span(&pair);
        let parts = children(pair);
        let mut items: Vec<Expr> = Vec::with_capacity(parts.capacity());
        let mut each = None;
        let mut previous_end = span.start;
        for part in parts {
            match part.as_rule() {
                Rule::expression => {
                    let at = self.span(&part);
                    self.document(previous_end, at);
                    previous_end = at.end;
                    let item = self.value(part);
                    self.check_decimal_comma(items.last(), &item, false);
                    items.push(item);
                }
                Rule::for_each => {
                    let mut parts = children(part);
                    let (Some(variable), Some(list)) = (parts.next(), parts.next()) else {
                        continue;
                    };
                    if variable.as_rule() != Rule::name {
                        self.unexpected(&variable, None);
                    }
                    each = Some((self.span(&variable), self.value(list)));
                }
                _ => self.unexpected(&part, Some(span)),
            }
        }
        if let Some((variable, list)) = each
            && let Some(item) = items.pop()
        {
            return ExprKind::Comprehension(Box::new(Comprehension { item, variable, list }));
        }
        ExprKind::List(items.into())
    }

    fn arguments(&mut self, pair: Pair<'a>, callee: Span) -> Box<[Argument]> {
        let span = self.span(&pair);
        let parts = children(pair);
        let mut arguments: Vec<Argument> = Vec::with_capacity(parts.capacity());
        let mut named = false;
        let mut previous_end = span.start;
        for part in parts {
            let at = self.span(&part);
            let (key, value) = match part.as_rule() {
                Rule::expression => (Key::Position, Some(part)),
                Rule::spread => {
                    (Key::Spread(Span { end: at.start + 2, ..at }), children(part).next())
                }
                Rule::entry => {
                    let mut parts = children(part);
                    (Key::Name(parts.next().map_or(at, |key| self.span(&key))), parts.next())
                }
                _ => {
                    self.unexpected(&part, Some(span));
                    continue;
                }
            };
            self.document(previous_end, at);
            previous_end = at.end;
            let value = value.map_or(Expr::error(at), |value| self.value(value));
            if key == Key::Position {
                let block = callee.of(self.text).contains(char::is_uppercase);
                self.check_decimal_comma(arguments.last().map(|last| &last.value), &value, block);
                if named {
                    let before = at.start as usize - 1;
                    if let Some(comma) = errors::decimal_comma(self.text, self.file, before) {
                        self.report(comma);
                    }
                    let help = "name it too, or move it to the front";
                    self.error(at, "an argument without a name cannot follow a named one", help);
                }
            }
            named |= matches!(key, Key::Name(_));
            arguments.push(Argument { key, value });
        }
        arguments.into()
    }

    /// `Coverage(x, 0,9)` and `[0,5%]` would be valid, and silently wrong.
    fn check_decimal_comma(&mut self, before: Option<&Expr>, after: &Expr, in_block: bool) {
        if let Some(before) = before.filter(|before| before.span.end + 1 == after.span.start)
            && matches!(before.kind, ExprKind::Quantity { unit: None, .. })
            && (after.span.of(self.text).ends_with('%')
                || in_block && before.span.of(self.text) == "0")
            && let Some(comma) =
                errors::decimal_comma(self.text, self.file, before.span.end as usize)
        {
            self.report(comma);
        }
    }
}

fn infix(pair: &Pair) -> Option<Operator> {
    if pair.as_rule() == Rule::infix { Operator::spelled(pair.as_str()) } else { None }
}
