#![no_main]

use tritboy_source::{MemoryLoader, Sources, render};
use tritboy_yagbas::{Options, compile};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for optimize in [false, true] {
        let mut sources = Sources::new();
        let Ok(file) = sources.add_bytes("fuzz.yag", bytes) else {
            return;
        };
        let mut options = Options::default();
        (options.optimize, options.listing) = (optimize, true);
        match compile(&mut sources, file, &MemoryLoader::new(), &options) {
            Ok(build) => drop(build.debug.line_map(&sources)),
            Err(errors) => drop(render(&sources, &errors, false)),
        }
    }
});
