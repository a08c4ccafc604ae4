//! The ways in which a test ROM gives its verdict.

use std::path::PathBuf;

use tritboy_gameboy::{CYCLES_PER_FRAME, Events, GameBoy};

use crate::screen::{Likeness, Screen, WIDTH};
use crate::{Failure, Files, blargg, hex};

const PASS_REGISTERS: [u8; 6] = [3, 5, 8, 13, 21, 34];
const FAIL_REGISTERS: [u8; 6] = [0x42; 6];
/// The illegal opcode with which early mooneye ROMs end.
const OLD_BREAKPOINT: u8 = 0xED;
/// A failure code counts once it has stood this long, since a test may borrow its byte.
const SETTLING_FRAMES: u32 = 8;
/// Searching the tile map for a verdict costs more than running a frame.
const FRAMES_BETWEEN_LOOKS: u64 = 8;
/// Drawing starts this long before the end when only the last frame is looked at.
const LEAD_IN_FRAMES: u64 = 4;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Check {
    /// `ld b,b` with the Fibonacci numbers in the registers.
    Fibonacci,
    /// The same at opcode $ED.
    FibonacciEd,
    Memory(ResultByte),
    /// Some frame, or the last, is like one of the pictures.
    Screen {
        pictures: Vec<PathBuf>,
        likeness: Likeness,
        last_frame_only: bool,
    },
    /// Upper-case digits in the corner of the last frame.
    Hex(String),
    Sound {
        audible: bool,
    },
    /// Whichever of mooneye's and blargg's signals comes first.
    AnySignal,
}

/// An address where a ROM leaves its result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ResultByte {
    pub(crate) address: u16,
    pub(crate) pass: u8,
    pub(crate) fail: Option<u8>,
}

impl ResultByte {
    pub(crate) const MICROTEST: Self = Self {
        address: 0xFF82,
        pass: 0x01,
        fail: Some(0xFF),
    };
}

type Verdict = Result<(), Failure>;

impl Check {
    /// Runs `machine` until the verdict is known, at the latest at cycle `end`.
    pub(crate) fn judge(&self, machine: &mut GameBoy, end: u64, files: &dyn Files) -> Verdict {
        match self {
            Self::Fibonacci => fibonacci(machine, end, Events::BREAKPOINT),
            Self::FibonacciEd => fibonacci(machine, end, Events::ILLEGAL_OPCODE),
            Self::Memory(result) => memory(machine, end, *result),
            Self::Screen {
                pictures,
                likeness,
                last_frame_only,
            } => {
                let load = |path: &PathBuf| {
                    let png = files.read(path)?;
                    Screen::from_png(&png).map_err(|cause| format!("{}: {cause}", path.display()))
                };
                let references: Vec<_> = pictures.iter().map(load).collect::<Result<_, _>>()?;
                if *last_frame_only {
                    run_to_last_frame(machine, end);
                }
                screen(machine, end, &references, *likeness)
            }
            Self::Hex(digits) => hex_digits(machine, end, digits),
            Self::Sound { audible } => sound(machine, end, *audible),
            Self::AnySignal => any_signal(machine, end),
        }
    }
}

/// Runs for a frame or until one of `events`; `None` once the time is up.
fn advance(machine: &mut GameBoy, end: u64, events: Events) -> Option<Events> {
    let now = machine.cycles();
    (now < end).then(|| machine.run(end.min(now + CYCLES_PER_FRAME), events))
}

fn signal_registers(machine: &GameBoy) -> [u8; 6] {
    let r = machine.registers();
    [r.b, r.c, r.d, r.e, r.h, r.l]
}

fn out_of_time(machine: &GameBoy) -> String {
    let pc = machine.registers().pc;
    match machine.locked_opcode() {
        Some(opcode) => format!("the CPU locked up on opcode ${opcode:02X} near ${pc:04X}"),
        None => format!("no verdict in time (PC ${pc:04X})"),
    }
}

/// Why a ROM that ends with a signal has not passed, given the registers at the last one.
fn no_pass(machine: &GameBoy, last_signal: Option<[u8; 6]>) -> Failure {
    let reason = match last_signal {
        Some(registers) => format!("ended with B, C, D, E, H, L = {registers:02X?}"),
        None => out_of_time(machine),
    };
    reason.into()
}

fn fibonacci(machine: &mut GameBoy, end: u64, signal: Events) -> Verdict {
    let mut last_signal = None;
    while let Some(events) = advance(machine, end, signal) {
        let locked = machine.locked_opcode();
        if events.intersects(signal) && locked.is_none_or(|opcode| opcode == OLD_BREAKPOINT) {
            last_signal = Some(signal_registers(machine));
        }
        match last_signal {
            Some(PASS_REGISTERS) => return Ok(()),
            Some(FAIL_REGISTERS) => break,
            _ if locked.is_some() => break,
            _ => {}
        }
    }
    Err(no_pass(machine, last_signal))
}

