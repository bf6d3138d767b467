//! A schedule as a Gantt chart: each process with the slack that faults may use, and the bus.

use super::design::{time, time_unit};
use super::svg::{self, Anchor, Canvas, Font, GRID, Picture, shortened};
use crate::blocks::harden::timetable::Timetable;
use crate::units::{Unit, print};

const TITLE: Font = Font { size: 12, bold: true };
const TEXT: Font = Font { size: 11, bold: false };
const WIDTH: i32 = 860;
const MARGIN: i32 = 12;
const ROW: i32 = 16;
/// With more processes and messages than this, each node and the bus have one row.
const MAX_ROWS: usize = 100;

/// The room for the legend above the rows, and for the times below them.
const LEGEND: i32 = 24;
const TIMES: i32 = 20;

/// The space after the title of a group, and again after its rows.
const GAP: i32 = 4;

/// Longer names of nodes and of rows are shortened.
const MAX_NODE_NAME: usize = 40;
const MAX_LABEL: usize = 44;

/// The most steps of the time axis. A last tick may pass the deadline by rounding.
const MAX_STEPS: u32 = 10;
const ROUNDING: f64 = 1e-9;

/// A bar narrower than the first has no outline, which would hide it. None is below the second.
const OUTLINED_WIDTH: f64 = 3.0;
const LEAST_WIDTH: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
struct Paint {
    fill: &'static str,
    outline: &'static str,
}

// They differ in lightness too, so that they print in grey.
const RUN: Paint = Paint { fill: svg::BLUE, outline: svg::PAPER };
const SLACK: Paint = Paint { fill: "#fbe0c4", outline: "#d9924a" };
const MESSAGE: Paint = Paint { fill: svg::GREEN, outline: svg::PAPER };

struct Bar {
    label: String,
    start: f64,
    end: f64,
    worst_end: f64,
    /// It is `None` unless it is earlier than that of the whole.
    deadline: Option<f64>,
}

impl Bar {
    fn has_slack(&self) -> bool {
        self.worst_end > self.end
    }
}

/// A node or the bus.
struct Group {
    title: String,
    paint: Paint,
    bars: Vec<Bar>,
}

fn groups(table: &Timetable) -> Vec<Group> {
    let nodes = table.nodes.iter().map(|node| {
        let bars = node.jobs.iter().map(|job| Bar {
            label: job.process.clone(),
            start: job.start,
            end: job.end,
            worst_end: job.worst_end,
            deadline: (job.deadline < table.deadline).then_some(job.deadline),
        });
        let reexecutions = super::counted(node.reexecutions, "re-execution");
        let name = shortened(&node.name, MAX_NODE_NAME);
        let title = format!("{name}: level {}, {reexecutions}", node.level);
        Group { title, paint: RUN, bars: bars.collect() }
    });
    let bars = table.transfers.iter().map(|sent| Bar {
        label: format!("{} → {}", sent.from, sent.to),
        start: sent.start,
        end: sent.end,
        worst_end: sent.end,
        deadline: None,
    });
    let bus = Group { title: "Bus".into(), paint: MESSAGE, bars: bars.collect() };
    nodes.chain([bus]).filter(|group| !group.bars.is_empty()).collect()
}

struct Chart {
    canvas: Canvas,
    unit: Unit,
    /// Where time starts.
    left: i32,
    deadline: f64,
}

pub(crate) fn gantt(name: &str, table: &Timetable) -> Picture {
    let groups = groups(table);
    let bars = || groups.iter().flat_map(|group| &group.bars);
    let is_folded = bars().count() > MAX_ROWS;
    let labels =
        bars().filter(|_| !is_folded).map(|bar| TEXT.width(&shortened(&bar.label, MAX_LABEL)) + 8);
    let left = MARGIN + labels.fold(12, i32::max).min(WIDTH / 2);
    let rows: usize =
        groups.iter().map(|group| 1 + if is_folded { 1 } else { group.bars.len() }).sum();
    let top = MARGIN + LEGEND;
    let bottom = top + ROW * rows as i32 + 2 * GAP * groups.len() as i32;

    let mut chart =
        Chart { canvas: Canvas::default(), unit: time_unit(table), left, deadline: table.deadline };
    chart.legend(&groups);
    chart.axis(top, bottom);
    let mut y = top;
    for group in &groups {
        y = chart.group(group, y, is_folded);
    }
    chart.deadline(chart.x(table.deadline), top, bottom);
    chart.canvas.finish(WIDTH, bottom + TIMES + MARGIN, &format!("The schedule of {name}"))
}

