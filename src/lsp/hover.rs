//! A name's type, its current value, its documentation and the reasons for its uses.

use gen_lsp_types as lsp;

use super::analysis::Analysis;
use super::cursor::{Cursor, Step};
use super::describe::markdown;
use super::error::RequestError;
use super::workspace::Workspace;
use crate::blocks::Role;
use crate::model::Term;
use crate::model::index::{Detail, Instances, Mention, Symbol};
use crate::model::program::DefKind;
use crate::source::Span;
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
        let terms = terms(&analysis, &mention).unwrap_or_default();
        let values = values(&analysis, &mention, &terms).unwrap_or_default();
        let code = [vec![summary.heading], values].concat().join("\n");
        let reasons = analysis.reasons(&mention, terms.first.iter().map(|(_, term)| term));
        let prose = format!("{}\n\n{reasons}", summary.doc);
        let text = format!("```sncv\n{code}\n```\n{}", prose.trim_start_matches('\n'));
        let contents = lsp::Contents::MarkupContent(markdown(text.trim_end().into()));
        Some(lsp::Hover { contents, range: Some(analysis.range(mention.at)) })
    };
    Ok(analysis.mention_at(analysis.offset(params.position)).and_then(describe))
}

/// What the name stands for, in each of the first instances if it is in a component.
fn terms(analysis: &Analysis, mention: &Mention) -> Option<Instances> {
    // The name of an input is no value, whatever other thing has that name.
    analysis.type_of(&mention.symbol)?;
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
    let text = &analysis.root.source.text;
    let pick = |term: Term, step: &Step| {
        let entry = |span: &Span| {
            let key = scan::unquote(span.of(text));
            match term.keys()?.get_index_of(&*key) {
                Some(position) => Some(term.items()[position].clone()),
                None => graph.later_output(&term, &key),
            }
        };
        match step {
            Step::Name(name) => entry(name),
            Step::Index(inside) if inside.of(text).starts_with('"') => entry(inside),
            Step::Index(inside) => {
                term.items().get(inside.of(text).parse::<usize>().ok()?).cloned()
            }
            Step::Call => None,
        }
    };
    let mut first = Vec::new();
    for (instance, term) in starts {
        first.push((instance, steps.clone().try_fold(term, pick)?));
    }
    Some(Instances { count, first })
}

/// A line for each value. A goal and a mechanism get a second one.
fn values(analysis: &Analysis, mention: &Mention, terms: &Instances) -> Option<Vec<String>> {
    let ty = analysis.type_of(&mention.symbol)?;
    let mut lines = Vec::new();
    for (instance, term) in &terms.first {
        let place = if terms.count > 1 { format!(" // in {instance}") } else { String::new() };
        lines.push(format!("= {}{place}", analysis.show(term, ty, false)?));
        if let Some(goal) = analysis.goal(term) {
            let [residual, latent, detected, safe, total] =
                [goal.residual, goal.latent, goal.detected, goal.safe, goal.total].map(fit);
            let unsafe_faults = format!("residual {residual}, latent {latent}");
            lines.push(format!(
                "  {unsafe_faults}, detected {detected}, safe {safe}, total {total}"
            ));
        }
        lines.extend(mechanism_inputs(analysis, term));
    }
    if terms.count > terms.first.len() {
        lines.push(format!("// and {} more instances", terms.count - terms.first.len()));
    }
    Some(lines)
}

/// Where a mechanism is named with `by:`, its inputs say more than its outputs do.
fn mechanism_inputs(analysis: &Analysis, term: &Term) -> Option<String> {
    let graph = &analysis.run.graph;
    let node = &graph.dag[graph.block_of(term)?];
    let block = node.definition().filter(|block| block.role() == Role::Mechanism)?;
    let mut inputs = Vec::new();
    for (port, input) in block.resolved().signature.ports.iter().zip(&node.inputs) {
        inputs.push(format!("{} {}", port.name, analysis.show(input, &port.ty, false)?));
    }
    Some(format!("  {}", inputs.join(", ")))
}
