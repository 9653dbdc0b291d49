//! Id selection: who heard which id, and which quorums were met or missed.

use std::borrow::Cow;

use itertools::Itertools;

use super::common::{Story, Turn, correct_ids, processes, tell_ids};
use super::words::{self, against, counted};
use crate::Peer;
use crate::renaming::algorithms::ranked::{count_readys, hear_ids};
use crate::renaming::data::{Id, IdSet, Message, Readys, Selector, TIMELY_STEP};
use crate::renaming::rules::{Edition, VotingRules};

pub(super) fn announcements(story: &mut Story<'_>) {
    story.title("each process announces its id");
    let correct = correct_ids(story.turns);
    let heard = |turn: &Turn<'_>| hear_ids(&turn.inbox).heard;
    let forged = |turn: &Turn<'_>| -> IdSet {
        heard(turn).iter().copied().filter(|&id| !correct.contains(id)).collect()
    };
    let anywhere: IdSet = story.turns.iter().flat_map(|turn| forged(turn).to_vec()).collect();
    let has_traitors = story.turns[0].senders.iter().any(|it| matches!(it, Peer::Traitor(_)));
    if !anywhere.is_empty() {
        // A process that only crashes or omits has a real id.
        let (topic, subject) = match has_traitors {
            true => ("forged ids heard", "Traitors announce the forged"),
            false => ("ids of faulty processes heard", "Faulty processes announce their own"),
        };
        story.tell(topic, |turn| Some(words::ids(forged(turn).iter().copied())));
        let audience = match story.turns.iter().map(forged).all_equal() {
            true => "every process",
            false => "some processes and not to others",
        };
        let ids = words::ids(anywhere.iter().copied());
        story.highlight(format!("{subject} {ids} to {audience}."));
    }
    story.tell("correct ids not heard", |turn| {
        let heard = heard(turn);
        let missed = correct.iter().copied().filter(|&id| !heard.contains(id)).collect_vec();
        (!missed.is_empty()).then(|| words::ids(missed.into_iter()))
    });
    if story.wants_details() {
        story.tell("all ids heard", |turn| Some(heard(turn).iter().join(", ")));
    }
}

pub(super) fn echoes(rules: &VotingRules, story: &mut Story<'_>, effect: &str) {
    let (turns, quorum) = (story.turns, rules.echo_quorum);
    story.title(format!("on {} for an id, a process {effect}", counted(quorum, "Echo", "Echoes")));
    let passes =
        |turn: &Turn<'_>, id| turn.after.has_readied(id) || turn.after.ranks().get(id).is_some();
    let heard = turns.iter().filter_map(|turn| turn.before.selector()).map(|it| &it.heard);
    let readied = turns.iter().filter_map(|turn| turn.after.selector());
    let ids: IdSet = (heard.flat_map(|ids| ids.iter().copied()))
        .chain(readied.flat_map(|it| it.readys.iter().map(|&(id, _)| id)))
        .chain(turns.iter().flat_map(|turn| turn.after.ranks().ids()))
        .collect();
    let correct = correct_ids(turns);
    let passed = |id| turns.iter().filter(|turn| passes(turn, id)).count();
    let notable =
        ids.iter().copied().filter(|&id| !correct.contains(id) || passed(id) < turns.len());
    let notable = split_first(notable, |id| ![0, turns.len()].contains(&passed(id)));
    tell_ids(story, "id", &ids, notable, |turn, id| {
        let has_id = |it: &Option<&_>| matches!(it, Some(Message::Echo(ids)) if ids.contains(id));
        let links = turn.inbox.iter().positions(has_id).collect_vec();
        let effect = if passes(turn, id) { format!(": {effect}") } else { String::new() };
        Some(tally(turn, &links, "Echo", "Echoes", quorum) + &effect)
    });
}

