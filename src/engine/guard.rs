//! Catches panics in a protocol's code.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, PoisonError};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Shrinking repeats a panic hundreds of times, and libFuzzer's hook aborts on the first. So a
/// [`guarded`] panic is noted quietly, and any other goes to the hook that was there before.
pub fn wrap_panic_hook() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| match IS_GUARDED.get() {
        true => LAST_PANIC.set(info.to_string().replace('\n', " ")),
        false => previous(info),
    }));
}

/// The result of `call`, or else where and why it panicked.
#[inline(always)]
pub fn guarded<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    let was_guarded = set_guarded(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    set_guarded(was_guarded);
    result.map_err(last_panic)
}

// These two are not generic, so that each guarded call compiles little.
fn set_guarded(is_guarded: bool) -> bool {
    IS_GUARDED.replace(is_guarded)
}

fn last_panic(_payload: Box<dyn Any + Send>) -> String {
    LAST_PANIC.take()
}

/// A thread that panicked takes the search down with it, so poison adds nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
