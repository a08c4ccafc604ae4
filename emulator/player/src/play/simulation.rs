//! The player's loop with a real Game Boy, among a simulated clock, display and sound card.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use minifb::Key;
use tritboy_gameboy::{
    CYCLES_PER_FRAME, CYCLES_PER_SECOND, Cartridge, Config, Events, GameBoy, Model,
};

use super::Player;
use crate::input::Event;
use crate::pacing::Clock;
use crate::screen::{Overlay, Screen};
use crate::sound::{DEFAULT_RATE, Speaker, queue};
use crate::{
    Error, Flush, Input, Limits, Machine, Picture, Plan, Profile, Sample, Session, Settings, Stop,
};

/// The most by which the clock oversleeps, in seconds.
pub(super) const OVERSLEEP: f64 = 0.005;

/// `halt; jr -3`
const IDLE: &[u8] = &[0x76, 0x18, 0xFD];

pub(super) struct Scene {
    /// The Game Boy's program.
    pub(super) code: &'static [u8],
    /// In emulated seconds.
    pub(super) length: f64,
    /// The refresh rate of a display that makes each frame wait for it.
    pub(super) refresh_rate: Option<f64>,
    pub(super) card: Option<CardKind>,
    /// Keys to tap, and when.
    pub(super) taps: Vec<(f64, Key)>,
}

#[derive(Clone, Copy)]
pub(super) struct CardKind {
    /// How many samples it takes at a time.
    pub(super) period: u32,
    /// Its speed at each time, as a multiple of the rate that it claims.
    pub(super) speed: fn(f64) -> f64,
}

/// What came of a scene. Times are in the host's seconds.
#[derive(Default)]
pub(super) struct Log {
    pub(super) frames_per_second: f64,
    /// When each picture was shown.
    pub(super) shown: Vec<f64>,
    /// Samples that the card played out of turn: it ran dry, or some were dropped.
    pub(super) glitches: u32,
    /// The longest that a sample waited in the queue.
    pub(super) longest_queue: f64,
    /// Each flush, by its reason, and each reset, as `None`.
    pub(super) storage: Vec<Option<Flush>>,
}

impl Scene {
    pub(super) fn lasting(length: f64) -> Self {
        Self {
            code: IDLE,
            length,
            refresh_rate: None,
            card: None,
            taps: Vec::new(),
        }
    }

    pub(super) fn play(self) -> Log {
        let world = Rc::new(World {
            start: Instant::now(),
            time: Cell::new(0.0),
            noise: Cell::new(1),
            log: RefCell::default(),
        });
        let mut handheld = Handheld::new(self.code, world.clone());
        let limits = Limits {
            seconds: Some(self.length),
            ..Limits::default()
        };
        let plan = Plan {
            limits,
            ..Plan::default()
        };
        let display = Box::new(Display {
            world: world.clone(),
            refresh_rate: self.refresh_rate,
            taps: self.taps,
        });

        let mut session = Session::new(&mut handheld, plan).unwrap();
        let mut player = Player::new(&mut session, display, &Settings::default(), Path::new(""));
        if let Some(kind) = self.card {
            player.speaker = Some(Box::new(Card::new(kind, world.clone())));
        }
        let ending = player.run(&*world);
        session.finish(ending).unwrap();
        Log {
            frames_per_second: session.frame() as f64 / world.time.get(),
            ..world.log.take()
        }
    }
}

struct World {
    start: Instant,
    time: Cell<f64>,
    noise: Cell<u32>,
    log: RefCell<Log>,
}

impl Clock for World {
    fn now(&self) -> Instant {
        self.start + Duration::from_secs_f64(self.time.get())
    }

    fn sleep_until(&self, deadline: Instant) {
        let noise = self.noise.get().wrapping_mul(1_664_525);
        self.noise.set(noise.wrapping_add(1_013_904_223));
        let oversleep = OVERSLEEP * f64::from(noise) / f64::from(u32::MAX);
        let waking = (deadline - self.start).as_secs_f64() + oversleep;
        self.time.set(self.time.get().max(waking));
    }
}

struct Display {
    world: Rc<World>,
    refresh_rate: Option<f64>,
    taps: Vec<(f64, Key)>,
}

impl Screen for Display {
    fn poll(&mut self, events: &mut Vec<Event>) {
        let now = self.world.time.get();
        for (_, key) in self.taps.extract_if(.., |(time, _)| *time <= now) {
            events.extend([Event::Key(key, true), Event::Key(key, false)]);
        }
    }

