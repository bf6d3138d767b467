//! The current values of names, in a line of text each.

use super::analysis::Analysis;
use crate::blocks::Role;
use crate::blocks::asil::Metric;
use crate::eval::Goal;
use crate::model::Term;
use crate::units::print;
use crate::value::{Gap, Type, show, sum};

/// How many items of a list or a record are shown.
const MAX_ITEMS: usize = 8;
const MAX_CHARACTERS: usize = 200;
/// Groups share their parts, so one may be too large to walk.
pub(super) const MAX_WEIGHT: u32 = 1_000_000;

impl Analysis {
    /// `None` if it could not be had. A `brief` one leaves out remainders that are zero.
    pub fn show(&self, term: &Term, ty: &Type, brief: bool) -> Option<String> {
        if term.weight() > MAX_WEIGHT {
            return None;
        }
        let text = match term.gap(&self.run.values) {
            Some(Gap::Pending) if term.keys().is_none() || self.is_all_pending(term) => {
                "not simulated".into()
            }
            Some(Gap::Failed | Gap::Deferred(_)) if term.keys().is_none() => return None,
            _ => self.parts(term, ty, brief)?,
        };
        let cut = text.char_indices().nth(MAX_CHARACTERS);
        Some(cut.map_or(text.clone(), |(at, _)| format!("{}…", &text[..at])))
    }

    fn is_all_pending(&self, term: &Term) -> bool {
        term.items().iter().all(|item| item.gap(&self.run.values).is_some())
    }

    fn parts(&self, term: &Term, ty: &Type, brief: bool) -> Option<String> {
        let run = &self.run;
        if let Some(goal) = self.goal(term) {
            return Some(metrics(goal));
        }
        let Term::Group(group, _) = term else { return Some(self.single(term, ty)) };
        if *ty == Type::Flow {
            let mut rates = Vec::new();
            term.for_each_leaf(&mut |flow| rates.push(run.value(flow).number()));
            return Some(print::fit(sum(rates)));
        }
        let is_idle = |item: &Term| {
            let implied = |&slot: &_| run.graph.implied(slot).is_some();
            brief
                && group.keys.is_some()
                && item.slot().filter(implied).is_some_and(|slot| run.rate(slot) == 0.0)
        };
        let mut shown = Vec::new();
        for (index, item) in group.items.iter().enumerate().filter(|(_, item)| !is_idle(item)) {
            if shown.len() == MAX_ITEMS {
                shown.push(format!("and {} more", group.items.len() - index));
                break;
            }
            let key = group.keys.as_ref().map_or("", |keys| &keys[index]);
            let Some(text) = self.show(item, show::part(ty, key), brief) else { continue };
            let text = if item.keys().is_some() { format!("{{{text}}}") } else { text };
            shown.push(if key.is_empty() { text } else { format!("{key} {text}") });
        }
        match group.keys {
            Some(_) => (!shown.is_empty()).then(|| shown.join(", ")),
            None => Some(format!("[{}]", shown.join(", "))),
        }
    }

    fn single(&self, term: &Term, ty: &Type) -> String {
        let graph = &self.run.graph;
        let value = self.run.value(term);
        let of_goal =
            term.slot().filter(|&slot| graph.dag[graph.owner(slot)].role() == Some(Role::Goal));
        let entry = of_goal.and_then(|slot| graph.output_name(slot).rsplit('.').next());
        let named =
            |metric: &Metric| entry.is_some_and(|entry| metric.name().eq_ignore_ascii_case(entry));
        match Metric::ALL.into_iter().find(named) {
            // A metric never rounds across a threshold.
            Some(metric) if !ty.scalar().is_some_and(|scalar| scalar.chosen) => {
                metric.show(value.number())
            }
            _ => show::for_people(&value, ty),
        }
    }

    /// The goal whose outputs these are.
    pub fn goal(&self, term: &Term) -> Option<&Goal> {
        let node = self.run.graph.block_of(term)?;
        self.run.goals.iter().find(|goal| goal.node == node)
    }
}

fn metrics(goal: &Goal) -> String {
    let deciding = goal.readings().into_iter().filter(|reading| reading.decides);
    let each: Vec<_> =
        deciding.map(|each| format!("{} {}", each.name(), each.metric.show(each.value))).collect();
    format!("{}: {}", goal.level.title(), each.join(", "))
}
