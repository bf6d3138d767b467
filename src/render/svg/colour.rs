//! The inks and the palette.

pub(crate) const INK: &str = "#1f2933";
pub(crate) const FAINT_INK: &str = "#56616e";
pub(crate) const GRID: &str = "#dde1e6";
pub(crate) const PAPER: &str = "#fff";

// These follow Okabe and Ito's palette, which colour-blind readers can tell apart. The first four
// are darker than theirs, so that text in them can be read.
pub(crate) const BLUE: &str = "#0067a8";
pub(crate) const VERMILION: &str = "#c8460a";
pub(crate) const GREEN: &str = "#007d5b";
pub(crate) const PURPLE: &str = "#a8467f";
pub(crate) const ORANGE: &str = "#e69f00";
pub(crate) const SKY_BLUE: &str = "#56b4e9";

/// The curves of a plot take these in turn.
pub(crate) const SERIES: [&str; 7] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY_BLUE, INK];

// A flow has the colour of its fault class.
pub(crate) const RESIDUAL: &str = VERMILION;
pub(crate) const LATENT: &str = BLUE;
pub(crate) const DETECTED: &str = GREEN;
pub(crate) const SAFE: &str = "#737d89";
pub(crate) const DROPPED: &str = PURPLE;
