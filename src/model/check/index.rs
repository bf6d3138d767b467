//! Fills the [`Index`](crate::model::index::Index) as names are resolved, if that was asked for.

use super::names::Meaning;
use super::{Checker, Local};
use crate::model::index::{DeclarationKind, Detail, Mention, MentionKind, Origin, Symbol};
use crate::model::program::{Callee, DefKind};
use crate::source::Span;
use crate::value::{RecordType, Type};

impl Checker<'_> {
    pub(super) fn is_indexing(&self) -> bool {
        self.index.detail == Detail::Mentions
    }

    fn note(&mut self, span: Span, how: MentionKind, symbol: impl FnOnce(&Self) -> Option<Symbol>) {
        if self.is_indexing()
            && let Some(symbol) = symbol(self)
        {
            self.index.mentions.push(Mention { at: self.at(span), symbol, how });
        }
    }

    pub(super) fn note_name(&mut self, span: Span, meaning: &Meaning) {
        self.note(span, MentionKind::Names, |this| match meaning {
            Meaning::Local(local) => {
                Some(Symbol::Named(this.at(this.frame.locals[*local as usize].name)))
            }
            Meaning::Def(id) => Some(Symbol::Named(this.defs[id.0 as usize].name)),
            Meaning::Block(block) => Some(Symbol::Block(block.clone())),
            Meaning::Function(function) => Some(Symbol::Function(function)),
            Meaning::Level(_) => Some(Symbol::Other(Type::Level)),
            Meaning::Error => None,
        });
    }

    pub(super) fn note_input(
        &mut self,
        span: Span,
        how: MentionKind,
        callee: &Callee,
        port: usize,
    ) {
        self.note(span, how, |this| match callee {
            Callee::Block(block) => Some(Symbol::Input(block.clone(), port)),
            Callee::Routine(id) => match &this.defs[id.0 as usize].kind {
                DefKind::Routine(routine) => Some(Symbol::Named(routine.inputs[port])),
                _ => None,
            },
        });
    }

    pub(super) fn note_entry(
        &mut self,
        span: Span,
        how: MentionKind,
        record: &RecordType,
        key: &str,
    ) {
        self.note(span, how, |this| Some(this.index.entry(record, key, record.named(key)?)));
    }

    /// The names of a function or a component, of which the first are its inputs.
    pub(super) fn note_locals(&mut self, inputs: usize) {
        for &local in self.frame.names.values().filter(|_| self.index.detail > Detail::Nothing) {
            let kind = if (local as usize) < inputs {
                DeclarationKind::Input
            } else {
                DeclarationKind::Local
            };
            let Local { name, ty, .. } = &self.frame.locals[local as usize];
            self.index.declared.insert(name.at(self.frame.file), (kind, ty.clone()));
        }
    }

    pub(super) fn note_variable(&mut self, name: Span, ty: &Type) {
        if self.is_indexing() {
            self.index.declared.insert(self.at(name), (DeclarationKind::Variable, ty.clone()));
        }
    }

    /// `names` are the first keys of the record `ty`; `block` gives any others.
    pub(super) fn note_keys(
        &mut self,
        ty: &Type,
        kind: DeclarationKind,
        names: &[Span],
        block: Option<&Callee>,
    ) {
        let Type::Record(record) = ty else { return };
        if self.is_indexing() {
            let places: Vec<_> = names.iter().map(|&name| self.at(name)).collect();
            let fields = record.fields.iter().map(|field| (kind, field.ty.clone()));
            self.index.declared.extend(places.iter().copied().zip(fields));
            let block =
                if let Some(Callee::Block(block)) = block { Some(block.clone()) } else { None };
            self.index.add_origin(ty, || Origin::Written(places, block));
        }
    }

    pub(super) fn note_outputs(&mut self, ty: &Type, callee: &Callee) {
        if let Callee::Block(block) = callee
            && self.index.detail > Detail::Nothing
        {
            self.index.add_origin(ty, || Origin::Block(block.clone()));
            let Type::Record(record) = ty else { return };
            for (name, later) in &record.later {
                self.index.add_origin(later, || Origin::LaterOutput(block.clone(), name.clone()));
            }
        }
    }
}
