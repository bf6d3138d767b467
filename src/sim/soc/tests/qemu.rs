//! The core against `qemu-riscv32`. These need that and a cross compiler; `.ci/checks/soc.sh` runs
//! them.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Command;

use rand::RngExt;

use super::super::clean::Output;
use super::super::cpu::Core;
use super::super::machine::{End, Machine};
use super::super::trap::Trap;
use super::*;
use crate::math::random::{Generator, stream};

/// Runs a file on both, ours through the fast loop and again step by step.
fn compare(path: &Path) -> End {
    const RV32IMC: &str = "rv32,a=false,f=false,d=false,zba=false,zbb=false,zbc=false,zbs=false";
    let mut qemu = Command::new("sh");
    let theirs = qemu
        .args(["-c", r#"ulimit -c 0; exec qemu-riscv32 -cpu "$0" "$1""#, RV32IMC])
        .arg(path)
        .output()
        .unwrap();
    let program = Program::load(&std::fs::read(path).unwrap(), 2 << 20).unwrap();
    let core = Rv32::new(&program);
    let mut fast = Machine::new(&core, &program);
    let mut slow = Machine::new(&core, &program);
    let mut output = Output::default();
    let mut slow_output = Output::default();
    let end = fast.run(100_000_000, &mut output).expect("the program ends");
    assert_eq!(
        (0..fast.cpu.cycle).find_map(|_| slow.disturb(Default::default(), &mut slow_output)),
        Some(end)
    );
    assert_eq!(slow.cpu.cycle, fast.cpu.cycle);
    let context =
        format!("{}: {end:?}, {}", path.display(), String::from_utf8_lossy(&theirs.stderr));
    assert!(
        !output.bytes.is_empty()
            && output.bytes == theirs.stdout
            && slow_output.bytes == theirs.stdout,
        "{context}"
    );
    match end {
        Ok(code) => assert_eq!(theirs.status.code(), Some(code.into()), "{context}"),
        Err(Trap::IllegalInstruction(_)) => {
            assert_eq!(theirs.status.signal(), Some(libc::SIGILL), "{context}")
        }
        Err(_) => panic!("{context}"),
    }
    end
}

#[test]
#[ignore = "needs qemu-riscv32"]
fn workloads_agree() {
    for name in WORKLOADS {
        assert_eq!(compare(Path::new(&workload_path(name))), Ok(0));
    }
}

#[test]
#[ignore = "needs qemu-riscv32 and riscv64-unknown-elf-gcc"]
fn random_sequences_agree() {
    let folder = tempfile::tempdir().unwrap();
    let mut illegal = 0;
    for seed in 0..300 {
        let source = folder.path().join(format!("{seed}.s"));
        let file = folder.path().join(format!("{seed}.elf"));
        std::fs::write(&source, Writer(stream(seed, 0)).program()).unwrap();
        let mut gcc = Command::new("riscv64-unknown-elf-gcc");
        gcc.args(["-march=rv32imc", "-mabi=ilp32", "-nostdlib", "-static", "-mno-relax", "-Wa,-W"]);
        // Every tenth program lies in RAM, with its data.
        gcc.arg(if seed % 10 == 0 {
            "-Wl,-N,--no-warn-rwx-segments"
        } else {
            "-Wl,-Tdata=0x2000000"
        });
        assert!(gcc.arg(&source).arg("-o").arg(&file).status().unwrap().success(), "seed {seed}");
        illegal += usize::from(compare(&file).is_err());
    }
    assert!((30..270).contains(&illegal), "{illegal} programs ended on an illegal instruction");
}

/// Writes random assembly. Each result goes to a log at `x31`; the assembler compresses what it
/// can.
struct Writer(Generator);

impl Writer {
    fn one_of(&mut self, words: &'static str) -> &'static str {
        let words: Vec<_> = words.split(' ').collect();
        words[self.0.random_range(0..words.len())]
    }

    /// Often one of those that compressed instructions can name.
    fn register(&mut self) -> u32 {
        let range = if self.0.random() { 8..16 } else { 0..31 };
        self.0.random_range(range)
    }

    /// A signed number of up to `bits` bits, small as often as large.
    fn number(&mut self, bits: u32) -> i32 {
        self.0.random::<i32>() >> (32 - self.0.random_range(1..=bits))
    }

    fn instruction(&mut self) -> String {
        let rd = self.register();
        let rs2 = self.register();
        let rs1 = if self.0.random() { rd } else { self.register() };
        let text = match self.0.random_range(0..14) {
            0..4 => {
                let name = self.one_of(
                    "add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem \
                     remu",
                );
                format!("{name} x{rd}, x{rs1}, x{rs2}")
            }
            4 => format!(
                "{} x{rd}, x{rs1}, {}",
                self.one_of("addi slti sltiu xori ori andi"),
                self.number(12)
            ),
            5 => format!(
                "{} x{rd}, x{rs1}, {}",
                self.one_of("slli srli srai"),
                self.0.random_range(0..32)
            ),
            6 => format!("{} x{rd}, {}", self.one_of("lui auipc"), self.number(20) & 0xfffff),
            7 => format!(
                "li x{rd}, {}\nli x{rs2}, {}",
                self.one_of("0 1 -1 0x80000000 0x7fffffff"),
                self.0.random::<i32>()
            ),
            8 => format!(
                "addi sp, sp, {}\naddi x{rd}, sp, {}",
                16 * self.number(6),
                4 * self.0.random_range(0..256)
            ),
            9 => format!("mv x{rd}, x{rs2}\nfence"),
            10 | 11 => {
                let base = if self.0.random() { 2 } else { rs1.max(1) };
                let offset =
                    if self.0.random() { 4 * self.0.random_range(0..64) } else { self.number(12) };
                format!(
                    "la x{base}, scratch + 2048\n{} x{rd}, {offset}(x{base})",
                    self.one_of("lb lh lw lw lbu lhu sb sh sw sw")
                )
            }
            _ => self.transfer(rd, rs1, rs2),
        };
        format!("{text}\nsw x{rd}, 0(x31)\naddi x31, x31, 4\n")
    }

    /// A branch or jump, forward or backward, across a gap of illegal instructions.
    fn transfer(&mut self, rd: u32, rs1: u32, rs2: u32) -> String {
        let rs2 = if self.0.random() { 0 } else { rs2 };
        let link = [0, 1, rd][self.0.random_range(0..3)];
        let base = rs1.max(1);
        let label = self.one_of("1f 1b");
        let offset = self.number(12).max(-2047);
        let (jump, reach) = match self.0.random_range(0..5) {
            0..3 => (
                format!("{} x{rs1}, x{rs2}, {label}", self.one_of("beq bne blt bge bltu bgeu")),
                12,
            ),
            3 => (self.one_of("j jal jal\tx7,").to_owned() + " " + label, 16),
            _ if offset % 2 == 0 => {
                (format!("la x{base}, {label}\n{} x{base}", self.one_of("jr jalr")), 4)
            }
            _ => (
                format!("la x{base}, {label} + 1 - ({offset})\njalr x{link}, {offset}(x{base})"),
                4,
            ),
        };
        let gap = 2 * self.number(reach).unsigned_abs();
        let taken = "1: addi x31, x31, 4\nj 3f";
        let not_taken = "j 3f";
        match label {
            "1f" => format!("{jump}\n{not_taken}\n.skip {gap}\n{taken}\n3:"),
            _ => format!("j 2f\n{taken}\n.skip {gap}\n2: {jump}\n3:"),
        }
    }

    /// Bits from the parts of the encoding that compute: the two must agree on whether they are an
    /// instruction.
    fn doubtful(&mut self) -> String {
        let bits: u32 = self.0.random();
        match self.0.random_range(0..5) {
            0 | 1 => format!(".4byte {}", bits & 0x43ff_ffa0 | 0x13),
            2 => format!(".2byte {}", bits & 0x1ffc | 0x8001),
            3 => format!(".2byte {}", bits & 0x0f80 | 0x6001),
            _ => format!(".2byte {}", bits & 0x1ffc | 0x0002),
        }
    }

    fn program(&mut self) -> String {
        let mut text = String::from(".globl _start\n_start:\nla x31, log\n");
        text.extend((1..31).map(|register| format!("li x{register}, {}\n", self.number(32))));
        text.extend((0..500).map(|_| self.instruction()));
        text.extend((0..31).map(|register| format!("sw x{register}, {}(x31)\n", 4 * register)));
        text += "li a0, 1\nla a1, scratch\nli a2, 4104 + 4200\nli a7, 64\necall\n";
        text += &format!("{}\nli a7, 93\necall\n.data\nscratch:\n", self.doubtful());
        text.extend((0..1026).map(|_| format!(".word {}\n", self.0.random::<u32>())));
        text + "log: .skip 4200\n"
    }
}
