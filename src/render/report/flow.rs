//! The flow picture: a band from each source to each outcome, as wide as its rate.

use super::selection::{joined, leading};
use crate::analysis::attribution::Contribution;
use crate::blocks::asil::Metric;
use crate::blocks::{FaultClass, PerClass};
use crate::eval::Goal;
use crate::render::svg::{self, Anchor, Canvas, FAINT_INK, Font, INK, Picture, shortened};
use crate::units::print;

const SOURCES: usize = 10;
const NAME_LENGTH: usize = 42;

/// Of all bands together.
const THICKNESS: f64 = 260.0;

/// A band for any rate can still be seen.
const HAIRLINE: f64 = 0.6;

/// The harmless bands are true to scale while they are at most so many times the harmful ones.
const TRUE_HARMLESS_RATIO: f64 = 4.0;

/// If only the widest band is cut, the harmless ones may be so many times the harmful ones. It is
/// then drawn wider than the next by the second factor.
const ONE_CUT_HARMLESS_RATIO: f64 = 8.0;
const CUT_BAND_LEAD: f64 = 1.2;

const SOURCE_ROWS: Rows = Rows { least_height: 13.0, gap: 7.0 };
const OUTCOME_ROWS: Rows = Rows { least_height: 30.0, gap: 14.0 };

const SPAN: i32 = 380;
const BAR: i32 = 8;
const MARGIN: i32 = 4;
/// Between a bar and its label, and between a source's name and its rate.
const LABEL_GAP: i32 = 6;
const RATE_GAP: i32 = 12;
const LEGEND_HEIGHT: i32 = 22;
const NAME: Font = Font { size: 12, bold: false };
const OUTCOME: Font = Font { size: 13, bold: true };

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Class(FaultClass),
    Dropped,
}

impl Outcome {
    fn all() -> impl Iterator<Item = Self> {
        FaultClass::ALL.into_iter().map(Self::Class).chain([Self::Dropped])
    }

    fn name(self) -> &'static str {
        match self {
            Self::Class(class) => class.name(),
            Self::Dropped => "dropped",
        }
    }

    fn colour(self) -> &'static str {
        match self {
            Self::Class(FaultClass::Residual) => svg::RESIDUAL,
            Self::Class(FaultClass::Latent) => svg::LATENT,
            Self::Class(FaultClass::Detected) => svg::DETECTED,
            Self::Class(FaultClass::Safe) => svg::SAFE,
            Self::Dropped => svg::DROPPED,
        }
    }

    /// Whether its bands may be drawn narrower than they are.
    fn is_harmless(self) -> bool {
        matches!(self, Self::Class(FaultClass::Detected | FaultClass::Safe))
    }
}

/// What becomes of one source.
struct Rates {
    classes: PerClass<f64>,
    dropped: f64,
}

impl Rates {
    fn get(&self, outcome: Outcome) -> f64 {
        match outcome {
            Outcome::Class(class) => self.classes[class],
            Outcome::Dropped => self.dropped,
        }
    }

    fn drawn(&self, outcome: Outcome, ceiling: f64) -> f64 {
        if outcome.is_harmless() { self.get(outcome).min(ceiling) } else { self.get(outcome) }
    }
}

/// The rate at which harmless bands are cut off, where they would crowd out the rest. A link's
/// corrected errors can outnumber all else a million times.
fn ceiling(rows: &[Rates]) -> f64 {
    let mut harmless = Vec::new();
    let mut harmful = 0.0;
    for row in rows {
        for outcome in Outcome::all() {
            if outcome.is_harmless() {
                harmless.push(row.get(outcome));
            } else {
                harmful += row.get(outcome);
            }
        }
    }
    if harmful == 0.0 || harmless.iter().sum::<f64>() <= TRUE_HARMLESS_RATIO * harmful {
        return f64::INFINITY;
    }
    harmless.sort_by(f64::total_cmp);
    // Often one band is the trouble, and all others can stay true. It is drawn about like the next.
    if let [others @ .., next, _] = &harmless[..]
        && others.iter().sum::<f64>() + 2.0 * next <= ONE_CUT_HARMLESS_RATIO * harmful
    {
        return (CUT_BAND_LEAD * next).max(harmful);
    }
    let mut room = harmful;
    for (index, &rate) in harmless.iter().enumerate() {
        let share = room / (harmless.len() - index) as f64;
        if rate > share {
            return share;
        }
        room -= rate;
    }
    f64::INFINITY
}

