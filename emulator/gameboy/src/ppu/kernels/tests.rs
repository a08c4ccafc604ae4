use super::{Kernels, Mixing, TileRun};
use crate::model::Model;
use crate::noise::Noise;
use crate::ppu::scene::{Lcdc, Scene};

#[test]
fn both_versions_find_the_same_objects() {
    let mut noise = Noise::new(1);
    let mut oam = [0; 256];
    for top in 0..=255 {
        noise.fill(&mut oam);
        for height in [8, 16] {
            let [best, portable] = [Kernels::best(), Kernels::Portable]
                .map(|kernels| kernels.objects_on_line(&oam, top, height));
            assert_eq!(best, portable);
        }
    }
}

#[test]
fn both_versions_decode_the_same_tiles() {
    let mut noise = Noise::new(2);
    let mut scene = Scene::new(Model::Cgb, false);
    noise.fill(&mut scene.vram);
    for _ in 0..2000 {
        scene.control = Lcdc::from_bits_retain(noise.byte());
        scene.cgb_mode = noise.byte() & 1 == 0;
        let y = noise.byte();
        let map_row = scene.map_row(Lcdc::BACKGROUND_MAP, y);
        let run = TileRun {
            map_row,
            first_column: noise.byte() % 32,
            tiles: noise.byte() % 21 + 1,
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
    let mut noise = Noise::new(3);
    let (mut table, mut background, mut objects) = ([[0; 64]; 3], [0; 192], [0; 192]);
    noise.fill(table.as_flattened_mut());
    for case in 0..1600 {
        let many_palettes = case & 8 != 0;
        background.fill_with(|| noise.byte() & if many_palettes { 0x9F } else { 0x03 });
        objects.fill_with(|| noise.byte() & if many_palettes { 0xBF } else { 0x8F });
        let mixing = Mixing {
            background: &background,
            objects: (case & 1 != 0).then_some(&objects),
            background_shown: case & 2 != 0,
            background_can_cover: case & 4 != 0,
            many_palettes,
        };
        let count = usize::from(noise.byte()) % 160 + 1;
        let [best, portable] = [Kernels::best(), Kernels::Portable].map(|kernels| {
            let mut out = [0; 192];
            kernels.paint(&mixing, &table, count, &mut out);
            out[..count].to_vec()
        });
        assert_eq!(best, portable, "case {case}");
    }
}
