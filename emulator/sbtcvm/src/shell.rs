//! SBTVDI's serial shell, a program's only way to use a disk.

use tritboy_ternary::{Disk, Word, port, text};

use crate::archive::{Reader, StateError, Writer};
use crate::drives::Drives;
use crate::queue::Queue;
use crate::{Cpu, MountError, Processor};

/// Characters past this are not added to a command line.
const LINE_LIMIT: usize = 4096;
const BANNER: &str = "\nSBTVDI Serial Console: rev: 1.1\n>";
const HELP: &str = "\
Disk shell commands. DRIVE is 0, 1, 2 (the RAM disk) or -1 (any).
list DRIVE [TEXT]     list files, or those whose names contain TEXT
rstld DRIVE FILE      reset the main CPU and run FILE
garstld DRIVE FILE    reset the coprocessor and load FILE
membak DRIVE FILE     save the main CPU's memory
gamembak DRIVE FILE   save the coprocessor's memory
dmnt0 NAME            mount a disk image in drive 0
dmnt1 NAME            mount a disk image in drive 1
return, quit          ask the program to go back, or to end
";

/// A command's failure. Success leaves the status as it was.
struct Refusal {
    status: i32,
    message: String,
    /// Whether the usual prompt follows.
    prompt: bool,
}

fn refuse<T>(status: i32, message: String) -> Result<T, Refusal> {
    Err(Refusal {
        status,
        message,
        prompt: true,
    })
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Shell {
    line: String,
    output: Queue,
    status: Word,
    /// Program mode, which has no echo or prompt.
    quiet: bool,
}

impl Shell {
    pub(crate) fn read_output(&mut self) -> Word {
        self.output.pop_head()
    }

    pub(crate) fn status(&self) -> Word {
        self.status
    }

    pub(crate) fn write(
        &mut self,
        port: i32,
        value: Word,
        drives: &mut Drives,
        cpus: [&mut Cpu; 2],
    ) {
        match (port, text::decode(value)) {
            (port::SHELL_STATUS, _) => self.restart(value.get() == 1),
            (port::SHELL_IN, Some('\n')) => {
                self.echo(value);
                self.run_line(drives, cpus);
            }
            (port::SHELL_IN, Some(character)) if self.line.len() < LINE_LIMIT => {
                self.line.push(character);
                self.echo(value);
            }
            (port::SHELL_IN, None) if value == text::BACKSPACE && !self.line.is_empty() => {
                self.line.pop();
                self.echo(value);
            }
            _ => {}
        }
    }

    fn restart(&mut self, quiet: bool) {
        *self = Self {
            quiet,
            ..Self::default()
        };
        if !quiet {
            self.print(BANNER);
        }
    }

    fn echo(&mut self, code: Word) {
        if !self.quiet {
            self.output.push_tail(code);
        }
    }

    fn print(&mut self, message: &str) {
        message
            .chars()
            .filter_map(text::encode)
            .for_each(|code| self.output.push_tail(code));
    }

    fn run_line(&mut self, drives: &mut Drives, cpus: [&mut Cpu; 2]) {
        let line = std::mem::take(&mut self.line);
        let words: Vec<&str> = line.split(' ').collect();
        let mut prompt = true;
        if let Err(refusal) = self.run_command(&words, drives, cpus) {
            self.status = Word::wrapping(refusal.status);
            self.print(&(refusal.message + "\n"));
            prompt = refusal.prompt;
        }
        if prompt && !self.quiet {
            self.print(">");
        }
    }

    fn run_command(
        &mut self,
        words: &[&str],
        drives: &mut Drives,
        cpus: [&mut Cpu; 2],
    ) -> Result<(), Refusal> {
        let command = words[0];
        let processor = if command.starts_with("ga") {
            Processor::Coprocessor
        } else {
            Processor::Main
        };
        match (command, &words[1..]) {
            ("help", _) => self.print(HELP),
            ("return", _) if !self.quiet => self.status = Word::from(1),
            ("quit", _) if !self.quiet => self.status = Word::from(2),
            ("dmnt0" | "dmnt1", arguments) => {
                mount(
                    drives,
                    usize::from(command == "dmnt1"),
                    arguments.first(),
                    cpus.map(|cpu| &*cpu),
                )?;
            }
            ("list", [drive, rest @ ..]) => {
                self.list(drives, drive, rest.first().unwrap_or(&""))?
            }
            ("list", []) => {
                return refuse(
                    -2,
                    "ERROR: specify 'list [diskid] (optional pattern)'!".into(),
                );
            }
            ("rstld" | "garstld", [drive, name, ..]) => {
                if reset_into(drives, drive, name, processor, cpus)? && processor == Processor::Main
                {
                    self.restart(false);
                }
            }
            ("membak" | "gamembak", [drive, name, ..]) => back_up(drives, drive, name, processor)?,
            ("rstld" | "garstld" | "membak" | "gamembak", _) => {
                return refuse(
                    -2,
                    format!("ERROR: specify '{command} [diskid] [filename]'!"),
                );
            }
            _ => {
                let message = format!("ERROR: '{command}' is not valid/available in this mode!");
                return refuse(self.status.get(), message);
            }
        }
        Ok(())
    }

    fn list(&mut self, drives: &Drives, drive: &str, pattern: &str) -> Result<(), Refusal> {
        let choice = choose(drives, drive)?;
        for (number, disk) in drives
            .disks()
            .filter(|(number, _)| choice.includes(*number))
        {
            for file in disk
                .files()
                .iter()
                .filter(|file| file.name.contains(pattern))
            {
                let prefix = if choice == Choice::Any {
                    format!("{number}/")
                } else {
                    String::new()
                };
                self.print(&format!("{prefix}{}\n", file.name));
            }
        }
        Ok(())
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        out.text(&self.line);
        self.output.save(out);
        out.word(self.status);
        out.flag(self.quiet);
    }

    pub(crate) fn load(input: &mut Reader) -> Result<Self, StateError> {
        Ok(Self {
            line: input.text()?,
            output: Queue::load(input)?,
            status: input.word()?,
            quiet: input.flag()?,
        })
    }
}

/// What a command's drive argument means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Any,
    Drive(usize),
    /// A number that is no drive's, for which commands do nothing and say nothing.
    Nothing,
}

