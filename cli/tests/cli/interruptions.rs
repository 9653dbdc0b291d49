//! Commands that are still running when something happens to them.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::runs::assert_tells;

/// A child that does not outlive a failed test.
struct Running(Child);

impl Running {
    fn start(folder: &TempDir, words: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_turncoat"));
        command.current_dir(folder).args(words.split(' '));
        Self(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    fn first_notice(&mut self) -> String {
        BufReader::new(self.0.stderr.take().unwrap()).lines().next().unwrap().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[test]
fn ctrl_c_reports_unknown_and_how_far_the_search_came() {
    let folder = tempdir().unwrap();
    let words = "search log -n 4 -t 1 --claim order --runs 1000000000000 --json";
    let mut search = Running::start(&folder, words);
    // The seed is printed once the handler is in place.
    assert_tells(&search.first_notice(), &["seed"]);
    let signal = format!("kill -INT {}", search.0.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    let report: Value = serde_json::from_reader(search.0.stdout.take().unwrap()).unwrap();
    assert_eq!(search.0.wait().unwrap().code(), Some(3));
    assert_tells(report["claims"][0]["basis"].as_str().unwrap(), &["an interrupt, after", "runs"]);
}

#[test]
fn a_closed_pipe_is_no_panic_and_loses_nothing() {
    let folder = tempdir().unwrap();
    let mut check = Running::start(&folder, "check log -n 4 -t 1");
    drop((check.0.stdout.take(), check.0.stderr.take()));
    assert_eq!(check.0.wait().unwrap().code(), Some(1));
    assert!(folder.path().join("counterexamples/log-4-1-uniqueness.json").is_file());
}

#[test]
fn the_explorer_serves_the_actors_on_loopback() {
    let folder = tempdir().unwrap();
    let mut explorer = Running::start(&folder, "explore two-step -n 4 -t 1 --port 0");
    let notice = explorer.first_notice();
    let address = notice.split('/').nth(2).unwrap();
    assert!(address.starts_with("127.0.0.1:"), "{notice}");
    let connect = |_| {
        std::thread::sleep(Duration::from_millis(50));
        TcpStream::connect(address).ok()
    };
    let mut stream = (0..600).find_map(connect).unwrap();
    stream.write_all(b"GET /.states/0 HTTP/1.0\r\n\r\n").unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    assert_tells(&response, &["200 OK", "opening 0: inputs"]);
}
