//! Whole blocks where flows are wanted: a part at a flow port, and a goal's `of` and `unrelated`.

use super::Expander;
use crate::blocks::{FaultClass, PerClass, split};
use crate::model::term::{Slot, Term, Trail};
use crate::source::Location;
use crate::value::{ValueError, is_sorted_output};

/// Which of a block's flows stand for it.
#[derive(Clone, Copy)]
enum Taking<'a> {
    /// All but the remainders of Splits. The text names the port, which must not get faults that
    /// the block has already sorted into classes.
    Named(&'a str),
    /// All but the remainders.
    Sorted,
    All,
}

impl Expander<'_> {
    /// Replaces each Split or instance in a flow by its named flows.
    pub(super) fn named_flows(&mut self, at: Location, flow: Term, port: &str) -> Term {
        if !self.work(at, flow.weight()) {
            Term::Error
        } else if has_record(&flow) {
            self.flows(at, flow, Taking::Named(port))
        } else {
            flow
        }
    }

    /// Every flow in the blocks, as one list.
    pub(super) fn all_flows(&mut self, at: Location, blocks: Term) -> Term {
        self.flows(at, blocks, Taking::All)
    }

    /// Adds each block's outputs that are named after a fault class to the goal's port for that.
    pub(super) fn hand_out(&mut self, at: Location, blocks: Term, ports: &mut [Option<Term>]) {
        let mut found = PerClass::<Vec<Term>>::default();
        if self.work(at, blocks.weight()) {
            self.sort_outputs(at, blocks, &mut found);
        }
        for class in FaultClass::ALL {
            let port = &mut ports[class.port()];
            let flows = std::mem::take(&mut found[class]).into_iter().chain(port.take());
            *port = Some(Term::group(None, flows.collect::<Box<_>>()));
        }
    }

    fn sort_outputs(&mut self, at: Location, blocks: Term, found: &mut PerClass<Vec<Term>>) {
        let Term::Group(group, trail) = &blocks else {
            // Only an error is no block here. It tells the lints that wires are missing.
            return found.residual.push(Term::Error);
        };
        for (position, item) in group.items.iter().enumerate() {
            let item = self.taken(item, *trail);
            match &group.keys {
                None => self.sort_outputs(at, item, found),
                Some(keys) if let Some(class) = FaultClass::named(&keys[position]) => {
                    found[class].push(self.sorted_flows(at, item));
                }
                Some(_) => {}
            }
        }
    }

    fn sorted_flows(&mut self, at: Location, output: Term) -> Term {
        if has_record(&output) { self.flows(at, output, Taking::Sorted) } else { output }
    }

    fn flows(&mut self, at: Location, term: Term, taking: Taking) -> Term {
        if !self.work(at, term.weight()) {
            return Term::Error;
        }
        let mut flows = Vec::new();
        match self.gather_flows(&term, Trail::default(), taking, None, &mut flows) {
            Ok(()) => Term::group(None, flows),
            Err(error) => self.report(error.at(at)),
        }
    }

    /// `output` is the name of the innermost output that holds `term`. A remainder that a component
    /// gives out under another name is a named flow like any other.
    fn gather_flows(
        &mut self,
        term: &Term,
        outer: Trail,
        taking: Taking,
        output: Option<&str>,
        flows: &mut Vec<Term>,
    ) -> Result<(), ValueError> {
        match self.taken(term, outer) {
            Term::Group(group, trail) => {
                for (position, item) in group.items.iter().enumerate() {
                    let name = group.keys.as_ref().map(|keys| &*keys[position]);
                    let before = flows.len();
                    self.gather_flows(item, trail, taking, name.or(output), flows)?;
                    if let (Taking::Named(port), Some(name)) = (taking, name)
                        && flows.len() > before
                        && is_sorted_output(name)
                    {
                        return Err(ValueError::sorted_block(port, "the outputs of a block", name));
                    }
                }
            }
            Term::Wire(slot, _) if !self.is_flow(slot) => {}
            Term::Wire(slot, _)
                if output == Some(split::REMAINDER)
                    && !matches!(taking, Taking::All)
                    && self.is_remainder(slot) => {}
            Term::Const(_) => {}
            flow @ (Term::Wire(..) | Term::Error) => flows.push(flow),
        }
        Ok(())
    }

    fn is_flow(&self, slot: Slot) -> bool {
        self.counting || self.graph.dag[self.graph.owner(slot)].gives_flows()
    }

    fn is_remainder(&self, slot: Slot) -> bool {
        !self.counting && self.graph.implied(slot) == Some(FaultClass::Safe)
    }
}

fn has_record(term: &Term) -> bool {
    term.keys().is_some() || (term.depth() > 1 && term.items().iter().any(has_record))
}
