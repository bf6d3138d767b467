//! Completion of names, ports, outputs, units, types, modules and lints.

use gen_lsp_types::{self as lsp, CompletionItem as Item, CompletionItemKind as Kind};

use super::analysis::Analysis;
use super::cursor::{Cursor, OPENING_WORDS};
use super::describe::{label, markdown};
use super::error::RequestError;
use super::place;
use super::scope::Names;
use super::workspace::Workspace;
use crate::model::index::{Detail, Symbol};
use crate::model::program::DefKind;
use crate::source::search::is_model;
use crate::source::{DiagnosticCode, Span, std_modules};
use crate::syntax::scan::Token;
use crate::units::{COMMON_UNITS, Unit};
use crate::value::{Layer, Type};

/// Past this many names the server filters them, and the editor asks again with each letter.
const MAX_ITEMS: usize = 300;

struct Completer<'a> {
    analysis: &'a Analysis,
    cursor: Cursor<'a>,
    /// What an item replaces.
    typed: Span,
    items: Vec<Item>,
    is_incomplete: bool,
}

pub(super) fn complete(
    workspace: &mut Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<serde_json::Value, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Instances)?;
    let cursor = Cursor::new(&analysis.root.source, analysis.offset(params.position));
    let mut completer = Completer {
        analysis: &analysis,
        typed: cursor.word,
        cursor,
        items: Vec::new(),
        is_incomplete: false,
    };
    completer.gather();
    let Completer { mut items, typed, is_incomplete, .. } = completer;
    let range = place::range(&analysis.root.source, typed);
    for (rank, item) in items.iter_mut().enumerate() {
        let new_text = item.insert_text.take().unwrap_or_else(|| item.label.clone());
        item.text_edit =
            Some(lsp::CompletionItemTextEdit::TextEdit(lsp::TextEdit { range, new_text }));
        item.sort_text = Some(format!("{rank:04}"));
    }
    Ok(serde_json::json!({"isIncomplete": is_incomplete, "items": items}))
}

fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit())
}

