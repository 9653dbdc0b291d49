//! A voting step: which votes were rejected and why, and which ids were dropped for want of them.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;

use super::super::voting::{Flaw, flaw};
use super::super::{Edition, Id, Message, Vote, VotingRules};
use super::words::{self, against, counted, decimal, exact};
use super::{MOST_TOLD, Story, Turn, processes, ranks};
use crate::{Peer, Rational};

/// A vote, as one receiver judged it.
pub(super) struct Ballot<'a> {
    pub sender: Peer,
    pub vote: &'a Vote,
    pub flaw: Option<Flaw>,
}

/// The ballots at each process.
pub(super) type Ballots<'a> = BTreeMap<u64, Vec<Ballot<'a>>>;

pub(super) fn step(rules: &VotingRules, story: &mut Story<'_>) {
    let turns = story.turns;
    let is_weighted = rules.edition == Edition::Weighted;
    if !is_weighted && turns.iter().all(|turn| turn.before.ranks().is_empty()) {
        return story.title("no process has an id left to vote on");
    }
    let round = story.step - rules.selection_steps;
    story.title(format!("voting step {round} of {}", rules.rounds));
    let ballots = judge(rules, story.step, turns);
    rejections(rules, story, &ballots);
    if !is_weighted {
        drops(rules, story, &ballots);
    }
    ranks::moves(rules, story, &ballots);
    if story.step < rules.steps() {
        spoilt_vote(rules, story, &ballots);
    }
}

/// Finds a vote that counted at one process, though it would not at another, and that leaves the
/// first process's own next vote invalid at the second.
fn spoilt_vote(rules: &VotingRules, story: &mut Story<'_>, ballots: &Ballots<'_>) {
    let set_at = |turn: &Turn<'_>| Some(turn.after.voter()?.validation_set(rules, story.step + 1));
    let sets = story.turns.iter().filter_map(|turn| Some((turn.process, set_at(turn)?)));
    let sets: Vec<_> = sets.unique_by(|(_, set)| set.clone()).collect();
    let mut pairs = story.turns.iter().cartesian_product(&sets).filter(|_| sets.len() > 1);
    let sentence = pairs.find_map(|(turn, (critic, set))| {
        let Flaw::TooClose(a, b) = flaw(rules, set, turn.after.ranks())? else { return None };
        let own_set = turn.before.voter()?.validation_set(rules, story.step);
        let unchecked = [a, b].into_iter().find(|&id| !own_set.contains(id))?;
        let mut lies = ballots[&turn.process].iter().filter(|it| it.flaw.is_none());
        let lie = lies.find(|it| is_lie(it) && flaw(rules, &[a, b], it.vote).is_some())?;
        let gap = turn.after.ranks().get(b)? - turn.after.ranks().get(a)?;
        Some(format!(
            "Process {} does not check id {unchecked}, so it counts a vote of {} that misplaces \
             it. Its ids {a} and {b} end up only {} apart, and process {critic} does check them.",
            turn.process,
            lie.sender,
            decimal(&gap)
        ))
    });
    sentence.into_iter().for_each(|sentence| story.highlight(sentence));
}

fn is_lie(ballot: &Ballot<'_>) -> bool {
    matches!(ballot.sender, Peer::Traitor(_))
}

fn judge<'a>(rules: &VotingRules, step: usize, turns: &[Turn<'a>]) -> Ballots<'a> {
    // Most processes have the same validation set and get the same votes, so each is judged once.
    let mut verdicts = HashMap::<_, HashMap<_, _>>::new();
    let ballots = turns.iter().map(|turn| {
        let set = turn.before.voter().map(|it| it.validation_set(rules, step)).unwrap_or_default();
        let known = verdicts.entry(set.clone()).or_default();
        let ballots = turn.inbox.iter().zip(&turn.senders).filter_map(|(message, &sender)| {
            let Some(Message::Vote(vote)) = message else { return None };
            let verdict = known.entry(std::ptr::from_ref(vote));
            Some(Ballot { sender, vote, flaw: *verdict.or_insert_with(|| flaw(rules, &set, vote)) })
        });
        (turn.process, ballots.sorted_by_key(|ballot| ballot.sender).collect())
    });
    ballots.collect()
}

