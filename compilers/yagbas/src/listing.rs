//! The assembly listing: source lines, addresses, bytes, instructions and machine cycles.

use std::collections::BTreeMap;
use std::fmt::Write;

use tritboy_source::{Sources, Span};

use crate::generate::Routine;
use crate::hir::{FunctionId, Program};
use crate::link::{Linked, Place, assemble};
use crate::sm83::{Address, Bare, Condition, Instr, Operand, Target};

struct Names<'a> {
    routines: BTreeMap<FunctionId, &'a str>,
    /// Statics that can be named by address alone, with their sizes.
    statics: BTreeMap<u16, (&'a str, usize)>,
}

pub(crate) fn listing(program: &Program, linked: &Linked, sources: &Sources) -> String {
    let statics = linked
        .statics
        .iter()
        .filter(|it| it.1.rom_bank() <= 1)
        .map(|&(id, place)| (place.address, &program.statics[id.0]));
    let names = Names {
        routines: linked
            .routines
            .iter()
            .map(|(id, _, routine)| (*id, &*routine.name))
            .collect(),
        statics: statics
            .map(|(address, it)| (address, (&*it.name, it.size)))
            .collect(),
    };
    let mut text =
        String::from("; bank:address, bytes, instruction, and machine cycles (taken/not taken)\n");
    for (_, place, routine) in &linked.routines {
        write_routine(&mut text, *place, routine, &linked.places, &names, sources).ok();
    }
    text.push('\n');
    for &(id, place) in &linked.statics {
        let it = &program.statics[id.0];
        writeln!(
            text,
            "; {:02x}:{:04x} {}: {} ({} bytes)",
            place.rom_bank(),
            place.address,
            it.name,
            program.records.name(&it.ty),
            it.size
        )
        .ok();
    }
    text
}

fn write_routine(
    text: &mut String,
    place: Place,
    routine: &Routine,
    places: &[Place],
    names: &Names,
    sources: &Sources,
) -> std::fmt::Result {
    const LONGEST_SOURCE: usize = 100;
    let (offsets, bytes) = (
        assemble::offsets(&routine.code),
        assemble::assemble(&routine.code, place.address, places),
    );
    writeln!(text, "\n{}: ; {} bytes", routine.name, bytes.len())?;
    let mut shown = None;
    for (index, line) in routine.code.iter().enumerate() {
        if let Instr::Label(label) = line.instr {
            writeln!(text, ".l{}:", label.0)?;
            continue;
        }
        let (file, number) = (line.span.file, sources.line(line.span));
        if line.span != Span::default() && shown.replace((file, number)) != Some((file, number)) {
            let source = sources
                .line_span(file, number)
                .map_or("", |span| sources.slice(span).trim_start());
            let name = sources
                .name(file)
                .rsplit(['/', '\\'])
                .next()
                .unwrap_or_default();
            writeln!(
                text,
                "    ; {name}:{number}: {}",
                source.chars().take(LONGEST_SOURCE).collect::<String>()
            )?;
        }
        let range = offsets.starts[index]..offsets.starts[index + 1];
        let here = Place::at(place.rom_bank(), place.address + range.start as u16);
        let hex: Vec<String> = bytes[range.clone()]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        let cycles = match line.instr.cycles(offsets.is_long[index]) {
            (taken, not_taken) if taken == not_taken => taken.to_string(),
            (taken, not_taken) => format!("{taken}/{not_taken}"),
        };
        let instr = names.spell(line.instr, &bytes[range]);
        writeln!(
            text,
            "    {:02x}:{:04x}  {:<8}  {instr:<28} ; {cycles}",
            here.rom_bank(),
            here.address,
            hex.join(" ")
        )?;
    }
    Ok(())
}

fn operand(operand: Operand) -> String {
    match operand {
        Operand::Reg(reg) => reg.name().into(),
        Operand::AtHl => "[hl]".into(),
        Operand::Imm(byte) => format!("${byte:02x}"),
    }
}

fn lower(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

fn condition(condition: Option<Condition>) -> &'static str {
    condition.map_or("", |it| ["nz, ", "z, ", "nc, ", "c, "][it as usize])
}

