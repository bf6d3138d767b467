//! Inlay hints at the ends of lines: a flow's FIT, a goal's metrics, and a formula's result.

use gen_lsp_types as lsp;

use super::analysis::Analysis;
use super::error::RequestError;
use super::place;
use super::workspace::Workspace;
use crate::model::index::Detail;
use crate::model::program::{DefKind, Expr, ExprKind};
use crate::source::{FileId, Location};
use crate::syntax::scan::{self, Token};

pub(super) fn hints(
    workspace: &mut Workspace,
    params: lsp::InlayHintParams,
) -> Result<Vec<lsp::InlayHint>, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Instances)?;
    let program = analysis.program();
    let source = &analysis.root.source;
    let lines = params.range.start.line as usize..=params.range.end.line as usize;
    let wanted = |name: Location, value: &Expr| {
        lines.contains(&source.line_of(name.span.start)) && !is_literal(value)
    };
    let mut found = Vec::new();
    let defs = program.defs.iter().zip(&analysis.run.graph.globals);
    for (def, term) in defs.take_while(|(def, _)| def.name.file == FileId::ROOT) {
        let value = match &def.kind {
            DefKind::Value(formula) => &formula.expr,
            DefKind::Param(param) => &param.value.expr,
            DefKind::Routine(routine) => {
                let body =
                    routine.body.iter().filter(|binding| wanted(binding.name, &binding.value));
                found.extend(body.filter_map(|binding| {
                    Some((binding.name, in_instances(&analysis, binding.name)?))
                }));
                continue;
            }
            DefKind::Broken | DefKind::Import(_) => continue,
        };
        let term = term.as_ref().filter(|_| wanted(def.name, value) && !def.ty.has_event());
        found.extend(term.and_then(|term| Some((def.name, analysis.show(term, &def.ty, true)?))));
    }
    found.sort();
    let hint = |(name, label): (Location, String)| {
        let rest = &source.text
            [name.span.start as usize..source.line(source.line_of(name.span.start)).end as usize];
        let code = scan::tokenize(rest).take_while(|(token, _)| *token != Token::Comment).last();
        let position =
            place::position(source, name.span.start + code.map_or(0, |(_, last)| last.end));
        lsp::InlayHint::new(
            position,
            lsp::Label::String(label),
            None,
            None,
            None,
            Some(true),
            None,
            None,
        )
    };
    Ok(found.into_iter().map(hint).collect())
}

/// A hint would only repeat it.
fn is_literal(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Const(_) => true,
        ExprKind::Conform(inner, _) | ExprKind::Celsius(inner) => is_literal(inner),
        ExprKind::List(items) => items.iter().all(is_literal),
        ExprKind::Record(record) => record.1.iter().all(is_literal),
        _ => false,
    }
}

/// The value of a name in a component. Of several instances the first is shown, and named.
fn in_instances(analysis: &Analysis, name: Location) -> Option<String> {
    let graph = &analysis.run.graph;
    let instances = graph.instances.get(&name)?;
    let ty = &analysis.program().index.declared.get(&name)?.1;
    let (path, term) = instances.first.first().filter(|_| !ty.has_event())?;
    let value = analysis.show(term, ty, true)?;
    Some(if instances.count == 1 {
        value
    } else {
        format!("{value} in {path}, 1 of {}", instances.count)
    })
}
