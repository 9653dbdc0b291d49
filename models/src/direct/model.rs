//! Which claims the direct model tests where, and which reductions it applies.

use std::sync::Arc;

use turncoat::engine::{ClaimSet, Defect};
use turncoat::{Links, Protocol};

use super::states::Global;
use crate::problem::{Action, Problem, Trace};

pub(super) struct Direct<P: Protocol> {
    pub problem: Arc<Problem<P>>,
    /// The claims and witnesses that are tested pair by pair in the last step, on states and on
    /// outputs.
    pub paired_states: ClaimSet,
    pub paired_outputs: ClaimSet,
    /// Those that need all the outputs at once.
    pub whole_outputs: ClaimSet,
    /// For each step, those that compare the states before it with the states after.
    pub across: Vec<ClaimSet>,
    /// For each step, those that are tested on each global state after it.
    pub on_global: Vec<ClaimSet>,
    /// Whether any reads how a faulty process ends.
    pub reads_faulty: bool,
    pub is_symmetric: bool,
    pub forgets: bool,
    pub merges: bool,
    pub links: Links,
}

impl<P: Protocol> Direct<P> {
    pub fn new(problem: &Arc<Problem<P>>) -> Self {
        let Problem { system, request, horizon, .. } = &**problem;
        let links = system.protocol.links();
        let is_symmetric = links == Links::Interchangeable
            && request.uses("symmetry")
            && system.model == Default::default();
        let watched = problem.claims | system.witnesses();
        let only_if = |is_on: bool, claims| if is_on { claims } else { ClaimSet::default() };
        let on_outputs =
            only_if(*horizon == system.protocol.steps(), watched & system.on_outputs());
        let due = |step| watched & system.due_after(step);
        let paired_states = only_if(request.uses("pairs"), due(*horizon) & system.pairwise());
        let paired_outputs =
            only_if(request.uses("pairs") || is_symmetric, on_outputs & system.pairwise());
        if is_symmetric || !((paired_states | paired_outputs) & problem.claims).is_empty() {
            problem.monitor.rests_on_promise.set();
        }
        let mut on_global: Vec<_> =
            (0..=*horizon).map(|step| due(step) - system.reading_before()).collect();
        on_global[*horizon] = on_global[*horizon] - paired_states;
        Self {
            problem: Arc::clone(problem),
            paired_states,
            paired_outputs,
            whole_outputs: on_outputs - paired_outputs,
            across: (0..=*horizon).map(|step| due(step) & system.reading_before()).collect(),
            on_global,
            reads_faulty: !(on_outputs & system.reading_faulty()).is_empty(),
            is_symmetric,
            forgets: request.uses("forget"),
            merges: request.uses("distinct-results"),
            // Labels mean nothing here, and with one labelling equal states have equal futures.
            links: if is_symmetric { Links::Indexed } else { links },
        }
    }

    /// Reports a step function that misbehaved at `position` in `step`, after `global` and the
    /// crashes `crashed_in`, and under `action`. The search must then stop.
    #[cold]
    pub fn report(
        &self,
        defect: Defect,
        (global, crashed_in): (&Global<P>, &[Option<usize>]),
        (step, position): (usize, usize),
        action: &Action<P::Message>,
    ) {
        let labels = &global.start().setup.labels;
        let mut trace = Trace::new(crashed_in);
        trace.tell(step, position, &action.lies, &action.lost);
        let scenario = global.scenario(&self.problem.system, (0..labels.len()).collect(), trace);
        self.problem.monitor.defect(defect.at(step, labels[position]), scenario);
    }
}
