//! What `sncv sample` shows.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::table::Table;
use super::{counted, csv_text, plain};
use crate::analysis::sample::rare::{Doubt, Estimate};
use crate::analysis::sample::{Hunt, Sampler, Samples, Spread, Summary};
use crate::eval::batch::{Column, Kind};
use crate::units::{Quantity, Unit, print};
use crate::value::{Level, Value, show};

/// People get so many names in a line; scripts get all.
const MAX_NAMES: usize = 8;

/// The JSON, RON and CSV forms, and the table for people.
#[derive(Default, Serialize)]
pub(crate) struct Uncertainty {
    version: u32,
    samples: u64,
    seed: u64,
    uncertain: Vec<String>,
    results: Vec<Statistics>,
    goals: Vec<Chances>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rare: Option<Rare>,
    #[serde(skip)]
    sections: Vec<String>,
}

/// A level or a string has chances, but no numbers.
#[derive(Serialize)]
struct Statistics {
    expr: String,
    unit: String,
    mean: Option<f64>,
    sd: Option<f64>,
    p05: Option<f64>,
    p50: Option<f64>,
    p95: Option<f64>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    chances: IndexMap<String, f64>,
    drivers: Vec<Driver>,
}

#[derive(Serialize)]
struct Driver {
    param: String,
    share: f64,
}

#[derive(Serialize)]
struct Chances {
    name: String,
    /// Of at least each level.
    levels: IndexMap<&'static str, f64>,
}

#[derive(Serialize)]
struct Rare {
    condition: String,
    probability: f64,
    low: f64,
    high: f64,
    evaluations: u64,
    effective_hits: f64,
    trusted: bool,
    doubts: Vec<String>,
    regions: Vec<Region>,
}

#[derive(Serialize)]
struct Region {
    share: f64,
    near: Vec<String>,
}

fn listed(mut names: Vec<String>) -> String {
    if names.len() > MAX_NAMES {
        let more = format!("and {} more", names.len() - MAX_NAMES);
        names.splice(MAX_NAMES.., [more]);
    }
    names.join(", ")
}

/// Never 0% or 100% unless it is.
fn chance(share: f64) -> String {
    format!("{}%", print::rounded_clear_of(share * 100.0, 3, &[100.0], |a, b| a.total_cmp(&b)))
}

/// The mean, the standard deviation and the percentiles as numbers of a unit.
fn in_unit(Spread { mean, sd, percentiles: [p05, p50, p95] }: Spread, unit: &Unit) -> [f64; 5] {
    let sd = if unit.is_celsius() { sd } else { unit.number(sd) };
    [unit.number(mean), sd, unit.number(p05), unit.number(p50), unit.number(p95)]
}

fn spread_for_people(column: &Column, spread: Spread) -> Option<[String; 5]> {
    let Kind::Number(dimension) = column.kind else { return None };
    let unit = show::people_unit(&column.ty, Quantity { value: spread.mean, dimension });
    let shown = |value: f64| match column.metric {
        Some(metric) => metric.show(value),
        None if dimension.is_none() => show::for_people(&Value::plain(value), &column.ty),
        None => print::in_unit(value, &unit),
    };
    let sd = print::rounded(in_unit(spread, &unit)[1], 3);
    let ([p05, p50, p95], symbol) =
        (spread.percentiles.map(shown), if unit.is_celsius() { "K" } else { unit.text() });
    Some([shown(spread.mean), print::with_unit(&sd, symbol), p05, p50, p95])
}

impl Uncertainty {
    pub fn new(sampler: &Sampler) -> Self {
        let parameters = sampler.batch.study.inputs.iter().map(|input| input.name.clone());
        let uncertain = parameters.chain(sampler.drawing_blocks()).collect();
        Self { version: 1, seed: sampler.seed, uncertain, ..Self::default() }
    }

    pub fn is_certain(&self) -> bool {
        self.uncertain.is_empty()
    }

