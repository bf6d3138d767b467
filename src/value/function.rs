//! The names and documentation of the built-in functions and distributions.

use super::{Distribution, Op};

/// A built-in function or distribution, as a model calls it.
#[derive(Debug)]
pub(crate) struct Function {
    pub name: &'static str,
    pub op: Op,
    pub inputs: &'static [&'static str],
    pub doc: &'static str,
}

const fn function(
    name: &'static str,
    op: Op,
    inputs: &'static [&'static str],
    doc: &'static str,
) -> Function {
    Function { name, op, inputs, doc }
}

pub(crate) const FUNCTIONS: &[Function] = &[
    function("exp", Op::Exp, &["x"], "e to the power of `x`."),
    function("ln", Op::Ln, &["x"], "The natural logarithm."),
    function("log10", Op::Log10, &["x"], "The logarithm to base 10."),
    function("sqrt", Op::Sqrt, &["x"], "The square root, of the unit too."),
    function("abs", Op::Abs, &["x"], "`x` without its sign."),
    function("floor", Op::Floor, &["x"], "The greatest whole number that is not above `x`."),
    function("ceil", Op::Ceil, &["x"], "The least whole number that is not below `x`."),
    function("expm1", Op::Expm1, &["x"], "exp(x) − 1, with all its digits for a tiny `x`."),
    function("ln1p", Op::Ln1p, &["x"], "ln(1 + x), with all its digits for a tiny `x`."),
    function("min", Op::Min, &["items"], "The least of a list, or of several arguments."),
    function("max", Op::Max, &["items"], "The greatest of a list, or of several arguments."),
    function(
        "sum",
        Op::Sum,
        &["items"],
        "The sum of a list, or of several arguments. Flows give a rate.",
    ),
    function("product", Op::Product, &["items"], "The product of a list, or of several arguments."),
    function(
        "len",
        Op::Len,
        &["items"],
        "The number of items in a list, or of entries in a record.",
    ),
    function("choose", Op::Choose, &["n", "k"], "The number of ways to pick `k` of `n`."),
    function(
        "binomial",
        Op::Binomial,
        &["k", "n", "p"],
        "The chance of exactly `k` hits in `n` trials.",
    ),
    function(
        "binomial_above",
        Op::BinomialAbove,
        &["k", "n", "p"],
        "The chance of more than `k` hits in `n` trials.",
    ),
    function(
        "poisson",
        Op::Poisson,
        &["k", "mean"],
        "The chance of exactly `k` events where `mean` are expected.",
    ),
    function(
        "interpolate",
        Op::Interpolate,
        &["x", "xs", "ys"],
        "Linear in a table. Outside the table is an error.",
    ),
    function(
        "close",
        Op::Close,
        &["a", "b", "relative_tolerance"],
        "Whether `a` and `b` differ by at most that share of the larger.",
    ),
    function(
        "_require",
        Op::Require,
        &["condition", "message", "x"],
        "`x` if the condition holds, else `out_of_range`. With it `std` refuses an input.",
    ),
    function(
        "normal",
        Op::Distribution(Distribution::Normal),
        &["mean", "sd"],
        "The normal distribution.",
    ),
    function(
        "lognormal",
        Op::Distribution(Distribution::Lognormal),
        &["median", "error_factor"],
        "The error factor is the 95th percentile over the median.",
    ),
    function(
        "uniform",
        Op::Distribution(Distribution::Uniform),
        &["low", "high"],
        "Every value between the two is as likely.",
    ),
    function(
        "triangular",
        Op::Distribution(Distribution::Triangular),
        &["low", "mode", "high"],
        "Most likely at `mode`, falling to nothing at both ends.",
    ),
    function(
        "beta",
        Op::Distribution(Distribution::Beta),
        &["alpha", "beta"],
        "For a ratio, with the mean alpha/(alpha + beta).",
    ),
];
