//! Rename. Names also wire a model, through spreads and by hiding each other, so every model that
//! a rename touches is checked again with it, and it is refused if anything but the name changes.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use gen_lsp_types as lsp;

use super::analysis::Analysis;
use super::buffer::{Buffer, Overlay};
use super::error::{RenameError, RequestError, SideEffect};
use super::workspace::Workspace;
use crate::model::index::{DeclarationKind, Detail, Mention, MentionKind, Symbol};
use crate::source::{DiagnosticCode, FileId, Location, Span};
use crate::syntax::is_name;
use crate::syntax::scan::unquote;
use crate::value::Value;

/// The replacements in one file.
struct Edits {
    old: Buffer,
    new: BTreeMap<Span, String>,
}

/// The name at the cursor, and where it is declared.
fn target(
    analysis: &Analysis,
    position: lsp::Position,
) -> Result<(Mention, Location), RenameError> {
    let mention = analysis.mention_at(analysis.offset(position)).ok_or(RenameError::NoName)?;
    let program = analysis.program();
    let name = analysis.text(mention.at).to_owned();
    let is_key = |at| matches!(program.index.declared.get(&at), Some((DeclarationKind::Entry, _)));
    match mention.symbol {
        Symbol::Named(at) if is_key(at) => Err(RenameError::RecordKey(name)),
        Symbol::Named(at) if !program.is_std(at.file) => Ok((mention, at)),
        Symbol::Other(_) => Err(RenameError::NoDefinition(name)),
        _ => Err(RenameError::BuiltIn(name)),
    }
}

pub(super) fn prepare(
    workspace: &mut Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<lsp::Range, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Mentions)?;
    Ok(analysis.range(target(&analysis, params.position)?.0.at))
}

pub(super) fn rename(
    workspace: &mut Workspace,
    params: lsp::RenameParams,
) -> Result<lsp::WorkspaceEdit, RequestError> {
    let place = params.text_document_position_params;
    let name = params.new_name;
    let analysis = workspace.analysis(&place.text_document.uri, Detail::Mentions)?;
    let (mention, declared) = target(&analysis, place.position)?;
    if !is_name(&name) {
        return Err(RenameError::NotAName(name).into());
    }
    let models = workspace.models_with(&analysis, declared.file);
    let mut files: HashMap<PathBuf, Edits> = HashMap::new();
    for model in &models {
        require_no_hidden_use(model, &unquote(analysis.text(declared)))?;
        for Mention { at, how, .. } in model.mentions_of(&mention.symbol, &analysis) {
            let Some(uri) = model.uri(at.file).filter(|_| how != MentionKind::Spreads) else {
                continue;
            };
            let old = || Buffer::new(uri.clone(), model.program().sources[at.file].text.clone());
            let edits = files
                .entry(model.identity(at.file).into())
                .or_insert_with(|| Edits { old: old(), new: BTreeMap::new() });
            edits.new.extend([replacement(model, at, &name)]);
        }
    }

    let mut overlay: Overlay = workspace.overlay();
    overlay.extend(files.iter().map(|(identity, edits)| (identity.clone(), edits.applied())));
    for model in &models {
        let root = overlay.get(model.identity(FileId::ROOT)).unwrap_or(&model.root).clone();
        let renamed = Analysis::new(root, overlay.clone(), Detail::Mentions, None);
        if let Some(effect) = side_effect(model, &renamed) {
            return Err(RenameError::ChangesModel { name, effect }.into());
        }
    }
    let changes = files.into_values().map(|Edits { old, new }| {
        let edit = |(span, new_text)| lsp::TextEdit {
            range: super::place::range(&old.source, span),
            new_text,
        };
        (old.uri.clone(), new.into_iter().map(edit).collect())
    });
    Ok(lsp::WorkspaceEdit { changes: Some(changes.collect()), ..Default::default() })
}

/// A statement with a syntax error has no tree, so a use of the name in it would be missed.
fn require_no_hidden_use(model: &Analysis, name: &str) -> Result<(), RenameError> {
    let sources = &model.program().sources;
    for found in &model.run.diagnostics {
        if found.code == DiagnosticCode::Syntax && sources[found.at.file].text.contains(name) {
            return Err(RenameError::SyntaxError { place: sources.place(found.at) });
        }
    }
    Ok(())
}

