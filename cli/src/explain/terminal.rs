//! Lays an account out in 100 columns. The summary is last, where a terminal leaves the reader.

use anstyle::{AnsiColor, Style};
use itertools::Itertools;
use textwrap::core::display_width;

use super::{Account, Broken, Note, StepAccount};

const WIDTH: usize = 100;
/// A longer list of processes gets a line of its own.
const WIDEST_GROUP: usize = 36;

const PLAIN: Style = Style::new();
const HEADING: Style = Style::new().bold();
const TOPIC: Style = AnsiColor::Cyan.on_default();
const LIE: Style = AnsiColor::Magenta.on_default();
const BROKEN: Style = AnsiColor::Red.on_default().bold();
const HELD: Style = AnsiColor::Green.on_default().bold();

#[derive(Default)]
struct Screen(String);

pub(super) fn render(account: &Account) -> String {
    let mut screen = Screen::default();
    screen.paragraph(HEADING, "", &account.title);
    screen.paragraph(PLAIN, "", &account.cast);
    account.inputs.iter().for_each(|note| screen.note(TOPIC, note));
    let breaks = |step: &StepAccount| account.broken.iter().any(|it| it.step == step.number);
    let is_quiet = |it: &StepAccount| it.lies.is_empty() && it.notes.is_empty() && !breaks(it);
    let stretches = account.steps.chunk_by(|a, b| is_quiet(a) && is_quiet(b));
    for stretch in stretches {
        let (step, last) = (&stretch[0], &stretch[stretch.len() - 1]);
        let numbers = match stretch.len() {
            1 => format!("Step {}", step.number),
            _ => format!("Steps {} to {}", step.number, last.number),
        };
        let titles = [&step.title, &last.title].into_iter().filter(|it| !it.is_empty());
        let title = titles.dedup().join(" ... ");
        let colon = if title.is_empty() { "" } else { ": " };
        screen.heading(&format!("{numbers}{colon}{title}"));
        if is_quiet(step) {
            screen.paragraph(
                PLAIN,
                "  ",
                "The traitors are silent, and there is nothing new to tell.",
            );
        }
        screen.step(step, &account.broken);
    }
    if let Some(outputs) = &account.outputs {
        screen.heading("After the last step");
        screen.note(TOPIC, outputs);
    }
    screen.summary(account);
    screen.0
}

impl Screen {
    fn step(&mut self, step: &StepAccount, broken: &[Broken]) {
        step.lies.iter().for_each(|note| self.note(LIE, note));
        step.notes.iter().for_each(|note| self.note(TOPIC, note));
        if step.omitted > 0 {
            self.paragraph(PLAIN, "  ", &format!("... and {} more, left out", step.omitted));
        }
        for broken in broken.iter().filter(|broken| broken.step == step.number) {
            self.paragraph(BROKEN, "  ", &format!("{} breaks here", broken.claim));
        }
    }

    fn summary(&mut self, account: &Account) {
        const MOST_HIGHLIGHTS: usize = 12;
        let steps = account.steps.iter();
        let highlights: Vec<_> =
            steps.flat_map(|step| step.highlights.iter().map(|it| (step.number, it))).collect();
        if !highlights.is_empty() {
            self.heading("In short");
        }
        let skipped = MOST_HIGHLIGHTS / 2..highlights.len().saturating_sub(MOST_HIGHLIGHTS / 2);
        for (position, (step, sentence)) in highlights.into_iter().enumerate() {
            if !skipped.contains(&position) {
                self.paragraph(PLAIN, &format!("  Step {step:<3} "), sentence);
            } else if position == skipped.start {
                self.paragraph(PLAIN, "  ", "...");
            }
        }
        self.0.push('\n');
        if account.broken.is_empty() {
            self.paragraph(HELD, "", "No claim is violated in this run.");
        }
        for (position, Broken { claim, statement, step, detail, .. }) in
            account.broken.iter().enumerate()
        {
            let first = if position == 0 && account.broken.len() > 1 { " first," } else { "" };
            self.paragraph(BROKEN, "", &format!("{claim} is violated{first} at step {step}"));
            self.paragraph(PLAIN, "  claim: ", statement);
            self.paragraph(PLAIN, "  found: ", detail);
        }
    }

    fn note(&mut self, style: Style, note: &Note) {
        self.paragraph(if note.rows.is_empty() { PLAIN } else { style }, "  ", &note.topic);
        let widths = note.rows.iter().map(|row| row.who.len());
        let width = widths.filter(|&width| width <= WIDEST_GROUP).max().unwrap_or(2);
        for row in &note.rows {
            let mut who = row.who.as_str();
            if who.len() > width {
                self.paragraph(PLAIN, "    ", std::mem::take(&mut who));
            }
            self.paragraph(PLAIN, &format!("    {who:width$}  "), &row.text);
        }
    }

    fn heading(&mut self, text: &str) {
        self.0.push('\n');
        self.paragraph(HEADING, "", text);
    }

    /// `text` after `lead`, with further lines indented as far.
    fn paragraph(&mut self, style: Style, lead: &str, text: &str) {
        let indent = " ".repeat(display_width(lead));
        let options = textwrap::Options::new(WIDTH)
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .initial_indent(lead)
            .subsequent_indent(&indent);
        for line in textwrap::wrap(text, options) {
            self.0 += &format!("{style}{line}{style:#}\n");
        }
    }
}
