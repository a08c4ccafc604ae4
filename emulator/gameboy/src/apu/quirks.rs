//! How the models' APUs differ.

use crate::Model;

/// When the CPU can reach wave RAM while channel 3 plays.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum WaveRamAccess {
    DuringFetch,
    Always,
    Never,
}

#[derive(Clone, Copy)]
pub(super) struct Quirks {
    /// The length counters are kept, and can be loaded, while the APU is off.
    pub(super) lengths_ignore_power: bool,
    pub(super) wave_ram_access: WaveRamAccess,
    /// A trigger during a fetch overwrites the start of wave RAM.
    pub(super) trigger_corrupts_wave_ram: bool,
    /// A register holds $FF for an instant before it takes the value written.
    pub(super) writes_pass_through_ones: bool,
    /// The sweep's overflow check sees the adder's carries before they have settled.
    pub(super) sweep_carry_spikes: bool,
    /// A trigger reaches the noise channel on its 512 KiHz clock, not at 1 MiHz.
    pub(super) slow_noise_starter: bool,
    /// A trigger takes half a clock longer to reach its channel, and so may miss a clock.
    pub(super) late_triggers: bool,
    /// A square's counter still takes up a period written one clock after it overflowed
    /// (SameSuite's channel_1_freq_change_timing).
    pub(super) long_reload: bool,
    /// The sweep's 128 Hz clock comes half a clock sooner, so the very end of a restart can swallow
    /// it (SameSuite's channel_1_sweep_restart_2).
    pub(super) early_sweep_clock: bool,
    /// The channels are mixed digitally, so there are no DACs to switch off.
    pub(super) digital_mixer: bool,
    /// PCM12 and PCM34 read a level that is only just rising as 0.
    pub(super) slow_pcm_rise: bool,
    /// PCM12 and PCM34 exist.
    pub(super) has_pcm_registers: bool,
}

const DMG: Quirks = Quirks {
    lengths_ignore_power: true,
    wave_ram_access: WaveRamAccess::DuringFetch,
    trigger_corrupts_wave_ram: true,
    writes_pass_through_ones: true,
    sweep_carry_spikes: true,
    slow_noise_starter: true,
    late_triggers: true,
    long_reload: false,
    early_sweep_clock: false,
    digital_mixer: false,
    slow_pcm_rise: false,
    has_pcm_registers: false,
};

const CGB_C: Quirks = Quirks {
    lengths_ignore_power: false,
    wave_ram_access: WaveRamAccess::Always,
    trigger_corrupts_wave_ram: false,
    early_sweep_clock: true,
    slow_pcm_rise: true,
    has_pcm_registers: true,
    sweep_carry_spikes: false,
    slow_noise_starter: false,
    ..DMG
};

const CGB_E: Quirks = Quirks {
    writes_pass_through_ones: false,
    late_triggers: false,
    slow_pcm_rise: false,
    long_reload: true,
    ..CGB_C
};

const AGB: Quirks = Quirks {
    wave_ram_access: WaveRamAccess::Never,
    digital_mixer: true,
    long_reload: false,
    ..CGB_E
};

impl Quirks {
    pub(super) fn of(model: Model) -> Self {
        match model {
            Model::Dmg0 | Model::Dmg | Model::Mgb | Model::Sgb | Model::Sgb2 => DMG,
            Model::CgbC => CGB_C,
            Model::Cgb => CGB_E,
            Model::Agb => AGB,
        }
    }
}