fn memory(machine: &mut GameBoy, end: u64, result: ResultByte) -> Verdict {
    let ResultByte {
        address,
        pass,
        fail,
    } = result;
    // Power-on RAM is random, and must not give a verdict by itself.
    let initial = machine.peek(address);
    let is_ram = matches!(address, 0xC000..=0xDFFF | 0xFF80..=0xFFFE);
    if is_ram && pass != 0 && (initial == pass || Some(initial) == fail) {
        machine.poke(address, 0);
    }
    let mut failing_frames = 0;
    while failing_frames < SETTLING_FRAMES && advance(machine, end, Events::empty()).is_some() {
        match machine.peek(address) {
            value if value == pass => return Ok(()),
            value if Some(value) == fail => failing_frames += 1,
            _ => failing_frames = 0,
        }
    }
    let value = machine.peek(address);
    let mut reason = format!("${address:04X} holds ${value:02X}, expected ${pass:02X}");
    if failing_frames == 0 {
        reason += &format!(": {}", out_of_time(machine));
    } else if result == ResultByte::MICROTEST {
        let (got, expected) = (machine.peek(0xFF80), machine.peek(0xFF81));
        reason += &format!(": the ROM got ${got:02X} for ${expected:02X}");
    }
    Err(reason.into())
}

fn run_to_last_frame(machine: &mut GameBoy, end: u64) {
    let lead_in = end.saturating_sub(LEAD_IN_FRAMES * CYCLES_PER_FRAME);
    machine.run(lead_in, Events::empty());
    machine.set_video(true);
    machine.run(end, Events::empty());
}

fn screen(machine: &mut GameBoy, end: u64, references: &[Screen], likeness: Likeness) -> Verdict {
    machine.set_video(true);
    let mut judged = Vec::new();
    loop {
        let more = advance(machine, end, Events::FRAME).is_some();
        let frame = machine.picture().pixels;
        if judged != frame {
            if references.iter().any(|r| r.accepts(frame, likeness)) {
                return Ok(());
            }
            frame.clone_into(&mut judged);
        }
        if !more {
            break;
        }
    }
    let (closest, wrong) = references
        .iter()
        .map(|r| (r, r.differences(&judged, likeness).collect::<Vec<_>>()))
        .min_by_key(|(_, wrong)| wrong.len())
        .ok_or_else(|| "there is no reference picture".to_owned())?;
    let (x, y) = (wrong[0] % WIDTH, wrong[0] / WIDTH);
    let reason = format!("{} pixels differ, the first at {x},{y}", wrong.len());
    Err(Failure::against(reason, closest.clone(), wrong))
}

fn hex_digits(machine: &mut GameBoy, end: u64, digits: &str) -> Verdict {
    run_to_last_frame(machine, end);
    let frame = machine.picture().pixels;
    let shown = hex::read(frame, digits.len());
    if shown == digits {
        return Ok(());
    }
    let expected = hex::draw(frame, digits);
    let wrong = expected.differences(frame, Likeness::Loose).collect();
    let reason = format!("shows {shown}, expected {digits}");
    Err(Failure::against(reason, expected, wrong))
}

fn sound(machine: &mut GameBoy, end: u64, audible: bool) -> Verdict {
    let frames_before_end = |frames| end.saturating_sub(frames * CYCLES_PER_FRAME);
    machine.run(frames_before_end(LEAD_IN_FRAMES), Events::empty());
    machine.set_sample_rate(Some(48_000.0));
    machine.run(frames_before_end(1), Events::empty());
    machine.take_mixer_changed();
    machine.run(end, Events::empty());
    match (machine.take_mixer_changed(), audible) {
        (true, false) => Err("audible, expected silence".to_owned().into()),
        (false, true) => Err("silent, expected sound".to_owned().into()),
        _ => Ok(()),
    }
}

fn any_signal(machine: &mut GameBoy, end: u64) -> Verdict {
    let signals = Events::BREAKPOINT | Events::ILLEGAL_OPCODE;
    let mut blargg = blargg::Watch::default();
    let mut last_signal = None;
    let mut next_look = 0;
    while let Some(events) = advance(machine, end, signals) {
        if events.intersects(signals) {
            match signal_registers(machine) {
                PASS_REGISTERS => return Ok(()),
                FAIL_REGISTERS => return Err(no_pass(machine, Some(FAIL_REGISTERS))),
                registers => last_signal = Some(registers),
            }
        }
        if machine.cycles() >= next_look {
            next_look = machine.cycles() + FRAMES_BETWEEN_LOOKS * CYCLES_PER_FRAME;
            if let Some(verdict) = blargg.look(machine) {
                return verdict.map_err(Failure::from);
            }
        }
        if machine.locked_opcode().is_some() {
            break;
        }
    }
    Err(no_pass(machine, last_signal))
}