impl Completer<'_> {
    fn gather(&mut self) {
        let cursor = &self.cursor;
        let count = cursor.before.len();
        let first = cursor.token(0);
        let last = cursor.back(1);
        let word = cursor.word.of(cursor.text);
        match cursor.within {
            Some(Token::String) if first == "use" && count == 1 => return self.files(),
            Some(Token::String | Token::Comment) => return,
            _ => {}
        }
        match (first, count) {
            _ if is_number(word) => {
                // `5F` becomes `5 FIT`. Digits alone get nothing, or Enter would add a unit.
                let letters = word.trim_start_matches(|c: char| c.is_ascii_digit() || c == '_');
                self.typed.start = self.typed.end - letters.len() as u32;
                if !letters.is_empty() {
                    self.units(" ");
                }
            }
            (_, 0) => self.words(Kind::Keyword, OPENING_WORDS.into_iter().chain(["@allow"])),
            ("@", 1) => self.words(Kind::Keyword, ["allow"]),
            ("@", 3) => self.words(
                Kind::EnumMember,
                DiagnosticCode::ALL
                    .iter()
                    .filter(|code| code.may_be_allowed())
                    .map(|code| code.name()),
            ),
            ("use", 1) => self.words(Kind::Module, std_modules().map(|name| format!("std.{name}"))),
            ("use", 3) if last == "." => self.words(Kind::Module, std_modules()),
            ("@" | "use", _) if cursor.token(1) != "=" => {}
            _ if is_number(last) => self.units(""),
            _ if self.is_in_head() => match last {
                "<" => self.words(Kind::TypeParameter, Layer::WRITTEN.map(Layer::name)),
                ":" | ">" | "[" | "{" => self.words(Kind::TypeParameter, Type::names()),
                _ => {}
            },
            _ if cursor.follows_dot(count) => {
                let names = self.analysis.names_at(cursor);
                let base =
                    cursor.path(count - 1).and_then(|path| self.analysis.follow(&names, &path));
                self.names(base.map(|base| self.analysis.members(&base)).unwrap_or_default());
            }
            _ if last == "as" => self.units(""),
            _ => self.value(),
        }
    }

    /// In a declaration, outside its value and its defaults.
    fn is_in_head(&self) -> bool {
        let cursor = &self.cursor;
        let ports =
            cursor.brackets.first().filter(|bracket| bracket.opener == 2 && cursor.token(2) == "(");
        let ports_end = || {
            (0..cursor.before.len()).find(|&at| {
                cursor.token(at) == ")" && matches!(cursor.token(at + 1), "=" | "-" | "")
            })
        };
        let from = match (cursor.token(0), ports) {
            ("fn" | "component", Some(ports)) => ports.items.last().copied(),
            ("fn", None) => ports_end(),
            _ => None,
        };
        matches!(cursor.token(0), "param" | "fn" | "component" | "out")
            && cursor.token(1) != "."
            && !(from.unwrap_or(0)..cursor.before.len()).any(|at| cursor.token(at) == "=")
    }

    fn value(&mut self) {
        let cursor = &self.cursor;
        let names = self.analysis.names_at(cursor);
        let count = cursor.before.len();
        let starts_argument =
            |(bracket, _): &(&super::cursor::Bracket, _)| bracket.items.last() == Some(&count);
        let call = cursor.call().filter(starts_argument);
        let callable = call
            .as_ref()
            .and_then(|(_, path)| self.analysis.callable(&self.analysis.follow(&names, path)?));
        if let (Some((bracket, _)), Some(callable)) = (call, callable) {
            let earlier = &bracket.items[..bracket.items.len() - 1];
            let positional = earlier
                .iter()
                .filter(|&&item| cursor.key(item).is_none() && cursor.token(item) != ".")
                .count();
            let given = cursor.keys();
            let named = callable.entry.inputs.len() - usize::from(callable.takes_shares);
            let open = callable.entry.inputs[..named]
                .iter()
                .skip(positional)
                .filter(|port| !given.contains(&&*port.name));
            self.items.extend(open.filter(|_| !callable.variadic || named > 1).map(|port| Item {
                label: port.name.clone(),
                insert_text: Some(format!("{}: ", port.name)),
                kind: Some(Kind::Property),
                detail: Some(label(port)),
                documentation: documentation(port.doc.clone()),
                ..Item::default()
            }));
            // After a named argument, all must have names.
            if earlier.iter().any(|&item| cursor.key(item).is_some()) {
                return;
            }
        }
        // In `13/cm^2/h` nothing stands between the tokens.
        let is_tight =
            cursor.before.iter().rev().take(2).try_fold(cursor.word.start, |next, token| {
                (token.end == next).then_some(token.start)
            });
        let divides_unit = cursor.back(1) == "/"
            && is_tight.is_some()
            && (is_number(cursor.back(2)) || Unit::parse(cursor.back(2)).is_ok());
        if divides_unit {
            self.units("");
        }
        self.names(names);
        self.words(
            Kind::Keyword,
            ["if", "then", "else", "for", "in", "and", "or", "not", "as", "true", "false"],
        );
    }

    fn words(&mut self, kind: Kind, words: impl IntoIterator<Item = impl Into<String>>) {
        self.items.extend(words.into_iter().map(|word| Item {
            label: word.into(),
            kind: Some(kind),
            ..Item::default()
        }));
    }

    fn units(&mut self, space: &str) {
        self.items.extend(COMMON_UNITS.iter().map(|&unit| Item {
            label: unit.into(),
            insert_text: Some(format!("{space}{unit}")),
            kind: Some(Kind::Unit),
            detail: Unit::parse(unit).ok().and_then(|unit| unit.dimension().name()).map(Into::into),
            ..Item::default()
        }));
    }

    fn names(&mut self, mut names: Names) {
        // The first of a name hides the others.
        let mut seen = rustc_hash::FxHashSet::default();
        names.retain(|(name, _)| seen.insert(name.clone()));
        if names.len() > MAX_ITEMS {
            let typed = self.typed.of(self.cursor.text).to_lowercase();
            names.retain(|(name, _)| name.to_lowercase().contains(&typed));
            names.sort_by_cached_key(|(name, _)| {
                (!name.to_lowercase().starts_with(&typed), name.len())
            });
            names.truncate(MAX_ITEMS);
            self.is_incomplete = true;
        }
        for (label, symbol) in names {
            let (detail, doc) = self
                .analysis
                .summary(&label, &symbol)
                .map(|summary| (summary.heading, summary.doc))
                .unzip();
            let kind = Some(self.kind(&symbol));
            let documentation = doc.and_then(documentation);
            self.items.push(Item { label, kind, detail, documentation, ..Item::default() });
        }
    }

    fn kind(&self, symbol: &Symbol) -> Kind {
        match symbol {
            Symbol::Block(_) => Kind::Class,
            Symbol::Function(_) => Kind::Function,
            Symbol::Other(Type::Level) => Kind::EnumMember,
            _ if self.cursor.follows_dot(self.cursor.before.len())
                && !matches!(symbol, Symbol::Named(_)) =>
            {
                Kind::Field
            }
            Symbol::Named(name) => {
                match self.analysis.def(*name).map(|id| &self.analysis.program()[id].kind) {
                    Some(DefKind::Import(_)) => Kind::Module,
                    Some(DefKind::Param(_)) => Kind::Constant,
                    Some(DefKind::Routine(routine)) if routine.is_component => Kind::Class,
                    Some(DefKind::Routine(_)) => Kind::Function,
                    _ => Kind::Variable,
                }
            }
            _ => Kind::Variable,
        }
    }

    /// The models and folders for `use "…`.
    fn files(&mut self) {
        let written = &self.typed.of(self.cursor.text)[1..];
        let (folder, name) = written.split_at(written.rfind('/').map_or(0, |slash| slash + 1));
        self.typed.start = self.typed.end - name.len() as u32;
        let own = self.analysis.root.source.path.as_deref();
        let entries = own
            .and_then(|own| own.parent()?.join(folder).read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let mut paths: Vec<_> =
            entries.map(|entry| entry.path()).filter(|path| Some(&**path) != own).collect();
        paths.sort();
        for path in paths {
            match path.file_name().and_then(|name| name.to_str()) {
                Some(name) if name.starts_with('.') => {}
                Some(name) if path.is_dir() => self.words(Kind::Folder, [format!("{name}/")]),
                Some(name) if is_model(&path) => self.words(Kind::File, [name]),
                _ => {}
            }
        }
    }
}

pub(super) fn documentation(text: String) -> Option<lsp::Documentation> {
    (!text.is_empty()).then(|| lsp::Documentation::MarkupContent(markdown(text)))
}
