//! The direct model: a stateright [`Model`] with two states for each step.
//!
//! Nothing ties what the traitors tell one receiver to what they tell another. So a step is a
//! [`Menu`] of the results that each receiver can be given, and the next [`Table`] is any choice of
//! one result for each. Tables that lead to the same menu share all that follows.

mod last_step;
mod menu;
mod table;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use stateright::{Checker, Model, Property};
use turncoat::engine::{ClaimSet, Wiring};
use turncoat::{Links, Protocol};

use crate::check::Arena;
use menu::{Choices, Menu};
use table::Table;

/// The most successors of one state. Larger fans are unrolled in batches, to bound memory.
const BATCH: usize = 512;

/// Returns the number of distinct states.
pub(crate) fn search<P: Protocol>(arena: &Arc<Arena<P>>, threads: usize) -> u64 {
    Direct::new(arena).checker().threads(threads).spawn_dfs().join().unique_state_count() as u64
}

struct Direct<P: Protocol> {
    arena: Arc<Arena<P>>,
    /// The claims and the witnesses.
    watched: ClaimSet,
    /// The ids of the claims, for [`Protocol::forget`].
    ids: Vec<&'static str>,
    /// Those that are tested two processes at a time in the last step, on states and on outputs.
    paired_states: ClaimSet,
    paired_outputs: ClaimSet,
    /// For each step, those that compare the states before it with the states after.
    across: Vec<ClaimSet>,
    /// For each step, those that are tested on each table after it.
    on_table: Vec<ClaimSet>,
    is_symmetric: bool,
    forgets: bool,
    merges: bool,
    wiring: Wiring,
}

enum Node<P: Protocol> {
    /// The starts from this one on.
    Starts(usize),
    Table(Table<P>),
    /// The choices from this one on.
    Menu(Arc<Menu<P>>, Choices),
}

impl<P: Protocol> Direct<P> {
    fn new(arena: &Arc<Arena<P>>) -> Self {
        let (system, request) = (&arena.system, &arena.request);
        let links = system.protocol.links();
        let is_symmetric = links == Links::Interchangeable && request.uses("symmetry");
        let mut watched = arena.claims | system.witnesses();
        if is_symmetric {
            watched = watched - (system.on_outputs() - system.pairwise());
        }
        let paired =
            |is_on: bool| if is_on { watched & system.pairwise() } else { ClaimSet::default() };
        let paired_states = paired(request.uses("pairs")) & system.due_after(arena.horizon);
        let paired_outputs = paired(request.uses("pairs") || is_symmetric) & system.on_outputs();
        let due = |step| watched & system.due_after(step);
        let across = (0..=arena.horizon).map(|step| due(step) & system.reading_before()).collect();
        let mut on_table: Vec<_> =
            (0..=arena.horizon).map(|step| due(step) - system.reading_before()).collect();
        on_table[arena.horizon] = on_table[arena.horizon] - paired_states;
        Self {
            arena: Arc::clone(arena),
            watched,
            ids: arena.claims.iter().map(|position| system.claims[position].id()).collect(),
            paired_states,
            paired_outputs,
            across,
            on_table,
            is_symmetric,
            forgets: request.uses("forget"),
            merges: request.uses("distinct-results"),
            // Labels mean nothing here, and with one labelling equal states have equal futures.
            wiring: if is_symmetric { Links::Indexed } else { links }.wiring(),
        }
    }

    /// The claims on outputs that need whole tables after `step`.
    fn on_whole_outputs(&self, step: usize) -> ClaimSet {
        let system = &self.arena.system;
        let is_last = step == system.protocol.steps();
        if is_last {
            (self.watched & system.on_outputs()) - self.paired_outputs
        } else {
            ClaimSet::default()
        }
    }

    fn expand_menu(&self, menu: &Arc<Menu<P>>, first: &Choices, successors: &mut Vec<Node<P>>) {
        let is_last = menu.step == self.arena.horizon;
        if is_last && first.iter().all(|&choice| choice == 0) {
            self.judge_last_menu(menu);
        }
        let needs_tables =
            !is_last || !(self.on_table[menu.step] | self.on_whole_outputs(menu.step)).is_empty();
        if !needs_tables && self.across[menu.step].is_empty() {
            return;
        }
        let mut choices = first.clone();
        for _ in 0..BATCH {
            self.judge_across(menu, &choices);
            successors.extend(needs_tables.then(|| Node::Table(self.table(menu, &choices))));
            // A table with link labels is slow to build at large N.
            if !menu.advance(&mut choices) || (menu.holds_labels && self.arena.monitor.is_spent()) {
                return;
            }
        }
        // Depth-first search takes the last successor first, so the rest waits.
        successors.insert(0, Node::Menu(Arc::clone(menu), choices));
    }
}

impl<P: Protocol> Model for Direct<P> {
    type State = Node<P>;
    /// Finding the choices does all the work, so an action is simply the state that it leads to.
    type Action = Node<P>;

    fn init_states(&self) -> Vec<Node<P>> {
        (self.arena.starts() > 0).then_some(Node::Starts(0)).into_iter().collect()
    }

    fn actions(&self, node: &Node<P>, successors: &mut Vec<Node<P>>) {
        if !self.arena.monitor.may_expand() {
            return;
        }
        match node {
            Node::Starts(first) => {
                let end = self.arena.starts().min(first + BATCH);
                successors.extend((end < self.arena.starts()).then_some(Node::Starts(end)));
                successors
                    .extend((*first..end).rev().map(|start| Node::Table(Table::first(start))));
            }
            Node::Table(table) => {
                let menu = self.expand_table(table);
                successors.extend(menu.map(|menu| {
                    let first = menu.first_choices();
                    Node::Menu(Arc::new(menu), first)
                }));
            }
            Node::Menu(menu, first) => self.expand_menu(menu, first, successors),
        }
    }

    fn next_state(&self, _: &Node<P>, successor: Node<P>) -> Option<Node<P>> {
        Some(successor)
    }

    /// Some claims read both ends of a step, and must do so before states merge. So the claims are
    /// tested during expansion, and stateright only needs to know when to stop.
    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("some claim is open", |model: &Self, _| {
            model.arena.monitor.has_open_claims()
        })]
    }
}

impl<P: Protocol> Node<P> {
    fn identity(&self) -> (u8, u64, &[u32]) {
        match self {
            Self::Starts(first) => (0, *first as u64, &[]),
            Self::Table(table) => (1, table.digest, &[]),
            Self::Menu(menu, first) => (2, menu.digest, first),
        }
    }
}

impl<P: Protocol> Hash for Node<P> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().hash(hasher);
    }
}

impl<P: Protocol> PartialEq for Node<P> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl<P: Protocol> Clone for Node<P> {
    fn clone(&self) -> Self {
        match self {
            Self::Starts(first) => Self::Starts(*first),
            Self::Table(table) => Self::Table(table.clone()),
            Self::Menu(menu, first) => Self::Menu(Arc::clone(menu), first.clone()),
        }
    }
}

/// A 64-bit digest, by the hash function that stateright uses for its own fingerprints.
fn digest(value: impl Hash) -> u64 {
    const HASHER: ahash::RandomState = ahash::RandomState::with_seeds(1, 2, 3, 4);
    HASHER.hash_one(value)
}
