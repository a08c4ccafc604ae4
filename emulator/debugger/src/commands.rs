//! The commands of the prompt.

use tritboy_yagbas::debug::Type;

use crate::debugger::{Debugger, Goal, Unit};
use crate::expression::Expression;
use crate::points::{Point, Trigger, Watch, Watching};
use crate::profile::Profile;
use crate::symbols::{CELL, Line, parse_banked};
use crate::target::{Address, Image, Target};
use crate::value::{Scope, Value};
use crate::{Result, first_word, show};

/// The most that a count of steps, cells or instructions may be.
const LARGEST_COUNT: usize = 1_000_000;

/// The part of a command that the host has to carry out.
#[derive(Debug)]
pub enum Request {
    /// Show a picture in the window, or write it to a file.
    View {
        /// What [`Target::view`] calls it, for drawing it again.
        name: String,
        /// `None` is the machine's own screen.
        image: Option<Image>,
        /// Where to write it.
        file: Option<String>,
    },
    /// Give the program this input.
    Type(String),
    /// Start the program again.
    Reset,
    /// End the session.
    Quit,
}

impl<T: Target> Debugger<T> {
    /// Carries out a line that the user typed, or says why not.
    pub fn command(&mut self, target: &mut T, line: &str) -> Result<Option<Request>> {
        let (name, rest) = first_word(line);
        let frames = self.trace.frames.len();
        let unit = match self.symbols.has_lines() && !name.ends_with('i') {
            true => Unit::Line,
            false => Unit::Instruction,
        };
        match name {
            "" => {}
            _ if name.starts_with('#') => {}
            "step" | "s" | "stepi" | "si" | "next" | "n" | "nexti" | "ni" => {
                let (over_calls, left) = (name.starts_with('n'), count(rest, 1)?);
                let goal = Goal::Steps {
                    unit,
                    over_calls,
                    left,
                    frames,
                };
                self.resume(target, goal)?;
            }
            "finish" | "f" if frames == 1 => return Err("no call is under way".into()),
            "finish" | "f" => self.resume(target, Goal::Return { frames })?,
            "continue" | "c" => self.resume(target, Goal::Never)?,
            "back" | "backi" => self.step_back(target, unit, count(rest, 1)?),
            "reverse" | "rc" => self.continue_back(target),
            "break" | "b" => self.add_point(target, None, rest)?,
            "watch" | "w" => self.add_point(target, Some(Watching::Writes), rest)?,
            "rwatch" => self.add_point(target, Some(Watching::Reads), rest)?,
            "awatch" => self.add_point(target, Some(Watching::Both), rest)?,
            "delete" | "d" if rest.is_empty() => self.points.clear(),
            "delete" | "d" => self.points.remove(count(rest, 1)?)?,
            "set" => self.set(target, rest)?,
            "profile" if rest == "reset" => self.profile = Profile::default(),
            "view" => return view(target, rest).map(Some),
            "type" => return Ok(Some(Request::Type(format!("{rest}\n")))),
            "reset" => return Ok(Some(Request::Reset)),
            "quit" | "q" | "exit" => return Ok(Some(Request::Quit)),
            _ => match self.query(target, name, rest)?.trim_end() {
                "" => self.say("None"),
                answer => self.say(answer),
            },
        }
        Ok(None)
    }

    /// Answers a command that changes nothing.
    fn query(&self, target: &mut T, name: &str, rest: &str) -> Result<String> {
        let (symbols, pc) = (&self.symbols, target.pc());
        let scope = &mut Scope { target, symbols };
        Ok(match name {
            "help" | "h" | "?" => include_str!("help.txt").into(),
            "points" => self.points.list(),
            "backtrace" | "bt" => show::backtrace::<T>(pc, &self.trace, symbols),
            "registers" | "r" => scope.target.describe_registers(),
            "print" | "p" => {
                let value = scope.evaluate_text(rest)?;
                scope.show(&value)?
            }
            "locals" => {
                let locals = symbols.locals_at(pc).into_iter();
                let locals = locals.filter_map(|local| Some((&*local.name, scope.local(local)?)));
                show::variables(locals.collect(), scope)?
            }
            "globals" => {
                let globals = symbols.globals.iter();
                let globals = globals
                    .map(|(name, (address, ty))| (&**name, Value::Variable(*address, ty.clone())));
                show::variables(globals.collect(), scope)?
            }
            "memory" | "x" => {
                let (start, cells) = range(scope, rest, 64)?;
                show::memory(scope.target, start, cells)
            }
            "disassemble" | "dis" => {
                let (start, instructions) =
                    range(scope, if rest.is_empty() { "%pc" } else { rest }, 10)?;
                show::disassembly(scope.target, symbols, start, instructions)
            }
            "list" | "l" => {
                let current = symbols.line_at(pc);
                let line = match rest {
                    "" => current.ok_or("no source line is known here")?,
                    _ => self.source_line(rest).ok_or("expected FILE:LINE")??,
                };
                show::listing(symbols, line, current)
            }
            "profile" => self.profile.table::<T>(symbols),
            _ => return Err(format!("there is no command `{name}`; `help` lists them")),
        })
    }