pub(super) fn readys(rules: &VotingRules, story: &mut Story<'_>) {
    let (turns, step) = (story.turns, story.step);
    let is_last = step == rules.selection_steps;
    let (quorum, goal) = match step {
        TIMELY_STEP => (rules.timely_quorum, "timely"),
        _ => (rules.accept_quorum, "accepted"),
    };
    let relay = rules.relay_quorum.filter(|_| !is_last);
    let relay = relay.map_or(String::new(), |quorum| format!("; on {quorum}, a process relays it"));
    story.title(format!("on {} an id is {goal}{relay}", counted(quorum, "Ready", "Readys")));

    let counts: Vec<_> =
        turns.iter().filter_map(|turn| counted_readys(rules, step, turn)).collect();
    let before = |p: usize, id| turns[p].before.selector().map(|it| readys_of(it, id));
    let after = |p: usize, id| readys_of(&counts[p], id);
    let meets_goal = |readys: &Readys| readys.standing.is_within(step);
    let met = |id| (0..turns.len()).filter(|&p| meets_goal(&after(p, id))).count();
    let is_split = |id| ![0, turns.len()].contains(&met(id));
    let has_news = |id| (0..turns.len()).any(|p| before(p, id) != Some(after(p, id)));

    // An id that only traitors speak of, and to no effect, is left out: there may be millions.
    let entries = counts.iter().flat_map(|it| it.readys.iter());
    let live = entries.filter(|(_, it)| it.is_sent || meets_goal(it));
    let ids: IdSet = live.map(|&(id, _)| id).collect();
    let correct = correct_ids(turns);
    let is_settled = |id| {
        let was_met = |p| before(p, id).is_some_and(|it| it.standing.accepted_in.is_some());
        (0..turns.len()).all(was_met) || correct.contains(id) && met(id) == turns.len()
    };
    let notable = ids.iter().copied().filter(|&id| !is_settled(id) && (has_news(id) || is_last));
    tell_ids(story, "id", &ids, split_first(notable, is_split), |turn, id| {
        let p = turns.iter().position(|other| other.process == turn.process)?;
        let now = after(p, id);
        let links = (0..turn.inbox.len()).filter(|&link| now.links.contains(link));
        let tally = tally(turn, &links.collect_vec(), "Ready", "Readys", quorum);
        let negation = if meets_goal(&now) { "" } else { "not " };
        let relays = !is_last && now.is_sent && !before(p, id)?.is_sent;
        let relays = if relays { "; relays Ready" } else { "" };
        Some(format!("{tally}: {negation}{goal}{relays}"))
    });

    if step == TIMELY_STEP && rules.edition == Edition::Paper {
        for id in ids.iter().copied().filter(|&id| is_split(id)).take(2) {
            let holders = processes(turns, |turn| turn.after.timely().contains(id));
            story.highlight(format!(
                "Id {id} has an early Ready quorum, which makes it timely, only at {holders}. A \
                 process checks a vote only on its own timely ids."
            ));
        }
    }
}

fn split_first(
    ids: impl Iterator<Item = Id>,
    is_split: impl Fn(Id) -> bool,
) -> impl Iterator<Item = Id> {
    let (split, rest): (Vec<_>, Vec<_>) = ids.partition(|&id| is_split(id));
    split.into_iter().chain(rest)
}

/// The last step of selection discards its counts, so they are made again.
fn counted_readys<'a>(
    rules: &VotingRules,
    step: usize,
    turn: &Turn<'a>,
) -> Option<Cow<'a, Selector>> {
    turn.after.selector().map(Cow::Borrowed).or_else(|| {
        let mut selector = turn.before.selector()?.clone();
        count_readys(rules, step, &mut selector, &turn.inbox);
        Some(Cow::Owned(selector))
    })
}

fn readys_of(selector: &Selector, id: Id) -> Readys {
    selector.readys.get(id).cloned().unwrap_or_default()
}

/// The number of links against a quorum, such as `3 Echoes (1 Byzantine), 1 to spare`.
fn tally(turn: &Turn<'_>, links: &[usize], one: &str, many: &str, quorum: usize) -> String {
    let (count, margin) = (counted(links.len(), one, many), against(links.len(), quorum));
    match links.iter().filter(|&&link| matches!(turn.senders[link], Peer::Traitor(_))).count() {
        0 => format!("{count}, {margin}"),
        lies => format!("{count} ({lies} Byzantine), {margin}"),
    }
}
