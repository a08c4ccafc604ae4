//! Programs that grow past 32 KiB.

use tritboy_gameboy::Model;
use tritboy_source::MemoryLoader;

use crate::harness::{Run, try_build};

const BLOBS: usize = 6;
const BLOB_BYTES: usize = 9000;
/// `note` keeps a result. `keep` has the program use all the blobs, which take a bank each.
const PRELUDE: &str = "
    static ram Notes: [u32; 64]
    static ram Count: u8
    #[inline(never)]
    fn note(value: u32) { Notes[*Count] = value; *Count += 1 }
    #[inline(never)]
    fn sum(bytes: ptr, count: u16) -> u16 {
      let total: u16 = 0
      loop count times { total += *bytes; bytes++ }
      return total
    }
    fn keep() { sum(B0, 1); sum(B1, 1); sum(B2, 1); sum(B3, 1); sum(B4, 1); sum(B5, 1) }
";

fn byte(blob: usize, index: usize) -> u32 {
    ((index * (2 * blob + 7) + index / 251 + 31 * blob) % 256) as u32
}

fn sum(blob: usize, range: std::ops::Range<usize>) -> u32 {
    range.map(|index| byte(blob, index)).sum::<u32>() & 0xFFFF
}

fn little_endian(blob: usize, range: std::ops::Range<usize>) -> u32 {
    range.rfold(0, |value, index| value << 8 | byte(blob, index))
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn with_blobs(source: &str) -> String {
    let blobs = (0..BLOBS).map(|blob| {
        let bytes = list((0..BLOB_BYTES).map(|index| byte(blob, index).to_string()));
        format!("static rom B{blob}: [u8; _] = [{bytes}]\n")
    });
    blobs.chain([PRELUDE.into(), source.into()]).collect()
}

/// Runs the plain and the optimised build, which must be banked and must note `expected`.
#[track_caller]
fn check(source: &str, expected: &[u32]) {
    for optimize in [false, true] {
        let build = try_build(&with_blobs(source), &MemoryLoader::new(), optimize)
            .unwrap_or_else(|errors| panic!("{errors}"));
        assert!(build.rom.len() > 0x8000);
        let mut run = Run::start(build, Model::Dmg);
        assert!(run.reaches_breakpoint(), "optimize: {optimize}");
        let count = usize::from(run.bytes("Count", 1)[0]);
        let bytes = run.bytes("Notes", 4 * count);
        let notes = bytes.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it));
        assert_eq!(notes.collect::<Vec<_>>(), expected, "optimize: {optimize}");
    }
}

#[track_caller]
fn check_error(source: &str, message: &str) {
    for optimize in [false, true] {
        let errors = try_build(&with_blobs(source), &MemoryLoader::new(), optimize).unwrap_err();
        assert!(errors.contains(message), "{errors}");
    }
}

/// Register code of `bytes` bytes that does nothing, to fill banks cheaply.
fn ballast(name: &str, bytes: usize, body: &str) -> String {
    let filler = "d = d\n".repeat(bytes);
    format!("fn {name} {{\n{body}\nif z {{ return }}\nif nz {{ return }}\n{filler}}}\n")
}

#[test]
fn far_data_is_indexed() {
    let source = "fn main() {
      keep()
      let i: u16 = 8999
      note(B0[i]); note(B5[17]); note(B2[B3[i]] as u16 + B4[i - 1])
      let total: u16 = 0
      while i >= 8000 { total += B1[i] ^ B2[i]; i-- }
      note(total)
      note(*(&B3[5] as *u16)); note((B4 as *u32)[100])
    }";
    let mixed = (8000..9000).map(|index| byte(1, index) ^ byte(2, index));
    let expected = [
        byte(0, 8999),
        byte(5, 17),
        byte(2, byte(3, 8999) as usize) + byte(4, 8998),
        mixed.sum::<u32>() & 0xFFFF,
        little_endian(3, 5..7),
        little_endian(4, 400..404),
    ];
    check(source, &expected);
}

