//! Where a user's address lies in the device, and where its parity lies.

use super::device::Device;

/// One access in the device. Banks are numbered group by group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Location {
    pub(super) bank: usize,
    pub(super) row: u32,
    pub(super) column: u16,
}

/// Address bits from low to high: byte, bank group, bank, column, row. In-line ECC keeps the last
/// eighth of each row for parity, and the data that this displaces moves on to the following rows.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    byte_bits: u32,
    group_bits: u32,
    bank_bits: u32,
    rows: u64,
    columns: u32,
    data_columns: u32,
    /// The data accesses that one parity access covers.
    ecc_span: Option<u32>,
}

impl Layout {
    pub(super) fn new(device: &Device, ecc_span: Option<u32>) -> Self {
        let columns = device.columns();
        let data_columns = if ecc_span.is_some() { columns / 8 * 7 } else { columns };
        Self {
            byte_bits: device.access_bytes.trailing_zeros(),
            group_bits: device.bank_groups.trailing_zeros(),
            bank_bits: device.banks_per_group.trailing_zeros(),
            rows: device.rows.into(),
            columns,
            data_columns,
            ecc_span,
        }
    }

    /// The accesses that hold user data.
    pub(super) fn accesses(&self) -> u64 {
        (self.rows * u64::from(self.data_columns)) << (self.group_bits + self.bank_bits)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.address_of(self.accesses())
    }

    pub(super) fn address_of(&self, access: u64) -> u64 {
        access << self.byte_bits
    }

    /// The number of the access that holds a byte.
    pub(super) fn access_of(&self, address: u64) -> u64 {
        address >> self.byte_bits
    }

    pub(super) fn storage_overhead(&self) -> f64 {
        1.0 - f64::from(self.data_columns) / f64::from(self.columns)
    }

    pub(super) fn place(&self, access: u64) -> Location {
        let group = access & ((1 << self.group_bits) - 1);
        let bank = (access >> self.group_bits) & ((1 << self.bank_bits) - 1);
        let in_bank = access >> (self.group_bits + self.bank_bits);
        Location {
            bank: ((group << self.bank_bits) | bank) as usize,
            row: (in_bank / u64::from(self.data_columns)) as u32,
            column: (in_bank % u64::from(self.data_columns)) as u16,
        }
    }

    pub(super) fn parity_of(&self, data: Location) -> Option<Location> {
        let column = self.data_columns + u32::from(data.column) / self.ecc_span?;
        Some(Location { column: column as u16, ..data })
    }
}
