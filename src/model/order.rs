//! Puts statements in an order in which each follows those that it mentions.

use crate::source::{Diagnostic, DiagnosticCode, Location};

/// For each statement, the statements that it mentions and where.
#[derive(Default)]
pub(super) struct Mentions {
    /// The mentions of all statements, one statement after the other.
    all: Vec<(u32, Location)>,
    /// For each statement, where its mentions end in `all`.
    ends: Vec<u32>,
}

/// One loop hides few others, and a tangle may hold very many.
const MAX_CYCLES: usize = 20;

impl Mentions {
    pub fn add(&mut self, statement: u32, at: Location) {
        self.all.push((statement, at));
    }

    /// Goes on to the next statement.
    pub fn close(&mut self) {
        self.ends.push(self.all.len() as u32);
    }

    /// A topological order, by a depth-first search with a stack of its own.
    /// It keeps the written order where it can. A mention that closes a loop is only reported.
    pub fn order(&self, name: impl Fn(u32) -> String, report: &mut Vec<Diagnostic>) -> Vec<u32> {
        const NEW: u32 = u32::MAX;
        const DONE: u32 = u32::MAX - 1;
        let start = |statement: u32| {
            statement.checked_sub(1).map_or(0, |before| self.ends[before as usize])
        };
        // A statement that is neither new nor done has its depth on the stack here.
        let mut state = vec![NEW; self.ends.len()];
        let mut order = Vec::with_capacity(state.len());
        // Each open statement, with the position of its next mention.
        let mut stack = Vec::new();
        let mut cycles = 0;
        for root in 0..state.len() as u32 {
            if state[root as usize] == NEW {
                state[root as usize] = 0;
                stack.push((root, start(root)));
            }
            while let Some((statement, next)) = stack.last_mut() {
                if *next == self.ends[*statement as usize] {
                    state[*statement as usize] = DONE;
                    order.push(*statement);
                    stack.pop();
                    continue;
                }
                let target = self.all[*next as usize].0;
                *next += 1;
                match state[target as usize] {
                    NEW => {
                        state[target as usize] = stack.len() as u32;
                        stack.push((target, start(target)));
                    }
                    depth if depth != DONE && cycles < MAX_CYCLES => {
                        cycles += 1;
                        let steps = stack[depth as usize..].iter();
                        let steps = steps.map(|&(statement, next)| {
                            (name(statement), self.all[next as usize - 1].1)
                        });
                        let help =
                            "nothing may depend on itself, and there is no recursion; cut the loop";
                        report.push(cycle(&steps.collect::<Vec<_>>(), "needs").help(help));
                    }
                    _ => {}
                }
            }
        }
        order
    }
}

/// Each step is a name and the place where it mentions the next; the last mentions the first.
pub(super) fn cycle(steps: &[(String, Location)], verb: &str) -> Diagnostic {
    const SHOWN: usize = 8;
    let mut names: Vec<_> = steps.iter().take(SHOWN).map(|step| step.0.as_str()).collect();
    names.extend((steps.len() > SHOWN).then_some("…"));
    let message = format!("`{0}` {verb} itself: {1} → {0}", steps[0].0, names.join(" → "));
    let label = |index: usize| {
        format!("`{}` {verb} `{}`", steps[index].0, steps[(index + 1) % steps.len()].0)
    };
    let first = Diagnostic::new(DiagnosticCode::Cycle, steps[0].1, message).label(label(0));
    (1..steps.len().min(SHOWN)).fold(first, |all, index| all.related(steps[index].1, label(index)))
}
