//! Random streams that stay the same across releases and thread counts.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// A named algorithm, because `StdRng` may change between versions of `rand`.
pub(crate) type Generator = ChaCha8Rng;

/// The stream of run `index`: it depends on nothing but the seed and the index.
pub(crate) fn stream(seed: u64, index: u64) -> Generator {
    let mut generator = Generator::seed_from_u64(seed);
    generator.set_stream(index);
    generator
}
