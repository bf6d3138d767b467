use std::ops::Range;

use super::{read_file, refuse, shares};
use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::math::random::Dirichlet;
use crate::math::tally::Tally;
use crate::sim::soc::campaign;
use crate::sim::soc::clean::CleanRun;
use crate::sim::soc::error::CampaignError;
use crate::sim::soc::fault::FaultEffect;
use crate::sim::soc::plan::{Plan, Scope, Target};
use crate::sim::soc::program::Program;
use crate::sim::soc::rv32::Rv32;
use crate::source::{closest, quoted_list};
use crate::value::keys;

const MAX_RUNS: f64 = 1e7;
const MAX_CYCLES: f64 = 1e11;
const MODES: [(&str, FaultEffect); 4] = [
    ("fatal", FaultEffect::Fatal),
    ("silent", FaultEffect::Silent),
    ("late", FaultEffect::Late),
    ("deadlock", FaultEffect::Deadlock),
];

pub(in crate::blocks) struct Campaign;

impl Block for Campaign {
    fn describe(&self) -> Description {
        let block = Description::new(
            "inject.Campaign",
            "Runs a program on an RV32IMC system on a chip, flips one bit a run, and compares \
             with the clean run. `fatal` is a trap, `deadlock` over 1.5 times the cycles, \
             `silent` another output or exit code, and `late` the same output after another \
             number of cycles.",
        )
        .simulator(1)
        .input("program", "string", "A static RV32IMC ELF file that ends with Linux's `exit` call.")
        .input(
            "target",
            "string",
            "`\"bus\"`, `\"bus.address\"`, `\"bus.size\"`, `\"bus.data\"`, `\"memory\"` or \
             `\"registers\"`.",
        )
        .input(
            "runs",
            "count",
            "The faults to simulate. For memory, only flips that are read count.",
        )
        .input_or("seed", "count", "0", "Run i depends only on this and on i.")
        .input_or(
            "memory",
            "size",
            "2 MiB",
            "The RAM, from the lowest writable address. The stack is at its top.",
        )
        .optional(
            "window",
            "[ratio]",
            "When faults strike, as two shares of the clean run's cycles: `[50%, 100%]`.",
        )
        .optional(
            "trigger",
            "string",
            "Faults strike only at instructions that access, or lie in, this symbol or these \
             addresses: `\"table\"`, `\"0x1000..0x1100\"`.",
        )
        .input_or(
            "max_cycles",
            "count",
            "1e9",
            "A clean run that takes longer is taken never to end.",
        );
        shares::describe(
            block,
            "{fatal: probability, silent: probability, late: probability, deadlock: probability}",
        )
        .output("reads", "count", "The loads of the clean run.")
        .output("writes", "count", "Its stores.")
        .output("cycles", "count", "Its instructions, which each take one cycle.")
        .output(
            "propagation",
            "probability",
            "For memory, the exact chance that a flip is read before it is overwritten. `modes` \
             includes it.",
        )
        .example(
            "use std.inject\n\n\
             bus = inject.Campaign(\"workloads/quicksort.elf\", \"bus\", runs: 50)\n\
             faults = Split(BasicEvent(10 FIT), ..bus.modes)\n\
             assert faults.silent < 10 FIT\n",
        )
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let target = target(inputs.text("target")?)?;
        let window = window(inputs)?;
        let runs = within(inputs, "runs", 1.0, MAX_RUNS)?;
        let seed = within(inputs, "seed", 0.0, 2f64.powi(53))?;
        let max_cycles = within(inputs, "max_cycles", 1.0, MAX_CYCLES)?;
        let memory = inputs.number("memory", "B")?;
        if memory.fract() != 0.0 {
            return Err(BlockError::out_of_range(
                "memory",
                format!("`memory` must be whole bytes, but is {memory} B"),
            ));
        }
        let unusable = |error: CampaignError| refuse(inputs, "program", error);
        let program = Program::load(&read_file(inputs, "program")?, memory as u64)
            .map_err(|error| unusable(error.into()))?;
        let trigger = if inputs.has("trigger") {
            Some(trigger(inputs.text("trigger")?, &program)?)
        } else {
            None
        };
        let clean = CleanRun::<Rv32>::new(&program, max_cycles).map_err(unusable)?;
        let plan =
            Plan::draw(&clean, &Scope { target, window, trigger }, runs, seed).map_err(unusable)?;
        let outcomes = campaign::outcomes(&clean, &plan.faults, &|share| inputs.progress(share));

        let count = |wanted| outcomes.iter().filter(|&&outcome| outcome == wanted).count() as u64;
        let modes = MODES.map(|(_, effect)| count(effect)).into();
        let no_effect = count(FaultEffect::NoEffect);
        let tally = Tally { modes, no_effect, reach: plan.propagation.unwrap_or(1.0) };
        shares::put(outputs, &keys(MODES.map(|(name, _)| name)), &tally)?;
        outputs.set("reads", plan.reads as f64, "")?;
        outputs.set("writes", plan.writes as f64, "")?;
        outputs.set("cycles", clean.cycles as f64, "")?;
        match plan.propagation {
            Some(share) => outputs.set("propagation", share, ""),
            None => outputs.withhold(
                "propagation",
                BlockError::new("only a campaign on `\"memory\"` has a `propagation`")
                    .at(["target"]),
            ),
        }
    }

