//! The distribution that importance sampling draws from: a mixture of normal distributions.

use rand_distr::Distribution;
use rand_distr::weighted::WeightedIndex;

use super::condition::{Condition, Outcome};
use super::region::{Boundary, Region};
use super::vector::{self, Point, add_scaled, dot, squared_distance};
use crate::math::random::Generator;

/// The share of all draws that keeps searching everywhere, so that a region which the mixture has
/// lost shows up as a large weight.
const DEFENSIVE_SHARE: f64 = 0.1;

/// The standard deviation of a component across the boundary of its region. The probability behind
/// a boundary at the distance d lies in a layer about 1/d thick. This covers such a layer from
/// d = 2.5 on, and leaves room for an error in the centre.
const NARROW: f64 = 0.35;

/// The share of a region's draws that relies on its boundaries.
const NARROW_SHARE: f64 = 0.6;

/// A point that was no miss.
pub(super) struct Trial {
    pub point: Point,
    pub outcome: Outcome,
    /// The logarithm of the density that it was drawn with.
    pub log_density: f64,
}

impl Trial {
    /// The logarithm of its weight in an estimate for variables of this standard deviation.
    pub fn log_weight(&self, spread: f64) -> f64 {
        vector::log_density(&self.point, spread) - self.log_density
    }
}

#[derive(Clone)]
struct Component {
    centre: Point,
    /// The standard deviation in the directions that are not narrow.
    spread: f64,
    /// It is [`NARROW`] across each of these.
    boundaries: Vec<Boundary>,
    share: f64,
    /// The position of the region that it draws for. The defensive component has none.
    region: Option<usize>,
}

impl Component {
    fn draw(&self, random: &mut Generator) -> Point {
        let mut point = vector::draw(self.centre.len(), self.spread, random);
        for Boundary { normal, .. } in &self.boundaries {
            let depth = dot(&point, normal);
            add_scaled(&mut point, (NARROW - 1.0) * depth, normal);
        }
        add_scaled(&mut point, 1.0, &self.centre);
        point
    }

    /// The logarithm of its density times its share.
    fn log_density(&self, point: &[f64]) -> f64 {
        let mut squared = squared_distance(point, &self.centre);
        for Boundary { normal, distance } in &self.boundaries {
            squared += (dot(point, normal) - distance).powi(2) * (NARROW.powi(-2) - 1.0);
        }
        let log_volume =
            point.len() as f64 * self.spread.ln() + self.boundaries.len() as f64 * NARROW.ln();
        self.share.ln() - log_volume - squared / (2.0 * self.spread * self.spread)
    }
}

pub(super) struct Proposal {
    components: Vec<Component>,
}

impl Proposal {
    /// All variables around zero, with this standard deviation.
    pub fn centred(dimensions: usize, spread: f64) -> Self {
        let centre = vec![0.0; dimensions];
        let only = Component { centre, spread, boundaries: Vec::new(), share: 1.0, region: None };
        Self { components: vec![only] }
    }

    /// A round component of this standard deviation for each region. `widest` is that of the
    /// defensive component.
    pub fn round(regions: &[Region], spread: f64, widest: f64) -> Self {
        Self::around(regions, spread, widest, 0.0)
    }

    /// For each region, a round component and one that is narrow across its boundaries.
    pub fn shaped(regions: &[Region], widest: f64) -> Self {
        Self::around(regions, 1.0, widest, NARROW_SHARE)
    }

    fn around(regions: &[Region], spread: f64, widest: f64, narrow_share: f64) -> Self {
        let mut components = Self::centred(regions[0].centre.len(), widest).components;
        components[0].share = DEFENSIVE_SHARE;
        // The root gives small regions more than their share, so that they are not lost.
        let sum: f64 = regions.iter().map(|region| region.share.sqrt()).sum();
        for (index, region) in regions.iter().enumerate() {
            let share = (1.0 - DEFENSIVE_SHARE) * region.share.sqrt() / sum;
            let round = Component {
                centre: region.centre.clone(),
                spread,
                boundaries: Vec::new(),
                share: share * (1.0 - narrow_share),
                region: Some(index),
            };
            if narrow_share > 0.0 {
                let boundaries = region.boundaries();
                let share = share * narrow_share;
                components.push(Component { boundaries, share, ..round.clone() });
            }
            components.push(round);
        }
        Self { components }
    }

    pub fn log_density(&self, point: &[f64]) -> f64 {
        vector::normalise(&mut self.log_densities(point))
    }

    fn log_densities(&self, point: &[f64]) -> Vec<f64> {
        self.components.iter().map(|component| component.log_density(point)).collect()
    }

    /// The positions of the regions that a point belongs to, each with the degree to which it does.
    /// A position may come several times.
    pub fn memberships(&self, point: &[f64]) -> Vec<(usize, f64)> {
        let mut regions = Vec::new();
        let mut degrees = Vec::new();
        for component in &self.components {
            if let Some(region) = component.region {
                regions.push(region);
                degrees.push(component.log_density(point));
            }
        }
        vector::normalise(&mut degrees);
        regions.into_iter().zip(degrees).collect()
    }

    /// Draws and evaluates `count` points. They are independent, as the interval assumes.
    pub fn trials(
        &self,
        count: u64,
        condition: &mut Condition,
        random: &mut Generator,
    ) -> Vec<Trial> {
        let shares = self.components.iter().map(|component| component.share);
        let choice = WeightedIndex::new(shares).expect("the shares add up to 1");
        let mut points = Vec::new();
        for _ in 0..count {
            points.push(self.components[choice.sample(random)].draw(random));
        }
        let outcomes = condition.outcomes(&points);
        let mut trials = Vec::new();
        for (point, outcome) in points.into_iter().zip(outcomes) {
            if outcome != Outcome::Miss {
                trials.push(Trial { log_density: self.log_density(&point), point, outcome });
            }
        }
        trials
    }

    pub fn hits(
        &self,
        count: u64,
        condition: &mut Condition,
        random: &mut Generator,
    ) -> Vec<Trial> {
        let mut trials = self.trials(count, condition, random);
        trials.retain(|trial| trial.outcome == Outcome::Hit);
        trials
    }
}
