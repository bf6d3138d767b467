//! Code that is decoded once, and run as threaded code: each instruction's handler calls that of the next.
//!
//! An optimised build turns these calls into jumps. Without that they nest, so a chain is cut after `CHAIN` cycles.

use super::super::bus::{Bus, Shortcut};
use super::super::cpu::{Cpu, Trap};
use super::decode::{Kind, Op, fetch};
use super::execute::{Flow, execute};

const CHAIN: usize = if cfg!(debug_assertions) { 64 } else { 1024 };
/// Code past this many bytes of a segment is decoded at each fetch.
const MAX_BYTES: usize = 4 << 20;

/// Why a listing hands control back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pause {
    /// The cycles are used up, or a jump has left the listing or come to the landing.
    Between,
    /// The next instruction calls, traps or needs the bus's full logic.
    Stuck,
}

/// Where a chain ended, how many of its cycles are left, and whether it is stuck.
/// It is one number, since a call that returns a pair does not become a jump.
struct Stop(u64);

impl Stop {
    #[inline(always)]
    fn new(pc: u32, left: usize, pause: Pause) -> Self {
        Self(u64::from(pc) | (u64::from(pause == Pause::Stuck) << 32) | ((left as u64) << 33))
    }
}

/// Takes an instruction and those behind it, one for each further cycle that is granted.
type Handler = fn(&Slot, &[Slot], &mut [u32; 256], &mut Bus, &Course) -> Stop;

#[derive(Clone, Copy)]
struct Slot {
    handler: Handler,
    op: Op,
    pc: u32,
    /// For a branch or `jal`, the place of its target.
    target: u32,
}

pub(super) struct Listing {
    base: u32,
    /// The instructions one after the other, then `CHAIN` slots at which any run gets stuck.
    slots: Vec<Slot>,
    /// For each 16 bits from `base`, the place of the instruction that starts there, or `u32::MAX`.
    places: Vec<u32>,
}

struct Course<'a> {
    slots: &'a [Slot],
    listing: &'a Listing,
    landing: u32,
}

impl Listing {
    pub(super) fn new(base: u32, bytes: &[u8]) -> Self {
        let bytes = &bytes[..bytes.len().min(MAX_BYTES)];
        let half = |address: u32| match bytes.get(address.wrapping_sub(base) as usize..) {
            Some(&[low, high, ..]) => Ok(u16::from_le_bytes([low, high])),
            _ => Err(Trap::NoCode),
        };
        let slot = |op: Op, pc| Slot {
            handler: |slot, rest, _, _, _| stuck(slot, rest),
            op,
            pc,
            target: u32::MAX,
        };
        let mut listing = Self { base, slots: Vec::new(), places: vec![u32::MAX; bytes.len() / 2] };
        let mut pc = base;
        while let Ok(op) = fetch(pc, half) {
            listing.places[pc.wrapping_sub(base) as usize / 2] = listing.slots.len() as u32;
            listing.slots.push(slot(op, pc));
            pc = op.next;
        }
        let count = listing.slots.len();
        listing.slots.extend([slot(Op::new(Kind::Illegal, 0, 0, 0, 0), pc)].repeat(CHAIN));
        for index in 0..count {
            let op = listing.slots[index].op;
            listing.slots[index].target = listing.place(op.imm);
            listing.slots[index].handler = handler(op.kind, listing.slots[index + 1].op.kind);
        }
        listing
    }

    #[inline(always)]
    fn place(&self, pc: u32) -> u32 {
        // An odd address rotates out of range.
        *self.places.get(pc.wrapping_sub(self.base).rotate_right(1) as usize).unwrap_or(&u32::MAX)
    }

    #[inline]
    pub(super) fn op(&self, pc: u32) -> Option<&Op> {
        self.slots.get(self.place(pc) as usize).map(|slot| &slot.op)
    }

    /// Runs one chain, not past cycle `until`. `None` if no instruction starts at `cpu.pc`.
    #[inline]
    pub(super) fn run(
        &self,
        cpu: &mut Cpu,
        bus: &mut Bus,
        until: u64,
        landing: u32,
    ) -> Option<Pause> {
        let (place, granted) = (self.place(cpu.pc) as usize, (until - cpu.cycle).min(CHAIN as u64));
        let slots = self.slots.get(place..)?.get(..granted as usize)?;
        let course = Course { slots: &self.slots, listing: self, landing };
        let Stop(stop) = proceed(slots, cpu.pc, &mut cpu.registers, bus, &course);
        (cpu.pc, cpu.cycle) = (stop as u32, cpu.cycle + granted - (stop >> 33));
        Some(if (stop >> 32) & 1 == 0 { Pause::Between } else { Pause::Stuck })
    }
}