#[test]
fn a_pointer_takes_its_bank_through_variables_calls_and_results() {
    let source = "
    static ram Near: [u8; 3] = [1, 2, 3]
    #[inline(never)]
    fn pick(n: u8) -> ptr {
      if n == 0 { return B0 } else if n == 1 { return &B4[9] } else if n == 2 { return Near }
      return pick(n - 3) + 1
    }
    fn weave(x: ptr, y: ptr, depth: u8) -> u16 {
      if depth == 0 { return 0 }
      return weave(y + 1, x, depth - 1) + *x
    }
    fn main() {
      keep()
      note(sum(B1, 9000)); note(sum(Near, 3))
      let n: u8 = 0
      while n < 6 { note(*pick(n)); n++ }
      let p: ptr = B2
      let q: ptr = B3
      loop 3 times { note(p[1]); let t = p; p = q + 2; q = t }
      note(weave(B0, B5, 3))
      note((pick(0) == B1 as ptr) as u8); note((pick(0) == B0 as ptr) as u8)
      note((pick(0) != B2 as ptr) as u8)
    }";
    let picked = [byte(0, 0), byte(4, 9), 1, byte(0, 1), byte(4, 10), 2];
    let swapped = [byte(2, 1), byte(3, 3), byte(2, 3)];
    let woven = byte(0, 0) + byte(5, 1) + byte(0, 1);
    let expected = [
        &[sum(1, 0..9000), 6][..],
        &picked,
        &swapped,
        &[woven, 0, 1, 1],
    ];
    check(source, &expected.concat());
}

#[test]
fn the_library_and_assignments_copy_far_data() {
    let source = "
    struct Big { head: u8, rest: [u8; 11] }
    struct Small { x: u8, y: u16 }
    static ram Buffer: [u8; 300]
    #[inline(never)]
    fn last(big: Big) -> u8 { return big.rest[10] }
    fn main() {
      keep()
      memcpy(Buffer, &B3[40], 300); note(sum(Buffer, 300))
      load_tiles(0, B4, 2); note(vram_read($8011))
      lcd_off()
      load_tiles(0, B5, 100); note(sum(VRAM, 1600))
      let big = (B1 as *Big)[2]
      let small = (B2 as *Small)[3]
      note(big.rest[4]); note(small.y); note(last((B0 as *Big)[1]))
    }";
    let expected = [
        sum(3, 40..340),
        byte(4, 17),
        sum(5, 0..1600),
        byte(1, 29),
        little_endian(2, 10..12),
        byte(0, 23),
    ];
    check(source, &expected);
}

#[test]
fn a_table_in_rom_points_at_far_data() {
    let source = "
    static rom Levels: [ptr; _] = [B0, B1, B2, &B3[7], B4, B5]
    fn main() {
      let n: u8 = 0
      while n < 6 { note(sum(Levels[n], 50)); n++ }
      note(*Levels[4])
    }";
    let start = |blob| if blob == 3 { 7 } else { 0 };
    let sums = (0..BLOBS).map(|blob| sum(blob, start(blob)..start(blob) + 50));
    check(source, &sums.chain([byte(4, 0)]).collect::<Vec<_>>());
}

#[test]
fn a_table_of_structs_points_at_far_data() {
    let source = "
    struct Level { width: u8, map: ptr, score: u32, length: u16 }
    static rom Levels: [Level; _] = [
      Level { width = 3, map = B0, score = 70000, length = 10 },
      Level { width = 4, map = B3, score = 80000, length = 20 },
      Level { width = 5, map = B5, score = 90000, length = 30 },
    ]
    fn main() {
      keep()
      let n: u8 = 0
      while n < 3 {
        note(sum(Levels[n].map, Levels[n].length) + Levels[n].width + Levels[n].score)
        n++
      }
    }";
    let expected = [
        sum(0, 0..10) + 70003,
        sum(3, 0..20) + 80004,
        sum(5, 0..30) + 90005,
    ];
    check(source, &expected);
}

