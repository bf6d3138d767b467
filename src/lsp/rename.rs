//! Rename. Names also wire a model, through spreads and by hiding each other, so every model that
//! a rename touches is checked again with it, and it is refused if anything but the name changes.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use gen_lsp_types as lsp;

use super::server::Refusal;
use super::workspace::{Analysis, Buffer, Overlay, Workspace};
use crate::model::index::{Detail, How, Kind, Mention, Symbol};
use crate::source::{DiagnosticCode, FileId, Location, Span};
use crate::syntax::is_name;
use crate::value::Value;

/// The replacements in one file.
struct Edits {
    old: Buffer,
    new: BTreeMap<Span, String>,
}

/// The name at the cursor, and where it is declared.
fn target(analysis: &Analysis, position: lsp::Position) -> Result<(Mention, Location), Refusal> {
    let mention = analysis.mention_at(analysis.offset(position)).ok_or("there is no name here")?;
    let (program, name) = (analysis.program(), analysis.text(mention.at));
    match mention.symbol {
        Symbol::Named(at) if program.index.declared.get(&at).is_some_and(|declared| declared.0 == Kind::Entry) => {
            Err(format!("`{name}` is a key of a record, and keys are data: other records may have to match it").into())
        }
        Symbol::Named(at) if !program.is_std(at.file) => Ok((mention, at)),
        Symbol::Other(_) => Err(format!("`{name}` has no single definition to rename").into()),
        _ => Err(format!("`{name}` is part of sncv and cannot be renamed").into()),
    }
}

pub(super) fn prepare(
    workspace: &mut Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<lsp::Range, Refusal> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Mentions)?;
    Ok(analysis.range(target(&analysis, params.position)?.0.at))
}

pub(super) fn rename(
    workspace: &mut Workspace,
    params: lsp::RenameParams,
) -> Result<lsp::WorkspaceEdit, Refusal> {
    let (place, name) = (params.text_document_position_params, params.new_name);
    let analysis = workspace.analysis(&place.text_document.uri, Detail::Mentions)?;
    let (mention, declared) = target(&analysis, place.position)?;
    if !is_name(&name) {
        return Err(format!(
            "`{name}` is not a name: it starts with a letter, has no spaces, and is no keyword"
        )
        .into());
    }
    let models = workspace.models_with(&analysis, declared.file);
    let mut files: HashMap<PathBuf, Edits> = HashMap::new();
    for model in &models {
        let hides_uses = |found: &&crate::source::Diagnostic| {
            found.code == DiagnosticCode::Syntax
                && model.program().sources[found.at.file]
                    .text
                    .contains(&*crate::syntax::scan::unquote(analysis.text(declared)))
        };
        if let Some(error) = model.run.diagnostics.iter().find(hides_uses) {
            return Err(format!(
                "fix the syntax error at {} first; it may hide a use",
                model.program().sources.place(error.at)
            )
            .into());
        }
        for Mention { at, how, .. } in model.mentions_of(&mention.symbol, &analysis) {
            let Some(uri) = model.uri(at.file).filter(|_| how != How::Spreads) else { continue };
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
        compare(model, &Analysis::new(root, overlay.clone(), Detail::Mentions, None)).map_err(
            |change| format!("renaming it to `{name}` would change the model: {change}"),
        )?;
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
        let (old, mut text, mut done) = (&self.old.source.text, String::new(), 0);
        for (span, new) in &self.new {
            text.extend([&old[done..span.start as usize], new]);
            done = span.end as usize;
        }
        Buffer::new(self.old.uri.clone(), text + &old[done..])
    }
}

/// Says what differs, other than names.
fn compare(old: &Analysis, new: &Analysis) -> Result<(), String> {
    let place = |model: &Analysis, at| model.program().sources.place(at);
    let ((old_places, old_links), (new_places, new_links)) = (links(old), links(new));
    let spread =
        |links: &[Link], at: usize| links.get(at).is_some_and(|link| link.0 == How::Spreads);
    let differs = (0..old_links.len().max(new_links.len()))
        .find(|&at| old_links.get(at) != new_links.get(at));
    match differs {
        Some(at) if spread(&old_links, at) => {
            return Err(format!(
                "the spread at {} passes it by its name",
                place(old, old_places[at])
            ));
        }
        Some(at) if spread(&new_links, at) => {
            return Err(format!("the spread at {} would pass it", place(new, new_places[at])));
        }
        _ => {}
    }
    let count = |model: &Analysis, code| {
        model.run.diagnostics.iter().filter(|found| found.code == code).count()
    };
    let added: Vec<_> = DiagnosticCode::ALL
        .iter()
        .copied()
        .filter(|&code| count(new, code) > count(old, code))
        .collect();
    if let Some(found) = new.run.diagnostics.iter().find(|found| added.contains(&found.code)) {
        return Err(format!("{}, at {}", found.message, place(new, found.at)));
    }
    if let Some(at) = differs {
        let at = old_places.get(at).or(old_places.last()).copied().unwrap_or_default();
        return Err(format!("`{}` at {} would mean something else", old.text(at), place(old, at)));
    }
    if same_numbers(&old.run.values, &new.run.values) {
        Ok(())
    } else {
        Err("its results differ".into())
    }
}

/// How a name is used, and the position of its declaration among all names.
type Link = (How, Option<usize>);

fn links(model: &Analysis) -> (Vec<Location>, Vec<Link>) {
    let mut mentions: Vec<_> = model.mentions().collect();
    mentions.sort_by_key(|mention| mention.at);
    let declared: Vec<_> = mentions
        .iter()
        .filter(|mention| mention.how == How::Declares)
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
