//! IPS and BPS patches.

use tritboy_gameboy::MAX_ROM_SIZE;

type Result<T> = std::result::Result<T, &'static str>;

const DAMAGED: &str = "this patch is damaged or cut short";
const TOO_LARGE: &str = "the patched ROM would be too large: the limit is 8 MiB";

pub(super) fn apply(patch: &[u8], rom: Vec<u8>) -> Result<Vec<u8>> {
    if let Some(records) = patch.strip_prefix(b"PATCH") {
        ips(Reader(records), rom)
    } else if patch.starts_with(b"BPS1") {
        bps(patch, &rom)
    } else {
        Err("this is neither an IPS nor a BPS patch")
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or(DAMAGED)
    }

    fn big_endian(&mut self, count: usize) -> Result<usize> {
        let bytes = self.bytes(count)?.iter();
        Ok(bytes.fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    /// BPS's numbers: seven bits a byte, the last byte marked, and no two ways to write one.
    fn number(&mut self) -> Result<usize> {
        let mut number = 0_u64;
        for shift in (0..42).step_by(7) {
            let byte = self.bytes(1)?[0];
            number += u64::from(byte & 0x7F) << shift;
            if byte & 0x80 != 0 {
                return number.try_into().map_err(|_| DAMAGED);
            }
            number += 0x80 << shift;
        }
        Err(DAMAGED)
    }

    /// Moves `position` by a number whose lowest bit is its sign.
    fn seek(&mut self, position: &mut usize) -> Result<()> {
        let step = self.number()?;
        let moved = match step & 1 {
            0 => position.checked_add(step >> 1),
            _ => position.checked_sub(step >> 1),
        };
        *position = moved.ok_or(DAMAGED)?;
        Ok(())
    }
}

fn ips(mut records: Reader<'_>, mut rom: Vec<u8>) -> Result<Vec<u8>> {
    // "EOF" is also an offset, so it ends the patch only where nothing but a size can follow.
    while !(records.0.starts_with(b"EOF") && records.0.len() <= 6) {
        let (offset, length) = (records.big_endian(3)?, records.big_endian(2)?);
        let (length, data) = match length {
            0 => (records.big_endian(2)?, records.bytes(1)?),
            _ => (length, records.bytes(length)?),
        };
        let end = offset + length;
        if end > MAX_ROM_SIZE {
            return Err(TOO_LARGE);
        }
        rom.resize(rom.len().max(end), 0);
        match data {
            &[repeated] => rom[offset..end].fill(repeated),
            _ => rom[offset..end].copy_from_slice(data),
        }
    }
    records.bytes(3)?;
    if let Ok(size) = records.big_endian(3) {
        rom.truncate(size);
    }
    Ok(rom)
}

fn bps(patch: &[u8], source: &[u8]) -> Result<Vec<u8>> {
    let (body, sums) = patch.split_last_chunk::<12>().ok_or(DAMAGED)?;
    let has_sum =
        |bytes: &[u8], at: usize| crc32fast::hash(bytes).to_le_bytes() == sums[at..at + 4];
    if !has_sum(&patch[..patch.len() - 4], 8) {
        return Err(DAMAGED);
    }
    if !has_sum(source, 0) {
        return Err("this patch is for another ROM, or another version of this one");
    }
    let mut actions = Reader(body);
    actions.bytes(4)?;
    let (_source_size, size, notes) = (actions.number()?, actions.number()?, actions.number()?);
    actions.bytes(notes)?;
    if size > MAX_ROM_SIZE {
        return Err(TOO_LARGE);
    }

    let mut target = Vec::with_capacity(size);
    let (mut in_source, mut in_target) = (0, 0);
    while !actions.0.is_empty() {
        let action = actions.number()?;
        let length = (action >> 2) + 1;
        if length > size - target.len() {
            return Err(DAMAGED);
        }
        let from_source = |at: usize| source.get(at..).and_then(|rest| rest.get(..length));
        match action & 3 {
            0 => target.extend(from_source(target.len()).ok_or(DAMAGED)?),
            1 => target.extend(actions.bytes(length)?),
            2 => {
                actions.seek(&mut in_source)?;
                target.extend(from_source(in_source).ok_or(DAMAGED)?);
                in_source += length;
            }
            _ => {
                actions.seek(&mut in_target)?;
                // The copy may overlap what it writes, which is how runs are stored.
                for _ in 0..length {
                    target.push(*target.get(in_target).ok_or(DAMAGED)?);
                    in_target += 1;
                }
            }
        }
    }
    match target.len() == size && has_sum(&target, 4) {
        true => Ok(target),
        false => Err(DAMAGED),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const IPS: &[u8] = b"PATCH\0\0\x01\0\x02XY\0\0\x06\0\0\0\x03zEOF\0\0\x08";

    /// Keeps "ab", adds "X", copies "ef" from the source, then repeats "ef" out of the target.
    fn bps_patch(source: &[u8]) -> Vec<u8> {
        let mut patch = b"BPS1\x86\x89\x80\x84\x81X\x86\x88\x8F\x86".to_vec();
        patch.extend(crc32fast::hash(source).to_le_bytes());
        patch.extend(crc32fast::hash(b"abXefefef").to_le_bytes());
        patch.extend(crc32fast::hash(&patch).to_le_bytes());
        patch
    }

    #[test]
    fn ips_replaces_repeats_grows_and_truncates() {
        assert_eq!(apply(IPS, b"abcde".into()).unwrap(), b"aXYde\0zz");
    }

    #[test]
    fn bps_takes_all_four_actions_and_only_its_own_rom() {
        let patch = bps_patch(b"abcdef");
        assert_eq!(apply(&patch, b"abcdef".into()).unwrap(), b"abXefefef");
        assert!(
            apply(&patch, b"abcdeg".into())
                .unwrap_err()
                .contains("another ROM")
        );
    }

    #[test]
    fn a_patch_cut_short_is_refused() {
        for patch in [&IPS[..IPS.len() - 3], &bps_patch(b"abcdef")] {
            for length in 0..patch.len() {
                assert!(
                    apply(&patch[..length], b"abcdef".into()).is_err(),
                    "{length}"
                );
            }
        }
    }

    #[test]
    fn no_byte_of_a_well_summed_bps_patch_causes_a_panic_or_a_wrong_rom() {
        let good = bps_patch(b"abcdef");
        for (at, value) in (4..good.len() - 12).flat_map(|at| (0..=255).map(move |v| (at, v))) {
            let mut patch = good[..good.len() - 4].to_vec();
            patch[at] = value;
            patch.extend(crc32fast::hash(&patch).to_le_bytes());
            if let Ok(rom) = apply(&patch, b"abcdef".into()) {
                assert_eq!(rom, b"abXefefef");
            }
        }
    }
}
