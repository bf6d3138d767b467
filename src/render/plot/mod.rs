//! Plots as SVG. A figure is a column of panels, each with its own axes.

mod axes;
mod figure;
mod heat;
mod histogram;
mod label;
mod lines;
mod mark;
mod scale;
mod shown;
mod sweep;

pub(crate) use histogram::histograms;
pub(crate) use sweep::SweepPlot;
