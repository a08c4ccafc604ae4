//! A screen on a thread of its own, so that a slow display holds up neither the game nor its sound.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread::JoinHandle;
use std::time::Duration;

use super::{Overlay, Screen};
use crate::input::Event;
use crate::{Error, Picture};

/// How often input is collected between frames.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

struct Frame {
    width: usize,
    height: usize,
    pixels: Vec<u32>,
    overlay: Overlay,
}

pub(super) struct Threaded {
    /// Dropping this ends the thread.
    frames: Option<SyncSender<Frame>>,
    events: Receiver<Event>,
    thread: Option<JoinHandle<()>>,
}

impl Threaded {
    pub(super) fn open<S: Screen>(
        open: impl FnOnce() -> Result<S, String> + Send + 'static,
    ) -> Result<Self, String> {
        let (frames, frames_to_show) = mpsc::sync_channel(1);
        let (report, events) = mpsc::channel();
        let (fail, failure) = mpsc::channel();
        let thread = std::thread::spawn(move || match open() {
            Ok(screen) => {
                drop(fail);
                serve(screen, &frames_to_show, &report);
            }
            Err(cause) => drop(fail.send(cause)),
        });
        match failure.recv() {
            Ok(cause) => Err(cause),
            Err(_) => Ok(Self {
                frames: Some(frames),
                events,
                thread: Some(thread),
            }),
        }
    }
}

fn serve(mut screen: impl Screen, frames: &Receiver<Frame>, report: &Sender<Event>) {
    let mut events = Vec::new();
    loop {
        match frames.recv_timeout(POLL_INTERVAL) {
            Ok(frame) => {
                let picture = Picture {
                    width: frame.width,
                    height: frame.height,
                    pixels: &frame.pixels,
                };
                if screen.show(picture, &frame.overlay).is_err() {
                    return;
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        screen.poll(&mut events);
        events.drain(..).for_each(|event| drop(report.send(event)));
    }
}

impl Screen for Threaded {
    fn poll(&mut self, events: &mut Vec<Event>) {
        events.extend(self.events.try_iter());
        if self.thread.as_ref().is_none_or(JoinHandle::is_finished) {
            events.push(Event::Quit);
        }
    }

    /// A frame that the screen has no time for is dropped.
    fn show(&mut self, picture: Picture<'_>, overlay: &Overlay) -> Result<(), Error> {
        if let Some(frames) = &self.frames {
            let _ = frames.try_send(Frame {
                width: picture.width,
                height: picture.height,
                pixels: picture.pixels.to_vec(),
                overlay: overlay.clone(),
            });
        }
        Ok(())
    }
}

impl Drop for Threaded {
    fn drop(&mut self) {
        self.frames = None;
        self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shows nothing until it is let go, and then reports a lost focus.
    struct Stuck(Receiver<()>);

    impl Screen for Stuck {
        fn poll(&mut self, events: &mut Vec<Event>) {
            events.push(Event::FocusLost);
        }

        fn show(&mut self, _: Picture<'_>, _: &Overlay) -> Result<(), Error> {
            let _ = self.0.recv();
            Ok(())
        }
    }

    #[test]
    fn a_stuck_screen_never_holds_up_the_game() {
        let (let_go, stuck) = mpsc::channel();
        let mut screen = Threaded::open(|| Ok(Stuck(stuck))).unwrap();
        let picture = Picture {
            width: 1,
            height: 1,
            pixels: &[0],
        };
        for _ in 0..100 {
            screen.show(picture, &Overlay::default()).unwrap();
        }
        drop(let_go);
        assert_eq!(screen.events.recv(), Ok(Event::FocusLost));
        let refused = Threaded::open::<Stuck>(|| Err("no display".into()));
        assert_eq!(refused.err().unwrap(), "no display");
    }
}
