#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = tritboy_source::decode(bytes) {
        let _ = text.as_str().parse::<tritboy_player::Settings>();
    }
});
