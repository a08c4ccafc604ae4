#![no_main]

use tritboy_guest::{GameBoyImage, Header, Input, Interpreter, Language, SbtcvmImage};
use tritboy_source::{Sources, render};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sources = Sources::new();
    let Ok(file) = sources.add_bytes("fuzz", bytes) else {
        return;
    };
    let _ = tritboy_guest::translate(&sources, file, Header::Included);
    for language in [
        Language::Nasbt,
        Language::Shift,
        Language::Snail,
        Language::Punctuation,
    ] {
        match tritboy_guest::compile(&sources, file, language, Some(0)) {
            Err(error) => drop(render(&sources, &[error], false)),
            Ok(program) => {
                let _ = (GameBoyImage::new(&program), SbtcvmImage::new(&program));
                let mut interpreter = Interpreter::new(&program);
                interpreter.give(Input::Bytes(bytes));
                interpreter.run(500);
            }
        }
    }
});
