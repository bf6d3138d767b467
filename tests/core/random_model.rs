//! Random block diagrams, with what the test itself works out for them.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A block, and one of its outputs.
pub type Flow = (usize, usize);

#[derive(Clone, Debug)]
pub enum Kind {
    Source(f64),
    Sum,
    /// `dc` and `latent_dc`.
    Coverage(f64, f64),
    Split(f64, f64),
    /// `dc` and `self_test`. Its inputs are its own faults.
    Mechanism(f64, f64),
    /// A Coverage by the mechanism at this position, with that one's `dc` and its own `latent_dc`.
    Protected(usize, f64, f64),
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: Kind,
    pub inputs: Vec<Flow>,
    /// Written as an instance of a component that holds it.
    pub wrapped: bool,
}

#[derive(Clone, Debug)]
pub struct Diagram {
    pub blocks: Vec<Block>,
    /// The flows at the ports residual, latent, detected and safe, and then the blocks at `of`.
    pub goals: Vec<[Vec<Flow>; 5]>,
}

const SAFE: usize = 3;
const OF: usize = 4;

const COMPONENTS: &str = "component Join(input: flow) { out all = Sum(input) }
component Guard(input: flow, dc: ratio, latent_dc: ratio) { out inner = Coverage(input, dc, latent_dc) }
component Outer(input: flow, dc: ratio, latent_dc: ratio) { out guard = Guard(input, dc, latent_dc) }
component Modes(input: flow, shares: {ratio}) { out parts = Split(input, ..shares) }";

