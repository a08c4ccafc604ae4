//! The real window, under Xvfb. `scripts/test` installs that and sets `TRITBOY_TEST_WINDOW`.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use crate::support::roms::*;
use crate::support::sandbox::{Ran, Running, Sandbox, wait_until};

const WHITE: u32 = 0xFFFFFF;
const LIGHT: u32 = 0xAAAAAA;
const DARK: u32 = 0x555555;
const BLACK: u32 = 0;

struct Desktop {
    game: Option<Running>,
    _server: Running,
    display: String,
    window: String,
    sandbox: Sandbox,
}

impl Desktop {
    /// Plays `game.gb` at twice its size in the top left corner, if window tests are switched on.
    fn play(sandbox: Sandbox, options: &str) -> Option<Self> {
        if std::env::var_os("TRITBOY_TEST_WINDOW").is_none() {
            eprintln!("skipped: TRITBOY_TEST_WINDOW is not set");
            return None;
        }
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -noreset -nolisten tcp -screen 0 700x500x24 -fbdir".split(' '));
        xvfb.arg(sandbox.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = Running::start(&mut xvfb);
        let mut lines = BufReader::new(server.child().stdout.as_mut().unwrap()).lines();
        let display = format!(":{}", lines.next().unwrap().unwrap());

        let mut command = sandbox.command(&format!("game.gb --scale 2 --palette gray {options}"));
        let mut desktop = Self {
            game: Some(Running::start(command.env("DISPLAY", &display))),
            _server: server,
            display,
            window: String::new(),
            sandbox,
        };
        wait_until("the window opens", || {
            desktop.window = desktop.xdotool("search --onlyvisible --name Tritboy");
            !desktop.window.is_empty()
        });
        desktop.xdotool("mousemove 699 499 windowmove WINDOW 0 0 windowfocus --sync WINDOW");
        Some(desktop)
    }

    fn xdotool(&self, words: &str) -> String {
        let mut command = Command::new("xdotool");
        command.args(words.replace("WINDOW", &self.window).split(' '));
        let output = command.env("DISPLAY", &self.display).output().unwrap();
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    /// A row of the display, from the XWD file that Xvfb draws into.
    fn row(&self, y: usize) -> Vec<u32> {
        let file = self.sandbox.read("Xvfb_screen0");
        let field =
            |index: usize| u32::from_be_bytes(*file[index * 4..].first_chunk().unwrap()) as usize;
        let (header, row_bytes, colours) = (field(0), field(12), field(19));
        let row = &file[header + colours * 12 + y * row_bytes..][..row_bytes];
        row.chunks(4)
            .map(|p| u32::from_le_bytes([p[0], p[1], p[2], 0]))
            .collect()
    }

    #[track_caller]
    fn shows(&self, colour: u32) {
        wait_until(&format!("the screen is {colour:06X}"), || {
            self.row(2)[..320] == [colour; 320]
        });
    }

    /// Waits for a message: white text on a band that darkens the light gray screen.
    #[track_caller]
    fn shows_message(&self) {
        wait_until("a message", || {
            self.row(278)[0] == 0x151515 && self.row(278).contains(&WHITE)
        });
    }

    fn quit(&mut self) -> Ran {
        self.xdotool("key Escape");
        self.game.take().unwrap().finish().succeeds()
    }
}

fn pad_desktop(options: &str) -> Option<Desktop> {
    Desktop::play(Sandbox::with(&pad_tester()), options).inspect(|desktop| desktop.shows(WHITE))
}

#[test]
fn keys_reach_the_game_and_its_picture_reaches_the_window() {
    let Some(mut desktop) = pad_desktop("") else {
        return;
    };
    desktop.xdotool("key --delay 0 z");
    desktop.shows(LIGHT);
    desktop.xdotool("keydown Right");
    desktop.shows(DARK);

    // The release goes to another window.
    let root = desktop.xdotool("search --maxdepth 0 --name ^$");
    desktop.xdotool(&format!("windowfocus --sync {root} keyup Right"));
    desktop.shows(LIGHT);
    desktop.xdotool("windowfocus --sync WINDOW");

    desktop.xdotool("windowsize WINDOW 500 440");
    let tripled = [&[BLACK; 10][..], &[LIGHT; 480], &[BLACK; 10]].concat();
    wait_until("the picture is tripled", || {
        desktop.row(4)[..500] == tripled
    });
    assert_eq!(desktop.row(3)[250], BLACK);

    let ran = desktop.quit();
    let mut about_sound = ran
        .stderr
        .lines()
        .filter(|line| !line.contains("without pads"));
    assert!(
        about_sound
            .next()
            .unwrap()
            .starts_with("warning: playing without sound: ")
    );
    assert_eq!((&*ran.stdout, about_sound.next()), ("", None));
}

#[test]
fn help_pause_screenshots_and_films_have_their_keys() {
    let sandbox = Sandbox::with(&pad_tester());
    sandbox.write("config/tritboy/settings.toml", "[keys]\nb = \"Space\"");
    let Some(mut desktop) = Desktop::play(sandbox, "") else {
        return;
    };
    desktop.shows(WHITE);
    desktop.xdotool("key F4 space");
    desktop.shows(LIGHT);
    desktop.xdotool("key F1");
    wait_until("the help", || {
        (140..150).any(|y| desktop.row(y).contains(&WHITE))
    });
    desktop.xdotool("key F1 p keydown Right sleep 0.2 key F12 keyup Right");
    wait_until("the screenshot", || desktop.sandbox.has("game.1.png"));
    assert_eq!(desktop.sandbox.picture("game.1.png")[(0, 0)].0, [0xAA; 3]);
    desktop.xdotool("key p x");
    desktop.shows(BLACK);
    desktop.quit();
    let film = desktop.sandbox.read("game.1.gif");
    assert!(
        gif::Decoder::new(&film[..])
            .unwrap()
            .into_iter()
            .flatten()
            .count()
            >= 2
    );
}

#[test]
fn slots_rewind_and_reset_move_through_time_and_lose_no_save() {
    let Some(mut desktop) = pad_desktop("") else {
        return;
    };
    desktop.xdotool("key z");
    desktop.shows(LIGHT);
    desktop.xdotool("key F7 F5");
    desktop.shows_message();
    desktop.xdotool("key x sleep 0.2 key Return");
    wait_until("the save", || desktop.sandbox.has("game.sav"));
    desktop.xdotool("key F8");
    desktop.shows(LIGHT);

    desktop.xdotool("keydown r");
    desktop.shows(WHITE);
    desktop.xdotool("keyup r sleep 0.2 keydown Return key z");
    desktop.shows(LIGHT);
    desktop.xdotool("keyup Return sleep 0.2 key F11");
    desktop.shows(WHITE);
    let first_byte = |name| desktop.sandbox.read(name)[0];
    assert_eq!(first_byte("game.sav"), 0x55);
    assert_eq!(first_byte("game.sav.1.bak"), 0xEF);
    desktop.quit();
    assert!(desktop.sandbox.has("game.2.state"));
}

#[test]
fn the_cartridges_clock_keeps_pace_with_fast_forward() {
    let sandbox = Sandbox::with(&clock_reader());
    sandbox.write("config/tritboy/settings.toml", "fast_forward_speed = 0");
    let options = "--clock 1000000 --seconds 61.1 --report r.json --peek C000,C001";
    let Some(mut desktop) = Desktop::play(sandbox, options) else {
        return;
    };
    desktop.xdotool("keydown Tab");
    desktop.game.take().unwrap().finish().succeeds();
    let memory = desktop.sandbox.json("r.json")["memory"].take();
    assert_eq!(memory, serde_json::json!({"C000": 1, "C001": 1}));
}

#[test]
fn sbtcvm_takes_typed_keys_and_has_slots_too() {
    let counts_keys = "var n=@0\nlabel again\nkeyprompt\nadd n,@1\nset n\ndumpd n\ngoto again\n";
    let Some(mut desktop) = Desktop::play(Sandbox::with(counts_keys.as_bytes()), "--lang sstnpl")
    else {
        return;
    };
    let stdout = desktop.game.as_mut().unwrap().child().stdout.take();
    let mut console = BufReader::new(stdout.unwrap()).bytes();
    let mut count_after = |keys| {
        desktop.xdotool(keys);
        console
            .find(|byte| byte.as_ref().unwrap().is_ascii_digit())
            .unwrap()
            .unwrap()
    };
    let counts = [
        "sleep 0.5 key p",
        "key F5 sleep 0.2 key r",
        "key F8 sleep 0.2 key m",
    ]
    .map(&mut count_after);
    assert_eq!(&counts, b"122");
    desktop.quit();
}

#[test]
fn a_recorded_script_replays_exactly_even_through_fast_forward() {
    let Some(mut desktop) =
        pad_desktop("--no-save --record in.txt --save-state played --report r.json")
    else {
        return;
    };
    desktop.xdotool("key Up keydown Tab key Left sleep 0.1 keydown Down keyup Tab key F11 z");
    desktop.shows(LIGHT);
    desktop.quit();
    let sandbox = &desktop.sandbox;
    let cycles = &sandbox.json("r.json")["cycles"];
    let replay = format!(
        "--no-save --palette gray --input in.txt --cycles {cycles} --peek C000 --peek C001,C002"
    );
    let replayed = sandbox.report(&replay)["memory"].take();
    let played = sandbox.report("--no-save --load-state played --frames 0 --peek C000,C001,C002");
    assert_eq!(replayed["C000"], 0xE2);
    assert_eq!(replayed, played["memory"]);
}

#[test]
#[cfg(feature = "sound")]
fn the_sound_reaches_the_device() {
    let sandbox = Sandbox::with(&rom(PLAIN, &[&beep()]));
    let card = sandbox.path("card");
    assert!(
        Command::new("mkfifo")
            .arg(&card)
            .status()
            .unwrap()
            .success()
    );
    let config =
        format!("pcm.!default {{ type file slave.pcm {{ type null }} file {card:?} format raw }}");
    sandbox.write("alsa.conf", config);
    let Some(mut desktop) = Desktop::play(sandbox, "") else {
        return;
    };
    let mut card = std::fs::File::open(card).unwrap();
    wait_until("a loud sample", || {
        let mut bytes = [0; 4096];
        card.read_exact(&mut bytes).unwrap();
        bytes
            .chunks(4)
            .any(|value| (0.05..1.0).contains(&f32::from_le_bytes(value.try_into().unwrap())))
    });
    std::thread::spawn(move || std::io::copy(&mut card, &mut std::io::sink()));
    assert!(!desktop.quit().stderr.contains("sound"));
}