fn replacement(model: &Analysis, at: Location, name: &str) -> (Span, String) {
    let import = model.def(at).map(|id| &model.program()[id]).filter(|def| {
        def.statement.start < at.span.start
            && model.text(def.statement.at(at.file)).starts_with("use")
    });
    let has_alias = |statement: &Span| {
        let before = Span { start: statement.start, end: at.span.start }.at(at.file);
        statement.end == at.span.end && model.text(before).trim_end().ends_with("as")
    };
    match import.map(|def| def.statement).filter(|statement| !has_alias(statement)) {
        // The name is part of the path, which must stay.
        Some(Span { end, .. }) => (Span { start: end, end }, format!(" as {name}")),
        None if model.text(at).starts_with('"') => (at.span, format!("\"{name}\"")),
        None => (at.span, name.into()),
    }
}

impl Edits {
    fn applied(&self) -> Buffer {
        let old = &self.old.source.text;
        let mut text = String::new();
        let mut done = 0;
        for (span, new) in &self.new {
            text.extend([&old[done..span.start as usize], new]);
            done = span.end as usize;
        }
        Buffer::new(self.old.uri.clone(), text + &old[done..])
    }
}

/// What differs, other than names.
fn side_effect(old: &Analysis, new: &Analysis) -> Option<SideEffect> {
    let place = |model: &Analysis, at| model.program().sources.place(at);
    let (old_places, old_links) = links(old);
    let (new_places, new_links) = links(new);
    let is_spread =
        |links: &[Link], at: usize| matches!(links.get(at), Some((MentionKind::Spreads, _)));
    let first_difference = (0..old_links.len().max(new_links.len()))
        .find(|&at| old_links.get(at) != new_links.get(at));
    if let Some(at) = first_difference {
        if is_spread(&old_links, at) {
            return Some(SideEffect::LeavesSpread { place: place(old, old_places[at]) });
        }
        if is_spread(&new_links, at) {
            return Some(SideEffect::JoinsSpread { place: place(new, new_places[at]) });
        }
    }
    let count = |model: &Analysis, code| {
        model.diagnostics.iter().filter(|found| found.code == code).count()
    };
    let codes = DiagnosticCode::ALL.iter().copied();
    let added: Vec<_> = codes.filter(|&code| count(new, code) > count(old, code)).collect();
    if let Some(found) = new.diagnostics.iter().find(|found| added.contains(&found.code)) {
        let message = found.message.clone();
        return Some(SideEffect::NewDiagnostic { message, place: place(new, found.at) });
    }
    if let Some(at) = first_difference {
        let at = old_places.get(at).or(old_places.last()).copied().unwrap_or_default();
        return Some(SideEffect::OtherMeaning { name: old.text(at).into(), place: place(old, at) });
    }
    if same_numbers(&old.run.values, &new.run.values) {
        None
    } else {
        Some(SideEffect::OtherResults)
    }
}

/// How a name is used, and the position of its declaration among all names.
type Link = (MentionKind, Option<usize>);

fn links(model: &Analysis) -> (Vec<Location>, Vec<Link>) {
    let mut mentions: Vec<_> = model.mentions().collect();
    mentions.sort_by_key(|mention| mention.at);
    let declared: Vec<_> = mentions
        .iter()
        .filter(|mention| mention.how == MentionKind::Declares)
        .map(|mention| mention.at)
        .collect();
    let link = |mention: &Mention| match mention.symbol {
        Symbol::Named(at) => (mention.at, (mention.how, declared.binary_search(&at).ok())),
        _ => (mention.at, (mention.how, None)),
    };
    mentions.iter().map(link).unzip()
}

fn same_numbers(old: &[Value], new: &[Value]) -> bool {
    let same = |(old, new): (&Value, &Value)| match old {
        Value::List(_) | Value::Record(_) => same_numbers(old.items(), new.items()),
        Value::Event(_) => matches!(new, Value::Event(_)),
        _ => old == new,
    };
    old.len() == new.len() && old.iter().zip(new).all(same)
}