pub fn generator(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

impl Kind {
    /// How many of its outputs must be wired.
    fn owed(&self) -> usize {
        if let Self::Mechanism(..) = self { 0 } else { self.shares().len().min(2) }
    }

    /// The share of its input that each output gets.
    fn shares(&self) -> Vec<f64> {
        match *self {
            Self::Source(_) | Self::Sum => vec![1.0],
            Self::Mechanism(_, tested) => vec![1.0 - tested, tested],
            Self::Coverage(dc, reported) | Self::Protected(_, dc, reported) => {
                vec![1.0 - dc, dc * (1.0 - reported), dc * reported]
            }
            Self::Split(a, b) => vec![a, b, 1.0 - a - b],
        }
    }
}

impl Diagram {
    /// One that keeps both flow rules.
    pub fn new(random: &mut ChaCha8Rng) -> Self {
        let mut blocks: Vec<Block> = Vec::new();
        let mut open = Vec::<Flow>::new();
        let mut whole = Vec::<Flow>::new();
        let mut mechanisms = Vec::new();
        for _ in 0..random.random_range(3..16) {
            let index = blocks.len();
            let a = random.random_range(0.05..0.45);
            let b = random.random_range(0.05..0.45);
            let kind = match random.random_range(0..6) {
                choice if choice == 0 || open.len() < 2 => {
                    Kind::Source(random.random_range(10.0..500.0))
                }
                1 => Kind::Sum,
                2 => Kind::Coverage(2.0 * a, 2.0 * b),
                3 => Kind::Split(a, b),
                4 if let Some(&(by, dc)) = mechanisms.choose(random) => Kind::Protected(by, dc, b),
                _ => Kind::Mechanism(2.0 * a, 2.0 * b),
            };
            open.shuffle(random);
            let taken = if let Kind::Source(_) = kind { 0 } else { random.random_range(1..=2) };
            let inputs = open.split_off(open.len() - taken);
            let wrapped = random.random_bool(0.5);
            blocks.push(Block { kind: kind.clone(), inputs, wrapped });
            if let Kind::Mechanism(dc, _) = kind {
                // It covers a source of its own for every goal, so that it protects them all.
                mechanisms.push((index, dc));
                let source = Kind::Source(random.random_range(10.0..500.0));
                blocks.push(Block { kind: source, inputs: Vec::new(), wrapped });
                let inputs = vec![(index + 1, 0)];
                blocks.push(Block { kind: Kind::Protected(index, dc, a), inputs, wrapped });
                whole.push((index + 2, 0));
                continue;
            }
            // A third output need not be wired.
            for output in 0..kind.shares().len() {
                if output < kind.owed() || random.random_bool(0.3) {
                    open.push((index, output));
                }
            }
        }
        let goal = |random: &mut ChaCha8Rng| {
            let mut ports: [Vec<Flow>; 5] = Default::default();
            for &flow in &open {
                ports[*[0, 0, 1, 2, SAFE].choose(random).unwrap()].push(flow);
            }
            ports[OF].clone_from(&whole);
            ports
        };
        let goals = (0..random.random_range(1..4)).map(|_| goal(random)).collect();
        Self { blocks, goals }
    }

    fn name(&self, (block, output): Flow) -> String {
        let path = match (&self.blocks[block].kind, self.blocks[block].wrapped) {
            (Kind::Source(_), _) | (Kind::Sum, false) => "",
            (Kind::Sum, true) => ".all",
            (Kind::Mechanism(..), _) => [".latent", ".detected"][output],
            (Kind::Coverage(..), false) | (Kind::Protected(..), _) => {
                [".residual", ".latent", ".detected"][output]
            }
            (Kind::Coverage(..), true) => {
                [".guard.inner.residual", ".guard.inner.latent", ".guard.inner.detected"][output]
            }
            (Kind::Split(..), false) => [".a", ".b", ".safe"][output],
            (Kind::Split(..), true) => [".parts.a", ".parts.b", ".parts.safe"][output],
        };
        format!("b{block}{path}")
    }

    /// Each number is a parameter: `p3` and `q3` for the block `b3`.
    pub fn parameters(&self) -> Vec<(String, f64, &'static str)> {
        let of_block = |(index, block): (usize, &Block)| match block.kind {
            Kind::Source(rate) => vec![(format!("p{index}"), rate, " FIT")],
            Kind::Sum => Vec::new(),
            Kind::Protected(_, _, q) => vec![(format!("q{index}"), q, "")],
            Kind::Coverage(p, q) | Kind::Split(p, q) | Kind::Mechanism(p, q) => {
                vec![(format!("p{index}"), p, ""), (format!("q{index}"), q, "")]
            }
        };
        self.blocks.iter().enumerate().flat_map(of_block).collect()
    }

    /// A line for each statement.
    pub fn statements(&self) -> Vec<String> {
        let list = |flows: &[Flow]| {
            format!(
                "[{}]",
                flows.iter().map(|&flow| self.name(flow)).collect::<Vec<_>>().join(", ")
            )
        };
        let block = |(i, block): (usize, &Block)| {
            let input = list(&block.inputs);
            let call = match (&block.kind, block.wrapped) {
                (Kind::Source(_), false) => format!("BasicEvent(p{i})"),
                (Kind::Source(_), true) => format!("BasicEvent(p{i}, kind: \"transient\")"),
                (Kind::Sum, false) => format!("Sum({input})"),
                (Kind::Sum, true) => format!("Join({input})"),
                (Kind::Coverage(..), false) => {
                    format!("Coverage({input}, dc: p{i}, latent_dc: q{i})")
                }
                (Kind::Coverage(..), true) => format!("Outer({input}, p{i}, q{i})"),
                (Kind::Mechanism(..), _) => format!(
                    "Mechanism(p{i}, faults: {input}, self_test: q{i}, repair: q{i} * 9000 h)"
                ),
                (Kind::Protected(by, ..), _) => {
                    format!("Coverage({input}, by: b{by}, latent_dc: q{i})")
                }
                (Kind::Split(..), false) => format!("Split({input}, a: p{i}, b: q{i})"),
                (Kind::Split(..), true) => format!("Modes({input}, {{a: p{i}, b: q{i}}})"),
            };
            format!("b{i} = {call}")
        };
        let goal = |(i, ports): (usize, &[Vec<Flow>; 5])| {
            let wires: Vec<_> = ports[..OF].iter().map(|flows| list(flows)).collect();
            let whole: Vec<_> = ports[OF].iter().map(|(block, _)| format!("b{block}")).collect();
            let [wires, whole] = [wires, whole].map(|all| all.join(", "));
            format!("g{i} = ASIL({wires}, of: [{whole}], lifetime: 15 years)")
        };
        let parameters = self
            .parameters()
            .into_iter()
            .map(|(name, value, unit)| format!("param {name} = {value}{unit}"));
        let blocks = self.blocks.iter().enumerate().map(block);
        COMPONENTS
            .lines()
            .map(String::from)
            .chain(parameters)
            .chain(blocks)
            .chain(self.goals.iter().enumerate().map(goal))
            .collect()
    }

    pub fn text(&self) -> String {
        self.statements().join("\n")
    }

    pub fn rate(&self, (block, output): Flow) -> f64 {
        let Block { kind, inputs, .. } = &self.blocks[block];
        let input = if let Kind::Source(rate) = kind {
            *rate
        } else {
            inputs.iter().map(|&flow| self.rate(flow)).sum()
        };
        input * kind.shares()[output]
    }

    /// The flows that are wired to a port of the goal, by hand or through `of`.
    fn wired(&self, goal: usize, port: usize) -> Vec<Flow> {
        let ports = &self.goals[goal];
        let whole = ports[OF].iter().filter(|_| port != SAFE).map(|&(block, _)| (block, port));
        ports[port].iter().copied().chain(whole).collect()
    }

    /// What the goal should give for `residual` or `latent`.
    pub fn expected(&self, goal: usize, port: usize) -> f64 {
        let own_faults = self.search(goal).1.into_iter().map(|mechanism| (mechanism, 0));
        let flows = self.wired(goal, port).into_iter().chain(own_faults.filter(|_| port == 1));
        flows.map(|flow| self.rate(flow)).sum()
    }

    /// Every use of a flow on a way to the goal, and the mechanisms that protect the goal.
    fn search(&self, goal: usize) -> (Vec<Flow>, Vec<usize>) {
        let mut harmful: Vec<_> = (0..SAFE).flat_map(|port| self.wired(goal, port)).collect();
        let mut uses = [harmful.clone(), self.wired(goal, SAFE)].concat();
        let mut mechanisms = Vec::new();
        for (index, block) in self.blocks.iter().enumerate().rev() {
            let protects = mechanisms.contains(&index);
            if protects || uses.iter().any(|flow| flow.0 == index) {
                uses.extend(&block.inputs);
            }
            if protects || harmful.iter().any(|flow| flow.0 == index) {
                harmful.extend(&block.inputs);
                if let Kind::Protected(by, ..) = block.kind
                    && !mechanisms.contains(&by)
                {
                    mechanisms.push(by);
                }
            }
        }
        (uses, mechanisms)
    }

    pub fn drops(&self) -> bool {
        let all: Vec<_> = (0..self.goals.len()).map(|goal| self.search(goal)).collect();
        self.blocks.iter().enumerate().any(|(index, block)| {
            let reaches = |(uses, mechanisms): &&(Vec<Flow>, Vec<usize>)| {
                mechanisms.contains(&index) || uses.iter().any(|flow| flow.0 == index)
            };
            let lacks_output = |(uses, _): &(Vec<Flow>, _)| {
                (0..block.kind.owed()).any(|output| !uses.contains(&(index, output)))
            };
            let mut reached = all.iter().filter(reaches).peekable();
            reached.peek().is_none() || reached.any(lacks_output)
        })
    }

    pub fn doubles(&self) -> bool {
        (0..self.goals.len())
            .map(|goal| self.search(goal).0)
            .any(|uses| (1..uses.len()).any(|at| uses[..at].contains(&uses[at])))
    }

    /// Every port's list of flows.
    pub fn ports(&mut self) -> Vec<&mut Vec<Flow>> {
        self.blocks
            .iter_mut()
            .map(|block| &mut block.inputs)
            .chain(self.goals.iter_mut().flatten())
            .collect()
    }
}
