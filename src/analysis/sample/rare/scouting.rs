//! Finds the regions that a fit has lost or blurred.
//!
//! A hit that no known region accounts for is moved to its design point, which then accounts for
//! all other hits of its region. Such hits come from the earlier rounds, and from scouts: wide
//! draws that are turned away from the known regions.

use super::condition::Condition;
use super::design_point::descend;
use super::region::{Boundary, Region};
use super::vector::{self, Point, add_scaled};
use crate::math::random::Generator;

/// The share of the budget for all of this, and that for the scouts alone.
const BUDGET: f64 = 0.22;
const SCOUT_BUDGET: f64 = 0.06;

/// Earlier hits are no longer followed once those that led to nothing new have cost this share.
const WASTED_BUDGET: f64 = 0.03;

/// The kinds of scouts, which take turns.
const KINDS: [Scout; 3] = [Scout::Normal(4.0), Scout::Vertex(4.0), Scout::Vertex(7.0)];

/// The scouts that are evaluated in one go.
const SCOUTS: u64 = 50;

/// A hit belongs to a known region if it goes this share of the way to each of its boundaries.
const BEHIND: f64 = 0.9;

/// A scout is turned away from a known region if it goes this share of the way.
const TOWARDS: f64 = 0.5;

/// Noise may leave a fitted centre short of its boundary, by up to this factor.
const FITTED_SHORTFALL: f64 = 1.1;

/// A region does not matter if it is guessed to be less likely than another by this factor.
const NEGLIGIBLE: f64 = 1e-3;

/// Near a known region, another counts if the logarithm of its guess is higher by this.
const CLEARLY_BETTER: f64 = 2.0;

pub(super) struct Regions {
    pub all: Vec<Region>,
    /// The budget ran out while most hits still led to new regions.
    pub is_cut_short: bool,
}

/// Gives `fitted` together with the regions that it lacks. `hits` are from all over the space.
pub(super) fn complete(
    fitted: Vec<Region>,
    hits: &[Point],
    condition: &mut Condition,
    random: &mut Generator,
) -> Regions {
    let limit = condition.used() + condition.portion(BUDGET);
    let mut scouting =
        Scouting { found: Vec::new(), known: Vec::new(), limit, useful: 0, wasted: 0 };
    let mut blurred = Vec::new();
    for region in fitted {
        let inside: Point = region.centre.iter().map(|x| x * FITTED_SHORTFALL).collect();
        if condition.holds(&inside) {
            let design = descend(inside, limit, condition);
            // A fit is poor at corners, and a descent at slanted boundaries.
            if design.bounded.is_empty() {
                scouting.add(region, false);
            } else {
                scouting.add(design, true);
            }
        } else {
            // It lies between regions, or inside a curved one, and accounts for no hit.
            blurred.push(region);
        }
    }
    scouting.explore(hits, condition, random);
    let is_spent = condition.used() + SCOUTS > limit;
    let is_cut_short = is_spent && scouting.useful > scouting.wasted;
    Regions { all: scouting.finish(blurred), is_cut_short }
}

#[derive(Clone, Copy)]
enum Scout {
    /// Each variable has this standard deviation. Such a scout can land in a band.
    Normal(f64),
    /// Each variable has this size and a random sign. One in 2^k such scouts finds a region in
    /// which k variables are extreme at once.
    Vertex(f64),
}

impl Scout {
    fn draw(self, dimensions: usize, random: &mut Generator) -> Point {
        match self {
            Self::Normal(spread) => vector::draw(dimensions, spread, random),
            Self::Vertex(size) => {
                vector::draw(dimensions, 1.0, random).iter().map(|x| size.copysign(*x)).collect()
            }
        }
    }
}

struct Found {
    region: Region,
    /// The centre is a design point, and not a mean.
    is_on_boundary: bool,
    log_guess: f64,
}

