//! Each tweak removes or alters one rule: to test the tester, or to try a cheaper repair.

use super::rules::TIMELY_STEP;
use super::{Edition, Rules, TwoStepRules, Validation, VotingRules};
use crate::{Config, Error};

const ALL: &[Edition] = &[Edition::Paper, Edition::Repaired, Edition::Weighted];
const RANKED: &[Edition] = &[Edition::Paper, Edition::Repaired];
const NESTED: &[Edition] = &[Edition::Repaired];

enum Change {
    Voting(&'static [Edition], fn(&mut VotingRules)),
    TwoStep(fn(&mut TwoStepRules)),
}

use Change::{TwoStep, Voting};

/// Name, the rule that it touches, effect, and change. They apply in this order.
#[rustfmt::skip]
const TWEAKS: &[(&str, &str, &str, Change)] = &[
    ("no-validation", "validation", "count every vote",
        Voting(RANKED, |it| it.validation = Validation::Off)),
    ("no-selection", "selection", "take ranks straight from the ids of step 1",
        Voting(RANKED, |it| it.selection_steps = 1)),
    ("no-relay", "relay", "never relay a Ready",
        Voting(RANKED, |it| it.relay_quorum = None)),
    ("no-stretch", "stretch", "use delta = 1",
        Voting(ALL, |it| it.delta = 1.into())),
    ("echo-quorum-low", "echo", "send Ready on N-t-1 Echoes",
        Voting(ALL, |it| it.echo_quorum -= 1)),
    ("echo-quorum-high", "echo", "send Ready on N-t+1 Echoes",
        Voting(ALL, |it| it.echo_quorum += 1)),
    ("timely-quorum-low", "timely", "call an id timely on N-t-1 Readys",
        Voting(RANKED, |it| it.timely_quorum -= 1)),
    ("timely-quorum-high", "timely", "call an id timely on N-t+1 Readys",
        Voting(RANKED, |it| it.timely_quorum += 1)),
    ("relay-quorum-low", "relay", "relay on N-2t-1 Readys",
        Voting(RANKED, |it| it.relay_quorum = it.relay_quorum.map(|quorum| quorum - 1))),
    ("relay-quorum-high", "relay", "relay on N-2t+1 Readys",
        Voting(RANKED, |it| it.relay_quorum = it.relay_quorum.map(|quorum| quorum + 1))),
    ("accept-quorum-low", "accept", "accept an id on N-t-1 Readys",
        Voting(RANKED, |it| it.accept_quorum -= 1)),
    ("accept-quorum-high", "accept", "accept an id on N-t+1 Readys",
        Voting(RANKED, |it| it.accept_quorum += 1)),
    ("vote-quorum-low", "vote", "keep an id on N-t-1 votes",
        Voting(RANKED, |it| it.vote_quorum -= 1)),
    ("vote-quorum-high", "vote", "keep an id on N-t+1 votes",
        Voting(RANKED, |it| it.vote_quorum += 1)),
    ("trim-less", "trim", "trim t-1 votes at each end",
        Voting(ALL, |it| {
            it.trim = it.trim.saturating_sub(1);
            it.picks = (it.size.n - 2 * it.trim).div_ceil(it.stride);
        })),
    ("printed-select", "select", "bound the index in select as printed",
        Voting(ALL, |it| it.picks = (it.size.n - 2 * it.trim) / it.stride)),
    ("validate-all", "validation", "also test the spacing of all of a vote's entries",
        Voting(RANKED, |it| it.validation = Validation::AllEntries)),
    ("keep-timely", "drop", "never drop a timely id",
        Voting(RANKED, |it| it.keeps_timely = true)),
    ("one-set-fewer", "selection", "repaired: end the relay one step early",
        Voting(NESTED, |it| it.selection_steps = it.selection_steps.min(TIMELY_STEP + 1).max(it.selection_steps - 1))),
    ("two-sets", "selection", "repaired: validate against two nested sets only",
        Voting(NESTED, |it| it.selection_steps = it.selection_steps.min(TIMELY_STEP + 2))),
    ("no-cap", "cap", "two-step: do not cap an id's count at N-t",
        TwoStep(|it| it.cap = None)),
    ("no-link-test", "link", "two-step: count echoes from links that sent no id",
        TwoStep(|it| it.needs_announcement = false)),
    ("no-size-test", "size", "two-step: count echoes of more than N ids",
        TwoStep(|it| it.most_ids = None)),
    ("no-overlap-test", "overlap", "two-step: count echoes with few timely ids",
        TwoStep(|it| it.overlap_quorum = 0)),
    ("overlap-quorum-low", "overlap", "two-step: ask for N-t-1 timely ids in an echo",
        TwoStep(|it| it.overlap_quorum -= 1)),
    ("overlap-quorum-high", "overlap", "two-step: ask for N-t+1 timely ids in an echo",
        TwoStep(|it| it.overlap_quorum += 1)),
];

pub(super) fn catalog() -> Vec<(&'static str, &'static str)> {
    TWEAKS.iter().map(|&(name, _, effect, _)| (name, effect)).collect()
}

pub(super) fn apply(config: &Config, rules: &mut Rules) -> Result<(), Error> {
    let mut touched: Vec<(&str, &str)> = Vec::new();
    for (name, rule, _, change) in TWEAKS.iter().filter(|(name, ..)| config.has_tweak(name)) {
        if let Some((other, _)) = touched.iter().find(|(_, other)| other == rule) {
            return Err(Error::new(format!("the tweaks {other} and {name} alter the same rule")));
        }
        touched.push((name, rule));
        match (change, &mut *rules) {
            (Voting(editions, change), Rules::Voting(rules))
                if editions.contains(&rules.edition) =>
            {
                change(rules);
                check_defined(rules).map_err(|cause| {
                    Error::new(format!("{config} is undefined: with {name}, {cause}"))
                })?;
            }
            (TwoStep(change), Rules::TwoStep(rules)) => change(rules),
            _ => {
                let Config { protocol, edition, .. } = config;
                return Err(Error::new(format!(
                    "{protocol} ({edition}) has no rule for {name} to alter"
                )));
            }
        }
    }
    Ok(())
}

fn check_defined(rules: &VotingRules) -> Result<(), &'static str> {
    let quorums = [rules.echo_quorum, rules.timely_quorum, rules.accept_quorum];
    if quorums.contains(&0) || rules.relay_quorum == Some(0) {
        return Err("every possible id has a quorum");
    }
    if rules.picks == 0 {
        return Err("select keeps no value");
    }
    Ok(())
}
