//! The parity accesses that in-line ECC keeps at hand for one bank.

use super::layout::Location;

const ENTRIES: usize = 4;

/// A write-back cache of parity with LRU replacement. The entry that was used last comes first.
#[derive(Clone, Default)]
pub(super) struct ParityBuffer([Option<Entry>; ENTRIES]);

#[derive(Clone, Copy)]
struct Entry {
    location: Location,
    is_dirty: bool,
}

pub(super) enum Lookup {
    Hit,
    /// The parity has to be read, and a dirty one that made room has to be written.
    Miss {
        write_back: Option<Location>,
    },
}

impl ParityBuffer {
    /// Looks up the parity of an access, and makes it the latest entry.
    pub(super) fn touch(&mut self, parity: Location, write: bool) -> Lookup {
        let found =
            self.0.iter().position(|entry| entry.is_some_and(|entry| entry.location == parity));
        let leaving = found.unwrap_or(ENTRIES - 1);
        let dirty = self.0[leaving].filter(|entry| entry.is_dirty).map(|entry| entry.location);
        self.0.copy_within(..leaving, 1);
        let is_dirty = write || (found.is_some() && dirty.is_some());
        self.0[0] = Some(Entry { location: parity, is_dirty });
        match found {
            Some(_) => Lookup::Hit,
            None => Lookup::Miss { write_back: dirty },
        }
    }

    /// Empties the buffer and gives what has to be written.
    pub(super) fn flush(&mut self) -> impl Iterator<Item = Location> + use<> {
        let entries = std::mem::take(&mut self.0).into_iter().flatten();
        entries.filter(|entry| entry.is_dirty).map(|entry| entry.location)
    }
}
