//! The limits on what a model may expand to.

use super::Expander;
use crate::model::program::Cost;
use crate::source::{Diagnostic, DiagnosticCode, Location};

const MAX_BLOCKS: u64 = 5_000_000;
pub(super) const MAX_ITEMS: u64 = 50_000_000;
/// Operators and visits of list items, which take time even where they take no memory.
const MAX_WORK: u64 = 400_000_000;
/// Blocks, and the operators that depend on parameters.
const MAX_NODES: usize = 25_000_000;
/// Expressions within each other, through all open calls. The stack has room for these.
const MAX_DEPTH: usize = 10_000;

#[derive(Default)]
pub(super) struct Budget {
    pub used: Cost,
    work: u64,
    wires: u64,
    pub depth: usize,
    /// Once there is one, nothing more is expanded.
    pub refusal: Option<Diagnostic>,
}

impl Budget {
    /// Why `more` would be too much.
    pub fn excess(&self, more: Cost) -> Option<&'static str> {
        let all = self.used.plus(more);
        if all.blocks > MAX_BLOCKS {
            Some("the model expands to more than 5 million blocks")
        } else if all.items > MAX_ITEMS {
            Some("the model expands to more than 50 million list items and calls")
        } else {
            None
        }
    }
}

impl Expander<'_> {
    pub(super) fn halted(&self) -> bool {
        self.budget.refusal.is_some()
    }

    #[cold]
    pub(super) fn refuse(&mut self, at: Location, message: &str) {
        if !self.halted() {
            let help = "make ranges shorter or nesting flatter; \
                        equal parts can be one block with their rates added up";
            let limit = Diagnostic::new(DiagnosticCode::Limit, at, message).help(help);
            self.budget.refusal = Some(self.graph.placed(limit, self.context.scope));
        }
    }

    /// Whether there is room for `cost`, which is certain to follow.
    pub(super) fn affords(&mut self, at: Location, cost: Cost) -> bool {
        if let Some(message) = self.budget.excess(cost) {
            self.refuse(at, message);
        }
        !self.halted()
    }

    pub(super) fn spend(&mut self, at: Location, cost: Cost) -> bool {
        let afforded = self.affords(at, cost);
        self.budget.used = self.budget.used.plus(cost);
        afforded
    }

    /// A list that many ports take is a wire to each of them for each item.
    pub(super) fn affords_wires(&mut self, at: Location, wires: u32) -> bool {
        self.budget.wires += u64::from(wires);
        if self.budget.wires > MAX_ITEMS {
            self.refuse(at, "the model expands to more than 50 million wires");
        }
        !self.halted()
    }

    #[inline]
    pub(super) fn work(&mut self, at: Location, steps: u32) -> bool {
        self.budget.work += u64::from(steps);
        if self.budget.work > MAX_WORK {
            self.refuse(at, "the model takes more than 400 million steps to expand");
        } else if self.budget.depth > MAX_DEPTH {
            self.refuse(at, "expressions and calls are nested too deep");
        } else if self.graph.dag.node_count() > MAX_NODES {
            self.refuse(at, "the model expands to more than 25 million blocks and operators");
        }
        !self.halted()
    }
}
