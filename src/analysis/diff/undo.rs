//! Turns single edits of the new version back, so that a mix of both versions can be evaluated.

use super::difference::{Change, ChangeKind};
use super::matching::Matching;
use crate::model::program::{DefId, DefKind};
use crate::model::{Program, Setting};
use crate::source::{FileId, Span};
use crate::syntax::ast::StatementKind;
use crate::syntax::parse;

/// Turns a part of a new file back into the old one.
#[derive(Clone)]
pub(super) struct Undo {
    pub file: FileId,
    pub span: Span,
    pub text: String,
    /// If the statement is a parameter in both versions: its name, and its old setting if any.
    pub setting: Option<(String, Option<Setting>)>,
}

impl Undo {
    fn deletion(file: FileId, span: Span) -> Self {
        Self { file, span, text: String::new(), setting: None }
    }

    pub fn of(change: &Change, matching: &Matching) -> Option<Self> {
        let new = matching.new;
        match change.defs {
            (None, None) => None,
            (None, Some(is)) => Some(Self::deletion(new[is].name.file, extent(new, is))),
            (Some(was), None) => {
                let file = matching.new_file(matching.old[was].name.file)?;
                let end = new.sources[file].text.len();
                let text = old_statement(was, file, matching);
                Some(Self { file, span: Span::new(end, end), text, setting: None })
            }
            (Some(was), Some(is)) => {
                let file = new[is].name.file;
                let name = new.qualified(new[is].name);
                let setting = matching.old_setting(was).map(|source| Setting {
                    origin: source.name.clone(),
                    folder: source.folder().into(),
                    name: name.clone(),
                    value: source.text.clone(),
                });
                let text = old_statement(was, file, matching);
                Some(Self { file, span: extent(new, is), text, setting: Some((name, setting)) })
            }
        }
    }

    /// What every mix needs: no asserts or variants, and the imports that only the old version has.
    pub fn for_every_mix(changes: &[Change], matching: &Matching) -> Vec<Self> {
        let is_lost_import = |change: &&Change| {
            change.kind == ChangeKind::Removed && is_new_or_lost_import(change, matching)
        };
        let lost_imports = changes.iter().filter(is_lost_import);
        let mut undos: Vec<_> =
            lost_imports.filter_map(|change| Self::of(change, matching)).collect();
        let asserts = matching.new.assertions.iter();
        let mut files: Vec<_> = asserts.map(|assertion| assertion.wording.at.file).collect();
        files.extend(matching.new.variants.first().map(|variant| variant.name.file));
        files.sort();
        files.dedup();
        for file in files {
            for statement in parse(&matching.new.sources[file].text, file).tree {
                if matches!(
                    statement.kind,
                    StatementKind::Assert { .. } | StatementKind::Variant { .. }
                ) {
                    let start = statement.allows.first().map_or(statement.span, |allow| allow.span);
                    undos.push(Self::deletion(file, start.to(statement.span)));
                }
            }
        }
        undos
    }
}

pub(super) fn is_new_or_lost_import(change: &Change, matching: &Matching) -> bool {
    match change.defs {
        (Some(was), None) => matches!(matching.old[was].kind, DefKind::Import(_)),
        (None, Some(is)) => matches!(matching.new[is].kind, DefKind::Import(_)),
        _ => false,
    }
}

/// A definition's statement with the `@allow` lines on it.
fn extent(program: &Program, id: DefId) -> Span {
    let statement = program[id].statement;
    let own = program.allows.0.iter().filter(|allow| allow.owner == Some(id) && !allow.nested);
    let start = own.map(|allow| allow.at.span.start).fold(statement.start, u32::min);
    Span { start, end: statement.end }
}

/// An old statement for the new `file`. It must call things by their new names.
fn old_statement(was: DefId, file: FileId, matching: &Matching) -> String {
    let Matching { old, new, .. } = matching;
    let old_file = old[was].name.file;
    let mut names = Vec::new();
    for (at, id) in matching.read_old(true, |reader| reader.mentions_in(was)) {
        let Some(is) = matching.new_def(id).filter(|_| at.file == old_file) else { continue };
        let name = new[is].name;
        if name.file == file {
            names.push((at.span, new.sources.text(name).to_owned()));
        } else if file == FileId::ROOT {
            names.push((at.span, new.qualified(name)));
        }
    }
    let edits = names.iter().map(|(span, name)| (*span, name.as_str())).collect();
    format!("\n{}", spliced(&old.sources[old_file].text, extent(old, was), edits))
}

/// The part `whole` of `text`, with the edits that lie in it and do not overlap.
pub(super) fn spliced(text: &str, whole: Span, mut edits: Vec<(Span, &str)>) -> String {
    edits.sort();
    edits.dedup();
    let mut result = String::new();
    let mut done = whole.start;
    for (span, replacement) in edits {
        if span.start >= done && span.end <= whole.end {
            result += Span { start: done, end: span.start }.of(text);
            result += replacement;
            done = span.end;
        }
    }
    result + Span { start: done, end: whole.end }.of(text)
}
