#![no_main]

use tritboy_source::{MemoryLoader, Sources, render};
use tritboy_sstnpl::{Options, assemble, compile};

// The input is the program, and also every kind of file that it can include as `x`.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sources = Sources::new();
    let Ok(file) = sources.add_bytes("main", bytes) else {
        return;
    };
    let includes = ["x.tas0", "x.stnpmfs", "x.nsp"];
    let loader = includes
        .iter()
        .fold(MemoryLoader::new(), |loader, name| loader.with(name, bytes));
    let compiled = compile(&mut sources, file, &loader, &Options::optimized());
    render(&sources, &compiled.diagnostics, false);
    let _ = assemble(&mut sources, file, &loader);
});
