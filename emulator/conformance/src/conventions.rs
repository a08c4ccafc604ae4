//! Working out how a ROM with no manifest is meant to be run, from its suite's habits.

use std::path::{Path, PathBuf};

use tritboy_gameboy::Model;

use crate::check::{Check, ResultByte};
use crate::manifest::hex_check;
use crate::screen::Likeness;

/// Gambatte's runner looks after 15 frames.
const GAMBATTE_SECONDS: f64 = 0.252;
/// The longest known test, all of blargg's `cpu_instrs`, takes just under a minute.
const PATIENT_SECONDS: f64 = 120.0;

/// One run of a bare ROM.
#[derive(Debug, PartialEq)]
pub(crate) struct Plan {
    pub(crate) model: Option<Model>,
    pub(crate) seconds: f64,
    pub(crate) check: Check,
}

/// The runs that a ROM asks for, given the pictures in its folder. There are none for a ROM
/// that is only for hardware that we don't emulate.
pub(crate) fn plans(rom: &Path, code: &[u8], pictures: &[PathBuf]) -> Vec<Plan> {
    let stem = stem(rom);
    let mut plans = gambatte_plans(&stem);
    plans.extend(picture_plans(&stem, pictures));
    let by_gambatte = ["_dmg08_", "_cgb04c_"].iter().any(|tag| stem.contains(tag));
    if plans.is_empty() && !by_gambatte {
        plans.push(Plan {
            model: None,
            seconds: PATIENT_SECONDS,
            check: signal_check(code),
        });
    }
    match models_in_name(&stem) {
        Some(models) if models.is_empty() => plans.clear(),
        named => {
            let usual = (named.map(|models| models[0]))
                .or_else(|| stem.starts_with("mgb_").then_some(Model::Mgb))
                .or_else(|| folder_model(rom));
            for plan in &mut plans {
                plan.model = plan.model.or(usual);
            }
        }
    }
    plans
}

fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}

/// `NAME_dmg08_out1_cgb04c_outaudio0`, or `NAME_dmg08_cgb04c_out1`; `xout` marks an unsettled result.
fn gambatte_plans(stem: &str) -> Vec<Plan> {
    let mut plans = Vec::new();
    let mut models = Vec::new();
    for word in stem.split('_') {
        let check = match word {
            "dmg08" | "cgb04c" => {
                models.extend(tag_models(word).unwrap_or_default());
                continue;
            }
            "outaudio0" => Some(Check::Sound { audible: false }),
            "outaudio1" => Some(Check::Sound { audible: true }),
            _ => word.strip_prefix("out").and_then(hex_check),
        };
        if let Some(check) = check {
            plans.extend(models.iter().map(|&model| Plan {
                model: Some(model),
                seconds: GAMBATTE_SECONDS,
                check: check.clone(),
            }));
        }
        models.clear();
    }
    plans
}

/// `NAME.png`, or `NAME` and the models that it shows, as in `NAME_cgb_c.png` or `NAME-dmg.png`.
fn picture_plans(rom_stem: &str, pictures: &[PathBuf]) -> Vec<Plan> {
    let mut plans: Vec<Plan> = Vec::new();
    for picture in pictures {
        let name = stem(picture).replace('-', "_");
        let Some(tags) = name.strip_prefix(&rom_stem.replace('-', "_")) else {
            continue;
        };
        let by_gambatte = tags.contains("dmg08") || tags.contains("cgb04c");
        for model in picture_models(tags) {
            match plans.iter_mut().find(|plan| plan.model == model) {
                Some(Plan {
                    check: Check::Screen { pictures, .. },
                    ..
                }) => pictures.push(picture.clone()),
                _ => plans.push(Plan {
                    model,
                    seconds: match by_gambatte {
                        true => GAMBATTE_SECONDS,
                        false => PATIENT_SECONDS,
                    },
                    check: Check::Screen {
                        pictures: vec![picture.clone()],
                        likeness: Likeness::Recoloured,
                        last_frame_only: by_gambatte,
                    },
                }),
            }
        }
    }
    plans
}

/// The models that the rest of a picture's name stands for; none if it is another ROM's picture.
fn picture_models(tags: &str) -> Vec<Option<Model>> {
    // `NAME.std.png` is another rendering of `NAME.png`.
    let tags = tags.split('.').next().unwrap_or_default();
    let tags = tags.trim_end_matches("_expected");
    if tags.is_empty() {
        return vec![None];
    }
    // A revision follows its model as a word of its own.
    let revisions = [
        ("cgb_c_", "cgbC_"),
        ("cgb_d_", "cgbD_"),
        ("dmg_blob_", "dmg_"),
        ("dmg_b_", "dmg_"),
    ];
    let joined = |tags: String, (apart, together)| tags.replace(apart, together);
    let tags = revisions.into_iter().fold(format!("{tags}_"), joined);
    let Some(tags) = tags.strip_prefix('_') else {
        return Vec::new();
    };
    let models: Option<Vec<_>> = tags.split_terminator('_').map(tag_models).collect();
    models.into_iter().flatten().flatten().map(Some).collect()
}

/// The models after the hyphens that end a name, as in `boot_regs-dmgABC` or `di_timing-GS`.
fn models_in_name(stem: &str) -> Option<Vec<Model>> {
    let (_, tags) = stem.split_once('-')?;
    let mut named: Vec<_> = tags.rsplit('-').map_while(tag_models).collect();
    named.reverse();
    (!named.is_empty()).then(|| named.concat())
}

