//! The task graph: which process waits for which.

use super::time::Time;

/// Data that one process sends to another. It takes `time` on the bus if they are on different
/// nodes.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) time: Time,
}

/// The messages of an application, as a directed acyclic graph over its processes.
#[derive(Clone, Debug)]
pub(crate) struct PrecedenceGraph {
    pub(crate) messages: Vec<Message>,
    /// The processes, each after those that it waits for.
    pub(super) order: Vec<usize>,
    /// By process, the messages that it receives.
    pub(super) inputs: Vec<Vec<usize>>,
    /// By process, the messages that it sends.
    pub(super) outputs: Vec<Vec<usize>>,
}

/// Messages that form a loop, in its direction. The one that was listed last comes last.
#[derive(Debug, PartialEq)]
pub(crate) struct Cycle(pub(crate) Vec<usize>);

impl PrecedenceGraph {
    /// Sorts the processes topologically (Kahn's algorithm), or finds a cycle.
    pub(crate) fn new(processes: usize, messages: Vec<Message>) -> Result<Self, Cycle> {
        let mut inputs = vec![Vec::new(); processes];
        let mut outputs = inputs.clone();
        for (index, message) in messages.iter().enumerate() {
            inputs[message.to].push(index);
            outputs[message.from].push(index);
        }
        let mut awaited: Vec<usize> = inputs.iter().map(Vec::len).collect();
        let mut order: Vec<usize> =
            (0..processes).filter(|&process| awaited[process] == 0).collect();
        let mut done = 0;
        while let Some(&process) = order.get(done) {
            done += 1;
            for receiver in outputs[process].iter().map(|&index| messages[index].to) {
                awaited[receiver] -= 1;
                if awaited[receiver] == 0 {
                    order.push(receiver);
                }
            }
        }
        let graph = Self { messages, order, inputs, outputs };
        match awaited.iter().position(|&count| count > 0) {
            Some(stuck) => Err(graph.cycle_before(stuck, &awaited)),
            None => Ok(graph),
        }
    }

    /// Each process that is stuck waits for another that is, so walking backwards must close a
    /// loop.
    fn cycle_before(&self, mut process: usize, awaited: &[usize]) -> Cycle {
        let mut visited_at = vec![None; awaited.len()];
        let mut walk = Vec::new();
        while visited_at[process].is_none() {
            visited_at[process] = Some(walk.len());
            let input =
                self.inputs[process].iter().find(|&&index| awaited[self.messages[index].from] > 0);
            let input = *input.expect("a stuck process has a stuck sender");
            walk.push(input);
            process = self.messages[input].from;
        }
        let mut cycle = walk.split_off(visited_at[process].unwrap_or(0));
        cycle.reverse();
        let last = (0..cycle.len()).max_by_key(|&position| cycle[position]).unwrap_or(0);
        cycle.rotate_left(last + 1);
        Cycle(cycle)
    }

    pub(super) fn received(&self, process: usize) -> impl Iterator<Item = &Message> {
        self.inputs[process].iter().map(|&index| &self.messages[index])
    }

    pub(super) fn sent(&self, process: usize) -> impl Iterator<Item = &Message> {
        self.outputs[process].iter().map(|&index| &self.messages[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(edges: &[(usize, usize)]) -> Result<PrecedenceGraph, Cycle> {
        PrecedenceGraph::new(
            5,
            edges.iter().map(|&(from, to)| Message { from, to, time: 1 }).collect(),
        )
    }

    #[test]
    fn senders_come_first() {
        assert_eq!(graph(&[(4, 3), (3, 0), (4, 0), (0, 1)]).unwrap().order, [2, 4, 3, 0, 1]);
    }

    #[test]
    fn a_cycle_leaves_out_what_only_hangs_on_it() {
        assert_eq!(
            graph(&[(3, 0), (2, 3), (4, 1), (3, 1), (1, 2)]).unwrap_err(),
            Cycle(vec![1, 3, 4])
        );
        assert_eq!(graph(&[(0, 1), (2, 2)]).unwrap_err(), Cycle(vec![1]));
    }
}
