//! Results go to standard output. Progress, notices and errors go to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar};
use turncoat::{Config, Error};
use turncoat_harness::Control;

/// Writes results. Colour is dropped for pipes and under `NO_COLOR`. A reader that has gone away,
/// as `head` does, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = anstream::stdout();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &serde_json::Value) -> Result<(), Error> {
    print(&format!("{value:#}\n"))
}

pub fn notice(text: impl Display) {
    aside("note", &text.to_string());
}

pub fn notice_out_of_bound(config: &Config, faulty: usize) {
    notice(format!(
        "{config} with {faulty} faulty is outside the protocol's condition, so nothing is promised"
    ));
}

pub fn error(text: impl Display) {
    aside("error", &text.to_string());
}

/// Text from a file or a path, with nothing left in it that a terminal would obey.
pub fn inert(text: &str) -> String {
    let escape =
        |it: char| if it.is_control() { it.escape_debug().to_string() } else { it.to_string() };
    text.chars().map(escape).collect()
}

/// If standard error is closed there is nowhere left to say so.
fn aside(label: &str, text: &str) {
    writeln!(std::io::stderr(), "{label}: {}", inert(text)).ok();
}

/// Shows a search's progress on a terminal, and passes Ctrl-C on to it, until it is dropped.
pub struct Progress {
    running: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn follow(control: &Control, unit: &'static str) -> Self {
        /// What a shell reports for a process that Ctrl-C killed.
        const KILLED: i32 = 130;
        let interrupted = control.clone();
        // If the host program has its own handler, that one stays.
        ctrlc::set_handler(move || match interrupted.interrupt() {
            1 => {
                notice("stopping; what was found will be shrunk and saved (Ctrl-C again saves now)")
            }
            2 => notice("saving without further shrinking"),
            _ => std::process::exit(KILLED),
        })
        .ok();
        let (control, (done, finished)) = (control.clone(), mpsc::channel());
        let thread = std::thread::spawn(move || {
            let spinner = ProgressBar::new_spinner();
            while finished.recv_timeout(Duration::from_millis(200))
                == Err(RecvTimeoutError::Timeout)
            {
                let seconds = spinner.elapsed().as_secs();
                spinner.set_message(format!(
                    "{} {unit} in {seconds} s",
                    HumanCount(control.progress())
                ));
                spinner.tick();
            }
            spinner.finish_and_clear();
        });
        Self { running: Some((done, thread)) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((done, thread)) = self.running.take() {
            drop(done);
            thread.join().ok();
        }
    }
}
