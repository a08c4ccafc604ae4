//! The drawing loops with AVX2, 32 pixels at a time.
#![expect(
    unsafe_code,
    reason = "calling AVX2 code needs it; `docs/speed.md` has the gain"
)]

use super::{Mixing, TileRun};
use crate::ppu::palettes::ColorTable;
use crate::ppu::row::{BACKGROUND_IN_FRONT, COLOR, PALETTE_AND_COLOR};
use crate::ppu::scene::{Lcdc, Oam, Scene, VRAM_BANK_SIZE, attribute};
use bytemuck::{cast, pod_read_unaligned as load};
use std::arch::x86_64::*;

/// Proof that this CPU has AVX2.
#[derive(Clone, Copy, Debug)]
pub(in crate::ppu) struct Available(());

impl Available {
    pub(super) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline]
    pub(super) fn objects_on_line(self, oam: &Oam, top: u8, height: u8) -> u64 {
        // SAFETY: `self` is made only where AVX2 was detected.
        unsafe { objects_on_line(oam, top, height) }
    }

    #[inline]
    pub(super) fn decode_tiles(self, scene: &Scene, run: TileRun, out: &mut [u8]) {
        // SAFETY: `self` is made only where AVX2 was detected.
        unsafe {
            if scene.cgb_mode {
                decode_tiles::<true>(scene, run, out)
            } else {
                decode_tiles::<false>(scene, run, out)
            }
        }
    }

    #[inline]
    pub(super) fn paint(self, mixing: &Mixing, table: &ColorTable, count: usize, out: &mut [u32]) {
        // SAFETY: `self` is made only where AVX2 was detected.
        unsafe {
            match (mixing.many_palettes, mixing.objects) {
                (false, _) => paint::<1>(mixing, table, count, out),
                (true, None) => paint::<2>(mixing, table, count, out),
                (true, Some(_)) => paint::<4>(mixing, table, count, out),
            }
        }
    }
}

#[target_feature(enable = "avx2")]
fn bytes(value: u8) -> __m256i {
    _mm256_set1_epi8(value as i8)
}

#[target_feature(enable = "avx2")]
fn objects_on_line(oam: &Oam, top: u8, height: u8) -> u64 {
    let mut hits = 0;
    for (group, entries) in oam[..160].chunks_exact(32).enumerate() {
        let rows_down = _mm256_sub_epi8(bytes(top), load(entries));
        let outside = _mm256_and_si256(rows_down, _mm256_set1_epi32(i32::from(!(height - 1))));
        let inside = _mm256_cmpeq_epi32(outside, _mm256_setzero_si256());
        hits |= (_mm256_movemask_ps(_mm256_castsi256_ps(inside)) as u64) << (8 * group);
    }
    hits
}

/// A map row's 32 bytes, turned so that `first` comes first.
#[target_feature(enable = "avx2")]
fn turned(row: &[u8], first: u8) -> __m256i {
    let order = _mm256_add_epi8(cast(const { counting::<1>() }), bytes(first));
    let order = _mm256_and_si256(order, bytes(31));
    let [low, high] = [&row[..16], &row[16..32]]
        .map(|half| _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load(half)), order));
    _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(order))
}

/// 0, 1, 2 and so on, each `REPEAT` times.
const fn counting<const REPEAT: usize>() -> [u8; 32] {
    let mut numbers = [0; 32];
    let mut index = 0;
    while index < 32 {
        numbers[index] = (index / REPEAT) as u8;
        index += 1;
    }
    numbers
}

/// The address of one row of each of sixteen tiles.
#[target_feature(enable = "avx2")]
fn row_addresses(control: Lcdc, tiles: __m128i, attributes: __m128i, y: u8) -> [u16; 16] {
    let words = |value: u8| _mm256_set1_epi16(value.into());
    let attributes = _mm256_cvtepu8_epi16(attributes);
    // Signed numbering is unsigned numbering with the top bit turned over, from $8800.
    let bias = words(if control.contains(Lcdc::UNSIGNED_TILES) {
        0
    } else {
        0x80
    });
    let tiles = _mm256_add_epi16(_mm256_xor_si256(_mm256_cvtepu8_epi16(tiles), bias), bias);
    let flipped = _mm256_srai_epi16::<15>(_mm256_slli_epi16::<9>(attributes));
    let row = _mm256_and_si256(_mm256_xor_si256(words((y & 7) * 2), flipped), words(14));
    let bank = _mm256_slli_epi16::<10>(_mm256_and_si256(attributes, words(attribute::BANK)));
    cast(_mm256_or_si256(
        _mm256_or_si256(_mm256_slli_epi16::<4>(tiles), row),
        bank,
    ))
}