impl Choice {
    fn includes(self, number: usize) -> bool {
        self == Self::Any || self == Self::Drive(number)
    }
}

fn choose(drives: &Drives, argument: &str) -> Result<Choice, Refusal> {
    match argument.parse::<i128>() {
        Err(_) => refuse(
            -1,
            format!("ERROR: Invalid Integer in disk id! '{argument}'"),
        ),
        Ok(-1) => Ok(Choice::Any),
        Ok(number @ 0..=2) if drives.disks().any(|(drive, _)| drive as i128 == number) => {
            Ok(Choice::Drive(number as usize))
        }
        Ok(number @ 0..=2) => refuse(
            -5,
            format!("ERROR:  drive index '{number}' Not ready/no disk inserted."),
        ),
        Ok(_) => Ok(Choice::Nothing),
    }
}

fn mount(
    drives: &mut Drives,
    number: usize,
    name: Option<&&str>,
    cpus: [&Cpu; 2],
) -> Result<(), Refusal> {
    let status = [-20, -40][number];
    let Some(name) = name else {
        return refuse(status, "ERROR: specify 'dmnt* [filename]'!".into());
    };
    drives
        .mount(number, name, cpus)
        .or_else(|error| match error {
            // Upstream gives no prompt after an image that it could not find.
            MountError::NotFound => Err(Refusal {
                status: status - 1,
                message: format!("ERROR: disk image '{name}' not found."),
                prompt: false,
            }),
            MountError::Faulty(reason) => refuse(status - 2, format!("TDSK1 Fault: '{reason}'")),
        })
}

/// Resets a CPU into a file, and says whether it did.
fn reset_into(
    drives: &mut Drives,
    drive: &str,
    name: &str,
    processor: Processor,
    cpus: [&mut Cpu; 2],
) -> Result<bool, Refusal> {
    let choice = choose(drives, drive)?;
    if choice == Choice::Nothing {
        return Ok(false);
    }
    drives.refresh([cpus[0], cpus[1]]);
    let found = drives
        .disks()
        .filter(|(number, _)| choice.includes(*number))
        .find_map(|(_, disk)| disk.file(name));
    let Some(rom) = found else {
        return refuse(-3, format!("ERROR: '{name}' Was not found!"));
    };
    *cpus[processor as usize] = Cpu::new(rom);
    drives.detach(processor);
    Ok(true)
}

/// Upstream accepts any name and any number of files, and then cannot read the image it wrote.
fn back_up(
    drives: &mut Drives,
    drive: &str,
    name: &str,
    processor: Processor,
) -> Result<(), Refusal> {
    match choose(drives, drive)? {
        Choice::Drive(_) if !Disk::is_valid_name(name) => {
            refuse(-2, "ERROR: a file's name cannot contain '{'.".into())
        }
        Choice::Drive(number) => drives
            .back_up(number, name, processor)
            .or_else(|full| refuse(-5, format!("ERROR: {full}."))),
        Choice::Any | Choice::Nothing => Ok(()),
    }
}