fn rejections(rules: &VotingRules, story: &mut Story<'_>, ballots: &Ballots<'_>) {
    let rejected = |turn: &Turn<'_>| ballots[&turn.process].iter().filter(|it| it.flaw.is_some());
    let all: Vec<_> = story.turns.iter().flat_map(rejected).sorted_by_key(|it| it.sender).collect();
    let senders = all.iter().map(|ballot| ballot.sender).dedup();
    let told: Vec<_> = if story.wants_details() || senders.clone().count() <= MOST_TOLD {
        senders.clone().collect()
    } else {
        // One example of each flaw says more than several of one.
        let examples = all.iter().unique_by(|ballot| ballot.flaw).map(|ballot| ballot.sender);
        examples.dedup().take(MOST_TOLD).collect()
    };
    for &sender in &told {
        story.tell(format_args!("vote of {sender}"), |turn| {
            let ballot = rejected(turn).find(|ballot| ballot.sender == sender)?;
            Some(format!("rejected: {}", reason(rules, ballot)?))
        });
    }
    if told.len() < senders.count() {
        story.tell("all rejected votes", |turn| {
            let senders = words::list(rejected(turn).map(|ballot| ballot.sender));
            (!senders.is_empty()).then(|| format!("those of {senders}"))
        });
    }
    let first_correct = |turn: &Turn<'_>| rejected(turn).find(|ballot| !is_lie(ballot));
    if let Some(ballot) = story.turns.iter().find_map(first_correct) {
        let is_same = |it: &Ballot<'_>| (it.sender, it.flaw) == (ballot.sender, ballot.flaw);
        story.highlight(format!(
            "The vote of correct process {} is rejected at {}: {}.",
            ballot.sender,
            processes(story.turns, |turn| rejected(turn).any(is_same)),
            reason(rules, ballot).unwrap_or_default()
        ));
    }
}

fn reason(rules: &VotingRules, ballot: &Ballot<'_>) -> Option<String> {
    Some(match ballot.flaw? {
        Flaw::Missing(_) if ballot.vote.is_empty() => "it is empty".to_owned(),
        Flaw::Missing(id) => format!("it has no rank for id {id}"),
        Flaw::TooClose(a, b) => {
            let (low, high) = (ballot.vote.get(a)?, ballot.vote.get(b)?);
            format!(
                "it puts id {a} at {} and id {b} at {}, a gap of {} where delta = {} is needed",
                decimal(low),
                decimal(high),
                exact(&(high - low)),
                exact(&rules.delta)
            )
        }
    })
}

/// The ranks that the valid votes give to `id`.
pub(super) fn valid_ranks<'a>(
    ballots: &[Ballot<'a>],
    id: Id,
) -> impl Iterator<Item = (&'a Rational, Peer)> {
    let valid = ballots.iter().filter(|ballot| ballot.flaw.is_none());
    valid.filter_map(move |ballot| Some((ballot.vote.get(id)?, ballot.sender)))
}

fn drops(rules: &VotingRules, story: &mut Story<'_>, ballots: &Ballots<'_>) {
    let dropped = |turn: &Turn<'_>| -> Vec<Id> {
        turn.before.ranks().ids().filter(|&id| turn.after.ranks().get(id).is_none()).collect()
    };
    let shortfall = |count| {
        format!(
            "{}, {}",
            counted(count, "valid vote", "valid votes"),
            against(count, rules.vote_quorum)
        )
    };
    let count = |turn: &Turn<'_>, id| valid_ranks(&ballots[&turn.process], id).count();
    story.tell("dropped", |turn| {
        let most = dropped(turn).into_iter().map(|id| count(turn, id)).minmax().into_option()?;
        let bound = if most.0 == most.1 { "" } else { "at best " };
        let ids = match turn.after.ranks().is_empty() {
            true => "every id".to_owned(),
            false => words::ids(dropped(turn).into_iter()),
        };
        Some(format!("{ids}: {bound}{}", shortfall(most.1)))
    });
    let loses_itself = |turn: &Turn<'_>| dropped(turn).contains(turn.input);
    if let Some(turn) = story.turns.iter().find(|turn| loses_itself(turn)) {
        let ids = if turn.after.ranks().is_empty() { "every id" } else { "its own id" };
        let others = |it: &Turn<'_>| loses_itself(it) && it.process != turn.process;
        let others = match story.turns.iter().any(others) {
            true => format!(" No own id is left at {} either.", processes(story.turns, others)),
            false => String::new(),
        };
        story.highlight(format!(
            "Process {} has {}, so it drops {ids} and can get no name.{others}",
            turn.process,
            shortfall(count(turn, *turn.input)),
        ));
    }
}
