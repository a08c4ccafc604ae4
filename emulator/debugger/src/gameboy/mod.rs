//! The Game Boy as a target.

mod disassemble;
pub(crate) mod strict;
mod views;

use tritboy_gameboy::{AccessKind, Events, GameBoy};

use crate::target::{Address, Flow, Image, Signal, Step, Target, Touch};
use crate::{Result, Symbols};

const LCDC: u16 = 0xFF40;
const STAT: u16 = 0xFF41;
const LY: u16 = 0xFF44;

/// Echo RAM is work RAM by another address.
fn without_echo(address: u16) -> u16 {
    match address {
        0xE000..0xFE00 => address - 0x2000,
        _ => address,
    }
}

/// `call`, `call cc` or `rst`.
fn is_call(opcode: u8) -> bool {
    opcode == 0xCD || opcode & 0xE7 == 0xC4 || opcode & 0xC7 == 0xC7
}

/// The message after an `ld d,d`, as no$gmb and BGB have it: a `jr` over $6464 and then either
/// 0 and the text, or 1 and the address and bank of a text that ends in a zero.
fn message(gameboy: &mut GameBoy) -> Option<String> {
    const LONGEST: i64 = 1024;
    let pc = gameboy.registers().pc;
    let bytes: [u8; 10] = std::array::from_fn(|index| gameboy.peek(pc.wrapping_add(index as u16)));
    let (start, length) = match bytes {
        [0x18, skip @ 4..0x80, 0x64, 0x64, 0, 0, ..] => {
            (Address::mapped(i32::from(pc) + 6), i64::from(skip) - 4)
        }
        [0x18, _, 0x64, 0x64, 1, 0, low, high, bank_low, bank_high] => {
            let bank = u16::from_le_bytes([bank_low, bank_high]);
            let offset = u16::from_le_bytes([low, high]);
            (Address::listed(bank, offset), LONGEST)
        }
        _ => return None,
    };
    let text =
        (0..length).map_while(|index| gameboy.read(start.plus(index)).filter(|&byte| byte != 0));
    let text: Vec<u8> = text.map(|byte| byte as u8).collect();
    Some(String::from_utf8_lossy(&text).replace(char::is_control, " "))
}

impl Target for GameBoy {
    fn cycles(&self) -> u64 {
        self.cycles()
    }

    fn pc(&self) -> Address {
        self.resolve(Address::mapped(self.registers().pc.into()))
    }

    fn is_at_instruction(&self) -> bool {
        self.is_at_instruction()
    }

    fn stack_depth(&self) -> i64 {
        // A stack that starts at $0000 grows down from the top of memory.
        -i64::from(self.registers().sp.wrapping_sub(1))
    }

    fn ending(&self) -> Option<String> {
        self.locked_opcode()
            .map(|opcode| format!("The CPU has locked up on the illegal opcode ${opcode:02X}"))
    }

    fn step(&mut self, until: u64, step: &mut Step) {
        let (sp, mut opcode) = (self.registers().sp, None);
        let events = self.step_or_sleep(until, &mut |access| match access.kind {
            AccessKind::Fetch => opcode = opcode.or(Some(access.value)),
            kind => step.touches.push(Touch {
                address: Address::mapped(without_echo(access.address).into()),
                value: access.value.into(),
                is_write: kind == AccessKind::Write,
            }),
        });
        for touch in &mut step.touches {
            touch.address = self.resolve(touch.address);
        }
        let pushed = sp.wrapping_sub(self.registers().sp) == 2;
        step.flow = match opcode {
            None if pushed => Flow::Interrupt,
            None => Flow::Sleep,
            Some(opcode) if pushed && is_call(opcode) => Flow::Call,
            // `ret cc`, `ret`, `reti` and `jp hl`.
            Some(0xC0 | 0xC8 | 0xD0 | 0xD8 | 0xC9 | 0xD9 | 0xE9) => Flow::Return,
            Some(_) => Flow::Onward,
        };
        if events.contains(Events::BREAKPOINT) {
            step.signal = Some(Signal::Breakpoint);
        } else if events.contains(Events::DEBUG_MESSAGE) {
            step.signal = message(self).map(Signal::Message);
        }
    }

    fn discard_output(&mut self) {
        self.take_serial_output();
        self.drain_samples(&mut Vec::new());
    }

