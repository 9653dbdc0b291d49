//! Stable sorting that is quick to compile.
//!
//! Each use of the standard sorts compiles some 10 kB of code, and the engines would do so again for
//! each protocol type. Here short lists are sorted by insertion, and long ones share one such sort.

use std::cmp::Ordering;
use std::vec::IntoIter;

const LONGEST_SHORT_LIST: usize = 16;

/// In place of a slice's `sort` methods.
pub trait Order<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    /// As `sort`.
    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.len() > LONGEST_SHORT_LIST {
            let swaps = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
            return swaps.into_iter().enumerate().for_each(|(a, b)| self.swap(a, b));
        }
        for mut at in 1..self.len() {
            while at > 0 && compare(&self[at], &self[at - 1]).is_lt() {
                self.swap(at, at - 1);
                at -= 1;
            }
        }
    }
}

/// In place of the `sorted` methods of itertools.
pub trait Ordered: Iterator + Sized {
    /// As `sorted_by_key`.
    fn ordered_by_key<K: Ord>(self, key: impl Fn(&Self::Item) -> K) -> IntoIter<Self::Item> {
        let mut items: Vec<_> = self.collect();
        items.order_by_key(key);
        items.into_iter()
    }

    /// As `sorted`.
    fn ordered(self) -> IntoIter<Self::Item>
    where
        Self::Item: Ord,
    {
        let mut items: Vec<_> = self.collect();
        items.order();
        items.into_iter()
    }
}

impl<I: Iterator> Ordered for I {}

/// What to swap each position with, from the first to the last, in order to sort.
#[inline(never)]
fn swaps(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<_> = (0..len).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for position in 0..len {
        // An item from an earlier position has been swapped away since, perhaps several times.
        while sources[position] < position {
            sources[position] = sources[sources[position]];
        }
    }
    sources
}

#[test]
fn every_length_is_ordered_as_the_standard_stable_sort_orders_it() {
    let schedule = crate::engine::Schedule::seeded(1);
    let mut dice = crate::Dice::new(&schedule);
    for len in (0..200).chain([100_000]) {
        let mut ours: Vec<_> = (0..len).map(|tag| (dice.below(1 + len / 3), tag)).collect();
        let mut standard = ours.clone();
        ours.order_by_key(|it| it.0);
        standard.sort_by_key(|it| it.0);
        assert_eq!(ours, standard);
    }
}