struct Scouting {
    found: Vec<Found>,
    /// The boundaries of each of those.
    known: Vec<Vec<Boundary>>,
    /// The number of evaluations at which it ends.
    limit: u64,
    /// The evaluations for hits that led to a new region, and for those that did not.
    useful: u64,
    wasted: u64,
}

impl Scouting {
    fn add(&mut self, region: Region, is_on_boundary: bool) {
        self.known.push(region.boundaries());
        self.found.push(Found { log_guess: region.log_guess(), region, is_on_boundary });
    }

    /// Both sources of hits take turns, so that neither uses up the budget.
    fn explore(&mut self, hits: &[Point], condition: &mut Condition, random: &mut Generator) {
        let rounds = (condition.portion(SCOUT_BUDGET) / SCOUTS).max(1) as usize;
        let mut hits = hits.chunks(hits.len().div_ceil(rounds).max(1));
        for kind in KINDS.into_iter().cycle().take(rounds) {
            if condition.used() + SCOUTS > self.limit {
                return;
            }
            let mut scouts = Vec::new();
            for _ in 0..SCOUTS {
                scouts.push(self.turned_away(kind.draw(condition.dimensions, random)));
            }
            for hit in condition.hits(scouts) {
                self.follow(&hit, condition);
            }
            for hit in hits.next().unwrap_or_default() {
                if self.wasted < condition.portion(WASTED_BUDGET) {
                    self.follow(hit, condition);
                }
            }
        }
    }

    fn follow(&mut self, hit: &Point, condition: &mut Condition) {
        let is_known = self
            .known
            .iter()
            .any(|boundaries| boundaries.iter().all(|boundary| boundary.reach(hit) >= BEHIND));
        let before = condition.used();
        if is_known || before >= self.limit {
            return;
        }
        let region = descend(hit.clone(), self.limit, condition);
        let cost = condition.used() - before;
        if adds_to(&self.found, &region) {
            self.useful += cost;
        } else {
            self.wasted += cost;
        }
        self.add(region, true);
    }

    /// Takes out of a point what leads to known regions, since there a hit would tell nothing new.
    fn turned_away(&self, mut point: Point) -> Point {
        for boundaries in &self.known {
            let by_reach =
                |a: &&Boundary, b: &&Boundary| a.reach(&point).total_cmp(&b.reach(&point));
            let Some(last) = boundaries.iter().min_by(by_reach) else { continue };
            let reach = last.reach(&point);
            if reach > TOWARDS {
                add_scaled(&mut point, -reach * last.distance, &last.normal);
            }
        }
        point
    }

    /// The regions that matter. Their shares are a start for tuning.
    fn finish(mut self, blurred: Vec<Region>) -> Vec<Region> {
        // The fitted ones come first, and then the likeliest.
        self.found.sort_by(|a, b| {
            a.is_on_boundary.cmp(&b.is_on_boundary).then(b.log_guess.total_cmp(&a.log_guess))
        });
        let mut kept = Vec::new();
        for found in self.found {
            if !found.is_on_boundary || adds_to(&kept, &found.region) {
                kept.push(found);
            }
        }
        let mut regions = blurred;
        let mut shares: Vec<f64> = kept.iter().map(|found| found.log_guess).collect();
        vector::normalise(&mut shares);
        for (Found { mut region, is_on_boundary, .. }, share) in kept.into_iter().zip(shares) {
            if is_on_boundary {
                region.move_inside();
            }
            region.share = region.share.max(share).max(NEGLIGIBLE);
            regions.push(region);
        }
        regions
    }
}

/// Whether a region is likely enough to matter, and not just a worse form of one of `others`.
fn adds_to(others: &[Found], region: &Region) -> bool {
    let log_guess = region.log_guess();
    others.iter().all(|other| {
        let is_repeated =
            other.region.is_near(region) && log_guess < other.log_guess + CLEARLY_BETTER;
        !is_repeated && log_guess > other.log_guess + NEGLIGIBLE.ln()
    })
}
