//! The noise channel's 15-bit shift register, with ways to run it many steps at once.
//!
//! It starts from zero and feeds back the XNOR of its two lowest bits. Bit 0 is the output.

const BITS: usize = 15;
const ALL: u16 = (1 << BITS) - 1;
/// In narrow mode the feedback also goes to this bit, which leaves a 7-bit loop.
const NARROW_TAP: u32 = 6;
const WIDE_CYCLE: u64 = 32_767;
const NARROW_CYCLE: u64 = 127;

/// With its bits inverted the register is linear, so a run of steps is a matrix over GF(2). Entry
/// `[n][bit]` is what that bit alone becomes after 2^n wide steps.
const LEAPS: [[u16; BITS]; BITS] = {
    let mut leaps = [[0; BITS]; BITS];
    let mut i = 0;
    while i < BITS * BITS {
        let (n, bit) = (i / BITS, i % BITS);
        leaps[n][bit] = match n {
            0 => !stride(!(1 << bit) & ALL, 1, false) & ALL,
            _ => multiply(&leaps[n - 1], leaps[n - 1][bit]),
        };
        i += 1;
    }
    leaps
};

const fn multiply(matrix: &[u16; BITS], vector: u16) -> u16 {
    let (mut product, mut bit) = (0, 0);
    while bit < BITS {
        product ^= matrix[bit] & (vector >> bit & 1).wrapping_neg();
        bit += 1;
    }
    product
}

/// The most steps for which the feedback depends on no bit fed back earlier.
pub(super) const fn longest_stride(narrow: bool) -> u32 {
    if narrow { NARROW_TAP } else { BITS as u32 - 1 }
}

/// Runs `steps` steps, up to [`longest_stride`].
#[inline]
pub(super) const fn stride(lfsr: u16, steps: u32, narrow: bool) -> u16 {
    let mask = (1 << steps) - 1;
    let feedback = !(lfsr ^ lfsr >> 1) & mask;
    let shifted = lfsr >> steps | feedback << (BITS as u32 - steps);
    if narrow {
        let place = NARROW_TAP + 1 - steps;
        shifted & !(mask << place) | feedback << place
    } else {
        shifted
    }
}

/// Runs any number of steps, in bounded time.
pub(super) fn advance(mut lfsr: u16, mut steps: u64, narrow: bool) -> u16 {
    if narrow && steps > NARROW_CYCLE {
        // The upper bits join the short cycle only once they have been shifted through.
        steps = BITS as u64 + (steps - BITS as u64) % NARROW_CYCLE;
    } else if !narrow {
        steps %= WIDE_CYCLE;
        while steps >= 32 {
            let n = steps.ilog2();
            lfsr = !multiply(&LEAPS[n as usize], !lfsr) & ALL;
            steps -= 1 << n;
        }
    }
    while steps > 0 {
        let length = steps.min(longest_stride(narrow).into());
        lfsr = stride(lfsr, length as u32, narrow);
        steps -= length;
    }
    lfsr
}