    fn draws(&self) -> bool {
        true
    }

    fn draw(&self, outputs: &mut Outputs, dirichlet: &mut Dirichlet) -> Result<(), BlockError> {
        shares::draw(outputs, dirichlet)
    }
}

fn within(inputs: &Inputs, name: &str, least: f64, most: f64) -> Result<u64, BlockError> {
    match inputs.number(name, "")? {
        number if (least..=most).contains(&number) => Ok(number as u64),
        number => Err(BlockError::out_of_range(
            name,
            format!("`{name}` must be from {least} to {most}, but is {number}"),
        )),
    }
}

fn target(name: &str) -> Result<Target, BlockError> {
    Target::named(name).ok_or_else(|| {
        BlockError::out_of_range("target", format!("`{name}` is not a target"))
            .help(format!("the targets are {}", quoted_list(Target::NAMED.map(|(name, _)| name))))
    })
}

fn window(inputs: &Inputs) -> Result<Range<f64>, BlockError> {
    if !inputs.has("window") {
        return Ok(0.0..1.0);
    }
    match inputs.numbers("window", "")?[..] {
        [start, end] if start < end => Ok(start..end),
        _ => Err(BlockError::out_of_range("window", "`window` must be a start and a later end")
            .help("write shares of the clean run, as in `[50%, 100%]`")),
    }
}

/// The addresses that a symbol, a range or a single address stands for.
fn trigger(text: &str, program: &Program) -> Result<Range<u64>, BlockError> {
    let address = |text: &str| match text.trim().replace('_', "").to_lowercase() {
        digits if digits.starts_with("0x") => u64::from_str_radix(&digits[2..], 16).ok(),
        digits => digits.parse().ok(),
    };
    let wrong = |message: String| BlockError::out_of_range("trigger", message);
    let mut named =
        program.symbols.iter().filter(|(name, _)| name == text).map(|(_, range)| range.clone());
    let range = match (named.next(), named.next(), text.split_once("..")) {
        // A label in assembly has no size.
        (Some(symbol), None, _) => Some(symbol.start..symbol.end.max(symbol.start + 1)),
        (Some(Range { start, end }), Some(_), _) => {
            let help = format!("give the addresses of one, such as `\"{start:#x}..{end:#x}\"`");
            return Err(wrong(format!("the program has several symbols `{text}`")).help(help));
        }
        (None, _, Some((start, end))) => {
            address(start).zip(address(end)).map(|(start, end)| start..end)
        }
        (None, _, None) => address(text).map(|start| start..start.saturating_add(1)),
    };
    range.filter(|range| !range.is_empty()).ok_or_else(|| {
        let help = match closest(text, program.symbols.iter().map(|(name, _)| name.as_str())) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "a range reads `\"0x1000..0x1100\"`, and does not include its end; a \
                     stripped file has no symbols"
                .into(),
        };
        wrong(format!("`{text}` is neither a symbol of the program nor a range of addresses"))
            .help(help)
    })
}
