//! The toolkit of all pictures: diagrams, charts and plots.

mod canvas;
mod colour;
mod text;

pub(crate) use canvas::{Anchor, Canvas, Picture, Point, Rectangle};
pub(crate) use colour::*;
pub(crate) use text::{Font, escaped, shortened};
