//! Who takes part in a run, and how they are wired together.

use itertools::Itertools;
use smallvec::SmallVec;

use crate::{Inputs, Links, Protocol};

/// What arrives at one process in one step, by link label.
pub type Inbox<'a, M> = SmallVec<[Option<&'a M>; 16]>;

/// The label that a receiver gives to a sender's link, as `wiring(n, receiver, sender)`.
pub type Wiring = fn(usize, usize, usize) -> usize;

/// The processes of one run. Elsewhere a process is a position among the correct or the faulty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cast<I> {
    /// The inputs of the correct processes.
    pub inputs: Vec<I>,
    /// Their indices, ascending.
    pub correct: Vec<usize>,
    /// The indices of the traitors, ascending.
    pub faulty: Vec<usize>,
    /// The numbers by which reports know the correct processes.
    pub labels: Vec<u64>,
}

impl<I: Clone + 'static> Cast<I> {
    /// The correct processes take the indices that the traitors leave.
    pub fn new<P: Protocol<Input = I>>(inputs: Vec<I>, faulty: Vec<usize>) -> Self {
        let indices = 0..inputs.len() + faulty.len();
        let correct: Vec<_> = indices.filter(|index| !faulty.contains(index)).collect();
        let label = |(input, &index)| P::id(input).unwrap_or(index as u64);
        let labels = inputs.iter().zip(&correct).map(label).collect();
        Self { inputs, correct, faulty, labels }
    }

    /// Every cast with `faulty` traitors. Where links are anonymous, the traitors come last, and
    /// with `up_to_order` so does only one ordering of each multiset of inputs.
    pub fn all<P: Protocol<Input = I>>(
        protocol: &P,
        n: usize,
        faulty: usize,
        up_to_order: bool,
    ) -> impl Iterator<Item = Self> + use<P, I> {
        let correct = n - faulty;
        let anonymous = protocol.links() != Links::Indexed;
        let inputs = protocol.inputs();
        let candidates = if anonymous { correct..n } else { 0..n };
        candidates.combinations(faulty).flat_map(move |traitors| {
            let vectors: Box<dyn Iterator<Item = Vec<I>>> = match inputs.clone() {
                Inputs::Fixed(inputs) => Box::new(std::iter::once(inputs[..correct].to_vec())),
                Inputs::AnyOf(values) if anonymous && up_to_order => {
                    Box::new(values.into_iter().combinations_with_replacement(correct))
                }
                Inputs::AnyOf(values) => {
                    Box::new(std::iter::repeat_n(values, correct).multi_cartesian_product())
                }
            };
            vectors.map(move |inputs| Self::new::<P>(inputs, traitors.clone()))
        })
    }

    /// The number of processes.
    pub fn n(&self) -> usize {
        self.correct.len() + self.faulty.len()
    }

    /// The link on which the correct process at `position` hears itself.
    pub fn own_link(&self, wiring: Wiring, position: usize) -> usize {
        wiring(self.n(), self.correct[position], self.correct[position])
    }

    /// What the correct process at `position` gets, given the broadcasts and each traitor's lie.
    pub fn inbox<'a, M>(
        &self,
        wiring: Wiring,
        position: usize,
        sent: &'a [Option<M>],
        lie: impl Fn(usize) -> Option<&'a M>,
    ) -> Inbox<'a, M> {
        let (n, receiver) = (self.n(), self.correct[position]);
        let mut inbox = SmallVec::from_elem(None, n);
        for (&sender, message) in self.correct.iter().zip(sent) {
            inbox[wiring(n, receiver, sender)] = message.as_ref();
        }
        for (traitor, &sender) in self.faulty.iter().enumerate() {
            inbox[wiring(n, receiver, sender)] = lie(traitor);
        }
        inbox
    }
}

impl Links {
    /// Anonymous links are rotated so that each process has labels of its own and, as in the
    /// paper's model, hears itself on the last.
    #[doc(hidden)]
    pub fn wiring(self) -> Wiring {
        match self {
            Self::Indexed => |_, _, sender| sender,
            Self::Anonymous | Self::Interchangeable => |n, receiver, sender| {
                if sender > receiver { sender - receiver - 1 } else { n + sender - receiver - 1 }
            },
        }
    }
}