impl Names<'_> {
    fn data(&self, address: u16) -> String {
        match self.statics.range(..=address).next_back() {
            Some((&start, (name, _))) if start == address => (*name).to_owned(),
            Some((&start, &(name, size))) if usize::from(address - start) < size => {
                format!("{name}+{}", address - start)
            }
            _ => format!("${address:04x}"),
        }
    }

    /// The mnemonic and the operand.
    fn memory(&self, address: Address) -> (&'static str, String) {
        match address {
            Address::Bc => ("ld", "[bc]".into()),
            Address::De => ("ld", "[de]".into()),
            Address::HlUp => ("ld", "[hl+]".into()),
            Address::HlDown => ("ld", "[hl-]".into()),
            Address::HighC => ("ldh", "[c]".into()),
            Address::Fixed(address) => (
                if address >= 0xFF00 { "ldh" } else { "ld" },
                format!("[{}]", self.data(address)),
            ),
        }
    }

    /// In RGBDS's syntax.
    fn spell(&self, instr: Instr, bytes: &[u8]) -> String {
        let word = if let [_, low, high] = *bytes {
            u16::from_le_bytes([low, high])
        } else {
            0
        };
        let routine = |id: FunctionId| {
            self.routines
                .get(&id)
                .map_or(format!("${word:04x}"), |&name| name.to_owned())
        };
        let target = |target| {
            if let Target::Function(id) = target {
                routine(id)
            } else {
                format!("${word:04x}")
            }
        };
        match instr {
            Instr::Label(_) => String::new(),
            Instr::Ld(to, from) => format!("ld {}, {}", operand(to), operand(from)),
            Instr::LoadA(address) => {
                format!("{} a, {}", self.memory(address).0, self.memory(address).1)
            }
            Instr::StoreA(address) => {
                format!("{} {}, a", self.memory(address).0, self.memory(address).1)
            }
            Instr::LdPair(pair, 0xA000..0xFF00) => {
                format!("ld {}, {}", pair.name(), self.data(word))
            }
            Instr::LdPair(pair, _) => format!("ld {}, ${word:04x}", pair.name()),
            Instr::LdFunction(pair, id) => format!("ld {}, {}", pair.name(), routine(id)),
            Instr::Alu(op, from) => format!("{} a, {}", lower(op), operand(from)),
            Instr::Inc(place) => format!("inc {}", operand(place)),
            Instr::Dec(place) => format!("dec {}", operand(place)),
            Instr::IncPair(pair) => format!("inc {}", pair.name()),
            Instr::DecPair(pair) => format!("dec {}", pair.name()),
            Instr::AddHl(pair) => format!("add hl, {}", pair.name()),
            Instr::Shift(op, place) => format!("{} {}", lower(op), operand(place)),
            Instr::Bit(op, bit, place) => format!("{} {bit}, {}", lower(op), operand(place)),
            Instr::Bare(Bare::Breakpoint) => "ld b, b".into(),
            Instr::Bare(Bare::JumpHl) => "jp hl".into(),
            Instr::Bare(Bare::SpFromHl) => "ld sp, hl".into(),
            Instr::Bare(bare) => lower(bare),
            Instr::Push(pair) => format!("push {}", pair.name()),
            Instr::Pop(pair) => format!("pop {}", pair.name()),
            Instr::AddSp(offset) => format!("add sp, {offset}"),
            Instr::HlFromSp(offset) => format!("ld hl, sp{offset:+}"),
            Instr::StoreSp(address) => format!("ld [{}], sp", self.data(address)),
            Instr::Rst(vector) => format!("rst ${vector:02x}"),
            Instr::Jump(when, label) => format!(
                "{} {}.l{}",
                if bytes.len() == 2 { "jr" } else { "jp" },
                condition(when),
                label.0
            ),
            Instr::Goto(when, to) => format!("jp {}{}", condition(when), target(to)),
            Instr::Call(when, to) => format!("call {}{}", condition(when), target(to)),
            Instr::Ret(when) => format!("ret {}", condition(when))
                .trim_end_matches([',', ' '])
                .into(),
        }
    }
}
