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

/// The columns of the CSV. All but the first two hold numbers.
const HEADER: [&str; 9] = ["expr", "unit", "mean", "sd", "p05", "p50", "p95", "low", "high"];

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
    /// The chance of at least each level.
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

/// A share in percent. It is never rounded to 0% or 100%.
fn chance(share: f64) -> String {
    format!("{}%", print::rounded_clear_of(share * 100.0, 3, &[100.0], |a, b| a.total_cmp(&b)))
}

/// Such as "true 20%, false 80%". A share of zero is left out.
fn named_shares<'a>(
    shares: impl Iterator<Item = (&'a String, &'a f64)>,
    show: fn(f64) -> String,
) -> String {
    let present = shares.filter(|(_, share)| **share > 0.0);
    listed(present.map(|(name, &share)| format!("{name} {}", show(share))).collect())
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
    let [p05, p50, p95] = spread.percentiles.map(shown);
    let symbol = if unit.is_celsius() { "K" } else { unit.text() };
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
        let mut heading = format!("{} samples", samples.count);
        if !self.is_certain() {
            heading += &format!(" of {}", listed(self.uncertain.clone()));
        }
        self.sections.push(format!("{}, seed {}\n", plain(&heading), self.seed));
        let levels = &samples.kept.columns[sampler.results..];
        for (goal, levels) in sampler.batch.first().goals.iter().zip(levels) {
            self.add_goal(&goal.name, levels);
        }
        self.add_results(&sampler.batch.columns[..sampler.results], &samples.summaries);
    }

    /// `levels` has the goal's level in each sample.
    fn add_goal(&mut self, name: &str, levels: &[f64]) {
        let reach = |level: Level| {
            let reaching = levels.iter().filter(|&&reached| reached >= f64::from(level as u8));
            reaching.count() as f64 / levels.len() as f64
        };
        let mut table = Table::new("lr");
        for &level in &Level::ALL[1..] {
            table.row([level.title(), &chance(reach(level))]);
        }
        let heading = format!("{}: the chance of at least each level", plain(name));
        self.sections.push(format!("{heading}\n{}", table.finish()));
        let levels = Level::ALL.into_iter().map(|level| (level.name(), reach(level))).collect();
        self.goals.push(Chances { name: name.into(), levels });
    }

    fn add_results(&mut self, columns: &[Column], summaries: &[Summary]) {
        let mut spread_rows = Vec::new();
        let mut chances = Table::new("l");
        let mut drivers = Table::new("l");
        for (column, summary) in columns.iter().zip(summaries) {
            match summary.spread.and_then(|spread| spread_for_people(column, spread)) {
                Some(cells) => spread_rows.push([vec![column.name.clone()], cells.into()].concat()),
                None => chances.row([&column.name, &named_shares(summary.chances.iter(), chance)]),
            }
            if !summary.drivers.is_empty() {
                let shares = summary.drivers.iter().map(|(name, share)| (name, share));
                let whole_percent = |share: f64| format!("{:.0}%", share * 100.0);
                drivers.row([&column.name, &named_shares(shares, whole_percent)]);
            }
            self.results.push(statistics(column, summary));
        }
        let mut spreads = Table::new("lrrrrr");
        if !spread_rows.is_empty() {
            spreads.row(["", "mean", "sd", "5%", "median", "95%"]);
        }
        for row in spread_rows {
            spreads.row(row);
        }
        for (title, table) in
            [("Spread", spreads), ("Chances", chances), ("What drives the spread", drivers)]
        {
            let rows = table.finish();
            if !rows.trim().is_empty() {
                self.sections.push(format!("{title}\n{rows}"));
            }
        }
    }

    /// Gives the reasons why the estimate cannot be trusted.
    pub fn add_rare(&mut self, hunt: &Hunt, estimate: &Estimate) -> Vec<String> {
        let &Estimate { probability, low, high, evaluations, effective, .. } = estimate;
        let doubts: Vec<String> =
            estimate.doubts.iter().map(|&doubt| reason(doubt, effective)).collect();
        let regions = estimate
            .regions
            .iter()
            .map(|region| Region { share: region.share, near: hunt.landmarks(&region.centre) })
            .collect();
        let rare = Rare {
            condition: hunt.batch.columns[0].name.clone(),
            probability,
            low,
            high,
            evaluations,
            effective_hits: effective,
            trusted: doubts.is_empty(),
            doubts: doubts.clone(),
            regions,
        };
        self.sections.push(rare.for_people());
        self.rare = Some(rare);
        doubts
    }

    pub fn for_people(&self) -> String {
        self.sections.join("\n")
    }

    /// A row for each result. A chance is the mean of its condition.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(HEADER)?;
        let mut row = |expr: &str, unit: &str, numbers: &[Option<f64>]| {
            let numbers = (0..HEADER.len() - 2).map(|index| {
                numbers.get(index).copied().flatten().map_or(String::new(), print::exact)
            });
            writer.write_record(
                [expr, unit].map(|text| csv_text(text).into_owned()).into_iter().chain(numbers),
            )
        };
        for Statistics { expr, unit, mean, sd, p05, p50, p95, chances, .. } in &self.results {
            if mean.is_some() {
                row(expr, unit, &[*mean, *sd, *p05, *p50, *p95])?;
            } else {
                for (value, &share) in chances {
                    row(&format!("{expr} == {value}"), "", &[Some(share)])?;
                }
            }
        }
        for Chances { name, levels } in &self.goals {
            for (level, &share) in levels.iter().skip(1) {
                row(&format!("{name}.level >= {level}"), "", &[Some(share)])?;
            }
        }
        if let Some(Rare { condition, probability, low, high, .. }) = &self.rare {
            let numbers = [Some(*probability), None, None, None, None, Some(*low), Some(*high)];
            row(condition, "", &numbers)?;
        }
        writer.flush()
    }
}

impl Rare {
    fn for_people(&self) -> String {
        let [mut probability, low, high] = [self.probability, self.low, self.high]
            .map(|p| print::rounded_clear_of(p, 3, &[1.0], |a, b| a.total_cmp(&b)));
        if !self.trusted {
            probability += " (not to be trusted)";
        }
        let evaluations = counted(self.evaluations as usize, "evaluation");
        let mut table = Table::new("l");
        table.row(["probability", &probability]);
        table.row(["95% interval", &format!("{low} to {high}")]);
        table.row(["from", &format!("{evaluations}, worth {:.0} hits", self.effective_hits)]);
        for Region { share, near } in self.regions.iter().take(MAX_NAMES) {
            let percent = print::rounded(share * 100.0, 3);
            table.row([format!("{percent}% of it"), format!("near {}", near.join(", "))]);
        }
        format!("{}\n{}", plain(&self.condition), table.finish())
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
    let expr = column.name.clone();
    let chances = summary.chances.clone();
    Statistics { expr, unit: unit.text().into(), mean, sd, p05, p50, p95, chances, drivers }
}
