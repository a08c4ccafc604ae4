#![no_main]

use tritboy_ternary::{Disk, Rom, VmConf};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = tritboy_source::decode(bytes) else {
        return;
    };
    VmConf::parse(text.as_str());
    if let Ok(rom) = Rom::parse(text.as_str()) {
        assert_eq!(Rom::parse(&rom.to_string()), Ok(rom));
    }
    if let Ok(disk) = Disk::parse(text.as_str()) {
        assert_eq!(Disk::parse(&disk.to_string()), Ok(disk));
    }
});
