//! The vector kernels against the portable ones. A CPU without AVX2 has only the portable ones,
//! which the comparisons with the dot-by-dot pipeline cover.

use super::{Kernels, Mixing, TileRun};
use crate::model::Model;
use crate::ppu::scene::{Lcdc, Scene};
use crate::random::Random;

#[test]
fn both_versions_find_the_same_objects() {
    let mut random = Random::new(1);
    let mut oam = [0; 256];
    for top in 0..=255 {
        random.fill(&mut oam);
        for height in [8, 16] {
            let [best, portable] = [Kernels::best(), Kernels::Portable]
                .map(|kernels| kernels.objects_on_line(&oam, top, height));
            assert_eq!(best, portable);
        }
    }
}

#[test]
fn both_versions_decode_the_same_tiles() {
    let mut random = Random::new(2);
    let mut scene = Scene::new(Model::Cgb, false);
    random.fill(&mut scene.vram);
    for _ in 0..2000 {
        scene.control = Lcdc::from_bits_retain(random.byte());
        scene.cgb_mode = random.byte() & 1 == 0;
        let y = random.byte();
        let map_row = scene.map_row(Lcdc::BACKGROUND_MAP, y);
        let run = TileRun {
            map_row,
            first_column: random.byte() % 32,
            tiles: random.byte() % 21 + 1,
            y,
        };
        let [best, portable] = [Kernels::best(), Kernels::Portable].map(|kernels| {
            let mut out = [0; 200];
            kernels.decode_tiles(&scene, run, &mut out);
            out[..usize::from(run.tiles) * 8].to_vec()
        });
        assert_eq!(best, portable, "{run:?}");
    }
}

#[test]
fn both_versions_paint_the_same_colors() {
    let mut random = Random::new(3);
    let (mut table, mut background, mut objects) = ([[0; 64]; 3], [0; 192], [0; 192]);
    random.fill(table.as_flattened_mut());
    for case in 0..1600 {
        let many_palettes = case & 8 != 0;
        background.fill_with(|| random.byte() & if many_palettes { 0x9F } else { 0x03 });
        objects.fill_with(|| random.byte() & if many_palettes { 0xBF } else { 0x8F });
        let mixing = Mixing {
            background: &background,
            objects: (case & 1 != 0).then_some(&objects),
            background_shown: case & 2 != 0,
            background_can_cover: case & 4 != 0,
            many_palettes,
        };
        let count = usize::from(random.byte()) % 160 + 1;
        let [best, portable] = [Kernels::best(), Kernels::Portable].map(|kernels| {
            let mut out = [0; 192];
            kernels.paint(&mixing, &table, count, &mut out);
            out[..count].to_vec()
        });
        assert_eq!(best, portable, "case {case}");
    }
}
