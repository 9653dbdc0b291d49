//! The ways to spread groups of like processes over their results.

use smallvec::SmallVec;
use turncoat::engine::Order;

use super::class::{Class, Classes};

/// Processes that can each end a step in any of the same classes, whatever the others do.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group {
    /// Ascending, and never empty.
    pub results: SmallVec<[Class; 3]>,
    pub size: u16,
}

/// For each result of each group in turn, how many of the group get it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spread(pub SmallVec<[u16; 12]>);

/// Sorts the groups, and joins those with the same results. Spreading k processes over r results
/// has about k^(r−1) outcomes, so one large group is far cheaper than two small ones.
pub fn joined(mut groups: Vec<Group>) -> Vec<Group> {
    groups.order();
    groups.dedup_by(|next, kept| {
        let is_alike = next.results == kept.results;
        if is_alike {
            kept.size += next.size;
        }
        is_alike
    });
    groups
}

impl Spread {
    /// Each group wholly in its first result.
    pub fn first(groups: &[Group]) -> Self {
        let shares = groups.iter().flat_map(|group| {
            (0..group.results.len()).map(|result| if result == 0 { group.size } else { 0 })
        });
        Self(shares.collect())
    }

    /// Moves on to the next spread, unless this is the last.
    pub fn advance(&mut self, groups: &[Group]) -> bool {
        let mut rest = &mut self.0[..];
        for group in groups {
            let shares;
            (shares, rest) = rest.split_at_mut(group.results.len());
            let first = shares.iter().position(|&share| share > 0).expect("no group is empty");
            let share = std::mem::take(&mut shares[first]);
            if first + 1 < shares.len() {
                shares[0] = share - 1;
                shares[first + 1] += 1;
                return true;
            }
            shares[0] = share;
        }
        false
    }

    /// The number of processes in each class.
    pub fn classes(&self, groups: &[Group]) -> Classes {
        let results = groups.iter().flat_map(|group| &group.results);
        let mut classes = Classes::new();
        for (&class, &size) in results.zip(&self.0).filter(|&(_, &size)| size > 0) {
            match classes.binary_search_by_key(&class, |&(class, _)| class) {
                Ok(position) => classes[position].1 += size,
                Err(position) => classes.insert(position, (class, size)),
            }
        }
        classes
    }
}
