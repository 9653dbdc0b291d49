//! The command line's grammar. The names that it lists come from the protocol's catalog.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, Args, Command, Subcommand, ValueEnum};
use turncoat::{Config, Protocol};
use turncoat_harness::{Query, Search};

use crate::replay;

const EXIT_CODES: &str = "Exit codes: 0 nothing violated; 1 something violated; 2 bad usage or input; \
    3 nothing violated, but something unknown.";

#[derive(Subcommand)]
pub enum Common {
    /// Search exhaustively
    Check {
        #[command(flatten)]
        question: Question,
        #[command(flatten)]
        run: Run,
        /// The stateright model to search
        #[arg(long, value_enum, default_value = "direct", ignore_case = true)]
        engine: Engine,
        /// Switch a reduction off (repeatable)
        #[arg(long, value_name = "REDUCTION")]
        without: Vec<String>,
    },
    /// Search seeded random runs
    Search {
        #[command(flatten)]
        question: Question,
        #[command(flatten)]
        run: Run,
        /// The number of runs, over all shards
        #[arg(long, value_name = "K", default_value_t = Search::DEFAULT_RUNS)]
        runs: u64,
        /// The campaign's seed [default: a random one, or 0 with --shard]
        #[arg(long, value_name = "S")]
        seed: Option<u64>,
        /// Do only part I of K disjoint parts, with I from 1 to K
        #[arg(long, value_name = "I/K", value_parser = shard)]
        shard: Option<(u64, u64)>,
        /// Draw each message at random, with no tactics: a baseline
        #[arg(long)]
        uniform: bool,
    },
    /// Run one scenario and explain it
    Replay(replay::Arguments),
    /// Print a smaller scenario that still violates a claim
    Minimize {
        /// The scenario, or - for standard input
        file: PathBuf,
        /// The claim to keep violated
        #[arg(long, value_name = "ID")]
        claim: String,
        /// Do not try smaller N and t
        #[arg(long)]
        keep_size: bool,
    },
    /// Print the scenario that a libFuzzer artifact stands for
    Import {
        #[command(flatten)]
        question: Question,
        /// The artifact, found at this size, edition and tweaks, or - for standard input
        #[arg(long, value_name = "FILE")]
        artifact: PathBuf,
    },
    /// Serve stateright's explorer on loopback
    Explore {
        #[command(flatten)]
        question: Question,
        /// The port, or 0 for any free one
        #[arg(long, default_value_t = 3000)]
        port: u16,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    /// One state for each step, with reductions
    Direct,
    /// Actors that exchange messages: the definition, and far slower
    Actors,
}

// Which protocol, at what size, and which of its claims.
#[derive(Args)]
pub struct Question {
    /// The protocol
    protocol: Option<String>,
    /// The number of processes
    #[arg(short, value_name = "N")]
    n: usize,
    /// The number of faults that the protocol is set to tolerate
    #[arg(short, value_name = "T")]
    t: usize,
    /// The edition
    #[arg(long)]
    edition: Option<String>,
    /// The number of processes that really are Byzantine [default: t]
    #[arg(long, value_name = "F")]
    faulty: Option<usize>,
    /// A claim to test (repeatable) [default: all]
    #[arg(long = "claim", value_name = "ID")]
    claims: Vec<String>,
    /// The number of rounds, in place of the protocol's own
    #[arg(long, value_name = "R")]
    rounds: Option<usize>,
    /// Remove or alter one rule (repeatable)
    #[arg(long = "tweak", value_name = "NAME")]
    tweaks: Vec<String>,
}

// The budget, and where the results go.
#[derive(Args)]
pub struct Run {
    /// Give up after this long, and report `unknown`
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up at this much memory, and report `unknown` [default: half of what is free]
    #[arg(long, value_name = "MIB")]
    memory: Option<usize>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "K")]
    threads: Option<usize>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Output {
    /// Where counterexamples are saved
    #[arg(long, value_name = "DIR", default_value = "counterexamples")]
    pub out: PathBuf,
    /// Print the results as JSON
    #[arg(long)]
    pub json: bool,
}

