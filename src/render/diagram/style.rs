//! How boxes and wires look. Wires differ in their dashes too, so that they print in grey.

use super::links::Fate;
use super::sheet::Look;
use crate::render::svg::{self, Font};

pub(super) const TITLE: Font = Font { size: 13, bold: true };
pub(super) const TEXT: Font = Font { size: 11, bold: false };

pub(super) struct Stroke {
    pub colour: &'static str,
    pub width: f32,
    /// As SVG's `stroke-dasharray`, and as DOT's `style`.
    pub dashes: [&'static str; 2],
    pub name: &'static str,
    pub meaning: &'static str,
}

impl Fate {
    pub fn stroke(self) -> Stroke {
        let (colour, width, dashes, name, meaning) = match self {
            Self::Residual => {
                (svg::RESIDUAL, 2.0, ["none", "solid"], "residual", "can end as residual")
            }
            Self::Latent => (svg::LATENT, 1.6, ["6 3", "dashed"], "latent", "latent at worst"),
            Self::Detected => {
                (svg::DETECTED, 1.6, ["2 2.5", "dotted"], "detected", "detected at worst")
            }
            Self::Safe => (svg::SAFE, 1.0, ["none", "solid"], "safe", "safe"),
            Self::Dropped => {
                (svg::DROPPED, 1.6, ["7 2 2 2", "dashed"], "dropped", "reaches no goal")
            }
            Self::Unrelated => {
                (svg::SAFE, 1.0, ["1.5 3", "dotted"], "unrelated", "not safety related")
            }
            Self::Protection => {
                let [_, outline] = Look::NamedMechanism.colours();
                (outline, 1.0, ["12 3", "dashed"], "protection", "a mechanism protects")
            }
            Self::Unjudged => (svg::INK, 1.4, ["none", "solid"], "flow", "flow"),
            Self::Value => ("#6b4fa8", 1.0, ["9 2 1.5 2", "dashed"], "value", "value or event"),
        };
        Stroke { colour, width, dashes, name, meaning }
    }
}

impl Look {
    /// Fill and outline.
    pub fn colours(self) -> [&'static str; 2] {
        match self {
            Self::Source => ["#fff6dd", "#a9842a"],
            Self::Mechanism => ["#e9f6f0", "#3f8a70"],
            Self::NamedMechanism => ["#c9e9db", "#24614c"],
            Self::Block | Self::Inlet | Self::Outlet => ["#ffffff", "#7b8794"],
            Self::Goal => ["#f1f3f5", svg::INK],
            Self::MissedGoal => ["#fdece4", svg::RESIDUAL],
            Self::Component | Self::List => ["#eef3fa", "#51709c"],
            Self::Folded => ["#f6f7f8", "#7b8794"],
        }
    }

    pub fn is_terminal(self) -> bool {
        matches!(self, Self::Inlet | Self::Outlet)
    }
}
