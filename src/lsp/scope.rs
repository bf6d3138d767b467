//! The names that can be written at a place, and after a dot.

use super::analysis::Analysis;
use super::cursor::{Cursor, Step};
use crate::blocks::Registry;
use crate::model::index::{DeclarationKind, Symbol};
use crate::model::program::{Def, DefKind};
use crate::source::{FileId, Location, Span};
use crate::value::{FUNCTIONS, Level, Type};

pub(super) type Names = Vec<(String, Symbol)>;

impl Analysis {
    /// The innermost first, as they hide the others.
    pub fn names_at(&self, cursor: &Cursor) -> Names {
        let program = self.program();
        let offset = cursor.word.end;
        let own = program
            .defs
            .iter()
            .take_while(|def| def.name.file == FileId::ROOT && def.statement.start <= offset);
        let is_open = |def: &&Def| {
            // A statement that is not finished ends before the space at the cursor.
            let rest = cursor.text.get(def.statement.end as usize..cursor.word.start as usize);
            let unfinished = matches!(def.kind, DefKind::Routine(_))
                && !def.statement.of(cursor.text).ends_with('}');
            rest.is_none_or(|rest| {
                unfinished && (rest.trim().is_empty() || cursor.token(0) == "fn")
            })
        };
        let locals = own.last().filter(is_open).into_iter().flat_map(|def| self.declared_in(def));
        let locals = locals
            .filter(|(_, kind)| matches!(kind, DeclarationKind::Input | DeclarationKind::Local));
        let mut names: Names =
            locals.map(|(name, ..)| (self.text(name).into(), Symbol::Named(name))).collect();
        names.extend(self.module(FileId::ROOT));
        names.extend(blocks(""));
        names.extend(
            FUNCTIONS.iter().map(|function| (function.name.into(), Symbol::Function(function))),
        );
        names.extend(Level::ALL.map(|level| (level.name().into(), Symbol::Other(Type::Level))));
        // The last loop of a statement is its outermost.
        for (variable, mut list) in cursor.variables().into_iter().rev() {
            list.push(Step::Index(variable));
            let item = self.follow(&names, &list).unwrap_or(Symbol::Other(Type::NUMBER));
            names.insert(0, (variable.of(cursor.text).into(), item));
        }
        names
    }

    /// What a path stands for, from the names in scope.
    pub fn follow(&self, names: &Names, path: &[Step]) -> Option<Symbol> {
        let text = &self.root.source.text;
        let find = |names: &Names, name: &str| {
            names.iter().find(|each| each.0 == name).map(|each| each.1.clone())
        };
        let [Step::Name(first), rest @ ..] = path else { return None };
        rest.iter().try_fold(find(names, first.of(text))?, |symbol, step| {
            match (step, self.type_of(&symbol)) {
                (Step::Name(name), _) => find(&self.members(&symbol), name.of(text)),
                (Step::Call, ty) => ty.cloned().map(Symbol::Other),
                (Step::Index(_), Some(Type::List(item))) => Some(Symbol::Other((**item).clone())),
                (Step::Index(key), Some(Type::Record(record))) => {
                    let ty = record.entry(&crate::syntax::scan::unquote(key.of(text)));
                    ty.or(record.fields.first().map(|field| &field.ty)).cloned().map(Symbol::Other)
                }
                _ => None,
            }
        })
    }

    /// What may follow it after a dot.
    pub fn members(&self, symbol: &Symbol) -> Names {
        let program = self.program();
        let def = if let Symbol::Named(name) = symbol { self.def(*name) } else { None };
        match (def.map(|id| &program[id].kind), self.type_of(symbol)) {
            (Some(DefKind::Import(file)), _) => self.module(*file),
            (Some(DefKind::Routine(_)), _) => Names::new(),
            (_, Some(Type::Record(record))) if !matches!(symbol, Symbol::Block(_)) => {
                let later = record.later.iter().map(|(name, ty)| (&**name, ty));
                let entries = record.entries().map(|(key, field)| (key, &field.ty)).chain(later);
                entries
                    .filter(|(key, _)| crate::syntax::is_name(key))
                    .map(|(key, ty)| (key.into(), program.index.entry(record, key, ty)))
                    .collect()
            }
            _ => Names::new(),
        }
    }

    fn declared_in(&self, def: &Def) -> impl Iterator<Item = (Location, DeclarationKind)> {
        let place = |offset| Span { start: offset, end: offset }.at(def.name.file);
        let inside = self
            .program()
            .index
            .declared
            .range(place(def.statement.start)..place(def.statement.end));
        inside.map(|(name, (kind, _))| (*name, *kind))
    }

    fn module(&self, file: FileId) -> Names {
        let program = self.program();
        let std_name =
            program.modules[file.0 as usize].as_ref().and_then(|module| module.std_name.as_deref());
        let defs = program.defs.iter().filter(|def| def.name.file == file);
        let mut names: Names =
            defs.map(|def| (self.text(def.name).into(), Symbol::Named(def.name))).collect();
        if let Some(module) = std_name {
            names.retain(|(name, _)| file == FileId::ROOT || !name.starts_with('_'));
            names.extend(
                blocks(module)
                    .into_iter()
                    .filter(|(name, _)| file == FileId::ROOT || !name.starts_with('_')),
            );
        }
        names
    }
}

fn blocks(module: &str) -> Names {
    Registry::default()
        .members(module)
        .map(|(name, block)| (name.into(), Symbol::Block(block.clone())))
        .collect()
}