/// Goes on with `slots`, which start at `pc`.
#[inline(always)]
fn proceed(slots: &[Slot], pc: u32, x: &mut [u32; 256], bus: &mut Bus, course: &Course) -> Stop {
    match slots {
        [slot, rest @ ..] => (slot.handler)(slot, rest, x, bus, course),
        [] => Stop::new(pc, 0, Pause::Between),
    }
}

/// Runs an instruction of kind `K`. Unless it jumps, the next one is `Next`'s to run.
#[inline(always)]
fn handle<K: Fixed, Next: Follower>(
    slot: &Slot,
    rest: &[Slot],
    x: &mut [u32; 256],
    bus: &mut Bus,
    course: &Course,
) -> Stop {
    let (pc, place) = match (execute(K::KIND, &slot.op, x, &mut Shortcut(bus)), rest) {
        (Ok(Flow::Next), [next, rest @ ..]) => return Next::follow(next, rest, x, bus, course),
        (Ok(Flow::Next), []) => return Stop::new(slot.op.next, 0, Pause::Between),
        (Ok(Flow::Taken), _) => (slot.op.imm, slot.target),
        (Ok(Flow::Jump(pc)), _) => (pc, course.listing.place(pc)),
        (Ok(Flow::Call) | Err(_), _) => return stuck(slot, rest),
    };
    match course.slots.get(place as usize..).and_then(|slots| slots.get(..rest.len())) {
        Some(slots) if pc != course.landing => proceed(slots, pc, x, bus, course),
        _ => Stop::new(pc, rest.len(), Pause::Between),
    }
}

/// A kind of instruction that is known when compiling.
trait Fixed {
    const KIND: Kind;
}

trait Follower {
    fn follow(
        slot: &Slot,
        rest: &[Slot],
        x: &mut [u32; 256],
        bus: &mut Bus,
        course: &Course,
    ) -> Stop;
}

/// Any instruction, which is reached through its handler.
struct Any;

impl Follower for Any {
    #[inline(always)]
    fn follow(
        slot: &Slot,
        rest: &[Slot],
        x: &mut [u32; 256],
        bus: &mut Bus,
        course: &Course,
    ) -> Stop {
        (slot.handler)(slot, rest, x, bus, course)
    }
}

impl<K: Fixed> Follower for K {
    #[inline(always)]
    fn follow(
        slot: &Slot,
        rest: &[Slot],
        x: &mut [u32; 256],
        bus: &mut Bus,
        course: &Course,
    ) -> Stop {
        handle::<K, Any>(slot, rest, x, bus, course)
    }
}

/// Evaluates `$then` with the type `$fixed` standing for `$kind`, if that is one of the names.
macro_rules! fix {
    ($kind:expr, $fixed:ident in common => $then:expr, $($others:tt)*) => {
        fix!($kind, $fixed in [Add Sub Xor Or And Addi Slli Srli Srai Andi Mul Lw Lbu Sw Beq Bne Blt Bge Bltu Bgeu] => $then, $($others)*)
    };
    ($kind:expr, $fixed:ident in [$($name:ident)*] => $then:expr, $($others:tt)*) => {
        match $kind {
            $(Kind::$name => {
                struct $fixed;
                impl Fixed for $fixed {
                    const KIND: Kind = Kind::$name;
                }
                $then
            })*
            $($others)*
        }
    };
}

/// Indirect jumps take most of the time, so two common instructions in a row share one handler.
fn handler(kind: Kind, next: Kind) -> Handler {
    fn before<K: Fixed>(next: Kind) -> Handler {
        fix!(next, Next in common => handle::<K, Next>, _ => handle::<K, Any>)
    }
    fix!(kind, K in common => before::<K>(next), rare => fix!(
        rare,
        K in [Sll Slt Sltu Srl Sra Slti Sltiu Xori Ori Mulh Mulhsu Mulhu Div Divu Rem Remu Lb Lh Lhu Sb Sh Jal Jalr] => handle::<K, Any>,
        _ => |slot, rest, _, _, _| stuck(slot, rest)
    ))
}

fn stuck(slot: &Slot, rest: &[Slot]) -> Stop {
    Stop::new(slot.pc, rest.len() + 1, Pause::Stuck)
}