    fn show(&mut self, _: Picture<'_>, _: &Overlay) -> Result<(), Error> {
        let time = &self.world.time;
        if let Some(rate) = self.refresh_rate {
            time.set(((time.get() * rate).round() + 1.0) / rate);
        }
        self.world.log.borrow_mut().shown.push(time.get());
        Ok(())
    }
}

/// Puts serial numbers in place of the samples that it is given, and checks that it plays them all
/// in turn.
struct Card {
    world: Rc<World>,
    kind: CardKind,
    sender: queue::Sender,
    receiver: queue::Receiver,
    /// When it next takes samples; `None` before any were sent.
    next_period: Option<f64>,
    last_sent: i16,
    /// `None` during the silence before the first.
    last_played: Option<i16>,
}

impl Card {
    fn new(kind: CardKind, world: Rc<World>) -> Self {
        let (mut sender, receiver) = queue::new(DEFAULT_RATE);
        sender.period = kind.period;
        Self {
            world,
            kind,
            sender,
            receiver,
            next_period: None,
            last_sent: 0,
            last_played: None,
        }
    }

    fn catch_up(&mut self) {
        let (now, mut log) = (self.world.time.get(), self.world.log.borrow_mut());
        let next_period = self.next_period.get_or_insert(now);
        while *next_period < now {
            for _ in 0..self.kind.period {
                let number = (self.receiver.next_sample()[0] * 32768.0) as i16;
                let is_out_of_turn = |last: i16| number != last.wrapping_add(1);
                log.glitches += u32::from(self.last_played.is_some_and(is_out_of_turn));
                if number != 0 || self.last_played.is_some() {
                    self.last_played = Some(number);
                }
            }
            let rate = f64::from(DEFAULT_RATE) * (self.kind.speed)(now);
            *next_period += f64::from(self.kind.period) / rate;
        }
    }
}

impl Speaker for Card {
    fn rate(&self) -> u32 {
        DEFAULT_RATE
    }

    fn play(&mut self, samples: &[Sample], volume: f32) -> Result<f64, String> {
        self.catch_up();
        let number = |_| {
            self.last_sent = self.last_sent.wrapping_add(1);
            [self.last_sent; 2]
        };
        let numbered: Vec<_> = samples.iter().map(number).collect();
        let rate = self.sender.send(&numbered, volume);
        let mut log = self.world.log.borrow_mut();
        log.longest_queue = log.longest_queue.max(self.sender.queued_seconds());
        Ok(rate)
    }
}

struct Handheld {
    core: GameBoy,
    world: Rc<World>,
}

impl Handheld {
    fn new(code: &[u8], world: Rc<World>) -> Self {
        let mut rom = vec![0; 0x8000];
        rom[0x100..][..code.len()].copy_from_slice(code);
        let cartridge = Cartridge::new(rom).unwrap();
        let mut core = GameBoy::new(cartridge, &Config::new(Model::Dmg)).unwrap();
        core.set_video(false);
        Self { core, world }
    }
}

impl Machine for Handheld {
    fn profile(&self) -> Profile {
        Profile {
            title: String::new(),
            cycles_per_second: CYCLES_PER_SECOND as f64,
            cycles_per_frame: CYCLES_PER_FRAME as f64,
            players: 1,
            typed_keys: false,
            text_console: false,
            unthrottled: false,
        }
    }

    fn cycles(&self) -> u64 {
        self.core.cycles()
    }

    fn run(&mut self, until: u64) -> Option<Stop> {
        self.core.run(until, Events::empty());
        None
    }

    fn picture(&mut self) -> Picture<'_> {
        Picture {
            width: 1,
            height: 1,
            pixels: &[0],
        }
    }

    fn input(&mut self, _: Input<'_>) {}

    fn reset(&mut self) {
        self.world.log.borrow_mut().storage.push(None);
    }

    fn set_sample_rate(&mut self, rate: Option<f64>) {
        self.core.set_sample_rate(rate);
    }

    fn drain_samples(&mut self, samples: &mut Vec<Sample>) {
        self.core.drain_samples(samples);
    }

    fn flush(&mut self, reason: Flush) -> Vec<String> {
        self.world.log.borrow_mut().storage.push(Some(reason));
        Vec::new()
    }
}
