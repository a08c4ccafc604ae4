//! The verdicts of blargg's test ROMs: in cartridge RAM, on the link port or on the screen.

use tritboy_gameboy::GameBoy;

type Verdict = Result<(), String>;

#[derive(Default)]
pub(crate) struct Watch {
    serial: Vec<u8>,
    has_seen_signature: bool,
}

impl Watch {
    /// The verdict, if the ROM has given it.
    pub(crate) fn look(&mut self, machine: &mut GameBoy) -> Option<Verdict> {
        self.serial.extend(machine.take_serial_output());
        self.status(machine)
            .or_else(|| words(&self.serial))
            .or_else(|| words(&background_text(machine)))
    }

    /// The later ROMs keep a status at $A000, a signature after it and then their text.
    fn status(&mut self, machine: &mut GameBoy) -> Option<Verdict> {
        const RUNNING: u8 = 0x80;
        if [0xA001, 0xA002, 0xA003].map(|address| machine.peek(address)) != [0xDE, 0xB0, 0x61] {
            return None;
        }
        // The signature is written just before the first status, so the first sighting may be early.
        let seen_before = std::mem::replace(&mut self.has_seen_signature, true);
        match machine.peek(0xA000) {
            _ if !seen_before => None,
            RUNNING => None,
            0 => Some(Ok(())),
            status => {
                let bytes = (0xA004..0xA400).map(|address| machine.peek(address));
                let text: Vec<u8> = bytes.take_while(|&byte| byte != 0).collect();
                Some(Err(format!("status {status}: {}", tail(&text))))
            }
        }
    }
}

/// Every ROM ends by printing one of two words.
fn words(text: &[u8]) -> Option<Verdict> {
    let says = |word: &[u8]| text.windows(word.len()).any(|window| window == word);
    if says(b"Failed") {
        Some(Err(tail(text)))
    } else {
        says(b"Passed").then_some(Ok(()))
    }
}

/// The font is in ASCII order, so the tile map reads as text.
fn background_text(machine: &mut GameBoy) -> Vec<u8> {
    (0x9800..0x9C00).map(|at| machine.peek(at)).collect()
}

/// The last words of a ROM's output, on one line.
fn tail(text: &[u8]) -> String {
    const WORDS: usize = 16;
    let words: Vec<_> = text
        .split(|byte| !byte.is_ascii_graphic())
        .filter(|word| !word.is_empty())
        .map(String::from_utf8_lossy)
        .collect();
    words[words.len().saturating_sub(WORDS)..].join(" ")
}
