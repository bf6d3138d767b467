//! What `sncv eval` shows.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::design::{Design, designs};
use super::table::Table;
use super::{csv_text, plain};
use crate::blocks::FaultClass;
use crate::blocks::asil::Metric;
use crate::eval::{Goal, Named, Run};
use crate::units::print;
use crate::value::{Level, Value, show};

/// People do not read more rows than this; scripts get all.
const MAX_ROWS: usize = 100;

/// The level, what stops the next one, and the rates.
pub(crate) fn goal(goal: &Goal) -> String {
    let verdict = match goal.target {
        Some(target) if goal.misses_target() => {
            format!(", which misses its target of {}", target.title())
        }
        Some(target) => format!(", which meets its target of {}", target.title()),
        None => String::new(),
    };
    let next = goal.target.filter(|_| goal.misses_target()).or(goal.level.next());
    let mut table = Table::new("lrl");
    for reading in goal.readings() {
        let metric = reading.metric;
        let is_missed = |level: &Level| !metric.is_met(reading.value, *level, goal.strict);
        let missed = next.filter(|level| reading.decides && is_missed(level));
        let need = missed.and_then(|next| {
            Some(format!("{} needs {}", next.title(), metric.demand(next, goal.strict)?))
        });
        let name = reading.kind.map_or(metric.name().into(), |kind| format!("  {kind}"));
        table.row([name, metric.show(reading.value), need.unwrap_or_default()]);
    }
    table.row([""; 3]);
    table.row(["residual", &Metric::Pmhf.show(goal.residual), ""]);
    for class in [FaultClass::Latent, FaultClass::Detected, FaultClass::Safe] {
        table.row([class.name(), &print::fit(goal.rates()[class]), ""]);
    }
    table.row(["total", &print::fit(goal.total), ""]);
    let level = goal.level.title();
    let masked = goal.masked_shortfalls(goal.level).map_or(String::new(), |shortfalls| {
        format!("\n  The permanent faults alone do not reach {level}:\n  {shortfalls}.\n")
    });
    format!("{}: {level}{verdict}\n{}{masked}", plain(&goal.name), table.finish())
}

pub(crate) fn for_people(run: &Run) -> String {
    let mut sections: Vec<_> = run.goals.iter().take(MAX_ROWS).map(goal).collect();
    let mut left_out = run.goals.len().saturating_sub(MAX_ROWS);
    let mut designs = designs(run);
    left_out += designs.len().saturating_sub(MAX_ROWS);
    designs.truncate(MAX_ROWS);
    sections.extend(designs.iter().map(Design::for_people));
    let mut tables = [("Parameters", Table::new("lr"), 0), ("Values", Table::new("lr"), 0)];
    run.for_each_named(|named| match &mut tables[usize::from(!named.is_param)] {
        _ if named.is_goal || designs.iter().any(|design| design.has_output(&named.name)) => {}
        (_, _, MAX_ROWS) => left_out += 1,
        (_, table, rows) => {
            table.row([&named.name, &show::for_people(&named.value, named.ty)]);
            *rows += 1;
        }
    });
    let filled = tables.into_iter().filter(|(_, _, rows)| *rows > 0);
    sections.extend(filled.map(|(title, table, _)| format!("{title}\n{}", table.finish())));
    if left_out > 0 {
        sections
            .push(format!("… and {left_out} more; `--format csv` lists all, and `--get` picks\n"));
    }
    if sections.is_empty() {
        "The model has no goal and names no value.\n".into()
    } else {
        sections.join("\n")
    }
}

/// The JSON, RON and CSV forms.
#[derive(Serialize)]
pub(crate) struct Results<'a> {
    version: u32,
    goals: &'a [Goal],
    values: IndexMap<String, Entry>,
}

#[derive(Serialize)]
struct Entry {
    value: Datum,
    unit: String,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Datum {
    Number(f64),
    Bool(bool),
    Level(Level),
    Text(String),
}

impl<'a> Results<'a> {
    /// With `queries`, the texts of the run's queries, it has their values instead of the named ones.
    pub fn new(run: &'a Run, queries: &[String]) -> Self {
        let mut values = IndexMap::new();
        let mut add = |named: &Named| {
            let (value, unit) = match named.value {
                Value::Number(number, dimension) => {
                    let unit = show::script_unit(named.ty, dimension);
                    (Datum::Number(unit.number(number)), unit.text().into())
                }
                Value::Bool(truth) => (Datum::Bool(truth), String::new()),
                Value::Level(level) => (Datum::Level(level), String::new()),
                _ => (Datum::Text(named.value.text().into()), String::new()),
            };
            values.insert(named.name.clone(), Entry { value, unit });
        };
        for (name, (value, ty)) in queries.iter().cloned().zip(run.answers()) {
            Named { name, value, ty, is_param: false, is_goal: false }.for_each_part(&mut add);
        }
        if queries.is_empty() {
            run.for_each_named(add);
        }
        Self { version: 1, goals: &run.goals, values }
    }

    /// A row for each value, the goals' first if `with_goals`.
    pub fn write_csv(&self, with_goals: bool, out: impl Write) -> io::Result<()> {
        let mut rows: IndexMap<String, [String; 2]> = IndexMap::new();
        for goal in self.goals.iter().filter(|_| with_goals) {
            let rates = [
                ("residual", goal.residual),
                ("latent", goal.latent),
                ("detected", goal.detected),
                ("safe", goal.safe),
                ("total", goal.total),
            ];
            let rates = rates.map(|(name, rate)| (name, print::exact(rate), "FIT"));
            let metrics =
                [("spfm", goal.spfm, ""), ("lfm", goal.lfm, ""), ("pmhf", goal.pmhf, "FIT")];
            let metrics = metrics.map(|(name, value, unit)| (name, print::exact(value), unit));
            for (name, value, unit) in
                rates.into_iter().chain(metrics).chain([("level", goal.level.to_string(), "")])
            {
                rows.insert(format!("{}.{name}", goal.name), [value, unit.into()]);
            }
        }
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(["name", "value", "unit"])?;
        for (name, [value, unit]) in &rows {
            writer.write_record([&*csv_text(name), value, unit])?;
        }
        for (name, entry) in self.values.iter().filter(|(name, _)| !rows.contains_key(*name)) {
            let value = match &entry.value {
                Datum::Number(number) => print::exact(*number),
                Datum::Bool(truth) => truth.to_string(),
                Datum::Level(level) => level.to_string(),
                Datum::Text(text) => csv_text(text).into(),
            };
            writer.write_record([&*csv_text(name), &value, &csv_text(&entry.unit)])?;
        }
        writer.flush()
    }
}
