//! How the CPU's accesses line up with the PPU's dots, for each model and speed.
//!
//! The PPU itself keeps the same schedule everywhere. What differs is how long its signals take to
//! reach the CPU's bus and back, and where in a machine cycle the CPU reads and writes. The figures
//! are the ones that the gambatte, docboy, age and mealybug suites pin down.

use super::Dot;
use crate::model::Model;

#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    // The dots from which a read sees a change.
    /// Before the line begins. For this one dot LY reads as its old and new values ANDed.
    pub(super) ly_changes: Dot,
    /// LY reads 0 from here in line 153.
    pub(super) ly_wraps: Dot,
    pub(super) mode_2: Dot,
    pub(super) mode_3: Dot,
    pub(super) first_line_mode_3: Dot,
    /// Dots after the last pixel.
    pub(super) mode_0_lag: Dot,
    pub(super) mode_1: Dot,
    /// In line 0. Mode 0 shows between this and mode 2.
    pub(super) mode_1_ends: Dot,
    pub(super) line_0_mode_2: Dot,
    /// While LY changes, the LYC flag is frozen until this many dots in, then clear.
    pub(super) lyc_flag_drops: Dot,
    /// The LYC flag is valid again this many dots after LY begins to change.
    pub(super) lyc_flag_returns: Dot,

    // The dots from which a memory is locked, and how many dots after the last pixel it opens.
    pub(super) oam_read_lock: Lock,
    pub(super) oam_write_lock: Lock,
    pub(super) vram_read_lock: Lock,
    pub(super) vram_write_lock: Lock,
    pub(super) palette_lock: Lock,

    /// Dots from the last pixel to the rise of the HBlank source of the STAT interrupt.
    pub(super) hblank_source_lag: Dot,
    /// How many dots later than the pipeline the search of OAM sees LCDC.
    pub(super) scan_lag: Dot,
    /// Dots from the last pixel to HDMA's request.
    pub(super) hdma_lag: Dot,
    /// How many dots later the first line after switching on starts to draw.
    pub(super) first_line_lag: Dot,

    // The last dot, counted from a write by the CPU or a DMA unit, in which the PPU still sees the
    // old value.
    pub(super) lcdc_delay: Dot,
    pub(super) stat_delay: Dot,
    pub(super) scy_delay: Dot,
    pub(super) scx_delay: Dot,
    pub(super) lyc_delay: Dot,
    pub(super) palette_delay: Dot,
    pub(super) dma_delay: Dot,
    pub(super) hdma_delay: Dot,
    pub(super) wy_delay: Dot,
    pub(super) wx_delay: Dot,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lock {
    pub(super) from: Dot,
    pub(super) first_line_from: Dot,
    pub(super) lag: Dot,
}

const fn lock(from: Dot, first_line_from: Dot, lag: Dot) -> Lock {
    Lock {
        from,
        first_line_from,
        lag,
    }
}

const DMG: Timing = Timing {
    ly_changes: -2,
    ly_wraps: 4,
    mode_2: 1,
    mode_3: 81,
    first_line_mode_3: 84,
    mode_0_lag: 0,
    mode_1: 2,
    mode_1_ends: 0,
    line_0_mode_2: 1,
    lyc_flag_drops: 0,
    lyc_flag_returns: 2,
    oam_read_lock: lock(0, 81, 0),
    oam_write_lock: lock(1, 81, 0),
    vram_read_lock: lock(80, 84, 0),
    vram_write_lock: lock(83, 84, 0),
    palette_lock: lock(84, 85, 4),
    hblank_source_lag: 1,
    scan_lag: 0,
    hdma_lag: 2,
    first_line_lag: 2,
    lcdc_delay: -2,
    stat_delay: 0,
    scy_delay: -2,
    scx_delay: -2,
    lyc_delay: 2,
    palette_delay: -2,
    dma_delay: -2,
    hdma_delay: 0,
    wy_delay: -2,
    wx_delay: -1,
};

const CGB_C: Timing = Timing {
    oam_write_lock: lock(0, 81, 0),
    vram_read_lock: lock(83, 85, 0),
    vram_write_lock: lock(83, 85, 0),
    scan_lag: -1,
    lcdc_delay: 0,
    stat_delay: 2,
    scy_delay: 0,
    scx_delay: 0,
    lyc_delay: 6,
    palette_delay: -1,
    hdma_delay: 1,
    wy_delay: 0,
    wx_delay: 0,
    ..DMG
};

const CGB_C_DOUBLE: Timing = Timing {
    ly_changes: -1,
    ly_wraps: 5,
    mode_0_lag: 1,
    mode_1_ends: 1,
    lyc_flag_drops: 1,
    oam_read_lock: lock(1, 83, 1),
    oam_write_lock: lock(0, 82, 1),
    vram_read_lock: lock(82, 84, 1),
    vram_write_lock: lock(82, 84, 1),
    palette_lock: lock(83, 85, 3),
    scan_lag: -1,
    lcdc_delay: -1,
    stat_delay: 1,
    scy_delay: -1,
    scx_delay: -1,
    lyc_delay: 2,
    palette_delay: -1,
    wy_delay: -1,
    wx_delay: -1,
    ..CGB_C
};

const CGB_E: Timing = Timing {
    ly_changes: -1,
    ly_wraps: 6,
    mode_1_ends: 2,
    line_0_mode_2: 2,
    lyc_flag_drops: 2,
    oam_read_lock: lock(0, 81, 1),
    palette_delay: -2,
    ..CGB_C
};

const CGB_E_DOUBLE: Timing = Timing {
    ly_wraps: 6,
    mode_1_ends: 2,
    line_0_mode_2: 2,
    lyc_flag_drops: 2,
    oam_read_lock: lock(0, 83, 1),
    ..CGB_C_DOUBLE
};

impl Timing {
    pub(super) fn of(model: Model, double_speed: bool) -> &'static Self {
        match (model, double_speed) {
            (Model::CgbC, false) => &CGB_C,
            (Model::CgbC, true) => &CGB_C_DOUBLE,
            (Model::Cgb | Model::Agb, false) => &CGB_E,
            (Model::Cgb | Model::Agb, true) => &CGB_E_DOUBLE,
            _ => &DMG,
        }
    }
}
