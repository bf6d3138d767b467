//! Go to definition, references, and the marks on a name's other uses.

use gen_lsp_types as lsp;
use indexmap::IndexSet;

use super::analysis::Analysis;
use super::error::RequestError;
use super::library;
use super::workspace::Workspace;
use crate::model::index::{Detail, MentionKind, Symbol};
use crate::model::program::{Def, DefKind};
use crate::source::{FileId, Location, Span};

pub(super) fn definition(
    workspace: &mut Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<Option<lsp::Location>, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Mentions)?;
    let offset = analysis.offset(params.position);
    let is_here = |def: &&Def| {
        def.name.file == FileId::ROOT && (def.statement.start..=def.statement.end).contains(&offset)
    };
    if let Some(Def { kind: DefKind::Import(file), .. }) =
        analysis.program().defs.iter().find(is_here)
    {
        return locate(&analysis, Span::default().at(*file));
    }
    let Some(mention) = analysis.mention_at(offset) else { return Ok(None) };
    let name = analysis.text(mention.at);
    match mention.symbol {
        Symbol::Named(at) => locate(&analysis, at),
        Symbol::Block(block) => library::native(&block.description.name, None).map(Some),
        Symbol::Input(block, _) => {
            library::native(&block.description.name, Some(name.into())).map(Some)
        }
        Symbol::Output(block, _) => {
            library::native(&block.description.name, Some(format!("out {name}"))).map(Some)
        }
        Symbol::Function(function) => library::native(function.name, None).map(Some),
        Symbol::Other(_) => Ok(None),
    }
}

fn locate(analysis: &Analysis, at: Location) -> Result<Option<lsp::Location>, RequestError> {
    let module = analysis.program().modules[at.file.0 as usize]
        .as_ref()
        .and_then(|module| module.std_name.as_ref());
    match analysis.location(at) {
        None => module.map(|module| library::in_module(module, at.span)).transpose(),
        found => Ok(found),
    }
}

pub(super) fn references(
    workspace: &mut Workspace,
    params: lsp::ReferenceParams,
) -> Result<Vec<lsp::Location>, RequestError> {
    let place = params.text_document_position_params;
    let analysis = workspace.analysis(&place.text_document.uri, Detail::Mentions)?;
    let Some(mention) = analysis.mention_at(analysis.offset(place.position)) else {
        return Ok(Vec::new());
    };
    let models = match mention.symbol {
        Symbol::Named(at) => workspace.models_with(&analysis, at.file),
        _ => vec![analysis.clone()],
    };
    let mut found = IndexSet::new();
    for model in &models {
        let mentions = model.mentions_of(&mention.symbol, &analysis).into_iter();
        let wanted = mentions.filter(|mention| {
            params.context.include_declaration || mention.how != MentionKind::Declares
        });
        found.extend(wanted.filter_map(|mention| model.location(mention.at)));
    }
    Ok(found.into_iter().collect())
}

pub(super) fn highlights(
    workspace: &mut Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<Vec<lsp::DocumentHighlight>, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Mentions)?;
    let mention = analysis.mention_at(analysis.offset(params.position));
    let mentions =
        mention.into_iter().flat_map(|mention| analysis.mentions_of(&mention.symbol, &analysis));
    let marks = mentions.filter(|mention| mention.at.file == FileId::ROOT).map(|mention| {
        let kind = if mention.how == MentionKind::Declares {
            lsp::DocumentHighlightKind::Write
        } else {
            lsp::DocumentHighlightKind::Read
        };
        lsp::DocumentHighlight { range: analysis.range(mention.at), kind: Some(kind) }
    });
    Ok(marks.collect())
}
