//! Mathematics that knows neither the language nor any simulator: probabilities, distributions of
//! the time to failure, the statistics of counted runs, and streams of random numbers.

pub(crate) mod failure;
pub(crate) mod probability;
pub(crate) mod random;
pub(crate) mod tally;
