//! A DRAM device as data: geometry and timings, read from RON.

use serde::Deserialize;

/// A count of clock cycles, or a point in time.
pub(super) type Cycle = u64;

/// The names and descriptions of the devices that need no file.
pub(crate) const BUILT_IN: [(&str, &str); 2] = [
    ("lpddr5-6400", include_str!("devices/lpddr5-6400.ron")),
    ("lpddr4-3200", include_str!("devices/lpddr4-3200.ron")),
];

/// Sets of banks are bit masks.
pub(super) const MAX_BANKS: usize = 64;
pub(super) const MAX_GROUPS: usize = 16;

const MAX_ACCESS_BYTES: u32 = 4096;
const MAX_ROW_BYTES: u32 = 1 << 16;
/// In-line ECC takes an eighth of each row, which must be one access at least.
const MIN_COLUMNS: u32 = 8;

/// Why a text describes no device. A `field` is named as in the file.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum DeviceError {
    #[error("line {}, column {}: {}", .0.span.start.line, .0.span.start.col, .0.code)]
    Syntax(Box<ron::error::SpannedError>),
    #[error("`clock_mhz` must be between 1 and 1000000")]
    Clock,
    #[error("`{field}` is {value}, but must be a power of two up to {most}")]
    NoPowerOfTwo { field: &'static str, value: u32, most: u32 },
    #[error("it has {0} banks, and {MAX_BANKS} is the most")]
    TooManyBanks(usize),
    #[error("it needs at least one row, and a row at least {MIN_COLUMNS} accesses")]
    TooSmall,
    #[error("`{field}` is {value}, but must be at least {least}: {why}")]
    TimingTooShort { field: &'static str, value: u16, least: i64, why: &'static str },
}

/// The geometry and the timings of a device, as its file gives them. Times are in clock cycles.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Device {
    pub(super) clock_mhz: f64,
    pub(super) bank_groups: u16,
    pub(super) banks_per_group: u16,
    pub(super) rows: u32,
    pub(super) row_bytes: u32,
    pub(super) access_bytes: u16,
    pub(super) command_length: CommandLength,
    /// Where an activate is two commands, the most cycles from ACT-1 to ACT-2 (AAD). ACT-1 only
    /// carries address bits: timings count from and to ACT-2.
    #[serde(default)]
    pub(super) activate_gap: Option<u16>,
    pub(super) timing: Timing,
    pub(super) all_bank_refresh: AllBankRefresh,
    pub(super) per_bank_refresh: PerBankRefresh,
}

/// Cycles on the command bus.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CommandLength {
    pub(super) activate: u16,
    pub(super) column: u16,
    pub(super) precharge: u16,
    pub(super) refresh: u16,
}

