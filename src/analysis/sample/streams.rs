//! The random numbers of a sample.

use rand::Rng;

use crate::eval::batch::stream_of;
use crate::math::random::{Generator, stream};

/// The name of the stream that seeds the blocks. No parameter has such a name.
pub(super) const BLOCKS: &str = "(blocks)";

/// Each name has a stream of its own, with a number for each sample. So a sample is the same
/// whichever thread takes it, and whatever other parameters the model has.
pub(super) fn numbers(seed: u64, name: &str, start: u64) -> Generator {
    let mut random = stream(seed, stream_of(name));
    // A number takes two words of the stream.
    random.set_word_pos(2 * u128::from(start));
    random
}

/// A number between 0 and 1 that is neither: the middle of one of 2^52 equal steps.
pub(super) fn uniform(random: &mut Generator) -> f64 {
    const BITS: u32 = 52;
    let step = random.next_u64() >> (u64::BITS - BITS);
    (step as f64 + 0.5) / (1u64 << BITS) as f64
}