#[test]
fn a_long_table_points_at_texts_in_several_banks() {
    let line = |n: usize| format!("\"{}\"", format!("{n:03}").repeat(30));
    let source = format!(
        "static rom Lines: [ptr; _] = [{}]
        fn main() {{
            let n: u16 = 0
            while n < 1000 {{ note(sum(Lines[n], 91)); n += 37 }}
        }}",
        list((0..1000).map(line))
    );
    let sum_of = |n: u32| 30 * format!("{n:03}").bytes().map(u32::from).sum::<u32>();
    check(
        &source,
        &(0..1000).step_by(37).map(sum_of).collect::<Vec<_>>(),
    );
}

#[test]
fn a_static_in_ram_keeps_its_place_in_far_data() {
    let source = "
        struct Voice { volume: u8, next: ptr, played: u16 }
        static ram Voices: [Voice; 3]
        static ram Level: ptr = &B4[2]
        static hram Cursor: ptr
        static ram Near: u8 = 77
        static rom Songs: [ptr; _] = [B0, B1, B2]
        #[inline(never)]
        fn play(n: u8) {
            note(*Voices[n].next + Voices[n].played)
            Voices[n].next++
            Voices[n].played += 1000
        }
        #[inline(never)]
        fn show() { note(**Level); note(Cursor[1]) }
        fn main() {
            let n: u8 = 0
            while n < 3 { Voices[n] = Voice { volume = n, next = Songs[n], played = 0 }; n++ }
            play(0); play(2); play(0); play(1)
            *Cursor = B5; show()
            *Cursor = *Level; *Level = B3; show()
            *Level = Near; *Cursor += 5; show()
        }";
    let played = [byte(0, 0), byte(2, 0), byte(0, 1) + 1000, byte(1, 0)];
    let shown = [
        byte(4, 2),
        byte(5, 1),
        byte(3, 0),
        byte(4, 3),
        77,
        byte(4, 8),
    ];
    check(source, &[&played[..], &shown].concat());
}

#[test]
fn a_handler_follows_a_pointer_that_main_has_set() {
    let source = "
        static ram Song: ptr
        #[irq_fn(vblank)]
        fn tick() { note(**Song); *Song += 1 }
        fn play(song: ptr) { *Song = song; wait_vblank(); wait_vblank() }
        fn main() {
            keep(); wait_vblank(); *IF = 0
            enable_interrupts!(); play(B1); play(B3); play(B5); disable_interrupts!()
        }";
    let notes = [1, 3, 5].map(|blob| [byte(blob, 0), byte(blob, 1)]);
    check(source, notes.as_flattened());
}

#[test]
fn an_address_that_no_bank_can_follow_stays_in_bank_0() {
    let uses = [
        ("static sram Kept: ptr", "*Kept = B2; note(sum(*Kept, 1))"),
        (
            "static ram Kept: u16",
            "*Kept = B2 as u16; note(sum(*Kept, 1))",
        ),
        (
            "static ram Kept: ptr = B2\n#[inline(never)] fn get(p: *ptr) -> ptr { return *p }",
            "note(sum(get(Kept), 1))",
        ),
        (
            "static ram Kept: ptr = B2\n#[inline(never)] fn set(p: *ptr) { *p = Near }\nstatic ram Near: u8",
            "*Near = **Kept; set(Kept); note(**Kept)",
        ),
        (
            "static ram Kept: [ptr; 4]\nstatic ram Copy: [ptr; 4]",
            "Kept[1] = B2; *Copy = *Kept; note(*Copy[1])",
        ),
        ("", "let list: [ptr; 2] = [B2, B2]; note(*list[*Count])"),
        ("fn peek(hl: ptr) -> a { a = [hl] }", "note(peek(B2))"),
        ("fn peek() -> a { hl = B2; a = [hl] }", "note(peek())"),
        (
            "fn first(p: ptr) { note(*p) }\nfn go() { hl = $0147; first(hl) }",
            "go(); *Count = 0; first(B2)",
        ),
        (
            "static rom Table: [ptr; 1] = [B2]",
            "let copy = *Table; note(sum(copy[*Count], 1))",
        ),
        (
            "struct Level { size: u8, map: ptr }
             static rom Table: [Level; 1] = [Level { size = 1, map = B2 }]",
            "let copy = Table[*Count]; note(sum(copy.map, copy.size))",
        ),
    ];
    for (items, body) in uses {
        let source = format!("{items}\nfn main() {{ keep(); {body} }}");
        check(&source, &[byte(2, 0)]);
    }
}