/// Least distances between the first cycles of two commands. `rl` and `wl` count from a command's
/// last cycle, in which the device takes it.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Timing {
    pub(super) burst: u16,
    pub(super) rl: u16,
    pub(super) dqsck: u16,
    pub(super) wl: u16,
    pub(super) ccd: u16,
    pub(super) ccd_same_group: u16,
    pub(super) rcd: u16,
    pub(super) rp: u16,
    pub(super) rp_all: u16,
    pub(super) ras: u16,
    pub(super) rc: u16,
    pub(super) rrd: u16,
    pub(super) faw: u16,
    pub(super) ppd: u16,
    pub(super) read_to_precharge: u16,
    pub(super) write_to_precharge: u16,
    pub(super) read_to_write: u16,
    pub(super) write_to_read: u16,
    pub(super) write_to_read_same_group: u16,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AllBankRefresh {
    pub(super) refi: u16,
    pub(super) rfc: u16,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PerBankRefresh {
    pub(super) refi: u16,
    pub(super) rfc: u16,
    /// How many banks one command covers, evenly spaced: 2 of 16 are n and n + 8.
    pub(super) banks: u16,
    pub(super) to_refresh: u16,
    /// To an activate in a bank that the refresh does not cover.
    pub(super) to_activate: u16,
    /// Whether RRD and FAW apply to it.
    pub(super) counts_as_activate: bool,
}

impl Device {
    pub(crate) fn built_in(name: &str) -> Option<Self> {
        let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
        Some(Self::from_ron(text).expect("built-in devices are valid"))
    }

    pub(crate) fn from_ron(text: &str) -> Result<Self, DeviceError> {
        // RON ends a comment only at LF.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let device: Self =
            ron::from_str(&text).map_err(|error| DeviceError::Syntax(error.into()))?;
        device.check_geometry()?;
        device.check_timings()?;
        Ok(device)
    }

    /// The frequency of the clock in Hz.
    pub(super) fn clock(&self) -> f64 {
        self.clock_mhz * 1e6
    }

    pub(super) fn banks(&self) -> usize {
        usize::from(self.bank_groups) * usize::from(self.banks_per_group)
    }

    /// The number of accesses in a row.
    pub(super) fn columns(&self) -> u32 {
        self.row_bytes / u32::from(self.access_bytes)
    }

    fn check_geometry(&self) -> Result<(), DeviceError> {
        if !(1.0..=1e6).contains(&self.clock_mhz) {
            return Err(DeviceError::Clock);
        }
        for (field, value, most) in [
            ("bank_groups", self.bank_groups.into(), MAX_GROUPS as u32),
            ("banks_per_group", self.banks_per_group.into(), MAX_BANKS as u32),
            ("access_bytes", self.access_bytes.into(), MAX_ACCESS_BYTES),
            ("row_bytes", self.row_bytes, MAX_ROW_BYTES),
            ("per_bank_refresh.banks", self.per_bank_refresh.banks.into(), self.banks() as u32),
        ] {
            if !u32::is_power_of_two(value) || value > most {
                return Err(DeviceError::NoPowerOfTwo { field, value, most });
            }
        }
        if self.banks() > MAX_BANKS {
            return Err(DeviceError::TooManyBanks(self.banks()));
        }
        if self.rows == 0 || self.columns() < MIN_COLUMNS {
            return Err(DeviceError::TooSmall);
        }
        Ok(())
    }

    /// Refuses timings under which two bursts would share the data bus or refresh would never end.
    fn check_timings(&self) -> Result<(), DeviceError> {
        let timing = &self.timing;
        let length = &self.command_length;
        let all = &self.all_bank_refresh;
        let per = &self.per_bank_refresh;
        let signed = i64::from;
        let read_lag = signed(timing.rl) + signed(timing.dqsck) - signed(timing.wl);
        let one = "a cycle";
        let bus = "what keeps two bursts apart on the data bus";
        let cycle = "`rfc` + `rc`";
        for (field, value, least, why) in [
            ("command_length.activate", length.activate, 1, one),
            ("command_length.column", length.column, 1, one),
            ("command_length.precharge", length.precharge, 1, one),
            ("command_length.refresh", length.refresh, 1, one),
            (
                "activate_gap",
                self.activate_gap.unwrap_or(u16::MAX),
                signed(length.activate),
                "the length of ACT-1",
            ),
            ("burst", timing.burst, 1, one),
            ("ccd", timing.ccd, signed(timing.burst), bus),
            ("ccd_same_group", timing.ccd_same_group, signed(timing.ccd), "`ccd`"),
            ("read_to_write", timing.read_to_write, signed(timing.burst) + read_lag, bus),
            ("write_to_read", timing.write_to_read, signed(timing.burst) - read_lag, bus),
            (
                "write_to_read_same_group",
                timing.write_to_read_same_group,
                signed(timing.write_to_read),
                "`write_to_read`",
            ),
            ("all_bank_refresh.refi", all.refi, signed(all.rfc) + signed(timing.rc).max(1), cycle),
            ("per_bank_refresh.refi", per.refi, signed(per.to_refresh).max(1), "`to_refresh`"),
        ] {
            if signed(value) < least {
                return Err(DeviceError::TimingTooShort { field, value, least, why });
            }
        }
        Ok(())
    }
}