    fn register(&self, name: &str) -> Option<i64> {
        let r = self.registers();
        Some(match name {
            "a" => r.a.into(),
            "f" => r.f.into(),
            "b" => r.b.into(),
            "c" => r.c.into(),
            "d" => r.d.into(),
            "e" => r.e.into(),
            "h" => r.h.into(),
            "l" => r.l.into(),
            "af" | "bc" | "de" | "hl" => {
                self.register(&name[..1])? << 8 | self.register(&name[1..])?
            }
            "sp" => r.sp.into(),
            "pc" => r.pc.into(),
            "zf" => (r.f >> 7).into(),
            "nf" => (r.f >> 6 & 1).into(),
            "hf" => (r.f >> 5 & 1).into(),
            "cf" => (r.f >> 4 & 1).into(),
            "ime" => self.interrupts_enabled().into(),
            "bank" => self.bank_at(0x4000) as i64,
            "cycles" => self.cycles() as i64,
            _ => return None,
        })
    }

    fn set_register(&mut self, name: &str, value: i64) -> Result {
        let mut r = self.registers();
        match name {
            "a" => r.a = byte(value)?,
            "f" => r.f = byte(value)?,
            "b" => r.b = byte(value)?,
            "c" => r.c = byte(value)?,
            "d" => r.d = byte(value)?,
            "e" => r.e = byte(value)?,
            "h" => r.h = byte(value)?,
            "l" => r.l = byte(value)?,
            "af" => [r.a, r.f] = word(value)?.to_be_bytes(),
            "bc" => [r.b, r.c] = word(value)?.to_be_bytes(),
            "de" => [r.d, r.e] = word(value)?.to_be_bytes(),
            "hl" => [r.h, r.l] = word(value)?.to_be_bytes(),
            "sp" => r.sp = word(value)?,
            "pc" => r.pc = word(value)?,
            _ => return Err(format!("`{name}` cannot be set")),
        }
        self.set_registers(r);
        Ok(())
    }

    fn describe_registers(&mut self) -> String {
        let [lcdc, stat, ly, enabled, requested] =
            [LCDC, STAT, LY, 0xFFFF, 0xFF0F].map(|address| self.peek(address));
        let value = |name: &str| self.register(name).unwrap_or_default();
        let pairs = ["af", "bc", "de", "hl", "sp", "pc"]
            .map(|name| format!("{name}=${:04X}", value(name)))
            .join(" ");
        let flags = ["zf", "nf", "hf", "cf"]
            .map(|name| if value(name) == 1 { &name[..1] } else { "-" })
            .concat();
        let others = ["ime", "bank", "cycles"]
            .map(|name| format!("{name}={}", value(name)))
            .join(" ");
        let asleep = if self.is_asleep() { " (asleep)" } else { "" };
        format!(
            "{pairs} flags={flags}\nLCDC=${lcdc:02X} STAT=${stat:02X} LY={ly} IE=${enabled:02X} IF=${requested:02X} {others}{asleep}"
        )
    }

    fn resolve(&self, address: Address) -> Address {
        let mapped = || Some(self.bank_at(address.offset.try_into().ok()?) as u16);
        Address {
            bank: address.bank.or_else(mapped),
            ..address
        }
    }

    fn read(&mut self, address: Address) -> Option<i64> {
        let bank = self.resolve(address).bank?;
        self.peek_in_bank(bank.into(), address.offset.try_into().ok()?)
            .map(i64::from)
    }

    fn write(&mut self, address: Address, value: i64) -> Result {
        if self.resolve(address) != self.resolve(Address::mapped(address.offset)) {
            return Err("only a bank that is mapped can be written".into());
        }
        self.poke(word(address.offset.into())?, byte(value)?);
        Ok(())
    }

    fn disassemble(&mut self, address: Address, symbols: &Symbols) -> Option<(String, i64)> {
        self.read(address)?;
        let bytes = [0, 1, 2].map(|index| self.read(address.plus(index)).unwrap_or(0) as u8);
        let name = |offset: u16| {
            let operand = self.resolve(address.plus(i64::from(offset) - i64::from(address.offset)));
            symbols
                .label_at(operand)
                .map_or_else(|| format!("${offset:04X}"), str::to_owned)
        };
        Some(disassemble::instruction(bytes, address.offset as u16, name))
    }

    fn view(&mut self, name: &str) -> Result<Image> {
        views::draw(self, name)
    }

    fn format_address(Address { bank, offset }: Address) -> String {
        match bank {
            Some(bank) => format!("{bank:02X}:{offset:04X}"),
            None => format!("${offset:04X}"),
        }
    }

    fn format_cell(value: i64) -> String {
        format!("{value:02X}")
    }

    fn format_number(value: i64) -> String {
        match value {
            ..0 => value.to_string(),
            0..0x100 => format!("{value} (${value:02X})"),
            _ => format!("{value} (${value:04X})"),
        }
    }
}

fn byte(value: i64) -> Result<u8> {
    (-0x80..0x100)
        .contains(&value)
        .then_some(value as u8)
        .ok_or_else(|| format!("{value} does not fit in a byte"))
}

fn word(value: i64) -> Result<u16> {
    value
        .try_into()
        .map_err(|_| format!("{value} does not fit in 16 bits"))
}
