//! What each operator and built-in function computes.

use std::cmp::Ordering;

use super::{Distribution, Range, Value, ValueError};
use crate::math::probability;
use crate::source::DiagnosticCode;
use crate::units::{Dimension, print};

/// An operator or a built-in function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Not,
    /// Condition, then, else. A gap in the branch that is not taken does no harm.
    Select,
    /// A list and a position, or a record and a key.
    Index,
    Exp,
    Ln,
    Log10,
    Sqrt,
    Abs,
    Floor,
    Ceil,
    Expm1,
    Ln1p,
    // These five take one list.
    Min,
    Max,
    Sum,
    Product,
    Len,
    Choose,
    Binomial,
    BinomialAbove,
    Poisson,
    Interpolate,
    Close,
    /// Condition, message, and the number that it passes on.
    Require,
    /// Checks the arguments of a distribution, and gives `true`.
    Distribution(Distribution),
}

/// Two rates are equal within this relative distance. It is wide, as `1 - dc` cancels digits.
pub(crate) const RATE_TOLERANCE: f64 = 1e-12;

/// Other numbers get only their last bits, as a reliability of 1 − 1e-13 is not 1.
const ROUNDING_TOLERANCE: f64 = 2.0 * f64::EPSILON;

/// Numbers that differ only by rounding are equal, so that 100 FIT at `dc: 90%` is not below
/// 10 FIT.
#[inline]
pub(crate) fn compare(a: f64, b: f64, dimension: Dimension) -> Ordering {
    let tolerance = if dimension == Dimension::RATE { RATE_TOLERANCE } else { ROUNDING_TOLERANCE };
    if (a - b).abs() <= tolerance * a.abs().max(b.abs()) {
        Ordering::Equal
    } else {
        a.total_cmp(&b)
    }
}

/// Neumaier's compensated sum: its error does not grow with the number of terms.
pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut total = 0.0_f64;
    let mut lost = 0.0;
    for term in terms {
        let next = total + term;
        lost +=
            if total.abs() >= term.abs() { (total - next) + term } else { (term - next) + total };
        total = next;
    }
    total + lost
}

/// `0.1 * 30` is a hair over 3, and its ceiling is still 3.
fn snapped(number: f64) -> f64 {
    let whole = number.round();
    if compare(number, whole, Dimension::NONE).is_eq() { whole } else { number }
}

impl Op {
    /// Whether a comparison holds for operands in this order. `None` for other operators.
    pub fn holds(self, order: Ordering) -> Option<bool> {
        Some(match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            _ => return None,
        })
    }

    pub fn compares(self) -> bool {
        self.holds(Ordering::Equal).is_some()
    }

    /// An operator on one or two numbers. The result may be NaN or infinite.
    #[inline]
    pub fn arithmetic(self, a: f64, b: f64) -> Option<f64> {
        Some(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Negate => -a,
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Floor => snapped(a).floor(),
            Self::Ceil => snapped(a).ceil(),
            Self::Expm1 => a.exp_m1(),
            Self::Ln1p => a.ln_1p(),
            _ => return None,
        })
    }

    /// `dimension` is the result's, which the checker worked out.
    pub fn apply(self, inputs: &[Value], dimension: Dimension) -> Result<Value, ValueError> {
        let input = |index: usize| inputs.get(index).unwrap_or(&Value::Absent);
        let (a, b, c) = (input(0).number(), input(1).number(), input(2).number());
        let numbers = || input(0).items().iter().map(Value::number);
        let count = |number, what| Range::Count.check(number, Dimension::NONE, what);
        let chance = |number| Range::Probability.check(number, Dimension::NONE, "`p`");
        let empty = || {
            ValueError::out_of_range("an empty list has no least or greatest item")
                .help("give it an item")
        };
        let result = match self {
            _ if let Some(result) = self.arithmetic(a, b) => result,
            _ if self.compares() => {
                return Ok(Value::Bool(self.holds(order(input(0), input(1))) == Some(true)));
            }
            Self::Not => return Ok(Value::Bool(!input(0).is_true())),
            Self::Select => return Ok(input(if input(0).is_true() { 1 } else { 2 }).clone()),
            Self::Index => return index(input(0), input(1)),
            Self::Distribution(distribution) => {
                return distribution.check(a, b, c).map(|()| Value::Bool(true));
            }
            Self::Close => {
                let tolerance = Range::NotNegative.check(c, Dimension::NONE, "the tolerance")?;
                return Ok(Value::Bool((a - b).abs() <= tolerance * a.abs().max(b.abs())));
            }
            Self::Min | Self::Max => {
                let items = input(0).items().iter();
                let best = match self {
                    Self::Min => items.min_by(|a, b| exact_order(a, b)),
                    _ => items.max_by(|a, b| exact_order(a, b)),
                };
                return best.cloned().ok_or_else(empty);
            }
            Self::Require if input(0).is_true() => c,
            Self::Require => {
                return Err(ValueError::out_of_range(input(1).text())
                    .help("fix the arguments of this call"));
            }
            Self::Sum => sum(numbers()),
            Self::Product => numbers().product(),
            Self::Len => input(0).items().len() as f64,
            Self::Choose => probability::choose(count(a, "`n`")?, count(b, "`k`")?),
            Self::Binomial => probability::binomial(count(a, "`k`")?, count(b, "`n`")?, chance(c)?),
            Self::BinomialAbove => {
                probability::binomial_above(count(a, "`k`")?, count(b, "`n`")?, chance(c)?)
            }
            Self::Poisson => probability::poisson(
                count(a, "`k`")?,
                Range::NotNegative.check(b, Dimension::NONE, "`mean`")?,
            ),
            Self::Interpolate => interpolate(input(0), input(1).items(), input(2).items())?,
            _ => f64::NAN,
        };
        if result.is_finite() {
            return Ok(Value::Number(result, dimension));
        }
        let shown = print::rounded(a, 6);
        let message = match self {
            Self::Divide if b == 0.0 => "this divides by zero".into(),
            Self::Ln | Self::Log10 => format!("{shown} has no logarithm"),
            Self::Ln1p => format!("1 + {shown} has no logarithm"),
            Self::Sqrt => format!("{shown} has no square root"),
            Self::Power if a <= 0.0 => {
                format!("{shown} cannot be raised to {}", print::rounded(b, 6))
            }
            _ => "the result is too large for a number".into(),
        };
        Err(ValueError::out_of_range(message)
            .help("fix the operands, or guard this case with `if`"))
    }

    /// The position that `index` stands for in a list of `length` items.
    pub fn position(index: f64, length: usize) -> Result<usize, ValueError> {
        Range::Count
            .admit(index)
            .filter(|&index| index < length as f64)
            .map(|index| index as usize)
            .ok_or_else(|| {
                ValueError::out_of_range(format!(
                    "a list of {length} has no item {}",
                    print::exact(index)
                ))
                .help("items are counted from 0")
            })
    }
}

