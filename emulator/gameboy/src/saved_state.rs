//! Saving and loading the whole console. `docs/states.md` describes the format.

use crate::archive::Archive;
use crate::gameboy::GameBoy;
use crate::model::Model;

const MAGIC: &[u8; 12] = b"Tritboy GB\r\n";
const VERSION: u32 = 1;

/// Why a state was not loaded. The console is left as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// The bytes are not a state at all.
    #[error("this is not a Game Boy state")]
    NotAState,
    /// The state is in a format that came after this release.
    #[error("this state is in format {0}, which needs a newer Tritboy")]
    TooNew(u32),
    /// The end of the state is missing.
    #[error("this state is cut short")]
    Truncated,
    /// The state is from another game, or another version of this one.
    #[error("this state was saved from another ROM")]
    OtherRom,
    /// The state is from another console.
    #[error("this state was saved on the {0} model")]
    OtherModel(Model),
    /// The state was saved while a boot ROM ran, and this console has none.
    #[error("this state was saved while a boot ROM was running, and needs that boot ROM")]
    NeedsBootRom,
    /// A part of the state is missing or impossible.
    #[error("this state is damaged at `{0}`")]
    Damaged(&'static str),
}

impl GameBoy {
    /// The console's whole state, from which it goes on exactly as it would have.
    pub fn save_state(&mut self) -> Vec<u8> {
        self.system.catch_up();
        let mut records = Vec::new();
        let archive = &mut Archive::Saving(&mut records);
        archive.choice("model", &mut self.model(), Model::ALL);
        archive.field("rom", &mut self.rom_identity());
        self.transfer(archive);
        let length = records.len() as u32;
        let mut state = [
            MAGIC.as_slice(),
            &VERSION.to_le_bytes(),
            &length.to_le_bytes(),
            &records,
        ]
        .concat();
        let records_at = state.len() - records.len();
        crate::bess::append(self, &mut state, records_at);
        state
    }

    /// Goes back, or on, to a saved state: one of ours, or another emulator's with BESS blocks.
    pub fn load_state(&mut self, state: &[u8]) -> Result<(), StateError> {
        if !state.starts_with(MAGIC) && crate::bess::is_present(state) {
            *self = crate::bess::load(self, state)?;
            return Ok(());
        }
        let records = records_of(state)?;
        if !crate::bess::is_present(state) {
            return Err(StateError::Truncated);
        }
        let (mut model, mut rom) = (self.model(), self.rom_identity());
        let mut fault = None;
        let archive = &mut Archive::Loading {
            records,
            fault: &mut fault,
        };
        archive.choice("model", &mut model, Model::ALL);
        archive.field("rom", &mut rom);
        if rom != self.rom_identity() {
            return Err(StateError::OtherRom);
        }
        if model != self.model() {
            return Err(StateError::OtherModel(model));
        }
        let mut booting = false;
        archive.field("booting", &mut booting);
        if booting && self.boot_rom.is_none() {
            return Err(StateError::NeedsBootRom);
        }
        let mut loaded = self.clone();
        loaded.transfer(archive);
        if let Some(field) = fault {
            return Err(StateError::Damaged(field));
        }
        *self = loaded;
        Ok(())
    }

    fn transfer(&mut self, archive: &mut Archive) {
        archive.group("cpu", |archive| self.cpu.transfer(archive));
        self.system.transfer(archive, self.boot_rom.as_ref());
        archive.time("link_overshoot", &mut self.link_overshoot);
    }

    /// The title, and the sum of the ROM's bytes as it was loaded.
    fn rom_identity(&self) -> [u8; 18] {
        let header = self.cartridge().header();
        let mut identity = [0; 18];
        identity[..16].copy_from_slice(&header.title_bytes);
        identity[16..].copy_from_slice(&header.global_checksum.actual.to_le_bytes());
        identity
    }
}

fn records_of(state: &[u8]) -> Result<&[u8], StateError> {
    let cut_in_magic = !state.is_empty() && MAGIC.starts_with(state);
    let rest = state.strip_prefix(MAGIC).ok_or(if cut_in_magic {
        StateError::Truncated
    } else {
        StateError::NotAState
    })?;
    let (version, rest) = rest.split_first_chunk().ok_or(StateError::Truncated)?;
    let (length, rest) = rest.split_first_chunk().ok_or(StateError::Truncated)?;
    match u32::from_le_bytes(*version) {
        ..=VERSION => rest
            .get(..u32::from_le_bytes(*length) as usize)
            .ok_or(StateError::Truncated),
        version => Err(StateError::TooNew(version)),
    }
}
