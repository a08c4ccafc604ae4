//! Finding what would go wrong on a console.

use std::collections::BTreeSet;

use tritboy_gameboy::{Access, AccessKind, Events, GameBoy};

use super::{LCDC, LY, STAT, without_echo};
use crate::target::{Address, Target};
use crate::{Symbols, show};

const HIGH_RAM: u16 = 0xFF80;
const WORK_RAM_SIZE: usize = 0x8000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Misuse {
    Locked(&'static str),
    Unwritten,
    LcdOff,
    CodeDuringDma,
    DataDuringDma,
}

/// Runs a Game Boy an instruction at a time, and reports each misuse of its hardware once per place.
pub struct Checker {
    symbols: Symbols,
    /// For each byte of work RAM, and then of high RAM.
    written: Vec<bool>,
    seen: BTreeSet<(Misuse, Address)>,
    reports: Vec<String>,
    /// Code that runs during one DMA transfer is one mistake, however many instructions it is.
    dma_is_reported: bool,
}

impl Checker {
    /// A checker for a console that has just been switched on.
    pub fn new(symbols: Symbols) -> Self {
        Self {
            symbols,
            written: vec![false; WORK_RAM_SIZE + 0x80],
            seen: BTreeSet::new(),
            reports: Vec::new(),
            dma_is_reported: false,
        }
    }

    /// Takes all RAM as written, as after a state is loaded, or none of it, as after a reset.
    pub fn assume_written(&mut self, written: bool) {
        self.written.fill(written);
    }

    /// The reports since the last call.
    pub fn take_reports(&mut self) -> Vec<String> {
        std::mem::take(&mut self.reports)
    }

    /// How many reports there have been.
    pub fn count(&self) -> usize {
        self.seen.len()
    }

    /// As [`GameBoy::run`].
    pub fn run(&mut self, gameboy: &mut GameBoy, until: u64, stop_on: Events) -> Events {
        let mut accesses = Vec::new();
        while gameboy.cycles() < until {
            let (pc, in_dma) = (gameboy.pc(), gameboy.is_in_oam_dma());
            let line = gameboy.peek(LY);
            let is_drawing =
                gameboy.peek(LCDC) & 0x80 != 0 && gameboy.peek(STAT) & 3 != 1 && line < 144;
            self.dma_is_reported &= in_dma;
            let events = gameboy.step_or_sleep(until, &mut |access| accesses.push(access));
            for access in accesses.drain(..) {
                let switches_off = access.kind == AccessKind::Write
                    && access.address == LCDC
                    && access.value & 0x80 == 0;
                let misuse = match switches_off && is_drawing {
                    true => Some(Misuse::LcdOff),
                    false => self.check(gameboy, access, in_dma),
                };
                if let Some(misuse) = misuse.filter(|&misuse| self.seen.insert((misuse, pc))) {
                    self.report(misuse, pc, access, line);
                }
            }
            if events.intersects(stop_on) {
                return events & stop_on;
            }
        }
        Events::empty()
    }

    fn check(&mut self, gameboy: &GameBoy, access: Access, in_dma: bool) -> Option<Misuse> {
        let address = without_echo(access.address);
        if access.kind == AccessKind::Fetch && in_dma && address < HIGH_RAM {
            return (!std::mem::replace(&mut self.dma_is_reported, true))
                .then_some(Misuse::CodeDuringDma);
        }
        if access.blocked {
            return match address {
                _ if self.dma_is_reported => None,
                0x8000..0xA000 => Some(Misuse::Locked("VRAM")),
                0xFE00..0xFF00 => Some(Misuse::Locked("OAM")),
                0xFF00.. => Some(Misuse::Locked("palette memory")),
                _ => Some(Misuse::DataDuringDma),
            };
        }
        let index = match address {
            0xC000..0xE000 => gameboy.bank_at(address) * 0x1000 + usize::from(address & 0xFFF),
            HIGH_RAM..=0xFFFE => WORK_RAM_SIZE + usize::from(address - HIGH_RAM),
            _ => return None,
        };
        self.written[index] |= access.kind == AccessKind::Write;
        (!self.written[index]).then_some(Misuse::Unwritten)
    }

    fn report(&mut self, misuse: Misuse, pc: Address, access: Access, line: u8) {
        let verb = if access.kind == AccessKind::Write {
            "write to"
        } else {
            "read of"
        };
        let label = self.symbols.label_at(Address::listed(0, access.address));
        let address = format!(
            "${:04X}{}",
            access.address,
            label.map(|name| format!(" ({name})")).unwrap_or_default()
        );
        let what = match misuse {
            Misuse::Locked(memory) => {
                format!("{verb} {memory} at {address} while it is locked, on line {line}")
            }
            Misuse::Unwritten => format!("read of RAM at {address}, which was never written"),
            Misuse::LcdOff => format!("the LCD is switched off outside VBlank, on line {line}"),
            Misuse::CodeDuringDma => "code runs outside high RAM during OAM DMA".into(),
            Misuse::DataDuringDma => format!("{verb} {address} while OAM DMA has that bus"),
        };
        self.reports.push(format!(
            "{}: {what}",
            show::place::<GameBoy>(pc, &self.symbols)
        ));
    }
}
