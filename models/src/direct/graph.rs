//! The stateright [`Model`]. It knows no protocol, so that the checker is compiled only once.

use std::any::Any;

use std::sync::Arc;

use derive_where::derive_where;
use smallvec::SmallVec;
use stateright::{Checker, Model, Property};

/// For each process, a position among its effects.
pub(super) type Choices = SmallVec<[u32; 16]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// The starts that have not been handed out.
    Starts,
    /// The global state before step 1. Its data is a start.
    First,
    /// The global state that its choices make of its data, which is a step's successors.
    Global,
    /// Those successors, from its choices on.
    Successors,
}

/// A state of the model. Its kind and its digest identify it.
#[derive(Clone)]
#[derive_where(PartialEq, Hash)]
pub(super) struct Node {
    pub kind: Kind,
    pub digest: u64,
    #[derive_where(skip)]
    pub data: Arc<dyn Any + Send + Sync>,
    #[derive_where(skip)]
    pub choices: Choices,
}

pub(super) trait Expand: Send + Sync {
    fn expand(&self, node: &Node, successors: &mut Vec<Node>);

    fn has_open_claims(&self) -> bool;
}

struct Graph(Box<dyn Expand>);

/// Returns the number of distinct states.
pub(super) fn search(model: Box<dyn Expand>, threads: usize) -> u64 {
    Graph(model).checker().threads(threads).spawn_dfs().join().unique_state_count() as u64
}

impl Node {
    pub fn starts(batch: u64) -> Self {
        Self { kind: Kind::Starts, digest: batch, data: Arc::new(()), choices: Choices::new() }
    }

    pub fn data<T: Send + Sync + 'static>(&self) -> Arc<T> {
        Arc::clone(&self.data).downcast().expect("a node's kind says what its data is")
    }
}

impl Model for Graph {
    type State = Node;
    /// Finding the choices does all the work, so an action is simply the state that it leads to.
    type Action = Node;

    fn init_states(&self) -> Vec<Node> {
        vec![Node::starts(0)]
    }

    fn actions(&self, node: &Node, successors: &mut Vec<Node>) {
        self.0.expand(node, successors);
    }

    fn next_state(&self, _: &Node, successor: Node) -> Option<Node> {
        Some(successor)
    }

    /// Some claims read both ends of a step, and must do so before states merge. So the claims are
    /// tested during expansion, and stateright only needs to know when to stop.
    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("some claim is open", |graph: &Self, _| graph.0.has_open_claims())]
    }
}
