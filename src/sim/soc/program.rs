//! An ELF executable, laid out as ROM and RAM.

use std::ops::Range;

use object::elf::{EM_RISCV, ET_EXEC, PF_W, PF_X, PT_INTERP, PT_LOAD};
use object::read::elf::{ElfFile32, FileHeader, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SectionKind};

const MAX_RAM: u64 = 1 << 30;
const MAX_ROM: u64 = 32 << 20;
/// Any number of symbols may share one long name, and each gets a copy.
const MAX_NAME: usize = 1024;
const MAX_SEGMENTS: usize = 64;
const ADDRESS_SPACE: u64 = 1 << 32;
const MEMORY_PAGE: u64 = 4096;
const HOW_TO_BUILD: &str = "build it with -march=rv32imc -mabi=ilp32";

/// Why a file cannot be laid out in a RAM of the given size. Sizes are in bytes.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum LoadError {
    #[error("it is not an ELF file")]
    NotElf,
    #[error("it is a 64-bit ELF file; {HOW_TO_BUILD}")]
    Elf64,
    #[error("it is a big-endian ELF file; {HOW_TO_BUILD}")]
    BigEndian,
    #[error("the ELF file is cut off or damaged ({0})")]
    Damaged(object::Error),
    #[error("it is an ELF file for {0:?}, not for RISC-V; {HOW_TO_BUILD}")]
    OtherArchitecture(object::Architecture),
    #[error("it is an ELF object file or library, not an executable; link it with -static")]
    NotExecutable,
    #[error("it is linked dynamically; link it with -static")]
    DynamicallyLinked,
    #[error("its segment at {address:#x} is cut off or damaged")]
    DamagedSegment { address: u32 },
    #[error("its read-only segments exceed the limit of {} MiB", MAX_ROM >> 20)]
    RomTooLarge,
    #[error("it has more than {MAX_SEGMENTS} segments to load")]
    TooManySegments,
    #[error("its segments at {0:#x} and {1:#x} overlap")]
    SegmentsOverlap(u32, u32),
    #[error("it has no segment to load")]
    NoSegment,
    #[error("`memory` is {memory} B, but must lie between 4 B and {} GiB", MAX_RAM >> 30)]
    MemoryOutOfRange { memory: u64 },
    #[error("its data take {needed} B before any stack, but `memory` is {memory} B")]
    DataTooLarge { needed: u64, memory: u64 },
    #[error("{memory} B of `memory` from {base:#x} pass the end of the 32-bit address space")]
    PastAddressSpace { base: u64, memory: u64 },
    #[error(
        "{memory} B of `memory` from {base:#x} run into its read-only segment at {rom:#x}; lower \
         `memory`, or link the data above the code"
    )]
    RamOverlapsRom { base: u64, memory: u64, rom: u32 },
}

/// A loadable segment of the file.
pub(crate) struct Segment {
    pub(crate) address: u32,
    /// With the zeros that follow the bytes of the file. For RAM, `bytes` holds only the latter.
    pub(crate) size: u32,
    pub(crate) bytes: Vec<u8>,
    pub(crate) executable: bool,
}

impl Segment {
    pub(crate) fn range(&self) -> Range<u64> {
        u64::from(self.address)..u64::from(self.address) + u64::from(self.size)
    }
}

/// An executable as the machine sees it at reset: its read-only segments are ROM, and the others
/// lie in one RAM.
pub(crate) struct Program {
    pub(crate) entry: u32,
    pub(crate) rom: Vec<Segment>,
    /// What RAM holds at reset.
    pub(crate) data: Vec<Segment>,
    pub(crate) ram_base: u32,
    pub(crate) ram_size: u32,
    /// The code at the start of RAM, where a bare linker script puts it. Only speed depends on
    /// knowing it.
    pub(crate) ram_code: Vec<u8>,
    pub(crate) symbols: Vec<(String, Range<u64>)>,
}

impl Program {
    /// Lays out `file` with `memory` bytes of RAM. The error says what is wrong with either.
    pub(crate) fn load(file: &[u8], memory: u64) -> Result<Self, LoadError> {
        let elf = parse(file)?;
        let (mut rom, data) = segments(&elf, file)?;
        let ram = place_ram(&rom, &data, memory)?;
        for segment in &mut rom {
            segment.bytes.resize(segment.size as usize, 0);
        }
        let ram_code = match data.first() {
            Some(lowest) if lowest.executable => code(&elf, lowest),
            _ => Vec::new(),
        };
        Ok(Self {
            entry: elf.elf_header().e_entry(LittleEndian),
            rom,
            data,
            ram_base: ram.start as u32,
            ram_size: memory as u32,
            ram_code,
            symbols: symbols(&elf),
        })
    }

    /// The stack pointer at reset. The four zero words above it are an empty Linux argument list.
    pub(crate) fn stack_top(&self) -> u32 {
        (self.ram_base.wrapping_add(self.ram_size) & !15).wrapping_sub(16)
    }
}

