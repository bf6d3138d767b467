//! Which sources of a goal get a row or a band of their own, and the row for the rest.

use crate::analysis::attribution::Contribution;
use crate::eval::Goal;

/// So many rows more are shown, rather than joined into one.
const SPARE_ROWS: usize = 2;

/// A row of any rank is shown if it has more than this share of the latent or the dropped faults.
const NOTABLE_LATENT: f64 = 0.1;
const NOTABLE_DROPPED: f64 = 0.25;

/// About `count` rows in their order, and the others: those with the most residual faults, and
/// those that hold much of the latent or dropped ones.
pub(super) fn leading<'a>(
    rows: &'a [Contribution],
    goal: &Goal,
    count: usize,
) -> (Vec<&'a Contribution>, Vec<&'a Contribution>) {
    let dropped: f64 = rows.iter().map(|row| row.dropped).sum();
    let count = if rows.len() <= count + SPARE_ROWS { rows.len() } else { count };
    let mut shown = Vec::new();
    let mut rest = Vec::new();
    for (rank, row) in rows.iter().enumerate() {
        let is_notable =
            row.latent > NOTABLE_LATENT * goal.latent || row.dropped > NOTABLE_DROPPED * dropped;
        if rank < count || is_notable {
            shown.push(row);
        } else {
            rest.push(row);
        }
    }
    (shown, rest)
}

/// One row for them all.
pub(super) fn joined<'a>(
    name: String,
    rows: impl IntoIterator<Item = &'a Contribution>,
) -> Option<Contribution> {
    let mut rows = rows.into_iter();
    let mut all = Contribution { name, double_count: None, ..rows.next()?.clone() };
    rows.for_each(|row| all.add(row));
    Some(all)
}
