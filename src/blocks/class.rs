//! The four classes into which a safety goal sorts faults.

use std::ops::{Index, IndexMut};

/// What a fault does to a goal. The most harmful class comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum FaultClass {
    /// It violates the goal alone. This holds the standard's single-point faults too.
    Residual,
    /// It violates the goal with a second fault, and goes unnoticed.
    Latent,
    /// It violates the goal with a second fault, and is reported.
    Detected,
    /// It cannot violate the goal.
    Safe,
}

impl FaultClass {
    pub const ALL: [Self; 4] = [Self::Residual, Self::Latent, Self::Detected, Self::Safe];

    /// The name of the goal's input and output for this class.
    pub fn name(self) -> &'static str {
        match self {
            Self::Residual => "residual",
            Self::Latent => "latent",
            Self::Detected => "detected",
            Self::Safe => "safe",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|class| class.name() == name)
    }

    /// The position of the goal's input, and of its output, for this class.
    pub fn port(self) -> usize {
        self as usize
    }

    pub fn at_port(port: usize) -> Option<Self> {
        Self::ALL.get(port).copied()
    }
}

/// A value for each fault class.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerClass<T> {
    pub residual: T,
    pub latent: T,
    pub detected: T,
    pub safe: T,
}

impl<T> PerClass<T> {
    pub fn from_fn(value: impl FnMut(FaultClass) -> T) -> Self {
        let [residual, latent, detected, safe] = FaultClass::ALL.map(value);
        Self { residual, latent, detected, safe }
    }
}

impl PerClass<f64> {
    /// The shares of a flow that is wholly of one class.
    pub fn only(class: FaultClass) -> Self {
        Self::from_fn(|other| f64::from(other == class))
    }

    pub fn total(&self) -> f64 {
        self.residual + self.latent + self.detected + self.safe
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::from_fn(|class| self[class] * factor)
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::from_fn(|class| self[class] + other[class])
    }
}

impl<T> Index<FaultClass> for PerClass<T> {
    type Output = T;

    fn index(&self, class: FaultClass) -> &T {
        match class {
            FaultClass::Residual => &self.residual,
            FaultClass::Latent => &self.latent,
            FaultClass::Detected => &self.detected,
            FaultClass::Safe => &self.safe,
        }
    }
}

impl<T> IndexMut<FaultClass> for PerClass<T> {
    fn index_mut(&mut self, class: FaultClass) -> &mut T {
        match class {
            FaultClass::Residual => &mut self.residual,
            FaultClass::Latent => &mut self.latent,
            FaultClass::Detected => &mut self.detected,
            FaultClass::Safe => &mut self.safe,
        }
    }
}
