//! Picks the panels for a sweep: which parameter runs along the axis, and which results share one.

use super::figure::figure;
use super::heat::Heat;
use super::lines::{Curve, Lines};
use super::mark::{Mark, marks};
use super::scale::{Extent, Scale};
use super::shown::{Measure, Shown};
use crate::analysis::sweep::{Kept, Sweep};
use crate::blocks::asil::Metric;
use crate::eval::batch::{Column, Kind};
use crate::render::svg::SERIES;
use crate::value::show;

const MAX_VALUES: u64 = 1 << 25;
const MAX_CURVES: u64 = 28;
const MAX_RESULTS: usize = 48;

/// A heat map shows at most so many values of each parameter.
const MAX_CELLS: u64 = 201;

/// So many results share a panel at most, since each needs dashes of its own.
const MAX_SHARING: usize = 4;

/// Listed values get a logarithmic axis if their ends differ by this factor.
const LISTED_LOG_RATIO: f64 = 1e3;

/// A threshold of the PMHF is shown up to this factor above the curves, on a linear and on a
/// logarithmic axis. One that is higher would flatten them.
const MARK_REACH: f64 = 3.0;
const LOG_MARK_REACH: f64 = 100.0;

/// Why no plot can show a sweep.
#[derive(Debug, thiserror::Error)]
pub(crate) enum PlotError {
    #[error("`--x` takes a single value, not a record")]
    RecordAsAxis,
    #[error("a plot holds {MAX_VALUES} values at most; use fewer `--points`")]
    TooManyValues,
    #[error("there is nothing to plot; add a `--get`")]
    NoResults,
    #[error("a plot shows {MAX_RESULTS} results at most; pick some with `--get`")]
    TooManyResults,
    #[error(
        "the plot would have {0} curves for each result; vary two ranges for a heat map, or list \
         {MAX_CURVES} combinations at most beside one range"
    )]
    TooManyCurves(u64),
}

/// A result that is drawn.
struct Plotted<'a> {
    column: &'a Column,
    shown: Shown,
}

/// One of the two parameters of a heat map.
struct Side {
    scale: Scale,
    /// The values that get a cell, and what each adds to the position of a point in the grid.
    values: Vec<f64>,
    offsets: Vec<usize>,
}

pub(crate) struct SweepPlot {
    layout: Layout,
    /// The columns to draw.
    results: Vec<usize>,
    /// They are the goals' metrics, not the user's choice.
    is_default: bool,
}

enum Layout {
    /// A curve runs along one axis of the grid, and is drawn over that or over a column.
    Lines {
        along: usize,
        over: Option<usize>,
    },
    Heat {
        x: usize,
        y: usize,
    },
}

impl SweepPlot {
    /// `x` names the column for the horizontal axis.
    pub fn new(sweep: &Sweep, x: Option<&str>, is_default: bool) -> Result<Self, PlotError> {
        let axes = &sweep.grid.axes;
        let columns = &sweep.batch.columns;
        let position = |x: &str| columns.iter().position(|column| column.name == x.trim());
        let over = x.map(|x| position(x).ok_or(PlotError::RecordAsAxis)).transpose()?;
        let is_number =
            |axis: usize| matches!(sweep.batch.study.inputs[axis].kind, Kind::Number(_));
        let varied: Vec<_> = (0..axes.len()).filter(|&axis| axes[axis].len > 1).collect();
        // The curves run along the axis that is most like a continuous one.
        let rank = |&axis: &usize| {
            (axes[axis].len > 1, axes[axis].is_range, is_number(axis), axes[axis].len)
        };
        let layout = match varied[..] {
            [x, y] if over.is_none() && axes[x].is_range && axes[y].is_range => {
                Layout::Heat { x, y }
            }
            _ => Layout::Lines { along: (0..axes.len()).max_by_key(rank).unwrap_or(0), over },
        };
        // Heat maps are large, so by default they leave out the two rates.
        let is_part = |column: usize| {
            matches!(layout, Layout::Heat { .. })
                && is_default
                && [".residual", ".latent"].iter().any(|end| columns[column].name.ends_with(end))
        };
        // With `by_kind`, these would stand among thresholds that do not apply to them.
        let is_not_judged = |column: usize| {
            is_default
                && columns[column].metric.is_none()
                && [".spfm", ".lfm"].iter().any(|end| columns[column].name.ends_with(end))
        };
        let is_drawn =
            |&column: &usize| Some(column) != over && !is_part(column) && !is_not_judged(column);
        let results: Vec<_> = (0..columns.len()).filter(is_drawn).collect();
        if sweep.grid.len.saturating_mul(columns.len() as u64) > MAX_VALUES {
            return Err(PlotError::TooManyValues);
        }
        if results.is_empty() {
            return Err(PlotError::NoResults);
        }
        if results.len() > MAX_RESULTS {
            return Err(PlotError::TooManyResults);
        }
        if let Layout::Lines { along, .. } = layout {
            let curves = sweep.grid.len / axes[along].len;
            if curves > MAX_CURVES {
                return Err(PlotError::TooManyCurves(curves));
            }
        }
        Ok(Self { layout, results, is_default })
    }

