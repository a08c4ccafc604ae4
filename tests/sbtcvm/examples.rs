//! The programs in `roms/sstnpl/`.

use crate::in_project;
use crate::support::sandbox::Sandbox;

fn play(folder: &Sandbox, name: &str, options: &str, input: &str) -> String {
    let file = in_project(&format!("roms/sstnpl/{name}.stnp"));
    let ran = folder
        .measure(&file, options, input.as_bytes())
        .ran
        .succeeds();
    assert_eq!(ran.stderr, "", "{name}");
    ran.stdout
}

#[test]
fn the_text_examples_give_right_answers() {
    let folder = Sandbox::new();
    let hanoi = play(&folder, "hanoi", "", "");
    assert!(hanoi.starts_with("A -> B\nA -> C\nB -> C\n") && hanoi.ends_with("Moves:    15\n"));

    let scales = play(&folder, "scales", "-O", "");
    assert_eq!(scales.lines().count(), 41);
    for line in scales.lines().skip(1) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let total: i32 = words[2..]
            .iter()
            .map(|weight| weight.parse::<i32>().unwrap())
            .sum();
        assert_eq!(total.to_string(), words[0]);
    }

    let every_number: String = (1..=243).map(|guess| format!("{guess}\n")).collect();
    let guessing = play(&folder, "guess", "--seed 1", &every_number);
    assert!(
        guessing.contains("too low")
            && guessing.contains("right!")
            && !guessing.contains("too high")
    );
}

#[test]
fn the_snake_can_be_steered_to_an_apple_and_into_itself() {
    let folder = Sandbox::with_files(&[(
        "pad.txt",
        "10 a 1\n60 up 1\n105 left 1\n400 up 1\n402 right 1\n404 down 1\n600 select 1",
    )]);
    let text = play(&folder, "snake", "--input pad.txt", "");
    assert!(text.contains("Score     1     Best     1"), "{text}");
}
