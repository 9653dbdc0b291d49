//! z3 as a subprocess.
//!
//! The crate easy-smt would do, but it waits for its solver and cannot kill it on an interrupt.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use itertools::Itertools;
use turncoat::{Error, Rational};
use turncoat_harness::engine::Watch;

use super::proof::Decision;
use super::smt::{LOGIC, Term};

const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// A signal to the process group can kill the solver this long before it is seen as an interrupt.
const SIGNAL_DELAY: Duration = Duration::from_millis(200);

/// Values of variables in a refutation. True is 1 and false is 0.
pub(super) type Model = HashMap<Term, Rational>;

pub(super) struct Answer {
    pub decision: Decision,
    /// Why the decision is unknown, if it is.
    pub reason: Option<String>,
    pub model: Model,
}

fn missing(solver: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "prove needs the z3 solver, and cannot run {solver:?}: {cause}. Install it with \
         `apt install z3` or `brew install z3`, or from https://github.com/Z3Prover/z3/releases"
    ))
}

/// Runs a lemma's text. If it is refuted, the model has the values of `variables`.
pub(super) fn decide(
    solver: &Path,
    mut text: String,
    variables: &[Term],
    watch: &Watch,
) -> Result<Answer, Error> {
    if !variables.is_empty() {
        text += &format!("(get-value ({}))\n", variables.join(" "));
    }
    let transcript = converse(solver, text, watch).map_err(|cause| missing(solver, cause))?;
    let is_spent_soon = || {
        thread::sleep(SIGNAL_DELAY);
        watch.is_spent()
    };
    if let Some(status) = transcript.status
        && (transcript.has_answers() || !is_spent_soon())
    {
        return transcript.answer(solver, status);
    }
    Ok(unknown(format!("cut short by {}", watch.stop().iter().format(""))))
}

/// Runs several lemmas' texts in one solver, each in a scope of its own: z3 takes longer to start,
/// or to reset, than to decide most. Gives the answers as far as the first mishap.
pub(super) fn decide_leading(solver: &Path, texts: &[String], watch: &Watch) -> Vec<Answer> {
    let scopes = texts.iter().map(|text| text.replace(LOGIC, "(push 1)") + "(pop 1)\n").join("");
    let transcript = converse(solver, format!("{LOGIC}\n{scopes}"), watch).unwrap_or_default();
    read_leading_answers(&transcript.output).take(texts.len()).collect()
}

/// What a solver printed, and how it ended, unless the budget ran out first.
#[derive(Default)]
struct Transcript {
    output: String,
    errors: String,
    status: Option<ExitStatus>,
}

impl Transcript {
    fn has_answers(&self) -> bool {
        self.output.lines().any(|line| matches!(line.trim(), "sat" | "unsat" | "unknown"))
    }

    /// A program that gives no answer at all is not a working solver.
    fn answer(&self, solver: &Path, status: ExitStatus) -> Result<Answer, Error> {
        let words = self.errors.split_whitespace().chain(self.output.split_whitespace());
        let words: String = words.format(" ").to_string().chars().take(400).collect();
        let ending = format!("it ended with {status} and said {words:?}");
        if !self.has_answers() {
            return Err(missing(solver, ending));
        }
        let failed = || unknown(format!("the solver failed: {ending}"));
        Ok(read_answer(&self.output).unwrap_or_else(failed))
    }
}