#[target_feature(enable = "avx2")]
fn decode_tiles<const CGB: bool>(scene: &Scene, run: TileRun, out: &mut [u8]) {
    let map_row = run.map_row & 0x1FE0;
    let tiles: [__m128i; 2] = cast(turned(&scene.vram[map_row..], run.first_column));
    let attributes = if CGB {
        turned(&scene.vram[VRAM_BANK_SIZE + map_row..], run.first_column)
    } else {
        _mm256_setzero_si256()
    };
    let halves: [__m128i; 2] = cast(attributes);
    let addresses: [[u16; 4]; 8] =
        cast([0, 1].map(|half| row_addresses(scene.control, tiles[half], halves[half], run.y)));
    let attributes: [i32; 8] = cast(attributes);

    let each_tile: __m256i = cast(const { counting::<8>() });
    let low_planes = _mm256_add_epi8(each_tile, each_tile);
    let high_planes = _mm256_add_epi8(low_planes, bytes(1));
    let left_to_right = _mm256_set1_epi64x(0x0102_0408_1020_4080);
    let right_to_left = _mm256_set1_epi64x(0x0102_0408_1020_4080_i64.swap_bytes());

    let groups = out
        .as_chunks_mut::<32>()
        .0
        .iter_mut()
        .take(usize::from(run.tiles.div_ceil(4)));
    for ((out, addresses), attributes) in groups.zip(addresses).zip(attributes) {
        let rows =
            addresses.map(|address| load::<u16>(&scene.vram[usize::from(address & 0x3FFE)..][..2]));
        let rows = _mm256_set1_epi64x(cast(rows));
        let attributes = _mm256_shuffle_epi8(_mm256_set1_epi32(attributes), each_tile);
        let bits = if CGB {
            _mm256_blendv_epi8(
                left_to_right,
                right_to_left,
                _mm256_slli_epi16::<2>(attributes),
            )
        } else {
            left_to_right
        };
        let [low, high] = [low_planes, high_planes].map(|plane| {
            _mm256_min_epu8(
                _mm256_and_si256(_mm256_shuffle_epi8(rows, plane), bits),
                bytes(1),
            )
        });
        let mut pixels = _mm256_add_epi8(low, _mm256_add_epi8(high, high));
        if CGB {
            let palette =
                _mm256_slli_epi16::<2>(_mm256_and_si256(attributes, bytes(attribute::CGB_PALETTE)));
            let in_front = _mm256_and_si256(attributes, bytes(BACKGROUND_IN_FRONT));
            pixels = _mm256_or_si256(pixels, _mm256_or_si256(palette, in_front));
        }
        *out = cast(pixels);
    }
}

/// Looks up 32 pixels in the first `PARTS` sixteen-entry parts of one channel's table.
#[target_feature(enable = "avx2")]
fn look_up<const PARTS: usize>(channel: &[u8; 64], pixels: __m256i) -> __m256i {
    let part = |part: usize| {
        _mm256_shuffle_epi8(
            _mm256_broadcastsi128_si256(load(&channel[16 * part..][..16])),
            pixels,
        )
    };
    let pair =
        |first| _mm256_blendv_epi8(part(first), part(first + 1), _mm256_slli_epi16::<3>(pixels));
    match PARTS {
        1 => part(0),
        2 => pair(0),
        _ => _mm256_blendv_epi8(pair(0), pair(2), _mm256_slli_epi16::<2>(pixels)),
    }
}

#[target_feature(enable = "avx2")]
fn paint<const PARTS: usize>(mixing: &Mixing, table: &ColorTable, count: usize, out: &mut [u32]) {
    let zero = _mm256_setzero_si256();
    let shown = bytes(if mixing.background_shown { 0xFF } else { 0 });
    let covering_colors = bytes(if mixing.background_can_cover {
        COLOR
    } else {
        0
    });
    let length = count.next_multiple_of(32);
    let objects = mixing
        .objects
        .map(|objects| objects[..length].as_chunks::<32>().0);
    let chunks = mixing.background[..length]
        .as_chunks::<32>()
        .0
        .iter()
        .zip(out[..length].as_chunks_mut::<32>().0);

    for (index, (&background, out)) in chunks.enumerate() {
        let mut pixels = _mm256_and_si256(cast(background), shown);
        if let Some(objects) = objects {
            let objects: __m256i = cast(objects[index]);
            let cannot_cover = _mm256_cmpeq_epi8(_mm256_and_si256(pixels, covering_colors), zero);
            let transparent = _mm256_cmpeq_epi8(_mm256_and_si256(objects, bytes(COLOR)), zero);
            // The blend looks at each byte's top bit, which is where the priority flag is.
            let covered = _mm256_andnot_si256(cannot_cover, _mm256_or_si256(pixels, objects));
            pixels = _mm256_blendv_epi8(objects, pixels, _mm256_or_si256(covered, transparent));
        }
        // Interleaving works within each half of a vector, so deal the pixels out to suit it.
        let pixels = _mm256_and_si256(pixels, bytes(PALETTE_AND_COLOR));
        let pixels = _mm256_permutevar8x32_epi32(pixels, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
        let blue = look_up::<PARTS>(&table[0], pixels);
        let green = look_up::<PARTS>(&table[1], pixels);
        let red = look_up::<PARTS>(&table[2], pixels);
        let first = (
            _mm256_unpacklo_epi8(blue, green),
            _mm256_unpacklo_epi8(red, zero),
        );
        let second = (
            _mm256_unpackhi_epi8(blue, green),
            _mm256_unpackhi_epi8(red, zero),
        );
        *out = cast([
            _mm256_unpacklo_epi16(first.0, first.1),
            _mm256_unpackhi_epi16(first.0, first.1),
            _mm256_unpacklo_epi16(second.0, second.1),
            _mm256_unpackhi_epi16(second.0, second.1),
        ]);
    }
}
