//! The statements of a file, with the inputs and statements of each component under it.

use gen_lsp_types::{Range, SymbolKind as Kind};

use super::error::RequestError;
use super::place;
use super::transport::Document;
use super::workspace::Workspace;
use crate::source::{FileId, SourceFile, Span};
use crate::syntax::ast::{Expr, ExprKind, Statement, StatementKind};

/// `gen_lsp_types::DocumentSymbol` cannot be made without naming a deprecated field.
#[derive(serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Symbol {
    name: String,
    detail: String,
    kind: Kind,
    range: Range,
    selection_range: Range,
    children: Vec<Symbol>,
}

pub(super) fn outline(
    workspace: &mut Workspace,
    params: Document,
) -> Result<Vec<Symbol>, RequestError> {
    let source = workspace.source(&params.text_document.uri)?;
    Ok(workspace
        .parse_cache
        .parse(&source, FileId::ROOT)
        .tree
        .iter()
        .filter_map(|statement| entry(&source, statement))
        .collect())
}

fn entry(source: &SourceFile, statement: &Statement) -> Option<Symbol> {
    let symbol =
        |name: Span, whole: Span, kind: Kind, detail: Option<Span>, children: Vec<Symbol>| Symbol {
            name: name.of(&source.text).into(),
            detail: detail.map_or("", |detail| detail.of(&source.text)).into(),
            kind,
            range: place::range(source, whole),
            selection_range: place::range(source, name),
            children,
        };
    // What a name is an instance of, or its number.
    let gist = |value: &Expr| match &value.kind {
        ExprKind::Call(callee, _) => Some(callee.span),
        ExprKind::Quantity { .. } => Some(value.span),
        _ => None,
    };
    let mut name = statement.name();
    let mut children = Vec::new();
    let (kind, detail) = match &statement.kind {
        StatementKind::Binding { value, .. } => (Kind::Variable, gist(value)),
        StatementKind::Output { value, .. } => (Kind::Property, gist(value)),
        StatementKind::OutputSpread { value } => {
            name = gist(value).or(Some(value.span));
            (Kind::Property, None)
        }
        StatementKind::Variant { name: own, .. } => {
            name = Some(*own);
            (Kind::EnumMember, None)
        }
        StatementKind::Param(param) => (Kind::Constant, gist(&param.value)),
        StatementKind::Function(_) => (Kind::Function, None),
        StatementKind::Component(component) => {
            let ports = component.ports.ports.iter();
            children.extend(ports.map(|port| {
                symbol(
                    port.name,
                    port.name.to(port.ty.span),
                    Kind::Field,
                    Some(port.ty.span),
                    Vec::new(),
                )
            }));
            children.extend(component.body.iter().filter_map(|inner| entry(source, inner)));
            (Kind::Class, None)
        }
        StatementKind::Use { path, alias } => {
            name = alias.or(Some(*path));
            (Kind::Module, alias.and(Some(*path)))
        }
        StatementKind::Assert { .. } | StatementKind::Broken { .. } => return None,
    };
    Some(symbol(name?, statement.span, kind, detail, children))
}