    pub fn draw(&self, sweep: &Sweep, kept: &Kept, title: &str) -> String {
        let data = Data { sweep, kept };
        match self.layout {
            Layout::Heat { x, y } => {
                let panels = self.results.iter().map(|&column| data.heat(x, y, column));
                figure(title, &panels.collect::<Vec<_>>())
            }
            Layout::Lines { along, over } => {
                let groups = self.groups(&data);
                let panels = groups.iter().map(|group| data.lines(along, over, group));
                figure(title, &panels.collect::<Vec<_>>())
            }
        }
    }

    /// Results in one unit share a panel, as long as their curves can be told apart.
    fn groups<'a>(&self, data: &Data<'a>) -> Vec<Vec<Plotted<'a>>> {
        let mut groups: Vec<Vec<Plotted>> = Vec::new();
        for &index in &self.results {
            if self.is_default && data.repeats_residual(index) {
                continue;
            }
            let column = &data.sweep.batch.columns[index];
            let result = Plotted { column, shown: data.column(index) };
            let has_room = |group: &&mut Vec<Plotted>| {
                group[0].shown.measure == result.shown.measure && group.len() < MAX_SHARING
            };
            match groups.iter_mut().find(has_room) {
                Some(group) => group.push(result),
                None => groups.push(vec![result]),
            }
        }
        groups
    }
}

struct Data<'a> {
    sweep: &'a Sweep,
    kept: &'a Kept,
}

