//! A name's type, its current value and its documentation.

use gen_lsp_types as lsp;

use super::analysis::Analysis;
use super::cursor::{Cursor, Step};
use super::describe::markdown;
use super::error::RequestError;
use super::workspace::Workspace;
use crate::model::Term;
use crate::model::index::{Detail, Mention, Symbol};
use crate::model::program::DefKind;
use crate::syntax::scan;
use crate::units::print::fit;

pub(super) fn hover(
    workspace: &mut Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<Option<lsp::Hover>, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Mentions)?;
    let describe = |mention: Mention| {
        let summary =
            analysis.summary(&scan::unquote(analysis.text(mention.at)), &mention.symbol)?;
        let lines =
            [summary.heading].into_iter().chain(values(&analysis, &mention).unwrap_or_default());
        let text =
            format!("```sncv\n{}\n```\n{}", lines.collect::<Vec<_>>().join("\n"), summary.doc);
        let contents = lsp::Contents::MarkupContent(markdown(text.trim_end().into()));
        Some(lsp::Hover { contents, range: Some(analysis.range(mention.at)) })
    };
    Ok(analysis.mention_at(analysis.offset(params.position)).and_then(describe))
}

/// A line for the value, or for each of the first instances of the component that the name is in.
fn values(analysis: &Analysis, mention: &Mention) -> Option<Vec<String>> {
    let ty = analysis.type_of(&mention.symbol)?;
    let path = Cursor::new(&analysis.root.source, mention.at.span.end).path_with_word()?;
    let graph = &analysis.run.graph;
    let mut steps = path.iter();
    // Imports are no values, so the path starts at the first name after them.
    let name = steps.find_map(|step| {
        let Step::Name(span) = step else { return None };
        let Symbol::Named(name) = analysis.mention_at(span.start)?.symbol else { return None };
        let is_import = analysis
            .def(name)
            .is_some_and(|id| matches!(analysis.program()[id].kind, DefKind::Import(_)));
        (!is_import).then_some(name)
    })?;
    let (starts, count) = match analysis.def(name) {
        Some(id) => (vec![(String::new(), graph.globals[id.0 as usize].clone()?)], 1),
        None => graph
            .instances
            .get(&name)
            .map(|instances| (instances.first.clone(), instances.count))?,
    };
    let pick = |term: &Term, step: &Step| {
        let text = &analysis.root.source.text;
        let key =
            |span: &crate::source::Span| term.keys()?.get_index_of(&*scan::unquote(span.of(text)));
        let position = match step {
            Step::Name(name) => key(name),
            Step::Index(inside) if inside.of(text).starts_with('"') => key(inside),
            Step::Index(inside) => inside.of(text).parse().ok(),
            Step::Call => None,
        };
        term.items().get(position?).cloned()
    };
    let mut lines = Vec::new();
    for (instance, term) in &starts {
        let term = steps.clone().try_fold(term.clone(), |term, step| pick(&term, step))?;
        let place = if count > 1 { format!(" // in {instance}") } else { String::new() };
        lines.push(format!("= {}{place}", analysis.show(&term, ty, false)?));
        if let Some(goal) = analysis.goal(&term) {
            let [residual, latent, detected, safe, total] =
                [goal.residual, goal.latent, goal.detected, goal.safe, goal.total].map(fit);
            let unsafe_faults = format!("residual {residual}, latent {latent}");
            lines.push(format!(
                "  {unsafe_faults}, detected {detected}, safe {safe}, total {total}"
            ));
        }
    }
    if count > starts.len() {
        lines.push(format!("// and {} more instances", count - starts.len()));
    }
    Some(lines)
}
