//! The last net: a panic that no engine has turned into a verdict or an error.

use std::panic::{self, AssertUnwindSafe};

use crate::console;

/// Runs a whole command. The first panic on any thread is printed as an error, since those that
/// follow only say that a thread has died.
pub fn reporting<T>(command: impl FnOnce() -> T) -> Option<T> {
    let (previous, first) = (panic::take_hook(), std::sync::Once::new());
    let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|it| it != "0");
    panic::set_hook(Box::new(move |info| {
        first.call_once(|| {
            console::error(info.to_string().replace('\n', " "));
            if wants_backtrace {
                previous(info);
            }
        });
    }));
    // A search before this command may have wrapped only the earlier hook.
    turncoat::engine::wrap_panic_hook();
    panic::catch_unwind(AssertUnwindSafe(command)).ok()
}
