//! Reads the formatter's output back, so that a bug in it cannot change a model.

use std::mem::{Discriminant, discriminant};

use crate::source::FileId;
use crate::syntax::ast::*;
use crate::syntax::parse;
use crate::syntax::scan::{self, Token};

/// Whether `new` has the same characters, the same comments and the same tree as `old`.
pub(super) fn is_kept(old: &str, old_tree: &[Statement], new: &str) -> bool {
    let parsed = parse(new, FileId::ROOT);
    parsed.diagnostics.is_empty()
        && code(old).eq(code(new))
        && comments(old).eq(comments(new))
        && parsed.tree.len() == old_tree.len()
        && old_tree.iter().zip(&parsed.tree).all(|(old, new)| shape(old) == shape(new))
}

/// Without what the layout may add or remove.
fn code(text: &str) -> impl Iterator<Item = u8> {
    scan::tokenize(text)
        .filter(|(token, span)| {
            *token != Token::Comment && !matches!(span.of(text), "(" | ")" | ",")
        })
        .flat_map(|(_, span)| span.of(text).bytes())
}

fn comments(text: &str) -> impl Iterator<Item = &str> {
    let comments = scan::tokenize(text).filter(|(token, _)| *token == Token::Comment);
    comments.map(|(_, span)| span.of(text).trim_end())
}

/// The kind of each expression as it opens, and `None` as it closes.
type Shape = Vec<Option<Discriminant<ExprKind>>>;

fn shape(statement: &Statement) -> Shape {
    fn defaults(ports: &Ports) -> impl Iterator<Item = &Expr> {
        ports.ports.iter().filter_map(|port| port.default.as_ref())
    }
    let mut all = Shape::new();
    let values: Vec<&Expr> = match &statement.kind {
        StatementKind::Binding { value, .. }
        | StatementKind::Output { value, .. }
        | StatementKind::OutputSpread { value }
        | StatementKind::Variant { value, .. }
        | StatementKind::Assert { condition: value, .. } => vec![value],
        StatementKind::Param(param) => {
            [&param.value].into_iter().chain(&param.distribution).collect()
        }
        StatementKind::Function(function) => {
            defaults(&function.ports).chain([&function.body]).collect()
        }
        StatementKind::Component(component) => {
            all.extend(component.body.iter().flat_map(shape));
            defaults(&component.ports).collect()
        }
        StatementKind::Use { .. } | StatementKind::Broken { .. } => Vec::new(),
    };
    values.into_iter().for_each(|value| trace(value, &mut all));
    all
}

fn trace(expr: &Expr, shape: &mut Shape) {
    if let ExprKind::Group(inner) = &expr.kind {
        return trace(inner, shape);
    }
    shape.push(Some(discriminant(&expr.kind)));
    expr.for_each_child(|child| trace(child, shape));
    shape.push(None);
}

#[test]
fn a_change_of_meaning_is_seen() {
    let kept = |old, new| is_kept(old, &parse(old, FileId::ROOT).tree, new);
    assert!(kept("x=[a+b,]//c ", "x = [(a + b)] //c\n"));
    assert!(!kept("x = 2 m ^ 2", "x = 2 m^2"));
    assert!(!kept("x = (a + b) * c", "x = a + b * c"));
    assert!(!kept("x = [a, -b]", "x = [a -b]"));
    assert!(!kept("x = 1.0", "x = 1"));
    assert!(!kept("x = \"a b\"", "x = \"ab\""));
    assert!(!kept("x = 1 // c", "x = 1"));
}