impl Chart {
    /// Draws from `y` down, and gives the lower edge.
    fn group(&mut self, group: &Group, mut y: i32, is_folded: bool) -> i32 {
        self.canvas.put(format_args!(
            r##"<rect x="{MARGIN}" y="{y}" width="{}" height="{}" fill="#f1f3f5"/>"##,
            WIDTH - 2 * MARGIN,
            ROW + 2
        ));
        self.canvas.text((MARGIN + 4, y + 13), Anchor::Start, TITLE, svg::INK, &group.title);
        y += ROW + GAP;
        for row in group.bars.chunks(if is_folded { group.bars.len() } else { 1 }) {
            if !is_folded {
                let label = shortened(&row[0].label, MAX_LABEL);
                self.canvas.text((self.left - 6, y + 12), Anchor::End, TEXT, svg::INK, &label);
            }
            // Slack lies over the processes that follow, so it goes first.
            for bar in row.iter().filter(|bar| bar.has_slack()) {
                self.span(bar.end, bar.worst_end, y, SLACK);
            }
            for bar in row {
                self.bar(bar, y, group.paint);
            }
            y += ROW;
        }
        y + GAP
    }

    fn x(&self, seconds: f64) -> f64 {
        f64::from(self.left) + f64::from(WIDTH - 3 * MARGIN - self.left) * seconds / self.deadline
    }

    fn rectangle(&mut self, x: f64, width: f64, y: i32, Paint { fill, outline }: Paint) {
        let outline = if width < OUTLINED_WIDTH { fill } else { outline };
        let width = width.max(LEAST_WIDTH);
        let paint = format!(r#"fill="{fill}" stroke="{outline}" stroke-width="0.5""#);
        self.canvas.put(format_args!(
            r#"<rect x="{x:.1}" y="{}" width="{width:.1}" height="{}" {paint}/>"#,
            y + 2,
            ROW - 4
        ));
    }

    fn span(&mut self, start: f64, end: f64, y: i32, paint: Paint) {
        self.rectangle(self.x(start), self.x(end) - self.x(start), y, paint);
    }

    fn bar(&mut self, bar: &Bar, y: i32, paint: Paint) {
        let [start, end, worst] =
            [bar.start, bar.end, bar.worst_end].map(|seconds| time(seconds, &self.unit));
        let slack = if bar.has_slack() { format!(", at worst to {worst}") } else { String::new() };
        self.canvas.put(format_args!("<g>"));
        self.canvas.tooltip(&format!("{}: {start} to {end}{slack}", bar.label));
        self.span(bar.start, bar.end, y, paint);
        self.canvas.put(format_args!("</g>"));
        if let Some(deadline) = bar.deadline {
            self.deadline(self.x(deadline), y, y + ROW);
        }
    }

    fn deadline(&mut self, x: f64, top: i32, bottom: i32) {
        let colour = svg::VERMILION;
        self.canvas.put(format_args!(
            r#"<path d="M{x:.1} {top}V{bottom}" stroke="{colour}" stroke-width="2"/>"#
        ));
    }

    fn legend(&mut self, groups: &[Group]) {
        let has_slack = groups.iter().flat_map(|group| &group.bars).any(Bar::has_slack);
        let has_bus = groups.iter().any(|group| group.paint == MESSAGE);
        let mut keys = vec![(RUN, "without faults")];
        if has_slack {
            keys.push((SLACK, "slack: faults may delay the end this far"));
        }
        if has_bus {
            keys.push((MESSAGE, "message"));
        }
        let mut x = MARGIN;
        for (paint, meaning) in keys {
            self.rectangle(f64::from(x), 20.0, MARGIN, paint);
            self.canvas.text((x + 26, MARGIN + 12), Anchor::Start, TEXT, svg::INK, meaning);
            x += 46 + TEXT.width(meaning);
        }
        self.deadline(f64::from(x), MARGIN, MARGIN + ROW);
        self.canvas.text((x + 7, MARGIN + 12), Anchor::Start, TEXT, svg::INK, "deadline");
    }

    /// The steps are 1, 2 or 5 times a power of ten.
    fn axis(&mut self, top: i32, bottom: i32) {
        let length = self.unit.number(self.deadline);
        let most = f64::from(MAX_STEPS);
        let power = 10f64.powf((length / most).log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
        let step = steps.into_iter().find(|step| length / step <= most).unwrap_or(10.0 * power);
        let ticks = (0..=MAX_STEPS).map(|count| f64::from(count) * step);
        for tick in ticks.take_while(|&tick| tick <= length * (1.0 + ROUNDING)) {
            let x = self.x(self.deadline * tick / length);
            let end = bottom + 4;
            self.canvas.put(format_args!(r#"<path d="M{x:.1} {top}V{end}" stroke="{GRID}"/>"#));
            let label = print::with_unit(&print::rounded(tick, 4), self.unit.text());
            let at = (x, f64::from(bottom + 17));
            self.canvas.text(at, Anchor::Middle, TEXT, svg::FAINT_INK, &label);
        }
    }
}
