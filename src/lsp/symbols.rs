//! Which symbol a name stands for, from the checker's index.

use super::analysis::Analysis;
use crate::model::index::{Mention, MentionKind, Symbol};
use crate::model::program::DefId;
use crate::source::{FileId, Location};

impl Analysis {
    /// Every name in every file of the model, in no order.
    pub fn mentions(&self) -> impl Iterator<Item = Mention> {
        let program = self.program();
        let declared =
            program.defs.iter().map(|def| def.name).chain(program.index.declared.keys().copied());
        let declared = declared.map(|at| Mention {
            at,
            symbol: Symbol::Named(at),
            how: MentionKind::Declares,
        });
        declared.chain(program.index.mentions.iter().cloned())
    }

    /// The name in the root file that `offset` is in or next to.
    pub fn mention_at(&self, offset: u32) -> Option<Mention> {
        let touches = |at: Location| {
            at.file == FileId::ROOT && (at.span.start..=at.span.end).contains(&offset)
        };
        self.mentions().find(|mention| mention.how != MentionKind::Spreads && touches(mention.at))
    }

    /// The top-level definition whose name stands there.
    pub fn def(&self, name: Location) -> Option<DefId> {
        self.program()
            .defs
            .binary_search_by_key(&name, |def| def.name)
            .ok()
            .map(|index| DefId(index as u32))
    }

    /// The mentions of a symbol of `model`, which may be another one that shares its file.
    pub fn mentions_of(&self, symbol: &Symbol, model: &Self) -> Vec<Mention> {
        let here = match symbol {
            Symbol::Named(at) => {
                self.file(model.identity(at.file)).map(|file| Symbol::Named(at.span.at(file)))
            }
            other => Some(other.clone()),
        };
        let mut found: Vec<_> =
            self.mentions().filter(|mention| Some(&mention.symbol) == here.as_ref()).collect();
        found.sort_by_key(|mention| mention.at);
        found.dedup_by_key(|mention| mention.at);
        found
    }
}
