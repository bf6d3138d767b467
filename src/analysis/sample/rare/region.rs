//! A part of the space in which the condition holds, and the boundaries that it lies behind.

use super::vector::{Point, add_scaled, dot, squared_distance, squared_length};

/// What is left of a centre beside its bounded variables is a boundary too, if it is this long.
const LEAST_DISTANCE: f64 = 1.0;

/// Two centres stand for one region if their squared distance is less than this share of the
/// squared length of the second.
const NEAR: f64 = 0.25;

#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// The mean of the variables there.
    pub centre: Point,
    /// Its share of the probability.
    pub share: f64,
    /// The variables that must each be extreme, whatever the others are.
    pub(super) bounded: Vec<usize>,
    /// The effective number of points that the centre has been tuned with.
    pub(super) evidence: f64,
}

/// A plane that a region lies behind.
#[derive(Clone)]
pub(super) struct Boundary {
    /// The unit vector that points into the region.
    pub normal: Point,
    /// How far the centre is along that.
    pub distance: f64,
}

impl Boundary {
    /// How far a point goes towards it, as a share of the way.
    pub fn reach(&self, point: &[f64]) -> f64 {
        dot(point, &self.normal) / self.distance
    }
}

impl Region {
    pub(super) fn new(centre: Point, share: f64) -> Self {
        Self { centre, share, bounded: Vec::new(), evidence: 0.0 }
    }

    /// One for each bounded variable, and one for all others together. They are at right angles.
    pub(super) fn boundaries(&self) -> Vec<Boundary> {
        let mut rest = self.centre.clone();
        let mut boundaries = Vec::new();
        for &variable in &self.bounded {
            let value = std::mem::take(&mut rest[variable]);
            let mut normal = vec![0.0; rest.len()];
            normal[variable] = value.signum();
            boundaries.push(Boundary { normal, distance: value.abs() });
        }
        let distance = squared_length(&rest).sqrt();
        if distance >= LEAST_DISTANCE {
            let normal = rest.iter().map(|x| x / distance).collect();
            boundaries.push(Boundary { normal, distance });
        }
        boundaries
    }

    /// A guess at the logarithm of the probability behind a centre that lies on its boundaries.
    /// The normal tail beyond d is near exp(-d²/2) / (2 + d √(2π)), within a factor of 1.5.
    pub(super) fn log_guess(&self) -> f64 {
        let divisor = |boundary: &Boundary| 2.0 + boundary.distance * std::f64::consts::TAU.sqrt();
        let log_divisors: f64 = self.boundaries().iter().map(|each| divisor(each).ln()).sum();
        -squared_length(&self.centre) / 2.0 - log_divisors
    }

    /// Moves a centre that lies on its boundaries to the mean of what is behind them.
    pub(super) fn move_inside(&mut self) {
        for Boundary { normal, distance } in self.boundaries() {
            add_scaled(&mut self.centre, distance / (1.0 + distance * distance), &normal);
        }
    }

    pub(super) fn is_near(&self, other: &Self) -> bool {
        squared_distance(&self.centre, &other.centre) < NEAR * squared_length(&other.centre)
    }
}
