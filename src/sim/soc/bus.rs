//! The bus, and the ROM and RAM on it.

use std::ops::Range;

use super::program::Program;
use super::trap::Trap;

/// The bytes in the unit in which changes to RAM are tracked.
pub(crate) const PAGE: usize = 256;

/// One load or store.
#[derive(Clone, Copy)]
pub(crate) struct Transaction {
    pub(crate) address: u32,
    pub(crate) bytes: u32,
    pub(crate) write: bool,
}

/// The lines of the bus that are inverted during one transaction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Glitch {
    pub(crate) address: u32,
    /// The three size lines carry the binary logarithm of the bytes, as AHB's HSIZE does.
    pub(crate) size: u8,
    pub(crate) data: u32,
}

/// What a core's loads and stores go through. `SIZE` is the binary logarithm of the bytes.
pub(crate) trait Port {
    fn load<const SIZE: u8>(&mut self, address: u32) -> Result<u32, Trap>;
    fn store<const SIZE: u8>(&mut self, address: u32, value: u32) -> Result<(), Trap>;
}

/// The memory as a core sees it. It notes which pages of RAM are written, so that a checkpoint
/// saves and restores only those.
pub(crate) struct Bus<'a> {
    program: &'a Program,
    /// The address of the first byte of RAM.
    base: u32,
    /// How many bytes at the start of RAM are code.
    code_size: u32,
    pub(crate) ram: Vec<u8>,
    is_dirty: Vec<bool>,
    dirty: Vec<usize>,
}

impl<'a> Bus<'a> {
    /// RAM as it is at reset. The pages that the program fills count as dirty.
    pub(crate) fn new(program: &'a Program) -> Self {
        let size = program.ram_size as usize;
        let is_dirty = vec![false; size.div_ceil(PAGE)];
        let base = program.ram_base;
        let code_size = program.ram_code.len() as u32;
        let mut bus =
            Self { program, base, code_size, ram: vec![0; size], is_dirty, dirty: Vec::new() };
        bus.load_data();
        bus
    }

    /// Copies the program's writable segments into RAM.
    pub(crate) fn load_data(&mut self) {
        for segment in &self.program.data {
            let start = (segment.address - self.base) as usize;
            let end = start + segment.bytes.len();
            self.ram[start..end].copy_from_slice(&segment.bytes);
            for page in start / PAGE..end.div_ceil(PAGE) {
                self.mark(page);
            }
        }
    }

    /// The bytes from `address` to the end of the RAM or ROM that holds it.
    #[inline(always)]
    pub(crate) fn from(&self, address: u32) -> Option<&[u8]> {
        fn tail(bytes: &[u8], base: u32, address: u32) -> Option<&[u8]> {
            bytes.get(address.wrapping_sub(base) as usize..).filter(|tail| !tail.is_empty())
        }
        tail(&self.ram, self.base, address).or_else(|| {
            self.program.rom.iter().find_map(|rom| tail(&rom.bytes, rom.address, address))
        })
    }

    /// Reads 16 bits of an instruction, which is no transaction.
    pub(crate) fn fetch(&self, address: u32) -> Result<u16, Trap> {
        let mut segments = self.program.rom.iter().chain(&self.program.data);
        let executable =
            segments.any(|segment| segment.executable && segment.range().contains(&address.into()));
        match self.from(address) {
            Some(&[low, high, ..]) if executable && address.is_multiple_of(2) => {
                Ok(u16::from_le_bytes([low, high]))
            }
            _ => Err(Trap::NoCode),
        }
    }

    /// Flips the bits of `mask` in one byte of RAM.
    pub(crate) fn flip(&mut self, offset: usize, mask: u8) {
        self.ram[offset] ^= mask;
        self.mark(offset / PAGE);
    }

    /// Where a page lies in `ram`. The last one may be short.
    pub(crate) fn page(&self, page: usize) -> Range<usize> {
        page * PAGE..self.ram.len().min((page + 1) * PAGE)
    }

    /// Marks a page as dirty.
    #[inline]
    pub(crate) fn mark(&mut self, page: usize) {
        if !self.is_dirty[page] {
            self.is_dirty[page] = true;
            self.dirty.push(page);
        }
    }

    /// Whether the code in RAM is still as it was loaded.
    #[inline]
    pub(crate) fn code_is_intact(&self) -> bool {
        self.code_size == 0 || self.ram.starts_with(&self.program.ram_code)
    }