/// How the bars on one side stand above each other.
struct Rows {
    least_height: f64,
    gap: f64,
}

impl Rows {
    /// The tops of bars of these heights, and the height of all.
    fn stack(&self, heights: &[f64]) -> (Vec<f64>, f64) {
        let mut tops = Vec::new();
        let mut y = 0.0;
        for &height in heights {
            let row = if height > 0.0 { height.max(self.least_height) + self.gap } else { 0.0 };
            tops.push(y + (row - height) / 2.0);
            y += row;
        }
        (tops, y)
    }
}

/// None if no fault reaches the goal.
pub(super) fn picture(goal: &Goal, ranked: &[Contribution]) -> Option<Picture> {
    let (shown, rest) = leading(ranked, goal, SOURCES);
    let rest = joined(format!("{} more", rest.len()), rest);
    let sources: Vec<_> = shown.into_iter().chain(&rest).filter(|row| row.rate > 0.0).collect();
    let rows: Vec<_> =
        sources.iter().map(|row| Rates { classes: row.classes(), dropped: row.dropped }).collect();
    let ceiling = ceiling(&rows);
    let drawn = rows.iter().flat_map(|row| Outcome::all().map(|each| row.drawn(each, ceiling)));
    let whole = Some(drawn.sum::<f64>()).filter(|whole| *whole > 0.0)?;
    let thickness = |row: &Rates, outcome| {
        let rate = row.drawn(outcome, ceiling);
        if rate > 0.0 { (rate / whole * THICKNESS).max(HAIRLINE) } else { 0.0 }
    };
    let left_heights: Vec<f64> =
        rows.iter().map(|row| Outcome::all().map(|each| thickness(row, each)).sum()).collect();
    let right_heights: Vec<f64> =
        Outcome::all().map(|each| rows.iter().map(|row| thickness(row, each)).sum()).collect();
    let (mut lefts, left_height) = SOURCE_ROWS.stack(&left_heights);
    let (mut rights, right_height) = OUTCOME_ROWS.stack(&right_heights);
    let height = left_height.max(right_height);
    lefts.iter_mut().for_each(|y| *y += (height - left_height) / 2.0);
    rights.iter_mut().for_each(|y| *y += (height - right_height) / 2.0);

    let mut canvas = Canvas::default();
    let left = draw_sources(&mut canvas, &sources, &lefts, &left_heights)?;
    let right = left + SPAN;
    let mut width = right;
    let mut is_any_cut = false;
    for ((outcome, mut to), bar_height) in Outcome::all().zip(rights).zip(right_heights) {
        if bar_height == 0.0 {
            continue;
        }
        let rate = rows.iter().map(|row| row.get(outcome)).sum();
        width = width.max(draw_outcome(&mut canvas, outcome, rate, (right, to), bar_height));
        for ((source, row), from) in sources.iter().zip(&rows).zip(&mut lefts) {
            let thick = thickness(row, outcome);
            if thick == 0.0 {
                continue;
            }
            let rate = row.get(outcome);
            let is_cut = row.drawn(outcome, ceiling) < rate;
            is_any_cut |= is_cut;
            canvas.put(format_args!("<g>"));
            canvas.tooltip(&format!("{}: {} {}", source.name, print::fit(rate), outcome.name()));
            let outline = band(left, *from, to, thick);
            let paint = paint(outcome.colour(), is_cut);
            canvas.put(format_args!(r#"<path d="{outline}" {paint}/></g>"#));
            *from += thick;
            to += thick;
        }
    }
    let mut height = height as i32 + MARGIN;
    if is_any_cut {
        draw_legend(&mut canvas, left, height + MARGIN);
        height += LEGEND_HEIGHT;
    }
    Some(canvas.finish(width, height, &format!("From sources to outcomes at {}", goal.name)))
}

/// Gives where the bands start.
fn draw_sources(
    canvas: &mut Canvas,
    sources: &[&Contribution],
    tops: &[f64],
    heights: &[f64],
) -> Option<i32> {
    /// From the middle of a line of text to its base.
    const BASELINE: i32 = 4;
    let names: Vec<_> = sources.iter().map(|row| shortened(&row.name, NAME_LENGTH)).collect();
    let rates: Vec<_> = sources.iter().map(|row| print::fit(row.rate)).collect();
    let names_end = 2 * MARGIN + names.iter().map(|name| NAME.width(name)).max()?;
    let rates_end = names_end + RATE_GAP + rates.iter().map(|rate| NAME.width(rate)).max()?;
    let x = rates_end + LABEL_GAP;
    for (((name, rate), &top), &height) in names.iter().zip(&rates).zip(tops).zip(heights) {
        let y = draw_bar(canvas, (x, top), height, INK) + BASELINE;
        canvas.text((names_end, y), Anchor::End, NAME, INK, name);
        canvas.text((rates_end, y), Anchor::End, NAME, FAINT_INK, rate);
    }
    Some(x + BAR)
}

/// Gives where its labels end.
fn draw_outcome(
    canvas: &mut Canvas,
    outcome: Outcome,
    rate: f64,
    corner: (i32, f64),
    height: f64,
) -> i32 {
    /// From the middle of the bar to the base of each line.
    const NAME_BASELINE: i32 = -3;
    const RATE_BASELINE: i32 = 12;
    let rate = match outcome {
        Outcome::Class(FaultClass::Residual) => Metric::Pmhf.show(rate),
        _ => print::fit(rate),
    };
    let x = corner.0 + BAR + LABEL_GAP;
    let y = draw_bar(canvas, corner, height, outcome.colour());
    canvas.text((x, y + NAME_BASELINE), Anchor::Start, OUTCOME, outcome.colour(), outcome.name());
    canvas.text((x, y + RATE_BASELINE), Anchor::Start, NAME, INK, &rate);
    x + OUTCOME.width(outcome.name()).max(NAME.width(&rate)) + MARGIN
}

/// Gives the height of its middle.
fn draw_bar(canvas: &mut Canvas, (x, top): (i32, f64), height: f64, colour: &str) -> i32 {
    canvas.put(format_args!(
        r#"<rect x="{x}" y="{top:.1}" width="{BAR}" height="{height:.1}" fill="{colour}"/>"#
    ));
    (top + height / 2.0).round() as i32
}

fn draw_legend(canvas: &mut Canvas, x: i32, y: i32) {
    const SAMPLE_WIDTH: i32 = 24;
    const SAMPLE_HEIGHT: i32 = 10;
    let outline = format!("M{x} {y}h{SAMPLE_WIDTH}v{SAMPLE_HEIGHT}h-{SAMPLE_WIDTH}z");
    canvas.put(format_args!(r#"<path d="{outline}" {}/>"#, paint(svg::SAFE, true)));
    let note = "A band with a dashed edge is drawn narrower than its rate.";
    let start = (x + SAMPLE_WIDTH + 2 * MARGIN, y + SAMPLE_HEIGHT - 1);
    canvas.text(start, Anchor::Start, NAME, FAINT_INK, note);
}

/// The outline of a band whose upper edge goes from the height `from` to the height `to`.
fn band(left: i32, from: f64, to: f64, thickness: f64) -> String {
    let middle = left + SPAN / 2;
    let right = left + SPAN;
    let from_end = from + thickness;
    let to_end = to + thickness;
    format!(
        "M{left} {from:.1}C{middle} {from:.1} {middle} {to:.1} {right} {to:.1}V{to_end:.1}\
         C{middle} {to_end:.1} {middle} {from_end:.1} {left} {from_end:.1}z"
    )
}

fn paint(colour: &str, is_cut: bool) -> String {
    if is_cut {
        let edge = format!(r#"stroke="{colour}" stroke-width=".8" stroke-dasharray="4 3""#);
        format!(r#"fill="{colour}" fill-opacity=".13" {edge}"#)
    } else {
        format!(r#"fill="{colour}" fill-opacity=".5""#)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(residual: f64, latent: f64, detected: f64, safe: f64) -> Rates {
        Rates { classes: PerClass { residual, latent, detected, safe }, dropped: 0.0 }
    }

    #[test]
    fn only_harmless_bands_that_would_crowd_out_the_rest_are_cut() {
        assert_eq!(ceiling(&[row(10.0, 10.0, 50.0, 30.0)]), f64::INFINITY);
        assert_eq!(ceiling(&[row(0.0, 0.0, 1e9, 1.0)]), f64::INFINITY);
        assert_eq!(ceiling(&[row(60.0, 40.0, 1e9, 200.0)]), 240.0);
        // 100 FIT of room: the band of 20 fits, and the two large ones share the rest.
        assert_eq!(ceiling(&[row(60.0, 40.0, 1e9, 20.0), row(0.0, 0.0, 0.0, 500.0)]), 40.0);
    }
}
