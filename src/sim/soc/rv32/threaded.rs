//! Direct-threaded code: a segment is decoded once, and each instruction's handler calls that of
//! the next. One such run of handlers is a chain.
//!
//! An optimised build turns the calls into jumps. Without that they nest, so a chain is cut after
//! `MAX_CHAIN` cycles. What a handler cannot do is left to the slow path, `Rv32::step`.

use super::super::bus::{Bus, FastPort};
use super::super::cpu::Cpu;
use super::super::trap::Trap;
use super::decode::fetch;
use super::execute::{NextPc, execute};
use super::op::{Mnemonic, Op};

const MAX_CHAIN: usize = if cfg!(debug_assertions) { 64 } else { 1024 };
/// Code past this many bytes of a segment is decoded at each fetch.
const MAX_BYTES: usize = 4 << 20;

/// The index of an address at which no instruction starts.
const NO_SLOT: u32 = u32::MAX;

/// Why a chain ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExitReason {
    /// The cycles are used up, or a jump has left the decoded code or come to the landing.
    Boundary,
    /// The next instruction calls, traps or needs the bus's full logic.
    SlowPath,
}

/// Where a chain ended (bits 0 to 31), whether the slow path is needed (bit 32), and how many of
/// its cycles are left. It is one number, since a call that returns a pair does not become a jump.
struct ChainExit(u64);

impl ChainExit {
    #[inline(always)]
    fn new(pc: u32, left: usize, reason: ExitReason) -> Self {
        Self(
            u64::from(pc)
                | (u64::from(reason == ExitReason::SlowPath) << 32)
                | ((left as u64) << 33),
        )
    }

    fn pc(&self) -> u32 {
        self.0 as u32
    }

    fn reason(&self) -> ExitReason {
        if (self.0 >> 32) & 1 == 0 { ExitReason::Boundary } else { ExitReason::SlowPath }
    }

    fn cycles_left(&self) -> u64 {
        self.0 >> 33
    }
}

/// Takes an instruction and those behind it, one for each further cycle that is granted.
type Handler = fn(&Slot, &[Slot], &mut [u32; 256], &mut Bus, &ChainContext) -> ChainExit;

/// One decoded instruction, with the handler that runs it.
#[derive(Clone, Copy)]
struct Slot {
    handler: Handler,
    op: Op,
    pc: u32,
    /// For a branch or `jal`, the index of its target.
    target: u32,
}

/// The instructions of one segment, ready to run.
pub(super) struct DecodedCode {
    base: u32,
    /// The instructions one after the other, then `MAX_CHAIN` slots that lead to the slow path.
    slots: Vec<Slot>,
    /// For each 16 bits from `base`, the index of the instruction that starts there, or `NO_SLOT`.
    indices: Vec<u32>,
}

/// What stays the same for all handlers of a chain. A jump to `landing` ends it.
struct ChainContext<'a> {
    slots: &'a [Slot],
    code: &'a DecodedCode,
    landing: u32,
}

impl DecodedCode {
    pub(super) fn new(base: u32, bytes: &[u8]) -> Self {
        let bytes = &bytes[..bytes.len().min(MAX_BYTES)];
        let half = |address: u32| match bytes.get(address.wrapping_sub(base) as usize..) {
            Some(&[low, high, ..]) => Ok(u16::from_le_bytes([low, high])),
            _ => Err(Trap::NoCode),
        };
        let slot = |op: Op, pc| Slot {
            handler: |slot, rest, _, _, _| slow_path(slot, rest),
            op,
            pc,
            target: NO_SLOT,
        };
        let mut code = Self { base, slots: Vec::new(), indices: vec![NO_SLOT; bytes.len() / 2] };
        let mut pc = base;
        while let Ok(op) = fetch(pc, half) {
            code.indices[pc.wrapping_sub(base) as usize / 2] = code.slots.len() as u32;
            code.slots.push(slot(op, pc));
            pc = op.next;
        }
        let count = code.slots.len();
        code.slots.extend([slot(Op::bare(Mnemonic::Illegal), pc)].repeat(MAX_CHAIN));
        for index in 0..count {
            let op = code.slots[index].op;
            code.slots[index].target = code.index(op.imm);
            code.slots[index].handler = handler(op.mnemonic, code.slots[index + 1].op.mnemonic);
        }
        code
    }

    #[inline(always)]
    fn index(&self, pc: u32) -> u32 {
        // An odd address rotates out of range.
        *self.indices.get(pc.wrapping_sub(self.base).rotate_right(1) as usize).unwrap_or(&NO_SLOT)
    }

    #[inline]
    pub(super) fn op(&self, pc: u32) -> Option<&Op> {
        self.slots.get(self.index(pc) as usize).map(|slot| &slot.op)
    }

    /// Runs one chain, not past cycle `until`. `None` if no instruction starts at `cpu.pc`.
    #[inline]
    pub(super) fn run(
        &self,
        cpu: &mut Cpu,
        bus: &mut Bus,
        until: u64,
        landing: u32,
    ) -> Option<ExitReason> {
        let index = self.index(cpu.pc) as usize;
        let granted = (until - cpu.cycle).min(MAX_CHAIN as u64);
        let slots = self.slots.get(index..)?.get(..granted as usize)?;
        let context = ChainContext { slots: &self.slots, code: self, landing };
        let exit = proceed(slots, cpu.pc, &mut cpu.registers, bus, &context);
        cpu.pc = exit.pc();
        cpu.cycle += granted - exit.cycles_left();
        Some(exit.reason())
    }
}

