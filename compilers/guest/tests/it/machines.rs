//! Runs a source text in each of the three places.

use tritboy_gameboy::{CYCLES_PER_FRAME, Cartridge, Config, Events, GameBoy, Model};
use tritboy_guest::{
    GameBoyImage, Input, Interpreter, Language, Program, SbtcvmImage, State, TtyDecoder, compile,
};
use tritboy_sbtcvm::{Machine, Pause, Processor};
use tritboy_source::{Diagnostic, Sources};

/// What a program printed, and the line and message of its error.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) output: String,
    pub(crate) error: Option<(usize, String)>,
}

impl Outcome {
    pub(crate) fn prints(output: &str) -> Self {
        Self {
            output: output.into(),
            error: None,
        }
    }

    pub(crate) fn fails(output: &str, line: usize, cause: &str) -> Self {
        Self {
            output: output.into(),
            error: Some((line, cause.into())),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Host,
    GameBoy,
    Sbtcvm,
}

pub(crate) const PLACES: [Place; 3] = [Place::Host, Place::GameBoy, Place::Sbtcvm];

pub(crate) struct Source {
    sources: Sources,
    pub(crate) program: Result<Program, Diagnostic>,
}

impl Source {
    pub(crate) fn new(language: Language, text: impl AsRef<[u8]>) -> Self {
        let mut sources = Sources::new();
        let file = sources.add_bytes("folder/test", text).unwrap();
        Self {
            program: compile(&sources, file, language, Some(7)),
            sources,
        }
    }

    /// The error's message is cut at its first colon, which leaves the cause.
    pub(crate) fn run(&self, place: Place, input: &[Input]) -> Outcome {
        let (output, state) = match (&self.program, place) {
            (Err(error), _) => Err(error.clone()),
            (Ok(program), Place::Host) => Ok(on_host(program, input)),
            (Ok(program), Place::GameBoy) => {
                GameBoyImage::new(program).map(|image| on_gameboy(&image, input))
            }
            (Ok(program), Place::Sbtcvm) => {
                SbtcvmImage::new(program).map(|image| on_sbtcvm(&image, input))
            }
        }
        .unwrap_or_else(|error| (Vec::new(), State::Failed(error)));
        let output = String::from_utf8(output).unwrap();
        match state {
            State::Finished => Outcome::prints(&output),
            State::Failed(error) => {
                let cause = error.message.split(':').next().unwrap();
                Outcome::fails(&output, self.sources.line(error.span().unwrap()), cause)
            }
            _ => panic!("still {state:?} on {place:?}, after printing {output:?}"),
        }
    }
}

#[track_caller]
pub(crate) fn check_with(language: Language, text: &str, input: &[Input], expected: &Outcome) {
    let source = Source::new(language, text);
    for place in PLACES {
        assert_eq!(&source.run(place, input), expected, "on {place:?}:\n{text}");
    }
}

#[track_caller]
pub(crate) fn check(language: Language, text: &str, expected: &Outcome) {
    check_with(language, text, &[Input::End], expected);
}

fn on_host(program: &Program, input: &[Input]) -> (Vec<u8>, State) {
    let mut interpreter = Interpreter::new(program);
    input.iter().for_each(|&input| interpreter.give(input));
    let mut output = Vec::new();
    loop {
        let state = interpreter.run(1 << 20);
        output.extend(interpreter.take_output());
        if state != State::Running || interpreter.steps() > 1 << 30 {
            return (output, state);
        }
    }
}

pub(crate) fn switch_on(image: &GameBoyImage, model: Model) -> GameBoy {
    GameBoy::new(
        Cartridge::new(image.rom().to_vec()).unwrap(),
        &Config::new(model),
    )
    .unwrap()
}

/// All the input is queued at once, so some of it arrives in exchange for output.
fn on_gameboy(image: &GameBoyImage, input: &[Input]) -> (Vec<u8>, State) {
    let mut gameboy = switch_on(image, Model::Cgb);
    gameboy.set_video(false);
    gameboy.queue_serial_input(
        &input
            .iter()
            .flat_map(|input| input.bytes())
            .collect::<Vec<_>>(),
    );
    let events = gameboy.run(
        100_000 * CYCLES_PER_FRAME,
        Events::BREAKPOINT | Events::ILLEGAL_OPCODE,
    );
    let state = if events.contains(Events::BREAKPOINT) {
        image.ending(|address| gameboy.peek(address))
    } else {
        State::Running
    };
    (gameboy.take_serial_output(), state)
}

pub(crate) fn run_sbtcvm(image: &SbtcvmImage, keys: &str) -> (Machine, Pause) {
    let mut machine = Machine::new(tritboy_sbtcvm::Config::new(image.rom().clone()));
    machine.type_text(keys);
    let pause = machine.run(2_000_000_000);
    (machine, pause)
}

fn on_sbtcvm(image: &SbtcvmImage, input: &[Input]) -> (Vec<u8>, State) {
    let (mut machine, pause) = run_sbtcvm(
        image,
        &input.iter().map(|input| input.keys()).collect::<String>(),
    );
    let (mut decoder, mut output) = (TtyDecoder::default(), Vec::new());
    for printed in machine.take_printed() {
        match printed.as_text() {
            Some(character) => decoder.push(character as u8, &mut output),
            None => decoder.end(&mut output),
        }
    }
    decoder.end(&mut output);
    let state = match pause {
        Pause::Halted(_) => image.ending(|address| machine.cpu(Processor::Main).cell(address).data),
        _ => State::Running,
    };
    (output, state)
}
