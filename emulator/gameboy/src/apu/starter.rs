//! Carries a trigger from the CPU's clock over to a channel's.
//!
//! The write sets a latch. A chain of three stages then passes it along, one stage for each tick of
//! the channel's clock: the first restarts the channel, the second clears the latch, so that another
//! trigger just then is lost, and the third starts the channel's counter if it was stopped
//! (docboy's `disable_on_double_trigger` and `double_retrigger` tests).

use crate::archive::Archive;

const RESTART: u8 = 1;
const CLEAR: u8 = 2;
const START: u8 = 4;

/// The clocks, from the write on, during which a trigger sets the latch: one to a bit.
pub(super) type Strobe = u8;

#[derive(Clone, Copy, Default)]
pub(super) struct Starter {
    strobe: Strobe,
    latch: bool,
    stages: u8,
}

impl Starter {
    pub(super) fn request(&mut self, strobe: Strobe) {
        self.strobe |= strobe;
    }

    /// Runs one APU clock, which may be a `tick` of the channel's own.
    pub(super) fn clock(&mut self, tick: bool) {
        let setting = self.strobe & 1 != 0;
        self.strobe >>= 1;
        self.latch |= setting;
        if tick {
            let restart = self.latch && self.stages & (RESTART | CLEAR) == 0;
            self.stages = (self.stages << 1 | u8::from(restart)) & (RESTART | CLEAR | START);
        }
        self.latch &= self.stages & CLEAR == 0;
    }

    /// Whether the channel's counters are being loaded.
    pub(super) fn is_restarting(&self) -> bool {
        self.stages & RESTART != 0
    }

    /// Whether a stopped counter is being started.
    pub(super) fn is_starting(&self) -> bool {
        self.stages & START != 0
    }

    pub(super) fn is_idle(&self) -> bool {
        self.strobe | self.stages == 0 && !self.latch
    }

    /// Whether no restart is under way or to come.
    pub(super) fn is_ending(&self) -> bool {
        self.strobe == 0 && !self.latch && !self.is_restarting()
    }

    /// Runs `ticks` ticks of a starter that [is ending](Self::is_ending).
    pub(super) fn skip_ending(&mut self, ticks: u64) {
        self.stages = self.stages << ticks.min(2) & (CLEAR | START);
    }

    pub(super) fn transfer(&mut self, archive: &mut Archive) {
        archive.group("starter", |archive| {
            archive.field("strobe", &mut self.strobe);
            archive.field("latch", &mut self.latch);
            archive.field("stages", &mut self.stages);
        });
        self.stages &= RESTART | CLEAR | START;
    }
}
