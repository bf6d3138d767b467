//! What a block that moves faults says about itself.
//!
//! A flow block takes one stream of faults and divides it among its outputs. It states each
//! output's share as a product of [`Factor`]s. Its evaluation, the flow lints, the vector code of a
//! sweep, the derivatives, the attribution to sources, the export and the diagram follow from that.

use std::ops::RangeInclusive;

use super::arithmetic::Arithmetic;
use super::class::FaultClass;
use super::description::Description;
use super::error::BlockError;
use crate::value::Keys;

/// A block whose outputs are flows. Their shares must add up to 100%.
pub(crate) trait FlowBlock: Send + Sync {
    /// Its name, ports and documentation.
    fn describe(&self) -> Description;

    /// The position of the input that takes the faults.
    fn intake(&self) -> usize {
        0
    }

    /// What goes to the output at this position. `shares` are the names of the shares, for a block
    /// that takes named ones.
    fn outlet(&self, output: usize, shares: Option<&Keys>) -> Outlet;

    /// What its inputs must keep to, beyond their types.
    fn conditions(&self, _shares: Option<&Keys>) -> &'static [Condition] {
        &[]
    }
}

/// One factor of the share that an output gets. A port is given by its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Factor {
    /// The ratio at a port.
    Ratio(usize),
    /// 100% less the ratio at a port.
    Complement(usize),
    /// One of the named shares at a port.
    Share { port: usize, position: usize },
    /// What the named shares at a port leave.
    Remainder(usize),
}

/// One output of a flow block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outlet {
    factors: [Option<Factor>; Self::MAX_FACTORS],
    /// The class that the block means these faults to have at a goal, if it says so.
    pub class: Option<FaultClass>,
    /// If it is not wired to a goal that the block reaches, it counts there as `class`.
    is_implied: bool,
}

impl Outlet {
    const MAX_FACTORS: usize = 3;

    /// An output that gets all the faults.
    pub const ALL: Self = Self::new([]);

    /// An output that gets the input times these factors. It must be wired.
    pub const fn new<const N: usize>(product: [Factor; N]) -> Self {
        const { assert!(N <= Self::MAX_FACTORS) };
        let mut factors = [None; Self::MAX_FACTORS];
        let mut index = 0;
        while index < N {
            factors[index] = Some(product[index]);
            index += 1;
        }
        Self { factors, class: None, is_implied: false }
    }

    /// Says which port of a goal these faults belong at. A wire to a milder one gets a warning.
    pub const fn meant_as(self, class: FaultClass) -> Self {
        Self { class: Some(class), ..self }
    }

    /// The same, and the faults count there without a wire.
    pub const fn counted_as(self, class: FaultClass) -> Self {
        Self { is_implied: true, ..self.meant_as(class) }
    }

    /// The class that it counts as without a wire, if it needs none.
    pub fn implied(&self) -> Option<FaultClass> {
        self.class.filter(|_| self.is_implied)
    }

    pub fn factors(&self) -> impl Iterator<Item = Factor> + use<> {
        self.factors.into_iter().flatten()
    }

    /// The port of the coverage that these faults have escaped, if there is one.
    pub fn escaped(&self) -> Option<usize> {
        self.factors().find_map(|factor| match factor {
            Factor::Complement(port) => Some(port),
            Factor::Ratio(_) | Factor::Share { .. } | Factor::Remainder(_) => None,
        })
    }

    /// The rate at this output. `read` gives the number at a port: one of its named shares if a
    /// position is given, and else all that the port holds.
    pub fn rate<A: Arithmetic>(
        &self,
        math: &mut A,
        input: A::Number,
        mut read: impl FnMut(&mut A, usize, Option<usize>) -> A::Number,
    ) -> A::Number {
        let mut rate = input;
        for factor in self.factors() {
            let factor = match factor {
                Factor::Ratio(port) => read(math, port, None),
                Factor::Share { port, position } => read(math, port, Some(position)),
                Factor::Complement(port) => {
                    let ratio = read(math, port, None);
                    math.complement(ratio)
                }
                Factor::Remainder(port) => {
                    let total = read(math, port, None);
                    math.remainder(total)
                }
            };
            rate = math.multiply(rate, factor);
        }
        rate
    }
}

/// A range in which the number at a port must lie. For named shares, that is their sum.
pub(crate) struct Condition {
    pub port: usize,
    pub range: RangeInclusive<f64>,
    /// Words the error for a number outside the range.
    pub error: fn(f64) -> BlockError,
}
