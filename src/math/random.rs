//! Random streams that stay the same across releases and thread counts.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Gamma};

/// A named algorithm, because `StdRng` may change between versions of `rand`.
pub(crate) type Generator = ChaCha8Rng;

/// The stream of run `index`: it depends on nothing but the seed and the index.
pub(crate) fn stream(seed: u64, index: u64) -> Generator {
    let mut generator = Generator::seed_from_u64(seed);
    generator.set_stream(index);
    generator
}

/// Gives a weight for each of some positive shapes. Over their sum, the weights are a draw from the
/// Dirichlet distribution of those shapes.
pub(crate) type Dirichlet<'a> = dyn FnMut(&[f64]) -> Vec<f64> + 'a;

/// The weights of a [`Dirichlet`], at random.
pub(crate) fn dirichlet(shapes: &[f64], random: &mut Generator) -> Vec<f64> {
    let mut weights = Vec::new();
    for &shape in shapes {
        weights.push(Gamma::new(shape, 1.0).expect("the shape is positive").sample(random));
    }
    weights
}
