//! Reviewing a request, and closing it: approved, declined or withdrawn.

use whocan_core::wire::{self, ChangeRequest, RequestReview, RequestState, Terms};
use whocan_core::wording::{count, list, quote};
use whocan_core::{Action, Ask, Code, Context, Desired, Error, ErrorKind, Impact, Pinned, Plan, Until, UserId, Way};

use super::{Desk, MOST_NAMED, check_remark};
use crate::answers::ImpactCounts;
use crate::failure::Result;
use crate::ledger::{Approving, Change, Job};
use crate::storage::requests::{Outcome, Person, Request, Wish};
use crate::workshop::heavy;

/// What approving a request on some terms comes to.
#[derive(Default)]
struct Grant {
    actions: Vec<Action>,
    job: Option<Job>,
    until: Option<Until>,
    ways: Vec<Way>,
}

impl Desk {
    /// The change that approves a request, for the one commit path. Committing it closes the request.
    pub async fn approval(&self, id: u64, terms: Terms) -> Result<Change> {
        let (request, approver) = self.find_to_decide(id, &terms.comment).await?;
        // A retry finds its request closed. The commit path knows whether it has a receipt or a refusal for it.
        let grant = match request.state_at(self.now) {
            RequestState::Waiting => {
                let seen = Self { head: self.base(terms.base_revision).await?, ..self.clone() };
                let (pinned, request, terms) = (self.pinned(&request).await?, request.clone(), terms.clone());
                heavy(move || seen.grant(&request, pinned, &terms).map_err(Into::into)).await?
            }
            _ => Grant::default(),
        };
        Ok(self.change(&request, approver, grant, terms))
    }

    /// Turns a request down.
    pub async fn decline(&self, id: u64, comment: String) -> Result<wire::Request> {
        let decider = Some(self.find_to_decide(id, &comment).await?.1);
        let outcome = Outcome { decider, comment, ..Outcome::of(RequestState::Declined, self.now) };
        Ok(self.tell(&self.ledger.close_request(id, outcome).await?))
    }

    /// Takes back one's own request.
    pub async fn withdraw(&self, id: u64) -> Result<wire::Request> {
        self.actor()?;
        if !self.has_made(&self.find(id).await?) {
            return Err(Error::new(ErrorKind::Security, "only its requester may withdraw a request").into());
        }
        Ok(self.tell(&self.ledger.close_request(id, Outcome::of(RequestState::Withdrawn, self.now)).await?))
    }

    async fn find_to_decide(&self, id: u64, comment: &str) -> Result<(Request, Person)> {
        let decider = self.actor()?;
        check_remark("a comment", comment)?;
        let request = self.find(id).await?;
        if self.has_made(&request) {
            let error = Error::new(ErrorKind::Security, "nobody decides their own request").coded(Code::OwnRequest);
            return Err(error.with_hint("someone else must decide it; you can withdraw it").into());
        }
        // Whoever has closed it may have given up the right by that, and must still be able to retry.
        if request.outcome.is_none() && !self.is_decider_of(&request) {
            let message = "only an administrator, or someone with PROTECT on all that it names, may decide a request";
            return Err(Error::new(ErrorKind::Security, message).into());
        }
        Ok((request, decider))
    }

    /// For a reader who may decide it. A review changes nothing, so it is the same for their read-only token.
    pub(super) async fn review(
        &self,
        request: &Request,
        pinned: Option<Pinned>,
        terms: Terms,
    ) -> Result<RequestReview> {
        let mut review = RequestReview::default();
        review.revision = self.head.revision;
        let Some(reader) = self.authority.user() else { return Ok(review) };
        let desk = Self { authority: reader.into(), ..self.clone() };
        match desk.fill(&mut review, reader, request, pinned, terms).await {
            Err(failure) if failure.0.status >= 500 => return Err(failure),
            outcome => review.obstacle = outcome.err().map(|failure| *failure.0),
        }
        Ok(review)
    }

    async fn fill(
        self,
        review: &mut RequestReview,
        reader: UserId,
        request: &Request,
        pinned: Option<Pinned>,
        terms: Terms,
    ) -> Result<()> {
        let (desk, copy, asked) = (self.clone(), request.clone(), terms.clone());
        let mut grant = heavy(move || Ok(desk.grant(&copy, pinned, &asked)?)).await?;
        (review.ways, review.actions) = (std::mem::take(&mut grant.ways), grant.actions.clone());
        let change = self.change(request, Person::of(self.repository(), reader), grant, terms);
        let plan = self.ledger.preview(change, self.head.clone()).await?;
        (review.steps, review.warnings) = (plan.steps().to_vec(), plan.warnings().to_vec());
        (review.impact, review.gainers, review.edits) = heavy(move || {
            let impact = plan.is_inspectable_by(reader.into()).then(|| plan.impact());
            let gainers = impact.iter().flat_map(Impact::gainers).take(MOST_NAMED);
            let gainers = gainers.map(|&user| plan.after().directory().id_of(user).to_owned()).collect();
            let edits = if plan.before().is_administrator(reader) { edits_in_words(&plan) } else { Vec::new() };
            Ok((impact.map(|impact| ImpactCounts::from(&impact).lines().cloned().collect()), gainers, edits))
        })
        .await?;
        Ok(())
    }