    #[inline(always)]
    pub(crate) fn holds_code(&self, address: u32) -> bool {
        address.wrapping_sub(self.base) < self.code_size
    }

    /// The pages that were written or marked since `take_dirty`.
    pub(crate) fn dirty(&self) -> &[usize] {
        &self.dirty
    }

    pub(crate) fn take_dirty(&mut self) -> Vec<usize> {
        for &page in &self.dirty {
            self.is_dirty[page] = false;
        }
        std::mem::take(&mut self.dirty)
    }
}

impl Port for Bus<'_> {
    #[inline(always)]
    fn load<const SIZE: u8>(&mut self, address: u32) -> Result<u32, Trap> {
        let offset = address.wrapping_sub(self.base) as usize;
        let count = 1 << SIZE;
        let bytes = match self.ram.get(offset..offset + count) {
            Some(bytes) => bytes,
            None => self
                .from(address)
                .and_then(|bytes| bytes.get(..count))
                .ok_or(Trap::BusError(address))?,
        };
        let mut word = [0; 4];
        word[..count].copy_from_slice(bytes);
        Ok(u32::from_le_bytes(word))
    }

    #[inline]
    fn store<const SIZE: u8>(&mut self, address: u32, value: u32) -> Result<(), Trap> {
        let offset = address.wrapping_sub(self.base) as usize;
        let count = 1 << SIZE;
        let Some(bytes) = self.ram.get_mut(offset..offset + count) else {
            let in_rom = self.program.rom.iter().any(|rom| rom.range().contains(&address.into()));
            return Err(if in_rom { Trap::StoreToRom(address) } else { Trap::BusError(address) });
        };
        bytes.copy_from_slice(&value.to_le_bytes()[..count]);
        self.mark(offset / PAGE);
        self.mark((offset + count - 1) / PAGE);
        Ok(())
    }
}

/// A port for the inner loop. It does only the stores that need no bookkeeping: an error just means
/// that the transaction is left undone, for the bus itself to do or refuse.
pub(crate) struct FastPort<'b, 'a>(pub(crate) &'b mut Bus<'a>);

impl Port for FastPort<'_, '_> {
    #[inline(always)]
    fn load<const SIZE: u8>(&mut self, address: u32) -> Result<u32, Trap> {
        self.0.load::<SIZE>(address)
    }

    #[inline(always)]
    fn store<const SIZE: u8>(&mut self, address: u32, value: u32) -> Result<(), Trap> {
        let bus = &mut *self.0;
        let offset = address.wrapping_sub(bus.base) as usize;
        let count = 1 << SIZE;
        let is_plain = offset % PAGE + count <= PAGE
            && bus.is_dirty.get(offset / PAGE) == Some(&true)
            && !bus.holds_code(address);
        let bytes = match bus.ram.get_mut(offset..offset + count) {
            Some(bytes) if is_plain => bytes,
            _ => return Err(Trap::BusError(address)),
        };
        bytes.copy_from_slice(&value.to_le_bytes()[..count]);
        Ok(())
    }
}

/// A port for one instruction, which notes its transaction and may disturb it.
pub(crate) struct Probe<'b, 'a> {
    pub(crate) bus: &'b mut Bus<'a>,
    pub(crate) glitch: Glitch,
    pub(crate) seen: Option<Transaction>,
}

impl Port for Probe<'_, '_> {
    fn load<const SIZE: u8>(&mut self, address: u32) -> Result<u32, Trap> {
        self.seen = Some(Transaction { address, bytes: 1 << SIZE, write: false });
        let address = address ^ self.glitch.address;
        let value = match SIZE ^ self.glitch.size {
            0 => self.bus.load::<0>(address),
            1 => self.bus.load::<1>(address),
            2 => self.bus.load::<2>(address),
            _ => Err(Trap::BadSize),
        }?;
        // The core takes only the lines that it asked for.
        Ok((value ^ self.glitch.data) & (u32::MAX >> (32 - (8 << SIZE))))
    }

    fn store<const SIZE: u8>(&mut self, address: u32, value: u32) -> Result<(), Trap> {
        self.seen = Some(Transaction { address, bytes: 1 << SIZE, write: true });
        let address = address ^ self.glitch.address;
        let value = value ^ self.glitch.data;
        match SIZE ^ self.glitch.size {
            0 => self.bus.store::<0>(address, value),
            1 => self.bus.store::<1>(address, value),
            2 => self.bus.store::<2>(address, value),
            _ => Err(Trap::BadSize),
        }
    }
}