fn parse(file: &[u8]) -> Result<ElfFile32<'_, LittleEndian>, LoadError> {
    // The magic number is followed by the class (2 is 64-bit) and the byte order (2 is big-endian).
    match file.strip_prefix(b"\x7fELF") {
        None => return Err(LoadError::NotElf),
        Some([2, ..]) => return Err(LoadError::Elf64),
        Some([_, 2, ..]) => return Err(LoadError::BigEndian),
        Some(_) => {}
    }
    let elf = ElfFile32::parse(file).map_err(LoadError::Damaged)?;
    if elf.elf_header().e_machine(LittleEndian) != EM_RISCV {
        return Err(LoadError::OtherArchitecture(elf.architecture()));
    }
    if elf.elf_header().e_type(LittleEndian) != ET_EXEC {
        return Err(LoadError::NotExecutable);
    }
    Ok(elf)
}

/// The read-only segments and the writable ones, each in the order of their addresses.
fn segments(
    elf: &ElfFile32<LittleEndian>,
    file: &[u8],
) -> Result<(Vec<Segment>, Vec<Segment>), LoadError> {
    let mut rom = Vec::new();
    let mut data = Vec::new();
    for header in elf.elf_program_headers() {
        if header.p_type(LittleEndian) == PT_INTERP {
            return Err(LoadError::DynamicallyLinked);
        }
        let address = header.p_vaddr(LittleEndian);
        let size = header.p_memsz(LittleEndian);
        if header.p_type(LittleEndian) != PT_LOAD || size == 0 {
            continue;
        }
        let is_addressable = address.checked_add(size - 1).is_some();
        let bytes = match header.data(LittleEndian, file) {
            Ok(bytes) if bytes.len() <= size as usize && is_addressable => bytes.to_vec(),
            _ => return Err(LoadError::DamagedSegment { address }),
        };
        let flags = header.p_flags(LittleEndian);
        let segment = Segment { address, size, bytes, executable: flags.contains(PF_X) };
        if flags.contains(PF_W) {
            data.push(segment);
        } else {
            rom.push(segment);
        }
        if rom.iter().map(|segment| u64::from(segment.size)).sum::<u64>() > MAX_ROM {
            return Err(LoadError::RomTooLarge);
        }
        if rom.len() + data.len() > MAX_SEGMENTS {
            return Err(LoadError::TooManySegments);
        }
    }
    rom.sort_by_key(|segment| segment.address);
    data.sort_by_key(|segment| segment.address);
    Ok((rom, data))
}

/// The names that stand for addresses in the program.
fn symbols(elf: &ElfFile32<LittleEndian>) -> Vec<(String, Range<u64>)> {
    let mut symbols = Vec::new();
    for symbol in elf.symbols().filter(|symbol| symbol.section_index().is_some()) {
        if let Ok(name) = symbol.name()
            && name.len() <= MAX_NAME
        {
            symbols.push((name.into(), symbol.address()..symbol.address() + symbol.size()));
        }
    }
    symbols
}

/// A segment up to the end of its last code section, or all of it if the file names no section.
fn code(elf: &ElfFile32<LittleEndian>, segment: &Segment) -> Vec<u8> {
    let sections = elf.sections().filter(|section| section.kind() == SectionKind::Text);
    let inside = sections.filter(|section| segment.range().contains(&section.address()));
    let size =
        inside.map(|section| section.address() + section.size() - segment.range().start).max();
    segment.bytes[..segment.bytes.len().min(size.map_or(usize::MAX, |size| size as usize))].to_vec()
}

/// RAM starts at the lowest writable address, or on the page after ROM when nothing is writable.
fn place_ram(rom: &[Segment], data: &[Segment], memory: u64) -> Result<Range<u64>, LoadError> {
    for pair in rom.windows(2).chain(data.windows(2)) {
        if pair[0].range().end > pair[1].range().start {
            return Err(LoadError::SegmentsOverlap(pair[0].address, pair[1].address));
        }
    }
    let base = match (data.first(), rom.last()) {
        (Some(lowest), _) => lowest.range().start,
        (None, Some(highest)) => highest.range().end.next_multiple_of(MEMORY_PAGE),
        (None, None) => return Err(LoadError::NoSegment),
    };
    if !(4..=MAX_RAM).contains(&memory) {
        return Err(LoadError::MemoryOutOfRange { memory });
    }
    let ram = base..base + memory;
    if let Some(highest) = data.last()
        && highest.range().end > ram.end
    {
        return Err(LoadError::DataTooLarge { needed: highest.range().end - base, memory });
    }
    if ram.end > ADDRESS_SPACE {
        return Err(LoadError::PastAddressSpace { base, memory });
    }
    match rom.iter().find(|segment| overlap(&segment.range(), &ram)) {
        Some(segment) => Err(LoadError::RamOverlapsRom { base, memory, rom: segment.address }),
        None => Ok(ram),
    }
}

pub(crate) fn overlap(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}
