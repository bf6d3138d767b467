//! The access profile: when the clean run next uses a byte or register, to the interval between
//! checkpoints.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// The first use of something from a checkpoint on.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    /// The checkpoint after which it happens.
    pub(crate) interval: usize,
    pub(crate) read: bool,
}

/// How one interval uses the four bytes of a word, a bit for each.
#[derive(Clone, Copy)]
struct Touch {
    interval: u16,
    used: u8,
    read_first: u8,
}

/// The same for the registers.
#[derive(Clone, Copy, Default)]
struct RegisterUse {
    used: u64,
    read_first: u64,
}

/// The def-use record of the clean run. For each interval it holds which bytes and registers are
/// used, and whether the first use is a read.
#[derive(Default)]
pub(crate) struct Profile {
    words: FxHashMap<usize, Vec<Touch>>,
    touches: usize,
    registers: Vec<RegisterUse>,
}

impl Profile {
    pub(crate) fn start_interval(&mut self) {
        self.registers.push(RegisterUse::default());
    }

    #[inline]
    pub(crate) fn note_registers(&mut self, reads: u64, writes: u64) {
        if let Some(current) = self.registers.last_mut() {
            current.read_first |= reads & !current.used;
            current.used |= reads | writes;
        }
    }

    pub(crate) fn note_ram(&mut self, offsets: Range<usize>, write: bool) {
        let interval = (self.registers.len() - 1) as u16;
        for (word, bytes) in by_word(offsets) {
            let mask = (1 << bytes.end) - (1 << bytes.start);
            let reads = if write { 0 } else { mask };
            let touches = self.words.entry(word).or_default();
            match touches.last_mut().filter(|touch| touch.interval == interval) {
                Some(touch) => {
                    touch.read_first |= reads & !touch.used;
                    touch.used |= mask;
                }
                None => {
                    touches.push(Touch { interval, used: mask, read_first: reads });
                    self.touches += 1;
                }
            }
        }
    }

    /// The bytes that more checkpoints would add to.
    pub(crate) fn size(&self) -> usize {
        self.touches * size_of::<Touch>()
    }

    pub(crate) fn next_use_of_byte(&self, offset: usize, checkpoint: usize) -> Option<Use> {
        let touches = self.words.get(&(offset / 4))?;
        let mask = 1 << (offset % 4);
        let later =
            &touches[touches.partition_point(|touch| usize::from(touch.interval) < checkpoint)..];
        let touch = later.iter().find(|touch| touch.used & mask != 0)?;
        Some(Use { interval: touch.interval.into(), read: touch.read_first & mask != 0 })
    }

    /// The registers whose values at a checkpoint are read before the next one, a bit for each.
    pub(crate) fn live_registers(&self, checkpoint: usize) -> u64 {
        self.registers[checkpoint].read_first
    }

    pub(crate) fn next_use_of_register(&self, number: usize, checkpoint: usize) -> Option<Use> {
        let interval = (checkpoint..self.registers.len())
            .find(|&at| (self.registers[at].used >> number) & 1 != 0)?;
        Some(Use { interval, read: (self.registers[interval].read_first >> number) & 1 != 0 })
    }
}

/// The 32-bit words that `offsets` touches, each with the bytes in it.
pub(crate) fn by_word(offsets: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
    (offsets.start / 4..offsets.end.div_ceil(4)).map(move |word| {
        (word, offsets.start.saturating_sub(word * 4)..(offsets.end - word * 4).min(4))
    })
}
