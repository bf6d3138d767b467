use super::{Block, BlockError, Description, Inputs, Outputs};
use crate::formats::trace::Reader;
use crate::sim::dram::{
    self, BUILT_IN, Device, PagePolicy, Pattern, RefreshPolicy, Synthetic, Workload,
};
use crate::source::{cause, closest, quoted_list, read_text};

pub(super) struct Channel;

const DOC: &str = "Simulates one LPDDR channel, command by command, with or without in-line ECC. \
                   A latency runs from the cycle in which the controller accepts a request to \
                   the end of its last burst.";

const EXAMPLE: &str = "use std.dram

channel = dram.Channel(traffic: \"random\", requests: 10000, inline_ecc: true)
assert channel.bandwidth > 30 Gbit/s
";

impl Block for Channel {
    fn describe(&self) -> Description {
        Description::new("dram.Channel", DOC)
            .simulator(1)
            .input_or(
                "device",
                "string",
                "\"lpddr5-6400\"",
                "`\"lpddr5-6400\"`, `\"lpddr4-3200\"` or a RON file.",
            )
            .input_or(
                "traffic",
                "string",
                "\"sequential\"",
                "Of generated traffic: `\"sequential\"` or `\"random\"`.",
            )
            .optional(
                "trace",
                "string",
                "A file that replaces the generated traffic, and runs to its end.",
            )
            .input_or("requests", "count", "100000", "Of generated traffic. Each is one access.")
            .optional(
                "issue_rate",
                "frequency",
                "The pace of traffic without times. Else the channel is saturated.",
            )
            .input_or("read_share", "ratio", "100%", "Of generated traffic. The rest are writes.")
            .input_or(
                "outstanding",
                "count",
                "64",
                "The most accesses under way at once, without those to parity.",
            )
            .input_or(
                "inline_ecc",
                "bool",
                "false",
                "Whether the last eighth of each row holds parity.",
            )
            .input_or("ecc_span", "count", "16", "The data accesses that one parity access covers.")
            .input_or(
                "page_policy",
                "string",
                "\"adaptive\"",
                "`\"open\"`, `\"closed\"` or `\"adaptive\"`.",
            )
            .input_or(
                "refresh",
                "string",
                "\"per-bank\"",
                "`\"per-bank\"`, `\"all-bank\"` or `\"none\"`.",
            )
            .input_or("seed", "count", "0", "Of generated traffic.")
            .optional(
                "trace_clock",
                "frequency",
                "The clock of a trace's cycles. Else it is the device's.",
            )
            .input_or(
                "split_activate",
                "bool",
                "false",
                "Whether commands may come between LPDDR5's ACT-1 and ACT-2.",
            )
            .output(
                "bandwidth",
                "bandwidth as Gbit/s",
                "Of user data, from the first request to the last burst.",
            )
            .output("peak_bandwidth", "bandwidth as Gbit/s", "Of the data bus.")
            .output("latency", "time as ns", "The mean over all requests.")
            .output("latency_p99", "time as ns", "What 99% of the requests do not exceed.")
            .output("latency_max", "time as ns", "Of the slowest request.")
            .output("read_latency", "time as ns", "The mean over the reads; 0 without any.")
            .output("write_latency", "time as ns", "The mean over the writes; 0 without any.")
            .output("requests", "count", "Those that completed.")
            .output("row_hit_share", "ratio", "Of user accesses, those that needed no activate.")
            .output("ecc_accesses", "count", "Reads and writes of parity.")
            .output("storage_overhead", "ratio", "The share of the device that holds no user data.")
            .example(EXAMPLE)
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let channel = channel(inputs)?;
        let workload = workload(inputs)?;
        let report =
            channel.simulate(workload, &|share| inputs.progress(share)).map_err(|error| {
                BlockError::new(error.to_string()).at(inputs.has("trace").then_some("trace"))
            })?;
        for (name, number, unit) in [
            ("bandwidth", report.bandwidth, "bit/s"),
            ("peak_bandwidth", report.peak_bandwidth, "bit/s"),
            ("latency", report.latency, "s"),
            ("latency_p99", report.latency_p99, "s"),
            ("latency_max", report.latency_max, "s"),
            ("read_latency", report.read_latency, "s"),
            ("write_latency", report.write_latency, "s"),
            ("requests", report.requests as f64, ""),
            ("row_hit_share", report.row_hit_share, ""),
            ("ecc_accesses", report.ecc_accesses as f64, ""),
            ("storage_overhead", report.storage_overhead, ""),
        ] {
            outputs.set(name, number, unit)?;
        }
        Ok(())
    }
}

fn channel(inputs: &Inputs) -> Result<dram::Channel, BlockError> {
    use {PagePolicy::*, RefreshPolicy::*};
    let ecc_span = count(inputs, "ecc_span", dram::ECC_SPAN)? as u32;
    Ok(dram::Channel {
        device: device(inputs)?,
        outstanding: count(inputs, "outstanding", dram::OUTSTANDING)? as usize,
        ecc_span: inputs.flag("inline_ecc")?.then_some(ecc_span),
        page_policy: choice(
            inputs,
            "page_policy",
            [("open", Open), ("closed", Closed), ("adaptive", Adaptive)],
        )?,
        refresh: choice(
            inputs,
            "refresh",
            [("per-bank", PerBank), ("all-bank", AllBank), ("none", Off)],
        )?,
        split_activate: inputs.flag("split_activate")?,
        issue_rate: frequency(inputs, "issue_rate")?,
    })
}

fn workload(inputs: &Inputs) -> Result<Workload, BlockError> {
    let pattern = choice(
        inputs,
        "traffic",
        [("sequential", Pattern::Sequential), ("random", Pattern::Random)],
    )?;
    let clock = frequency(inputs, "trace_clock")?;
    if inputs.has("trace") {
        let reader = Reader::new(&inputs.value("trace").path(), inputs.open("trace")?);
        let reader = reader.map_err(|error| BlockError::new(error.to_string()).at(["trace"]))?;
        return Ok(Workload::Trace { reader: Box::new(reader), clock });
    }
    if clock.is_some() {
        let error =
            BlockError::out_of_range("trace_clock", "`trace_clock` does nothing without a `trace`");
        return Err(error.help("`issue_rate` sets the pace of generated traffic"));
    }
    Ok(Workload::Synthetic(Synthetic {
        pattern,
        requests: count(inputs, "requests", dram::REQUESTS)?,
        read_share: inputs.number("read_share", "")?,
        seed: count(inputs, "seed", 0..=1 << 53)?,
    }))
}

fn device(inputs: &Inputs) -> Result<Device, BlockError> {
    let name = inputs.text("device")?;
    if let Some(device) = Device::built_in(name) {
        return Ok(device);
    }
    let known =
        || format!("give a RON file, or one of {}", quoted_list(BUILT_IN.map(|(name, _)| name)));
    let file = inputs.open("device").map_err(|error| error.help(known()))?;
    let refuse =
        |why: String| BlockError::new(format!("`{name}` is no device: {why}")).at(["device"]);
    let text = read_text(file).map_err(|error| refuse(cause(&error)))?;
    Device::from_ron(&text).map_err(|error| refuse(error.to_string()))
}

fn choice<T: Copy, const N: usize>(
    inputs: &Inputs,
    name: &str,
    known: [(&str, T); N],
) -> Result<T, BlockError> {
    let text = inputs.text(name)?;
    if let Some(&(_, choice)) = known.iter().find(|(name, _)| *name == text) {
        return Ok(choice);
    }
    let names = known.map(|(name, _)| name);
    let help = match closest(text, names) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the choices are {}", quoted_list(names)),
    };
    Err(BlockError::out_of_range(name, format!("`{name}` cannot be `{text}`")).help(help))
}

fn count(
    inputs: &Inputs,
    name: &str,
    range: std::ops::RangeInclusive<u64>,
) -> Result<u64, BlockError> {
    let count = inputs.number(name, "")? as u64;
    if !range.contains(&count) {
        let message = format!("`{name}` must be between {} and {}", range.start(), range.end());
        return Err(BlockError::out_of_range(name, message));
    }
    Ok(count)
}

/// An optional frequency, in Hz.
fn frequency(inputs: &Inputs, name: &str) -> Result<Option<f64>, BlockError> {
    if !inputs.has(name) {
        return Ok(None);
    }
    let hertz = inputs.number(name, "Hz")?;
    if hertz < 1.0 {
        return Err(BlockError::out_of_range(name, format!("`{name}` must be at least 1 Hz")));
    }
    Ok(Some(hertz))
}
