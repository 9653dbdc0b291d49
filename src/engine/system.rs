//! A protocol at one size, together with its claims.

use super::{ClaimSet, guard};
use crate::error::resolve;
use crate::{Claim, Config, Error, Inputs, Plan, Protocol, Request};

/// A protocol that has been built from a valid configuration.
pub struct System<P: Protocol> {
    /// The configuration, with its names resolved.
    pub config: Config,
    /// The protocol.
    pub protocol: P,
    /// Its claims and witnesses. A [`ClaimSet`] holds positions in this list.
    pub claims: Vec<Claim<P>>,
}

/// One exhaustive search: an adversary, and the claims that it is used for.
pub struct Pass<P: Protocol> {
    /// What the adversary may do.
    pub description: String,
    /// Whether it stands for every behaviour.
    pub is_complete: bool,
    /// The claims to test.
    pub claims: ClaimSet,
    /// The last step to run.
    pub horizon: usize,
    /// Whether the adversary is meant for whole runs, so that its outputs are worth counting.
    pub plays_to_the_end: bool,
    /// The adversary's plans.
    pub plans: Box<dyn Iterator<Item = Plan<P>>>,
}

impl<P: Protocol> System<P> {
    /// Builds the protocol, and refuses a definition under which a claim would hold vacuously.
    pub fn new(config: &Config) -> Result<Self, Error> {
        guard::install_panic_hook();
        let config = config.resolve::<P>()?;
        let protocol = P::new(&config)?;
        let claims = protocol.claims();
        let refuse = |cause: String| Err(Error::new(format!("{}: {cause}", config.protocol)));
        if claims.len() > ClaimSet::CAPACITY {
            return refuse(format!("there are more than {} claims", ClaimSet::CAPACITY));
        }
        if protocol.steps() == 0 {
            return refuse("a run must have at least one step".into());
        }
        match protocol.inputs() {
            Inputs::AnyOf(values) if values.is_empty() => {
                return refuse("there are no inputs".into());
            }
            Inputs::Fixed(values) if values.len() < config.n => {
                return refuse("there are fewer fixed inputs than processes".into());
            }
            _ => {}
        }
        for (position, claim) in claims.iter().enumerate() {
            let id = claim.id;
            let earlier = claims[..position].iter().map(Claim::id);
            if earlier.chain(guard::FAULTS.map(|(id, _)| id)).any(|it| it.eq_ignore_ascii_case(id))
            {
                return refuse(format!("the claim id {id} is taken"));
            }
            if claim.state_rules.is_empty() && claim.output_rules.is_empty() {
                return refuse(format!("the claim {id} has no rule"));
            }
            let run = 1..=protocol.steps();
            let ranges = claim.state_rules.iter().map(|(steps, _)| steps);
            let mut ends = ranges.filter(|it| !it.is_empty()).flat_map(|it| [it.start(), it.end()]);
            if ends.any(|step| !run.contains(step)) {
                return refuse(format!("the claim {id} has a rule outside steps {run:?}"));
            }
        }
        Ok(Self { config, protocol, claims })
    }

    /// The claims with these ids, or all claims if there are no ids.
    pub fn select(&self, ids: &[String]) -> Result<ClaimSet, Error> {
        let all = self.matching(|claim| !claim.is_witness);
        let known = all.iter().map(|position| self.claims[position].id);
        let ids = ids.iter().map(|id| resolve("claim", id, known.clone()));
        let ids = ids.collect::<Result<Vec<_>, _>>()?;
        Ok(if ids.is_empty() { all } else { self.matching(|claim| ids.contains(&claim.id)) })
    }

    /// The `sometimes` claims.
    pub fn witnesses(&self) -> ClaimSet {
        self.matching(|claim| claim.is_witness)
    }

    /// The claims that may be tested on two processes at a time.
    pub fn pairwise(&self) -> ClaimSet {
        self.matching(|claim| claim.is_pairwise && !claim.reads_before)
    }

    /// The claims with a rule on outputs.
    pub fn on_outputs(&self) -> ClaimSet {
        self.matching(|claim| !claim.output_rules.is_empty())
    }

    /// The claims with a rule on the states after `step`.
    pub fn due_after(&self, step: usize) -> ClaimSet {
        self.matching(|claim| claim.state_rules.iter().any(|(steps, _)| steps.contains(&step)))
    }

    /// The claims that also read the states before a step.
    pub fn reading_before(&self) -> ClaimSet {
        self.matching(|claim| claim.reads_before)
    }

    /// The last step that any of `claims` looks at.
    pub fn horizon(&self, claims: ClaimSet) -> usize {
        if !(claims & self.on_outputs()).is_empty() {
            return self.protocol.steps();
        }
        let rules = claims.iter().flat_map(|position| &self.claims[position].state_rules);
        rules
            .filter(|(steps, _)| !steps.is_empty())
            .map(|(steps, _)| *steps.end())
            .fold(1, usize::max)
    }

    /// Refuses a number of traitors that leaves no correct process.
    pub fn check_faulty(&self, faulty: usize) -> Result<(), Error> {
        let n = self.config.n;
        if faulty < n {
            return Ok(());
        }
        Err(Error::new(format!("faulty is {faulty}, but must be less than n, which is {n}")))
    }

    /// Whether N, t and the number of traitors meet the protocol's condition.
    pub fn within_bound(&self, faulty: usize) -> bool {
        faulty <= self.config.t && self.protocol.within_bound()
    }

    /// The exhaustive searches that `claims` need.
    pub fn passes(&self, request: &Request, claims: ClaimSet) -> Result<Vec<Pass<P>>, Error> {
        let passes = self.protocol.adversaries(request)?.into_iter().map(|adversary| {
            let ids = adversary.claims.as_ref();
            let claims =
                claims & self.matching(|claim| ids.is_none_or(|ids| ids.contains(&claim.id)));
            Pass {
                description: adversary.description,
                is_complete: adversary.is_complete,
                claims,
                horizon: self.horizon(claims).min(adversary.last_step).max(1),
                plays_to_the_end: adversary.last_step == usize::MAX,
                plans: adversary.plans,
            }
        });
        Ok(passes.filter(|pass| !pass.claims.is_empty()).collect())
    }

    fn matching(&self, test: impl Fn(&Claim<P>) -> bool) -> ClaimSet {
        (0..self.claims.len()).filter(|&position| test(&self.claims[position])).collect()
    }
}