    pub fn add_samples(&mut self, sampler: &Sampler, samples: &Samples) {
        self.samples = samples.count;
        let of = if self.is_certain() {
            String::new()
        } else {
            format!(" of {}", listed(self.uncertain.clone()))
        };
        self.sections.push(
            plain(&format!("{} samples{of}, seed {}", samples.count, self.seed)).to_string() + "\n",
        );
        let columns = sampler.batch.columns.iter().zip(&samples.summaries);
        for (goal, levels) in
            sampler.batch.first().goals.iter().zip(&samples.kept.columns[sampler.results..])
        {
            let reach = |level: Level| {
                levels.iter().filter(|&&reached| reached >= f64::from(level as u8)).count() as f64
                    / levels.len() as f64
            };
            let mut table = Table::new("lr");
            Level::ALL[1..]
                .iter()
                .for_each(|&level| table.row([level.title(), &chance(reach(level))]));
            self.sections.push(format!(
                "{}: the chance of at least each level\n{}",
                plain(&goal.name),
                table.finish()
            ));
            let levels = Level::ALL.into_iter().map(|level| (level.name(), reach(level))).collect();
            self.goals.push(Chances { name: goal.name.clone(), levels });
        }

        let (mut spreads, mut chances, mut drivers) =
            (Vec::new(), Table::new("l"), Table::new("l"));
        for (column, summary) in columns.take(sampler.results) {
            let shares = |shares: &mut dyn Iterator<Item = (&String, f64)>,
                          show: fn(f64) -> String| {
                listed(
                    shares
                        .filter(|(_, share)| *share > 0.0)
                        .map(|(name, share)| format!("{name} {}", show(share)))
                        .collect(),
                )
            };
            match summary.spread.and_then(|spread| spread_for_people(column, spread)) {
                Some(cells) => spreads.push([vec![column.name.clone()], cells.into()].concat()),
                None => chances.row([
                    &column.name,
                    &shares(
                        &mut summary.chances.iter().map(|(name, share)| (name, *share)),
                        chance,
                    ),
                ]),
            }
            if !summary.drivers.is_empty() {
                let mut named = summary.drivers.iter().map(|(name, share)| (name, *share));
                drivers.row([
                    &column.name,
                    &shares(&mut named, |share| format!("{:.0}%", share * 100.0)),
                ]);
            }
            self.results.push(statistics(column, summary));
        }
        let mut table = Table::new("lrrrrr");
        if !spreads.is_empty() {
            table.row(["", "mean", "sd", "5%", "median", "95%"]);
        }
        spreads.into_iter().for_each(|row| table.row(row));
        let tables = [("Spread", table), ("Chances", chances), ("What drives the spread", drivers)];
        let tables = tables
            .map(|(title, table)| (title, table.finish()))
            .into_iter()
            .filter(|(_, rows)| !rows.trim().is_empty());
        self.sections.extend(tables.map(|(title, rows)| format!("{title}\n{rows}")));
    }

    /// Gives the reasons why the estimate cannot be trusted.
    pub fn add_rare(&mut self, hunt: &Hunt, estimate: &Estimate) -> Vec<String> {
        let &Estimate { probability, low, high, evaluations, effective, .. } = estimate;
        let doubts: Vec<String> =
            estimate.doubts.iter().map(|&doubt| reason(doubt, effective)).collect();
        let regions: Vec<_> = estimate
            .regions
            .iter()
            .map(|region| Region { share: region.share, near: hunt.landmarks(&region.centre) })
            .collect();
        let (condition, [shown, from, to]) = (
            hunt.batch.columns[0].name.clone(),
            [probability, low, high]
                .map(|p| print::rounded_clear_of(p, 3, &[1.0], |a, b| a.total_cmp(&b))),
        );
        let mut table = Table::new("l");
        table.row([
            "probability",
            &if doubts.is_empty() { shown } else { format!("{shown} (not to be trusted)") },
        ]);
        table.row(["95% interval", &format!("{from} to {to}")]);
        table.row([
            "from",
            &format!("{}, worth {effective:.0} hits", counted(evaluations as usize, "evaluation")),
        ]);
        for region in regions.iter().take(MAX_NAMES) {
            table.row([
                format!("{} of it", chance(region.share)),
                format!("near {}", region.near.join(", ")),
            ]);
        }
        self.sections.push(format!("{}\n{}", plain(&condition), table.finish()));
        let trusted = doubts.is_empty();
        self.rare = Some(Rare {
            condition,
            probability,
            low,
            high,
            evaluations,
            effective_hits: effective,
            trusted,
            doubts: doubts.clone(),
            regions,
        });
        doubts
    }

