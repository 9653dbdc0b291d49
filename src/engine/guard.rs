//! Calls into a protocol's step functions, and the ways in which those can misbehave.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use smallvec::SmallVec;

use super::{Inbox, System};
use crate::{Links, Protocol, Violation};

/// The built-in claim that no step function panics.
pub const NO_PANIC: &str = "no-panic";
/// The built-in claim that a step function gives the same result when it is called again.
pub const DETERMINISTIC: &str = "deterministic";
/// The built-in claim that a protocol with anonymous links ignores their labels.
pub const ANONYMOUS: &str = "anonymous";
/// The built-in claims, with what each says.
pub const FAULTS: [(&str, &str); 3] = [
    (NO_PANIC, "no step function panics"),
    (DETERMINISTIC, "a repeated step gives the same result"),
    (ANONYMOUS, "a step does not depend on link labels"),
];

/// A step function that broke a built-in claim. The run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    /// One of [`FAULTS`].
    pub claim: &'static str,
    /// What happened.
    pub detail: String,
}

impl Fault {
    /// The fault as a violation at one step and process.
    pub fn at(self, step: usize, process: u64) -> Violation {
        let detail = format!("at process {process}, {}", self.detail);
        Violation { claim: self.claim, step, processes: vec![process], detail }
    }
}

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Shrinking repeats a panic hundreds of times, and libFuzzer's hook aborts on the first. So a
/// guarded panic is noted quietly, and any other goes to the hook that was there before.
pub(super) fn install_panic_hook() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if IS_GUARDED.get() {
                LAST_PANIC.set(info.to_string().replace('\n', " "));
            } else {
                previous(info);
            }
        }));
    });
}

fn guarded<T>(function: &str, call: impl FnOnce() -> T) -> Result<T, Fault> {
    IS_GUARDED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    IS_GUARDED.set(false);
    result.map_err(|_| Fault {
        claim: NO_PANIC,
        detail: format!("`{function}` {}", LAST_PANIC.take()),
    })
}

fn repeatable<T: PartialEq + std::fmt::Debug>(
    function: &str,
    twice: bool,
    call: impl Fn() -> T,
) -> Result<T, Fault> {
    let first = guarded(function, &call)?;
    if twice {
        expect_same(DETERMINISTIC, function, "and then", &first, &guarded(function, &call)?)?;
    }
    Ok(first)
}

fn expect_same<T: PartialEq + std::fmt::Debug>(
    claim: &'static str,
    function: &str,
    occasion: &str,
    first: &T,
    second: &T,
) -> Result<(), Fault> {
    if first == second {
        return Ok(());
    }
    Err(Fault { claim, detail: format!("`{function}` gave {first:?}, {occasion} {second:?}") })
}

/// With `twice`, a call is repeated to test that it is deterministic.
impl<P: Protocol> System<P> {
    /// [`Protocol::start`], guarded.
    pub fn start(&self, me: usize, input: &P::Input, twice: bool) -> Result<P::State, Fault> {
        repeatable("start", twice, || self.protocol.start(me, input))
    }

    /// [`Protocol::send`], guarded.
    pub fn send(
        &self,
        step: usize,
        state: &P::State,
        twice: bool,
    ) -> Result<Option<P::Message>, Fault> {
        repeatable("send", twice, || self.protocol.send(step, state))
    }

    /// [`Protocol::output`], guarded.
    pub fn output(
        &self,
        input: &P::Input,
        state: &P::State,
        twice: bool,
    ) -> Result<Option<P::Output>, Fault> {
        repeatable("output", twice, || self.protocol.output(input, state))
    }

    /// [`Protocol::receive`], guarded.
    pub fn receive(
        &self,
        step: usize,
        state: &mut P::State,
        inbox: &[Option<&P::Message>],
    ) -> Result<(), Fault> {
        guarded("receive", || self.protocol.receive(step, state, inbox))
    }

    /// Repeats a step that led from `before` to `after`: with its links in reverse if they are
    /// anonymous, and otherwise as it was.
    pub fn repeat_receive(
        &self,
        step: usize,
        before: &P::State,
        inbox: &[Option<&P::Message>],
        after: &P::State,
    ) -> Result<(), Fault> {
        let mut mirrored = None;
        if self.protocol.links() != Links::Indexed {
            let mirror: SmallVec<[usize; 16]> = (0..inbox.len()).rev().collect();
            let reversed: Inbox<'_, _> = inbox.iter().rev().copied().collect();
            let mut state = before.clone();
            self.protocol.relabel(&mut state, &mirror);
            self.receive(step, &mut state, &reversed)?;
            self.protocol.relabel(&mut state, &mirror);
            if state == *after {
                return Ok(());
            }
            mirrored = Some(state);
        }
        let mut again = before.clone();
        self.receive(step, &mut again, inbox)?;
        expect_same(DETERMINISTIC, "receive", "and then", after, &again)?;
        mirrored.map_or(Ok(()), |state| {
            expect_same(ANONYMOUS, "receive", "but with its links reversed", after, &state)
        })
    }
}