    /// `None` if the text is not of the form `FILE:LINE`.
    fn source_line(&self, text: &str) -> Option<Result<Line>> {
        let (file, number) = text
            .rsplit_once(':')
            .filter(|_| parse_banked(text).is_none())?;
        Some(self.symbols.find_line(file, number.parse().ok()?))
    }

    /// `PLACE [if CONDITION]`: a watchpoint, or with nothing to watch for a breakpoint.
    fn add_point(&mut self, target: &mut T, watching: Option<Watching>, text: &str) -> Result {
        let (place, condition) = match text.split_once(" if ") {
            Some((place, condition)) => (place.trim(), Some(condition)),
            None => (text, None),
        };
        let symbols = &self.symbols;
        let scope = &mut Scope { target, symbols };
        let (kind, (trigger, mut description)) = match watching {
            Some(watching) => ("Watchpoint", watchpoint(scope, watching, place)?),
            None => ("Breakpoint", self.breakpoint(scope, place)?),
        };
        if let Some(condition) = condition {
            description = format!("{description} if {condition}");
        }
        let number = self.points.add(Point {
            trigger,
            condition: condition.map(Expression::parse).transpose()?,
            description: description.clone(),
        });
        self.say(format_args!("{kind} {number} {description}"));
        Ok(())
    }

    /// The trigger for a place in the code, and its description.
    fn breakpoint(&self, scope: &mut Scope<'_, T>, place: &str) -> Result<(Trigger, String)> {
        if let Some(line) = self.source_line(place).transpose()? {
            let description = format!("at {}", self.symbols.line_name(line));
            return Ok((Trigger::Line(line), description));
        }
        let address = match self.symbols.address_of(place) {
            Some(label) => self.symbols.after_prologue(label),
            None => range(scope, place, 1)?.0,
        };
        let description = format!("at {}", show::place::<T>(address, &self.symbols));
        Ok((Trigger::Address(address), description))
    }

    fn set(&mut self, target: &mut T, text: &str) -> Result {
        let (place, value) = text.split_once('=').ok_or("expected `set NAME = VALUE`")?;
        let symbols = &self.symbols;
        let mut scope = Scope { target, symbols };
        let place = scope.evaluate_text(place)?;
        let value = scope.number_of(&Expression::parse(value)?)?;
        // A write that fails may have changed its first byte.
        let outcome = scope.assign(&place, value);
        self.note_change(target);
        outcome
    }
}

/// The trigger for a variable or an address, and its description.
fn watchpoint<T: Target>(
    scope: &mut Scope<'_, T>,
    watching: Watching,
    place: &str,
) -> Result<(Trigger, String)> {
    let (start, ty) = match scope.evaluate_text(place)? {
        Value::Variable(start, ty) => (start, ty),
        Value::Bits { byte, .. } => (byte, CELL),
        value => (scope.address(&value)?, CELL),
    };
    scope.read(start)?;
    let description = format!("on {place} at {}", T::format_address(start));
    let size = scope.size(&ty);
    Ok((
        Trigger::Watch(Watch {
            start,
            size,
            ty,
            watching,
        }),
        description,
    ))
}

fn count(text: &str, default: usize) -> Result<usize> {
    if text.is_empty() {
        return Ok(default);
    }
    (text.parse().ok())
        .filter(|count| (1..=LARGEST_COUNT).contains(count))
        .ok_or_else(|| format!("expected a number from 1 to {LARGEST_COUNT}, not `{text}`"))
}

/// `ADDRESS` or `ADDRESS, COUNT`. A variable stands for its address, unless it is a pointer.
fn range<T: Target>(
    scope: &mut Scope<'_, T>,
    text: &str,
    default: usize,
) -> Result<(Address, usize)> {
    let (start, length) = text.split_once(',').unwrap_or((text, ""));
    let start = match scope.evaluate_text(start)? {
        Value::Variable(address, ty) if !matches!(ty, Type::Pointer(_)) => address,
        value => scope.address(&value)?,
    };
    scope.read(start)?;
    Ok((start, count(length.trim(), default)?))
}

fn view(target: &mut impl Target, text: &str) -> Result<Request> {
    let (name, file) = first_word(text);
    Ok(Request::View {
        image: (name != "screen").then(|| target.view(name)).transpose()?,
        name: name.to_owned(),
        file: (!file.is_empty()).then(|| file.to_owned()),
    })
}