impl Data<'_> {
    /// Whether a column is the PMHF of a goal without a lifetime, which is just its residual.
    fn repeats_residual(&self, index: usize) -> bool {
        let columns = &self.sweep.batch.columns;
        let Some(goal) = columns[index].name.strip_suffix(".pmhf") else { return false };
        let name = format!("{goal}.residual");
        let residual = columns[..index].iter().rposition(|column| column.name == name);
        residual.is_some_and(|residual| self.kept.columns[residual] == self.kept.columns[index])
    }

    fn column(&self, index: usize) -> Shown {
        let Column { name, ty, kind, .. } = &self.sweep.batch.columns[index];
        Shown::new(name, ty, *kind, &self.kept.columns[index], &self.kept.others)
    }

    fn parameter(&self, axis: usize) -> Shown {
        let input = &self.sweep.batch.study.inputs[axis];
        let axis = &self.sweep.grid.axes[axis];
        let mut numbers = vec![0.0; axis.len as usize];
        axis.fill(0, &mut numbers);
        Shown::new(&input.name, &input.ty, input.kind, &numbers, &input.choices)
    }

    /// Such as `ecc = true`, for the point at `index`: the values of all that varies but `along`.
    fn setting(&self, along: usize, index: u64) -> Vec<String> {
        let grid = &self.sweep.grid;
        let inputs = &self.sweep.batch.study.inputs;
        let setting = |axis: usize| {
            let number = grid.axes[axis].at(index / grid.stride(axis) % grid.axes[axis].len);
            let input = &inputs[axis];
            format!("{} = {}", input.name, show::for_people(&input.value(number), &input.ty))
        };
        (0..inputs.len()).filter(|&axis| axis != along).map(setting).collect()
    }

    fn lines(&self, along: usize, over: Option<usize>, results: &[Plotted]) -> Lines {
        let grid = &self.sweep.grid;
        let axis = &grid.axes[along];
        let stride = grid.stride(along);
        let parameter = self.parameter(along);
        let mut order: Vec<_> = (0..axis.len as usize).collect();
        order.sort_by(|&a, &b| parameter.values[a].total_cmp(&parameter.values[b]));
        let horizontal = over.map_or(parameter, |column| self.column(column));
        // Each combination of the other parameters has a curve, which starts at one of these.
        let starts: Vec<_> =
            (0..grid.len).filter(|index| (index / stride).is_multiple_of(axis.len)).collect();
        let mut curves = Vec::new();
        for (result, Plotted { shown, .. }) in results.iter().enumerate() {
            for (variant, &start) in starts.iter().enumerate() {
                let point = |&step: &usize| {
                    let index = start as usize + step * stride as usize;
                    let x = horizontal.values[if over.is_some() { index } else { step }];
                    (x, shown.values[index])
                };
                let mut name = self.setting(along, start);
                if results.len() > 1 || name.is_empty() {
                    name.insert(0, shown.name.clone());
                }
                curves.push(Curve {
                    name: name.join(", "),
                    points: order.iter().map(point).collect(),
                    colour: if starts.len() > 1 { variant } else { result },
                    dashes: result + variant / SERIES.len(),
                });
            }
        }

        let is_range = over.is_none() && axis.is_range;
        let is_log = if is_range {
            axis.is_log
        } else {
            let ends = horizontal.extent();
            let is_wide_list = over.is_none() && ends.high >= LISTED_LOG_RATIO * ends.low;
            horizontal.measure.suits_log(ends, axis.is_log || is_wide_list)
        };
        let x = horizontal.scale(is_log, !is_range);
        let (y, marks) = vertical(results, x.is_log);
        Lines { x, y, curves, marks }
    }

    fn side(&self, axis: usize) -> Side {
        let grid = &self.sweep.grid;
        let len = grid.axes[axis].len;
        let parameter = self.parameter(axis);
        let cells = len.min(MAX_CELLS);
        let picked = || (0..cells).map(|cell| cell * (len - 1) / (cells - 1));
        Side {
            scale: parameter.scale(grid.axes[axis].is_log, false),
            values: picked().map(|index| parameter.values[index as usize]).collect(),
            offsets: picked().map(|index| (index * grid.stride(axis)) as usize).collect(),
        }
    }

    fn heat(&self, x: usize, y: usize, column: usize) -> Heat {
        let shown = self.column(column);
        let x = self.side(x);
        let y = self.side(y);
        let row = |up: &usize| x.offsets.iter().map(|across| shown.values[up + across]).collect();
        let rows = y.offsets.iter().map(row).collect();
        let (z, mut marks) = match &shown.measure {
            Measure::Names(names) => (Scale::named(shown.label(), names), Vec::new()),
            Measure::Unit(unit) => {
                let is_urged = x.scale.is_log || y.scale.is_log;
                let is_log = shown.measure.suits_log(shown.extent(), is_urged);
                let metric = self.sweep.batch.columns[column].metric;
                let z = Scale::tight(shown.label(), shown.extent(), is_log);
                (z, marks(metric.as_slice(), unit))
            }
        };
        marks.retain(|mark| z.contains(mark.value));
        Heat { x: x.scale, y: y.scale, z, xs: x.values, ys: y.values, rows, marks }
    }
}

/// The axis that results share, and the thresholds on it. `is_urged` if the other is logarithmic.
fn vertical(results: &[Plotted], is_urged: bool) -> (Scale, Vec<Mark>) {
    let measure = &results[0].shown.measure;
    let names: Vec<_> = results.iter().map(|result| &*result.shown.name).collect();
    let label = measure.label(&names.join(", "));
    let unit = match measure {
        Measure::Names(names) => return (Scale::named(label, names), Vec::new()),
        Measure::Unit(unit) => unit,
    };
    let metrics: Vec<_> = results.iter().filter_map(|result| result.column.metric).collect();
    let curves = Extent::of(results.iter().flat_map(|result| result.shown.values.iter().copied()));
    let is_log = measure.suits_log(curves, is_urged);
    let mut marks = marks(&metrics, unit);
    if metrics.contains(&Metric::Pmhf) {
        let reach = if is_log { LOG_MARK_REACH } else { MARK_REACH };
        marks.retain(|mark| mark.value <= curves.high * reach);
    }
    let ends = Extent::of(marks.iter().map(|mark| mark.value).chain([curves.low, curves.high]));
    (Scale::roomy(label, ends, is_log), marks)
}