/// Goes on with `slots`, which start at `pc`.
#[inline(always)]
fn proceed(
    slots: &[Slot],
    pc: u32,
    x: &mut [u32; 256],
    bus: &mut Bus,
    context: &ChainContext,
) -> ChainExit {
    match slots {
        [slot, rest @ ..] => (slot.handler)(slot, rest, x, bus, context),
        [] => ChainExit::new(pc, 0, ExitReason::Boundary),
    }
}

/// Runs an instruction with the mnemonic `K`. Unless it jumps, the next one is `Next`'s to run.
#[inline(always)]
fn handle<K: KnownMnemonic, Next: Successor>(
    slot: &Slot,
    rest: &[Slot],
    x: &mut [u32; 256],
    bus: &mut Bus,
    context: &ChainContext,
) -> ChainExit {
    let (pc, index) = match (execute(K::MNEMONIC, &slot.op, x, &mut FastPort(bus)), rest) {
        (Ok(NextPc::Next), [next, rest @ ..]) => return Next::follow(next, rest, x, bus, context),
        (Ok(NextPc::Next), []) => return ChainExit::new(slot.op.next, 0, ExitReason::Boundary),
        (Ok(NextPc::Taken), _) => (slot.op.imm, slot.target),
        (Ok(NextPc::Jump(pc)), _) => (pc, context.code.index(pc)),
        (Ok(NextPc::Call) | Err(_), _) => return slow_path(slot, rest),
    };
    match context.slots.get(index as usize..).and_then(|slots| slots.get(..rest.len())) {
        Some(slots) if pc != context.landing => proceed(slots, pc, x, bus, context),
        _ => ChainExit::new(pc, rest.len(), ExitReason::Boundary),
    }
}

/// A type that stands for one mnemonic, so that a handler can be compiled for it alone.
trait KnownMnemonic {
    const MNEMONIC: Mnemonic;
}

/// The way from a handler to the next instruction: through its handler, or compiled in.
trait Successor {
    fn follow(
        slot: &Slot,
        rest: &[Slot],
        x: &mut [u32; 256],
        bus: &mut Bus,
        context: &ChainContext,
    ) -> ChainExit;
}

/// Any instruction, which is reached through its handler.
struct Any;

impl Successor for Any {
    #[inline(always)]
    fn follow(
        slot: &Slot,
        rest: &[Slot],
        x: &mut [u32; 256],
        bus: &mut Bus,
        context: &ChainContext,
    ) -> ChainExit {
        (slot.handler)(slot, rest, x, bus, context)
    }
}

impl<K: KnownMnemonic> Successor for K {
    #[inline(always)]
    fn follow(
        slot: &Slot,
        rest: &[Slot],
        x: &mut [u32; 256],
        bus: &mut Bus,
        context: &ChainContext,
    ) -> ChainExit {
        handle::<K, Any>(slot, rest, x, bus, context)
    }
}

/// Evaluates `$then` with the type `$fixed` standing for `$mnemonic`, if that is one of the names.
macro_rules! specialize {
    ($mnemonic:expr, $fixed:ident in common => $then:expr, $($others:tt)*) => {
        specialize!(
            $mnemonic,
            $fixed in [
                Add Sub Xor Or And Addi Slli Srli Srai Andi Mul Lw Lbu Sw Beq Bne Blt Bge Bltu Bgeu
            ] => $then,
            $($others)*
        )
    };
    ($mnemonic:expr, $fixed:ident in [$($name:ident)*] => $then:expr, $($others:tt)*) => {
        match $mnemonic {
            $(Mnemonic::$name => {
                struct $fixed;
                impl KnownMnemonic for $fixed {
                    const MNEMONIC: Mnemonic = Mnemonic::$name;
                }
                $then
            })*
            $($others)*
        }
    };
}

/// Indirect jumps take most of the time, so two common instructions in a row share one handler: a
/// superinstruction.
fn handler(mnemonic: Mnemonic, next: Mnemonic) -> Handler {
    fn before<K: KnownMnemonic>(next: Mnemonic) -> Handler {
        specialize!(next, Next in common => handle::<K, Next>, _ => handle::<K, Any>)
    }
    specialize!(mnemonic, K in common => before::<K>(next), rare => specialize!(
        rare,
        K in [
            Sll Slt Sltu Srl Sra Slti Sltiu Xori Ori Mulh Mulhsu Mulhu Div Divu Rem Remu
            Lb Lh Lhu Sb Sh Jal Jalr
        ] => handle::<K, Any>,
        _ => |slot, rest, _, _, _| slow_path(slot, rest)
    ))
}

/// Ends the chain before the instruction in `slot`, and gives its cycle back.
fn slow_path(slot: &Slot, rest: &[Slot]) -> ChainExit {
    ChainExit::new(slot.pc, rest.len() + 1, ExitReason::SlowPath)
}