    pub fn for_people(&self) -> String {
        self.sections.join("\n")
    }

    /// A row for each result. A chance is the mean of its condition.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(["expr", "unit", "mean", "sd", "p05", "p50", "p95", "low", "high"])?;
        let mut row = |expr: &str, unit: &str, numbers: &[Option<f64>]| {
            let numbers = (0..7).map(|index| {
                numbers.get(index).copied().flatten().map_or(String::new(), print::exact)
            });
            writer.write_record(
                [expr, unit].map(|text| csv_text(text).into_owned()).into_iter().chain(numbers),
            )
        };
        for Statistics { expr, unit, mean, sd, p05, p50, p95, chances, .. } in &self.results {
            match mean {
                Some(_) => row(expr, unit, &[*mean, *sd, *p05, *p50, *p95])?,
                None => chances.iter().try_for_each(|(value, &share)| {
                    row(&format!("{expr} == {value}"), "", &[Some(share)])
                })?,
            }
        }
        for Chances { name, levels } in &self.goals {
            levels.iter().skip(1).try_for_each(|(level, &share)| {
                row(&format!("{name}.level >= {level}"), "", &[Some(share)])
            })?;
        }
        if let Some(rare) = &self.rare {
            row(
                &rare.condition,
                "",
                &[Some(rare.probability), None, None, None, None, Some(rare.low), Some(rare.high)],
            )?;
        }
        writer.flush()
    }
}

/// Why an estimate with this effective sample size cannot be trusted.
fn reason(doubt: Doubt, effective: f64) -> String {
    match doubt {
        Doubt::NeverHit => "the condition held at no point, even with far wider distributions; \
                            it may be impossible, or hold only in a narrow range"
            .into(),
        Doubt::FewPoints => {
            format!("it rests on the weight of only {effective:.0} points; raise `--samples`")
        }
        Doubt::TooManyRegions => "the condition holds in more regions than the search could \
                                  follow; raise `--samples`, or ask for its parts one by one"
            .into(),
        Doubt::Unchecked => {
            "the second method, which checks it, had no hit; raise `--samples`".into()
        }
        Doubt::Disagreement(other) => format!(
            "a second method gives {}, so a region may be missing; raise `--samples`",
            print::rounded(other, 2)
        ),
        Doubt::Neglected(share) => format!(
            "a second method finds {} of it where the estimate hardly looked; raise `--samples`",
            chance(share)
        ),
        Doubt::Invalid => {
            "the model is out of range at points that are likely enough to matter".into()
        }
        Doubt::CampaignVaries => "a campaign or log has uncertain inputs, so its unlikely shares \
                                  were not searched; fix those inputs with `--set`"
            .into(),
    }
}

fn statistics(column: &Column, summary: &Summary) -> Statistics {
    let dimension =
        if let Kind::Number(dimension) = column.kind { dimension } else { Default::default() };
    let unit = show::script_unit(&column.ty, dimension);
    let [mean, sd, p05, p50, p95] =
        summary.spread.map_or([None; 5], |spread| in_unit(spread, &unit).map(Some));
    let drivers = summary
        .drivers
        .iter()
        .map(|(param, share)| Driver { param: param.clone(), share: *share })
        .collect();
    let (expr, chances) = (column.name.clone(), summary.chances.clone());
    Statistics { expr, unit: unit.text().into(), mean, sd, p05, p50, p95, chances, drivers }
}
