//! All that is fixed during one adversary's search.

use std::sync::Arc;

use turncoat::engine::{Cast, ClaimSet, Pass, System};
use turncoat::{Delivery, Error, Inputs, Links, Plan, Protocol, Request, Scenario};
use turncoat_harness::{Query, Watch};

use super::monitor::{Findings, Monitor};

/// Beyond this, listing every vector of outputs costs more than the search.
const LARGEST_N_WITH_OUTCOMES: usize = 5;

/// A step, a receiver, and what each traitor sends it.
pub(crate) type Told<'a, M> = (usize, usize, &'a [Option<M>]);

pub(crate) struct Arena<P: Protocol> {
    pub system: Arc<System<P>>,
    pub request: Request,
    pub claims: ClaimSet,
    pub horizon: usize,
    pub counts_outcomes: bool,
    pub monitor: Monitor<P>,
    casts: Vec<Cast<P::Input>>,
    plans: Vec<Plan<P>>,
}

impl<P: Protocol> Arena<P> {
    pub(super) fn new(
        system: &Arc<System<P>>,
        pass: Pass<P>,
        request: &Request,
        query: &Query,
        watch: &Arc<Watch>,
        findings: Findings<P>,
    ) -> Result<Self, Error> {
        let (protocol, n) = (&system.protocol, system.config.n);
        // With anonymous links no process knows its place, so reordering the inputs only
        // reorders the run.
        let up_to_order = request.uses("symmetry");
        let skips_orders = up_to_order
            && protocol.links() != Links::Indexed
            && matches!(protocol.inputs(), Inputs::AnyOf(_));
        let is_needed = !(pass.claims - findings.ledger.broken()).is_empty();
        let may_go_on = || is_needed && !watch.is_spent();
        let casts = Cast::all(protocol, n, request.faulty, up_to_order)
            .take_while(|_| may_go_on())
            .collect();
        let plans: Vec<_> = pass.plans.take_while(|_| may_go_on()).collect();
        if plans.is_empty() && may_go_on() {
            return Err(Error::new(format!("the adversary has no plan: {}", pass.description)));
        }
        Ok(Self {
            system: Arc::clone(system),
            request: request.clone(),
            claims: pass.claims,
            horizon: pass.horizon,
            counts_outcomes: n <= LARGEST_N_WITH_OUTCOMES
                && pass.plays_to_the_end
                && pass.horizon == protocol.steps()
                && !skips_orders,
            monitor: Monitor::new(system, pass.claims, query, watch, findings),
            casts,
            plans,
        })
    }

    /// The number of ways to begin: a cast and a plan.
    pub fn starts(&self) -> usize {
        self.casts.len() * self.plans.len()
    }

    pub fn cast(&self, start: usize) -> &Cast<P::Input> {
        &self.casts[start / self.plans.len()]
    }

    pub fn plan(&self, start: usize) -> &Plan<P> {
        &self.plans[start % self.plans.len()]
    }

    /// The scenario in which each `(step, receiver, move)` is made.
    pub fn scenario<'a>(
        &self,
        start: usize,
        moves: impl IntoIterator<Item = Told<'a, P::Message>>,
    ) -> Scenario<P> {
        let deliveries = moves.into_iter().flat_map(|(step, to, lies)| {
            let lies = lies.iter().take(self.request.faulty).enumerate();
            lies.filter_map(move |(from, lie)| Some(Delivery::new(step, from, to, lie.clone()?)))
        });
        Scenario::from_cast(&self.system.config, self.cast(start), deliveries.collect())
    }
}