impl Question {
    pub fn query(&self) -> Query {
        let mut config = Config::new(self.protocol.as_deref().unwrap_or_default(), self.n, self.t);
        config.edition = self.edition.clone().unwrap_or_default();
        (config.rounds, config.tweaks) = (self.rounds, self.tweaks.clone());
        Query::from(config).faulty(self.faulty.unwrap_or(self.t)).claims(&self.claims)
    }
}

impl Run {
    pub fn budget(&self, mut query: Query) -> Query {
        query.timeout = self.timeout;
        query.memory = self.memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20));
        query.threads = self.threads.unwrap_or(query.threads);
        query
    }
}

pub fn command<P: Protocol>(program: &str) -> Command {
    let catalog = P::catalog();
    let only = catalog.protocols.len() == 1;
    let size =
        if only { "-n 4 -t 1".to_owned() } else { format!("{} -n 4 -t 1", catalog.protocols[0]) };
    let examples = [
        ("check", vec![size.clone(), format!("{size} --timeout 60 --json")]),
        (
            "search",
            vec![format!("{size} --seed 1"), format!("{size} --seed 1 --runs 1000000 --shard 2/8")],
        ),
        (
            "replay",
            vec!["counterexample.json".into(), "counterexample.json --html page.html".into()],
        ),
        ("minimize", vec!["large.json --claim ID > small.json".into()]),
        (
            "import",
            vec![format!("{size} --artifact fuzz/artifacts/TARGET/crash-HASH > found.json")],
        ),
        ("explore", vec![size.clone()]),
        (
            "completions",
            vec![format!("bash > ~/.local/share/bash-completion/completions/{program}")],
        ),
    ];
    let root = Common::augment_subcommands(Command::new(program.to_owned()))
        .about("Model-check and fuzz a synchronous Byzantine protocol")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .max_term_width(100)
        .after_help(format!(
            "Examples:\n  {program} check {size}\n  {program} help check\n\n{EXIT_CODES}"
        ));
    let root = examples.into_iter().fold(root, |root, (name, lines)| {
        let lines: String =
            lines.iter().map(|line| format!("\n  {program} {name} {line}")).collect();
        root.mut_subcommand(name, |it| {
            with_catalog::<P>(it).after_help(format!("Examples:{lines}"))
        })
    });
    let options = catalog
        .options
        .iter()
        .map(|&(name, help)| Arg::new(name).long(name).value_name("VALUE").help(help));
    root.mut_subcommand("check", |it| it.args(options.clone()))
        .mut_subcommand("explore", |it| it.args(options.clone()))
}

/// Lists the protocol's own names in a subcommand's help and completions.
pub fn with_catalog<P: Protocol>(command: Command) -> Command {
    let catalog = P::catalog();
    let described = |names: &[(&'static str, &'static str)]| {
        PossibleValuesParser::new(
            names.iter().map(|&(name, help)| PossibleValue::new(name).help(help)),
        )
    };
    command.mut_args(|arg| match arg.get_id().as_str() {
        "protocol" => match catalog.protocols[..] {
            [only] => arg.value_parser([only]).ignore_case(true).default_value(only),
            _ => arg.value_parser(catalog.protocols.clone()).ignore_case(true).required(true),
        },
        "edition" => arg
            .value_parser(catalog.editions.clone())
            .ignore_case(true)
            .default_value(catalog.editions[0]),
        "rounds" => arg.hide(!catalog.has_rounds),
        "tweaks" if catalog.tweaks.is_empty() => arg.hide(true),
        "tweaks" => arg.value_parser(described(&catalog.tweaks)).ignore_case(true),
        "without" => {
            arg.value_parser(described(&turncoat_models::reductions::<P>())).ignore_case(true)
        }
        _ => arg,
    })
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts =
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parts.ok_or("expected I/K, such as 2/8")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 60 or 0.5")
}
