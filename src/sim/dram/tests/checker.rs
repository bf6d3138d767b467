//! Replays issued commands against a table of timing rules. It shares no code and no number with
//! the controller or the device files.

use super::super::command::Command;

#[derive(Clone, Copy, Debug, PartialEq)]
enum CommandKind {
    Act,
    Rd,
    Wr,
    Pre,
    PreAll,
    RefBank,
    RefAll,
}

/// Which banks the first command of a rule may have gone to, seen from the second.
#[derive(Clone, Copy, Debug)]
enum Scope {
    Bank,
    Group,
    Any,
}

use CommandKind::{Act, Pre, PreAll, Rd, RefAll, RefBank, Wr};
use Scope::{Any, Bank, Group};

/// A name, the first and the second command, the scope, and the least distance in LPDDR5 and
/// LPDDR4.
type Rule = (&'static str, &'static [CommandKind], &'static [CommandKind], Scope, [u64; 2]);

const OPENS: &[CommandKind] = &[Act, RefBank, RefAll];
const RULES: &[Rule] = &[
    ("CCD", &[Rd, Wr], &[Rd, Wr], Any, [2, 8]),
    ("CCD, same group", &[Rd, Wr], &[Rd, Wr], Group, [4, 8]),
    ("RCD", &[Act], &[Rd, Wr], Bank, [15, 29]),
    ("RP", &[Pre], OPENS, Bank, [15, 29]),
    ("RP, all banks", &[PreAll], OPENS, Any, [17, 34]),
    ("RAS", &[Act], &[Pre, PreAll], Bank, [34, 68]),
    ("RC", &[Act], OPENS, Bank, [49, 97]),
    ("RRD", &[Act], &[Act], Any, [4, 16]),
    ("PPD", &[Pre, PreAll], &[Pre, PreAll], Any, [2, 4]),
    ("read to precharge", &[Rd], &[Pre, PreAll], Bank, [6, 14]),
    ("write to precharge", &[Wr], &[Pre, PreAll], Bank, [39, 54]),
    ("read to write", &[Rd], &[Wr], Any, [12, 30]),
    ("write to read", &[Wr], &[Rd], Any, [16, 39]),
    ("write to read, same group", &[Wr], &[Rd], Group, [23, 39]),
    ("RFC", &[RefAll], OPENS, Any, [224, 448]),
    ("RFC, per bank", &[RefBank], OPENS, Bank, [112, 224]),
    ("refresh to refresh", &[RefBank], &[RefBank], Any, [72, 224]),
    ("refresh to activate", &[RefBank], &[Act], Any, [6, 16]),
    ("activate to refresh", &[Act], &[RefBank], Any, [0, 16]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standard {
    Lpddr5,
    Lpddr4,
}

pub(super) struct Checker {
    standard: Standard,
    /// When each kind of command last went to each bank.
    last: [[Option<u64>; 16]; 7],
    open: [Option<u32>; 16],
    /// When an auto-precharge is over.
    precharged: [u64; 16],
    activates: Vec<u64>,
    refreshes: [u64; 16],
    command_bus: u64,
    data_bus: u64,
    /// An ACT-1 that waits for its ACT-2.
    awaiting_act2: Option<(usize, u64)>,
}

fn require(holds: bool, rule: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(rule) }
}

impl Checker {
    pub(super) fn new(standard: Standard) -> Self {
        Self {
            standard,
            last: [[None; 16]; 7],
            open: [None; 16],
            precharged: [0; 16],
            activates: Vec::new(),
            refreshes: [0; 16],
            command_bus: 0,
            data_bus: 0,
            awaiting_act2: None,
        }
    }

    fn pick<T: Copy>(&self, values: [T; 2]) -> T {
        values[self.standard as usize]
    }

    fn distance(&self, name: &str) -> u64 {
        self.pick(RULES.iter().find(|rule| rule.0 == name).unwrap().4)
    }

    pub(super) fn banks(&self) -> usize {
        self.pick([16, 8])
    }

    pub(super) fn open_row(&self, bank: usize) -> Option<u32> {
        self.open[bank]
    }

    /// The cycle after the latest burst.
    pub(super) fn data_end(&self) -> u64 {
        self.data_bus
    }

    /// Every bank has had a refresh for each interval up to `end`, give or take one.
    pub(super) fn refreshed_enough(&self, end: u64, per_bank: bool) -> bool {
        let interval =
            if per_bank { self.pick([8 * 390, 8 * 780]) } else { self.pick([3124, 6246]) };
        self.refreshes[..self.banks()].iter().all(|count| count.abs_diff(end / interval) <= 1)
    }

    /// Gives the name of a rule that the command breaks.
    pub(super) fn check(&mut self, at: u64, command: Command) -> Result<(), &'static str> {
        let all = (0..self.banks()).collect::<Vec<_>>();
        let (kind, banks) = match command {
            Command::Act1 { bank } => return self.act1(at, bank),
            Command::Activate { bank, .. } => (Act, vec![bank]),
            Command::Column { bank, write, .. } => (if write { Wr } else { Rd }, vec![bank]),
            Command::Precharge { bank } => (Pre, vec![bank]),
            Command::PrechargeAll => (PreAll, all),
            Command::RefreshBanks { banks } => {
                (RefBank, (0..64).filter(|bank| (banks >> bank) & 1 == 1).collect())
            }
            Command::RefreshAll => (RefAll, all),
        };
        self.take_command_bus(
            at,
            self.pick([1, if matches!(kind, Act | Rd | Wr) { 4 } else { 2 }]),
        )?;
        self.check_distances(at, kind, &banks)?;
        if OPENS.contains(&kind) {
            require(banks.iter().all(|&bank| self.open[bank].is_none()), "the bank is open")?;
            require(
                banks.iter().all(|&bank| at >= self.precharged[bank]),
                "RP after auto-precharge",
            )?;
        }
        if kind == Act || (kind == RefBank && self.standard == Standard::Lpddr4) {
            let fourth = self.activates.iter().nth_back(3);
            require(fourth.is_none_or(|fourth| at >= fourth + self.pick([16, 64])), "FAW")?;
            self.activates.push(at);
        }
        match command {
            Command::Activate { bank, row } => self.activate(at, bank, row)?,
            Command::Column { bank, column, write, close } => {
                self.column(at, bank, column, write, close)?
            }
            Command::Precharge { .. } | Command::PrechargeAll => {
                banks.iter().for_each(|&bank| self.open[bank] = None)
            }
            _ => {
                let set = &[banks[0], banks[0] + 8][..self.pick([2, 1])];
                require(kind == RefAll || banks == set, "the banks of a refresh")?;
                require(
                    self.awaiting_act2.is_none_or(|(bank, _)| !banks.contains(&bank)),
                    "refresh inside an activate",
                )?;
                let fewest = *self.refreshes[..self.banks()].iter().min().unwrap();
                require(
                    self.refreshes[banks[0]] == fewest,
                    "a bank is refreshed twice in a round",
                )?;
                banks.iter().for_each(|&bank| self.refreshes[bank] += 1);
            }
        }
        banks.iter().for_each(|&bank| self.last[kind as usize][bank] = Some(at));
        Ok(())
    }

    fn take_command_bus(&mut self, at: u64, cycles: u64) -> Result<(), &'static str> {
        require(at >= std::mem::replace(&mut self.command_bus, at + cycles), "command bus")
    }

    fn check_distances(
        &self,
        at: u64,
        kind: CommandKind,
        banks: &[usize],
    ) -> Result<(), &'static str> {
        let group = self.pick([4, 8]);
        for &(name, firsts, _, scope, least) in RULES.iter().filter(|rule| rule.2.contains(&kind)) {
            for &bank in banks {
                let others = match scope {
                    Bank => bank..bank + 1,
                    Group => bank / group * group..(bank / group + 1) * group,
                    Any => 0..16,
                };
                let latest = firsts
                    .iter()
                    .flat_map(|&first| &self.last[first as usize][others.clone()])
                    .max();
                require(
                    latest.unwrap().is_none_or(|before| at >= before + self.pick(least)),
                    name,
                )?;
            }
        }
        Ok(())
    }

    fn act1(&mut self, at: u64, bank: usize) -> Result<(), &'static str> {
        require(self.standard == Standard::Lpddr5, "LPDDR4 has no ACT-1")?;
        require(self.open[bank].is_none(), "the bank is open")?;
        require(self.awaiting_act2.replace((bank, at)).is_none(), "two ACT-1 in a row")?;
        self.take_command_bus(at, 1)
    }

    fn activate(&mut self, at: u64, bank: usize, row: u32) -> Result<(), &'static str> {
        if self.standard == Standard::Lpddr5 {
            let (awaiting_act2, before) = self.awaiting_act2.take().ok_or("ACT-2 without ACT-1")?;
            require(awaiting_act2 == bank && at <= before + 8, "AAD")?;
        }
        self.open[bank] = Some(row);
        require(row < 65536, "no such row")
    }

    fn column(
        &mut self,
        at: u64,
        bank: usize,
        column: u16,
        write: bool,
        close: bool,
    ) -> Result<(), &'static str> {
        require(self.open[bank].is_some(), "the bank is closed")?;
        require(column < 64, "no such column")?;
        // LPDDR4 counts from the last of the command's four cycles.
        let start = at + if write { self.pick([9, 3 + 14]) } else { self.pick([17, 3 + 28 + 6]) };
        require(start >= self.data_bus, "data bus")?;
        self.data_bus = start + self.pick([2, 8]);
        self.last[if write { Wr } else { Rd } as usize][bank] = Some(at);
        if close {
            let waits = [(Act, "RAS"), (Rd, "read to precharge"), (Wr, "write to precharge")];
            let begins = waits.map(|(kind, rule)| {
                self.last[kind as usize][bank].map(|at| at + self.distance(rule))
            });
            self.precharged[bank] = begins.iter().max().unwrap().unwrap() + self.distance("RP");
            self.open[bank] = None;
        }
        Ok(())
    }
}