/// `None` for a word that names no hardware, and no models for hardware that we lack.
fn tag_models(tag: &str) -> Option<Vec<Model>> {
    let revisions = |text: &str| text.bytes().all(|c| matches!(c, b'0' | b'A'..=b'E'));
    let model = match (tag, tag.split_at_checked(3)) {
        ("dmg0", _) => Model::Dmg0,
        ("dmg08" | "dmgABCmgb" | "G" | "GS", _) => Model::Dmg,
        ("mgb", _) => Model::Mgb,
        ("sgb" | "S", _) => Model::Sgb,
        ("sgb2", _) => Model::Sgb2,
        ("cgb04c", _) => Model::CgbC,
        ("cgb" | "C", _) => Model::Cgb,
        ("agb" | "ags" | "A", _) => Model::Agb,
        (_, Some(("dmg", rest))) if revisions(rest) => Model::Dmg,
        // "ncm" is a CGB in its non-CGB mode.
        (_, Some(("cgb" | "ncm", rest))) if revisions(rest) => match rest {
            _ if rest.contains(['D', 'E']) => Model::Cgb,
            _ if rest.contains('C') => Model::CgbC,
            _ => return Some(Vec::new()),
        },
        _ => return None,
    };
    Some(vec![model])
}

/// Some suites name the hardware in a folder, and blargg's OAM bug is the DMG's alone.
fn folder_model(rom: &Path) -> Option<Model> {
    let path = std::path::absolute(rom.with_extension("")).ok()?;
    path.iter().rev().find_map(|name| match name.to_str()? {
        "dmg" | "dmg_sound" | "oam_bug" => Some(Model::Dmg),
        "cgb" | "cgb_sound" | "cgb_dmg_mode" | "cgb_dmg_ext_mode" => Some(Model::Cgb),
        _ => None,
    })
}

/// GBMicrotest's ROMs are known by the code that writes their verdict at $FF82.
fn signal_check(code: &[u8]) -> Check {
    const STORES_PASS: &[u8] = &[0x3E, 0x01, 0xE0, 0x82];
    const STORES_FAILURE: &[u8] = &[0x3E, 0xFF, 0xE0, 0x82];
    const CLEARS_RESULTS: &[u8] = &[0xE0, 0x80, 0xE0, 0x81, 0xE0, 0x82];
    let has = |bytes: &[u8]| code.windows(bytes.len()).any(|window| window == bytes);
    // blargg's ROMs start a checksum in the same bytes, but they have words for their verdict.
    let clears_results = has(CLEARS_RESULTS) && !has(b"Passed");
    match has(STORES_PASS) || has(STORES_FAILURE) || clears_results {
        true => Check::Memory(ResultByte::MICROTEST),
        false => Check::AnySignal,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(rom: &str, pictures: &[&str]) -> Vec<String> {
        let pictures: Vec<_> = pictures.iter().map(PathBuf::from).collect();
        let describe = |plan: Plan| {
            let check = match plan.check {
                Check::Screen { pictures, .. } => format!("{pictures:?}"),
                other => format!("{other:?}"),
            };
            format!("{} {check}", plan.model.map_or("header", Model::name))
        };
        let plans = plans(Path::new(rom), &[], &pictures);
        plans.into_iter().map(describe).collect()
    }

    #[test]
    fn gambattes_names_give_a_result_per_model() {
        assert_eq!(
            summary("/a_1_dmg08_cgb04c_outE2.gbc", &[]),
            ["dmg Hex(\"E2\")", "cgb-c Hex(\"E2\")"]
        );
        assert_eq!(
            summary("/a_dmg08_xout0_cgb04c_outaudio1.gbc", &[]),
            ["cgb-c Sound { audible: true }"]
        );
        assert!(summary("/a_dmg08_xout0.gb", &[]).is_empty());
    }

    #[test]
    fn a_suffix_or_a_folder_picks_the_model() {
        assert_eq!(summary("/boot_regs-sgb2.gb", &[]), ["sgb2 AnySignal"]);
        assert_eq!(summary("/ei-halt-cgbBC.gb", &[]), ["cgb-c AnySignal"]);
        assert_eq!(summary("/oam_bug/roms/2-causes.gb", &[]), ["dmg AnySignal"]);
        assert_eq!(summary("/01-special.gb", &[]), ["header AnySignal"]);
        assert!(summary("/boot_div-cgb0.gb", &[]).is_empty());
    }

    #[test]
    fn one_picture_may_be_for_two_models() {
        assert_eq!(
            summary("/a.gb", &["a-cgb-dmg.png"]),
            ["cgb [\"a-cgb-dmg.png\"]", "dmg [\"a-cgb-dmg.png\"]"]
        );
    }

    #[test]
    fn only_a_roms_own_pictures_count() {
        let pictures = [
            "m3_cgb_c.png",
            "m3_dmg_blob.png",
            "m3_2_cgb_c.png",
            "m32.png",
        ];
        assert_eq!(
            summary("/m3.gb", &pictures),
            ["cgb-c [\"m3_cgb_c.png\"]", "dmg [\"m3_dmg_blob.png\"]"]
        );
        assert_eq!(summary("/m32.gb", &pictures), ["header [\"m32.png\"]"]);
    }
}
