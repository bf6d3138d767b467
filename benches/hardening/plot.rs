//! The three charts of the paper's Fig. 6, for a cost of up to 20.
//!
//! They are drawn with `plotters`, because sncv's own plots have no grouped bars and are not part
//! of its API.

use std::error::Error;

use plotters::prelude::*;

use crate::application::Technology;

const SERIES: [(&str, RGBColor); 3] = [
    ("MIN", RGBColor(230, 159, 0)),
    ("MAX", RGBColor(150, 150, 150)),
    ("OPT", RGBColor(0, 114, 178)),
];

/// The width of a bar, and the distance from one to the next. That of the groups is 1.
const BAR: f64 = 0.25;
const PITCH: f64 = 0.26;

/// `results` has the percentages that MIN, MAX and OPT accept.
pub fn draw(file: &str, results: &[(Technology, [f64; 3])]) -> Result<(), Box<dyn Error>> {
    let groups = |label: &dyn Fn(Technology) -> Option<String>| -> Vec<_> {
        results
            .iter()
            .filter_map(|&(technology, shares)| Some((label(technology)?, shares)))
            .collect()
    };
    let by_degradation =
        groups(&|at| (at.error_rate == 1e-11).then(|| format!("{}%", at.degradation * 100.0)));
    let by_rate = |degradation| {
        groups(&|at| (at.degradation == degradation).then(|| format!("{:e}", at.error_rate)))
    };
    let panels = [
        ("1e-11 errors a cycle", "Slowdown of the highest level", by_degradation),
        ("Slowdown of 5%", "Errors a cycle", by_rate(0.05)),
        ("Slowdown of 100%", "Errors a cycle", by_rate(1.0)),
    ];

    let page = SVGBackend::new(file, (960, 340)).into_drawing_area();
    page.fill(&WHITE)?;
    let (legend, charts) = page.split_vertically(32);
    for (x, (name, colour)) in (380..).step_by(80).zip(SERIES) {
        legend.draw(&Rectangle::new([(x, 12), (x + 14, 26)], colour.filled()))?;
        legend.draw(&Text::new(name, (x + 20, 13), ("sans-serif", 16)))?;
    }
    for (area, (title, axis, groups)) in charts.split_evenly((1, 3)).iter().zip(panels) {
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 17))
            .margin(8)
            .x_label_area_size(44)
            .y_label_area_size(48)
            .build_cartesian_2d(-0.5..groups.len() as f64 - 0.5, 0.0..100.0)?;
        let label = |x: &f64| match groups.get(*x as usize) {
            Some((name, _)) if x.fract() == 0.0 => name.clone(),
            _ => String::new(),
        };
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .label_style(("sans-serif", 15))
            .x_labels(groups.len())
            .x_label_formatter(&label)
            .y_labels(6)
            .y_label_formatter(&|share| format!("{share:.0}"))
            .x_desc(axis)
            .y_desc("% accepted")
            .draw()?;
        for (index, (_, colour)) in SERIES.iter().enumerate() {
            chart.draw_series(groups.iter().enumerate().map(|(group, (_, shares))| {
                let left = group as f64 + PITCH * (index as f64 - SERIES.len() as f64 / 2.0);
                Rectangle::new([(left, 0.0), (left + BAR, shares[index])], colour.filled())
            }))?;
        }
    }
    Ok(page.present()?)
}