#[test]
fn too_much_for_bank_0_is_an_error() {
    let source = "fn main() { keep(); let list: [ptr; 2] = [B1, B2]; note(*list[*Count]) }";
    check_error(source, "ROM bank 0 is full: it is over by");
}

#[test]
fn calls_across_banks_keep_registers_and_flags() {
    let source = [
        ballast(
            "inner(hl: u16, b: u8) -> hl",
            9000,
            "c = b; b = 0; hl += bc",
        ),
        ballast(
            "middle(hl: u16, b: u8) -> hl",
            9000,
            "inner(); e = 7; if c { hl++ }",
        ),
        ballast(
            "outer(hl: u16, b: u8) -> hl",
            9000,
            "middle(); d = 0; hl += de",
        ),
        ballast("filler()", 14000, "a = 0"),
        "fn main() { filler(); keep(); note(outer(1000, 5)); note(outer(65535, 3)) }".into(),
    ];
    check(&source.concat(), &[1012, 10]);
}

/// Typed functions over several banks, which call each other in a ring and read far data, while a
/// timer's handler keeps doing the same.
#[test]
fn typed_code_spreads_over_banks_under_interrupts() {
    const FUNCTIONS: usize = 12;
    let mut source = String::from(
        "
    #[location($FF01)] static mmio Sink: u8
    static ram Ticks: u16
    static ram Wrong: u16
    static ram Expected: u32
    #[irq_fn(timer)]
    fn tick() {
      *Ticks += 1
      if f3(5, B4, 1, 2) != *Expected { *Wrong += 1 }
    }
    fn main() {
      keep()
      *Expected = f3(5, B4, 1, 2)
      note(*Expected)
      *TMA = 243; *TIMA = 243; *TAC = 4
      IE.timer = true
      enable_interrupts!()
      loop 20 times { note(f0(100000, &B1[3], 300, 25)) }
      disable_interrupts!()
      note(*Wrong); note((*Ticks > 20) as u8)
    }\n",
    );
    for n in 0..FUNCTIONS {
        let (next, blob) = ((n + 1) % FUNCTIONS, n % BLOBS);
        let filler: String = (0..900).map(|i| format!("*Sink = {}\n", i % 251)).collect();
        source += &format!(
            "fn f{n}(x: u32, p: ptr, i: u16, depth: u8) -> u32 {{
               if depth == 0 {{ return x }}
               if depth == 99 {{ {filler} }}
               return f{next}(x + *p, &B{blob}[i], i + {n}, depth - 1) + B{blob}[depth]
             }}\n"
        );
    }
    fn ring(n: usize, x: u32, p: (usize, usize), i: usize, depth: usize) -> u32 {
        if depth == 0 {
            return x;
        }
        let (next, blob) = ((n + 1) % FUNCTIONS, n % BLOBS);
        ring(next, x + byte(p.0, p.1), (blob, i), i + n, depth - 1) + byte(blob, depth)
    }
    let expected = [
        &[ring(3, 5, (4, 0), 1, 2)][..],
        &[ring(0, 100_000, (1, 3), 300, 25); 20],
        &[0, 1],
    ];
    check(&source, &expected.concat());
}

#[test]
fn a_program_may_map_banks_itself() {
    let items = "
    #[bank(2)] static rom Two: [u8; 2] = [20, 21]
    #[bank(3)] static rom Three: [u8; 2] = [30, 31]";
    let body = "select_rom_bank(2); note(Two[1]); note(B0[8000])
      note(select_rom_bank(bank_of!(Three))); note(Three[0])";
    check(
        &format!("{items}\nfn main() {{ {body} }}"),
        &[21, byte(0, 8000), 2, 30],
    );
    let filler = ballast("filler()", 9000, "a = 0");
    check_error(
        &format!("{items}\n{filler}fn main() {{ filler(); {body} }}"),
        "ROM bank 0 is full",
    );
}