/// Kills the solver on every way out.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // An error means that it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Gives `text` to the solver and waits for it to end, unless the budget runs out first.
fn converse(solver: &Path, text: String, watch: &Watch) -> io::Result<Transcript> {
    if watch.is_spent() {
        return Ok(Transcript::default());
    }
    let mut command = Command::new(solver);
    command.args(["-smt2", "-in"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = Running(command.stderr(Stdio::piped()).spawn()?);
    // Any pipe can fill, so each has a thread. A failure of one shows as a short answer.
    let mut input = child.0.stdin.take().expect("it is piped");
    thread::Builder::new().spawn(move || input.write_all(text.as_bytes()))?;
    let output = read_lines(child.0.stdout.take().expect("it is piped"))?;
    let errors = read_lines(child.0.stderr.take().expect("it is piped"))?;
    let gather = |lines: Receiver<String>| {
        let mut text = String::new();
        while !watch.is_spent() {
            match lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) => text += &(line + "\n"),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        text
    };
    let (output, errors, mut status) = (gather(output), gather(errors), None);
    while status.is_none() && !watch.is_spent() {
        thread::sleep(Duration::from_millis(1));
        status = child.0.try_wait()?;
    }
    Ok(Transcript { output, errors, status })
}

fn read_lines(pipe: impl Read + Send + 'static) -> io::Result<Receiver<String>> {
    let (sender, receiver) = mpsc::channel();
    let mut lines = BufReader::new(pipe).split(b'\n').map_while(Result::ok);
    let mut send = move |line: Vec<u8>| sender.send(String::from_utf8_lossy(&line).into_owned());
    thread::Builder::new().spawn(move || lines.try_for_each(&mut send))?;
    Ok(receiver)
}

/// Each lemma has two. After any other line, an answer might be credited to the wrong lemma. And
/// outside a scope z3 has more ways to decide one, so `unknown` is not its last word.
fn read_leading_answers(output: &str) -> impl Iterator<Item = Answer> {
    let pairs = output.lines().take_while(|line| matches!(line.trim(), "sat" | "unsat")).tuples();
    pairs.map_while(|(first, second)| read_answer(&format!("{first}\n{second}")))
}

/// z3 goes on after an error, without the faulty line. So only the very first two lines count.
fn read_answer(output: &str) -> Option<Answer> {
    let mut lines = output.splitn(3, '\n').map(str::trim);
    let answer = |decision, model| Answer { decision, reason: None, model };
    Some(match (lines.next()?, lines.next()?) {
        ("sat", "unsat") => answer(Decision::Proved, Model::new()),
        ("sat", "sat") => {
            answer(Decision::Refuted, lines.next().and_then(read_model).unwrap_or_default())
        }
        ("unsat", "unsat") => answer(Decision::Vacuous, Model::new()),
        ("unknown", _) | ("sat", "unknown") => unknown("the solver gave up".into()),
        _ => return None,
    })
}

fn unknown(reason: String) -> Answer {
    Answer { decision: Decision::Unknown, reason: Some(reason), model: Model::new() }
}

/// Reads `((name value) ...)`. The operators `-` and `/` have fixed arity, so brackets add nothing.
fn read_model(text: &str) -> Option<Model> {
    let is_gap = |it: char| it.is_whitespace() || "()".contains(it);
    let mut words = text.split(is_gap).filter(|word| !word.is_empty());
    let mut model = Model::new();
    while let Some(name) = words.next() {
        model.insert(name.to_owned(), read_value(&mut words)?);
    }
    Some(model)
}

fn read_value<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Rational> {
    match words.next()? {
        "true" => Some(Rational::ONE),
        "false" => Some(Rational::ZERO),
        "-" => Some(-&read_value(words)?),
        "/" => {
            let (numerator, denominator) = (read_value(words)?, read_value(words)?);
            (denominator != Rational::ZERO).then(|| numerator / denominator)
        }
        number => number.trim_end_matches(".0").parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::renaming::drift::has_solver;
    use crate::renaming::smt::Script;

    #[test]
    fn only_sat_then_unsat_is_a_proof() {
        let decide = |output| read_answer(output).map_or(Decision::Unknown, |it| it.decision);
        assert_eq!(decide("sat\r\nunsat\r\n"), Decision::Proved);
        assert_eq!(decide("unsat\nunsat\n"), Decision::Vacuous);
        for output in
            ["", "sat\n", "unknown\nunsat\n", "(error \"\")\nsat\nunsat\n", "sat\n(e)\nunsat"]
        {
            assert_eq!(decide(output), Decision::Unknown, "{output}");
        }
    }

    #[test]
    fn answers_that_could_belong_to_another_lemma_are_not_read() {
        let decide = |output| read_leading_answers(output).map(|it| it.decision).collect_vec();
        assert_eq!(decide("sat\nsat\nsat\nunsat\nsat\n"), [Decision::Refuted, Decision::Proved]);
        assert_eq!(decide("sat\nunsat\n(e)\nsat\nunsat\n"), [Decision::Proved]);
        assert_eq!(decide("sat\nunknown\nsat\nunsat\n"), []);
        assert_eq!(decide("unknown\n(e)\nsat\nunsat\n"), []);
    }

    #[test]
    fn lemmas_that_share_a_solver_share_no_premise() {
        if !has_solver("lemmas_that_share_a_solver_share_no_premise") {
            return;
        }
        let texts = [("(> x 0)", "(> x 1)"), ("true", "(> x 0)"), ("(> x 1)", "(> x 0)")];
        let texts = texts.map(|(premise, goal)| {
            let mut script = Script::default();
            script.real("x");
            script.assume(premise);
            script.claim("any", "", goal.into()).text("")
        });
        let watch = Watch::start(&turncoat::Config::new("log", 4, 1).into());
        let answers = decide_leading(Path::new("z3"), &texts, &watch);
        let decisions = answers.iter().map(|it| it.decision).collect_vec();
        assert_eq!(decisions, [Decision::Refuted, Decision::Refuted, Decision::Proved]);
    }

    #[test]
    fn models_are_read_exactly() {
        let model =
            read_answer("sat\nsat\n((a true)\n (b (- (/ 10.0 3.0)))\n (c 20))").unwrap().model;
        assert_eq!(model["a"], Rational::ONE);
        assert_eq!(model["b"], Rational::new(-10, 3));
        assert_eq!(model["c"], Rational::new(20, 1));
    }
}