fn exact_order(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Value::Level(a), Value::Level(b)) => a.cmp(b),
        _ => a.number().total_cmp(&b.number()),
    }
}

/// Values that have no order are `Less` unless they are equal.
fn order(a: &Value, b: &Value) -> Ordering {
    let same = match (a, b) {
        (&Value::Number(a, dimension), &Value::Number(b, _)) => return compare(a, b, dimension),
        (Value::Level(a), Value::Level(b)) => return a.cmp(b),
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| order(a, b).is_eq())
        }
        (Value::Record(_), Value::Record(_)) => {
            a.items().len() == b.items().len()
                && a.entries().all(|(key, a)| b.field(key).is_some_and(|b| order(a, b).is_eq()))
        }
        _ => a == b,
    };
    if same { Ordering::Equal } else { Ordering::Less }
}

fn index(base: &Value, index: &Value) -> Result<Value, ValueError> {
    match base {
        Value::Record(record) => base
            .field(index.text())
            .cloned()
            .ok_or_else(|| ValueError::no_such_key(index.text(), &record.keys, None)),
        _ => Ok(base.items()[Op::position(index.number(), base.items().len())?].clone()),
    }
}

fn interpolate(x: &Value, xs: &[Value], ys: &[Value]) -> Result<f64, ValueError> {
    if xs.len() != ys.len() || xs.len() < 2 {
        let message = format!("the table has {} values of x and {} of y", xs.len(), ys.len());
        return Err(ValueError::new(DiagnosticCode::OutOfRange, message)
            .help("give as many of each, and at least two"));
    }
    // A table may fall as well as rise.
    let sign = (xs[1].number() - xs[0].number()).signum();
    let key = |value: &Value| sign * value.number();
    if !xs.is_sorted_by(|a, b| key(a) < key(b)) {
        return Err(ValueError::out_of_range("the table's values of x are not in order")
            .help("sort them, and give each once"));
    }
    let (first, last) = (&xs[0], &xs[xs.len() - 1]);
    let beside = |end| compare(key(x), key(end), Dimension::NONE);
    if beside(first).is_lt() || beside(last).is_gt() {
        let [x, first, last] = [x, first, last]
            .map(|value| value.quantity().map(print::for_people).unwrap_or_default());
        return Err(ValueError::out_of_range(format!(
            "{x} is outside the table, which runs from {first} to {last}"
        ))
        .help("extend the table; nothing is extrapolated"));
    }
    let right = xs.partition_point(|each| key(each) <= key(x)).clamp(1, xs.len() - 1);
    let (x0, x1) = (xs[right - 1].number(), xs[right].number());
    let share = ((x.number() - x0) / (x1 - x0)).clamp(0.0, 1.0);
    Ok(ys[right - 1].number() * (1.0 - share) + ys[right].number() * share)
}
