//! `include_bytes!`, `include_tiles!` and `include_tilemap!`.

use std::io::Cursor;

use image::{ImageFormat, Rgba, RgbaImage};
use tritboy_source::MemoryLoader;

use crate::harness::try_build;
use crate::programs::check;

fn png(width: u32, height: u32, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let picture = RgbaImage::from_fn(width, height, |x, y| Rgba(pixel(x, y)));
    picture.write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

fn grey(shade: u32) -> [u8; 4] {
    let level = 255 - 85 * shade as u8;
    [level, level, level, 255]
}

#[test]
fn a_png_becomes_shared_tiles_and_a_map() {
    // Stripes, black, white; then black, stripes, stripes.
    let picture = png(24, 16, |x, y| match (x / 8, y / 8) {
        (1, 0) | (0, 1) => grey(3),
        (2, 0) => grey(0),
        _ => grey(x % 4),
    });
    let source = r#"
static rom Art: [Tile; _] = include_tiles!("art/map.png")
static Map = include_tilemap!("art/map.png")
fn main() {
  let bytes: ptr = Art
  show(size_of!(Art)); show(bytes[0]); show(bytes[1]); show(bytes[31]); show(bytes[32]) //> 48 $55 $33 $FF 0
  let i = 0
  loop size_of!(Map) times { show(Map[i]); i++ } //> 0 1 2 1 0 0
}"#;
    let files = MemoryLoader::new().with("art/map.png", picture);
    assert_eq!(check(source, &files), Ok(()));
}

#[test]
fn transparency_is_colour_zero() {
    let picture = png(8, 8, |x, _| if x < 4 { [9, 9, 9, 0] } else { grey(0) });
    let source = "static Art = include_tiles!(\"ghost.PNG\")
fn main() { show(*(Art as *u16)) } //> $000F";
    let files = MemoryLoader::new().with("ghost.PNG", picture);
    assert_eq!(check(source, &files), Ok(()));
}

#[test]
fn raw_files_are_taken_as_they_are() {
    let source = r#"
static Bytes = include_bytes!("raw.bin")
static Map = include_tilemap!("raw.bin")
static rom Art: [Tile; 2] = include_tiles!("raw.bin")
fn main() { show(size_of!(Bytes)); show(Bytes[31]); show(Map[5]); show(*(&Art[1] as ptr)) } //> 32 31 5 16"#;
    let files = MemoryLoader::new().with("raw.bin", (0..32).collect::<Vec<u8>>());
    assert_eq!(check(source, &files), Ok(()));
}

#[test]
fn bad_files_are_refused_with_the_cause() {
    let gaudy = |x, y| {
        if x >= 16 && y >= 8 {
            [x as u8 % 5, 0, 0, 255]
        } else {
            grey(0)
        }
    };
    let varied = |x: u32, y: u32| grey((x / 8) >> (y * 2) & 3);
    let files = MemoryLoader::new()
        .with("gaudy.png", png(24, 16, gaudy))
        .with("odd.png", png(9, 8, |_, _| grey(0)))
        .with("wide.png", png(4104, 8, |_, _| grey(0)))
        .with("varied.png", png(300 * 8, 8, varied))
        .with("cut.png", &png(8, 8, |_, _| grey(0))[..40])
        .with("text.png", "not a picture")
        .with("short.2bpp", [0; 17])
        .with("empty.bin", []);
    let source = r#"static Gaudy = include_tiles!("gaudy.png")
static Odd = include_tiles!("odd.png")
static Wide = include_tiles!("wide.png")
static Varied = include_tilemap!("varied.png")
static Cut = include_tiles!("cut.png")
static Text = include_tiles!("text.png")
static Short = include_tiles!("short.2bpp")
static Empty = include_bytes!("empty.bin")
static Absent = include_bytes!("absent.bin")
fn main() {}"#;
    insta::assert_snapshot!(try_build(source, &files, true).unwrap_err());
}