    fn change(&self, request: &Request, approver: Person, grant: Grant, terms: Terms) -> Change {
        let (Grant { actions, job, until, .. }, comment) = (grant, terms.comment.clone());
        let reason = Some(&request.particulars.reason).filter(|reason| !reason.trim().is_empty()).unwrap_or(&comment);
        // The actions name things as they are called on that revision, so a later one must plan them alike.
        let base_revision = terms.base_revision.or(Some(self.head.revision));
        let change = ChangeRequest { actions, reason: reason.clone(), base_revision, idempotency_key: None };
        let outcome =
            Outcome { decider: Some(approver), comment, until, ..Outcome::of(RequestState::Approved, self.now) };
        let approves = Some(Approving { request: request.id, requester: request.requester(), terms, outcome });
        Change { at: self.now, job, approves, ..Change::new(self.authority, change) }
    }

    fn grant(&self, request: &Request, pinned: Option<Pinned>, terms: &Terms) -> Result<Grant, Error> {
        let limit = self.limit(terms)?;
        let wish = &request.particulars.wish;
        if let Wish::Access { ask, .. } = wish {
            return self.grant_access(request, ask, terms.way.as_deref(), limit);
        }
        if terms.way.is_some() {
            return Err(Error::invalid("only access that was asked for has ways to grant it").at("way"));
        }
        let actions = pinned.map_or(Ok(Vec::new()), |pinned| pinned.actions_in(self.repository()))?;
        match (wish, &actions[..]) {
            (Wish::Apply { .. }, _) if limit.is_some() => {
                Err(Error::invalid("a file is applied as it is written, so it cannot be shortened"))
            }
            (&Wish::Apply { prune }, [Action::Import { bundle, .. }]) => {
                Ok(Grant { job: Some(Job::Apply(Desired::new(bundle.clone()).pruning(prune))), ..Grant::default() })
            }
            _ => {
                let actions = Action::as_approved(&actions, self.now - request.made_at, limit);
                Ok(Grant { actions, until: limit, ..Grant::default() })
            }
        }
    }

    fn grant_access(
        &self,
        request: &Request,
        ask: &Ask,
        way: Option<&str>,
        limit: Option<Until>,
    ) -> Result<Grant, Error> {
        let Some(&element) = request.places.first().filter(|&&element| self.repository().contains(element)) else {
            let fate =
                if request.places.is_empty() { "did not exist when it was asked for" } else { "has been deleted" };
            let error = Error::conflict(format!("the element {} {fate}", quote(&ask.element.to_string())));
            return Err(error.with_hint("decline the request"));
        };
        let until = ask.until(self.now).into_iter().chain(limit).min();
        let context = Context::new(self.authority, self.now).approving(request.id, request.requester());
        let ways = self.repository().ways(context, element, ask.permissions, until)?;
        let Some(chosen) = ways.iter().find(|it| way.is_none_or(|key| it.key == key)) else {
            let error = Error::conflict(format!("{} is not a way to grant this", quote(way.unwrap_or_default())));
            return Err(error.with_hint(format!("the ways are {}", list(ways.iter().map(|way| quote(&way.key))))));
        };
        Ok(Grant { actions: chosen.actions.clone(), job: None, until, ways })
    }

    /// The latest that the approver lets the grant end.
    fn limit(&self, terms: &Terms) -> Result<Option<Until>, Error> {
        let after = |seconds: u64| match u32::try_from(seconds) {
            Ok(seconds @ 1..) => Ok(Until(self.now + i64::from(seconds))),
            _ => Err(Error::invalid(format!("a length is from 1 to {} seconds", u32::MAX)).at("seconds")),
        };
        if terms.until.is_some_and(|Until(end)| end <= self.now) {
            return Err(Error::invalid("that moment has passed").at("until"));
        }
        Ok(terms.seconds.map(after).transpose()?.into_iter().chain(terms.until).min())
    }
}

/// A step such as "Import 1 group" does not say who is put where.
fn edits_in_words(plan: &Plan) -> Vec<String> {
    let mut edits = plan.edits().iter();
    let named =
        Vec::from_iter(edits.by_ref().filter_map(|it| it.describe(plan.before(), plan.after())).take(MOST_NAMED));
    named.into_iter().chain((edits.len() > 0).then(|| format!("And {}", count(edits.len(), "more edit")))).collect()
}
