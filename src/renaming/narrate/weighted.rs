//! The `weighted` edition, after step 1.

use super::ballots::judge;
use super::common::Story;
use super::ranks::{moves, split};
use super::selection::echoes;
use crate::renaming::rules::VotingRules;

pub(super) fn step(rules: &VotingRules, story: &mut Story<'_>) {
    if story.step > rules.selection_steps {
        let ballots = judge(rules, story);
        return moves(rules, story, "weight of id", &ballots);
    }
    echoes(rules, story, "gives weight 1");
    if let Some((id, holders, others)) = split(story.turns) {
        story.highlight(format!("Id {id} has weight 1 only at {holders}.{others}"));
    }
}
