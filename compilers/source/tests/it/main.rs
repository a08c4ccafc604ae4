//! Decoding, loading and drawing, from the outside.

use tritboy_source::*;

fn text(bytes: &[u8]) -> String {
    decode(bytes).unwrap().into_string()
}

#[test]
fn every_unicode_form_reads_alike() {
    for mark in ["", "\u{FEFF}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let saved = format!("{mark}say é 日本 🎮{line_end}{line_end}end");
            let forms: [Vec<u8>; 5] = [
                saved.bytes().collect(),
                saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                saved
                    .chars()
                    .flat_map(|c| u32::from(c).to_le_bytes())
                    .collect(),
                saved
                    .chars()
                    .flat_map(|c| u32::from(c).to_be_bytes())
                    .collect(),
            ];
            for bytes in forms {
                assert_eq!(text(&bytes), "say é 日本 🎮\n\nend\n", "{bytes:02X?}");
            }
        }
    }
    assert_eq!(text(b""), "");
}

#[test]
fn a_guessed_code_page_is_located() {
    let mut sources = Sources::new();
    let file = sources
        .add_bytes("a", b"ok\r\n\x93caf\xE9\x94 \x80")
        .unwrap();
    assert_eq!(sources.text(file), "ok\n“café” €\n");
    assert_eq!(sources.check_encoding(Span::new(file, 0..3)), Ok(()));
    let error = sources.check_encoding(Span::new(file, 6..14)).unwrap_err();
    assert_eq!(sources.slice(error.span().unwrap()), "é");
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode(&[0; 64]), Err(DecodeError::Binary));
    assert_eq!(
        decode(b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR\0\0\0\xA0"),
        Err(DecodeError::Binary)
    );
    assert_eq!(
        decode(&vec![b' '; MAX_TEXT_BYTES + 1]),
        Err(DecodeError::TooLarge)
    );
    let cut_short = decode(b"\xFF\xFEa\0\n\0b").unwrap_err();
    assert!(
        cut_short
            .to_string()
            .starts_with("line 2 is not valid UTF-16")
    );
}

#[test]
fn a_diagnostic_shows_every_part() {
    let mut sources = Sources::new();
    let main = sources
        .add_bytes("main.yag", "use lib;\nfn twice() {}\n")
        .unwrap();
    let lib = sources.add_bytes("lib.yag", "fn twice() {}\n").unwrap();
    let error = Diagnostic::error("`twice` is defined twice")
        .label(Span::new(main, 12..17), "again here")
        .label(Span::new(lib, 3..8), "first here")
        .note("names are global")
        .hint("rename one");
    let expected = "\
error: `twice` is defined twice
 --> main.yag:2:4
  |
2 | fn twice() {}
  |    ^^^^^ again here
  |
 ::: lib.yag:1:4
  |
1 | fn twice() {}
  |    ----- first here
  |
  = note: names are global
  = help: rename one
";
    assert_eq!(render(&sources, &[error], false), expected);
}

#[test]
fn any_span_is_drawn_with_its_line() {
    for source in ["", "\n", "é\t日\n\nx\u{301}\x1B\n"] {
        let mut sources = Sources::new();
        let file = sources.add_bytes("f", source).unwrap();
        for start in 0..16 {
            for end in 0..16 {
                let span = Span { file, start, end };
                let drawn = render(&sources, &[Diagnostic::error("e").label(span, "l")], false);
                assert!(
                    drawn.contains(&format!("f:{}", sources.line(span))),
                    "{span:?} {drawn}"
                );
            }
        }
    }
}

#[test]
fn output_is_bounded_and_errors_come_through() {
    let mut sources = Sources::new();
    let long = "x".repeat(1 << 20);
    let file = sources.add_bytes("f", &long).unwrap();
    let span = Span::new(file, 5..500_000);
    let mut diagnostics = vec![Diagnostic::warning("odd").at(span); 5000];
    diagnostics.push(Diagnostic::error(long).at(span));
    let drawn = render(&sources, &diagnostics, false);
    assert!(drawn.len() < 5000 && drawn.contains("error: xxx") && drawn.contains("f:1"));
    assert!(drawn.ends_with("... and 4951 more\n"));
}

#[test]
fn included_paths_are_relative_and_have_one_name() {
    let loader = MemoryLoader::new().with("lib/a.yag", "a");
    assert_eq!(
        loader.load("game/main.yag", "../lib/./a.yag").unwrap().name,
        "lib/a.yag"
    );
    assert_eq!(
        loader.load("game/main.yag", "lib/a.yag"),
        Err(LoadError::NotFound)
    );
}

#[test]
fn only_near_misses_are_suggested() {
    assert_eq!(closest("pirnt", ["PRINT", "POINT"]), Some("PRINT"));
    assert_eq!(closest("jump", ["PRINT"]), None);
}
