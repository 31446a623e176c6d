//! What reviewers do: deciding lines, and passing an item on.

use std::collections::BTreeSet;
use std::sync::Arc;

use whocan_core::wire::reviews::{Deciding, Passing, ReviewItem, Verdict};
use whocan_core::wording::quote;
use whocan_core::{Capability, Error, ErrorKind, UserId, fold};

use super::sheet::Page;
use super::{Case, Clerk, no_review};
use crate::failure::{Failure, Result};
use crate::ledger::Turn;
use crate::requests::check_remark;
use crate::storage::requests::Person;
use crate::storage::reviews::{self, Act, Deed};

/// How often one reviewer may decide each line of an item, on average. Every act is kept, so there must be an end to them.
const CHANGES_OF_MIND: usize = 20;

impl Clerk {
    /// Decides some lines of an item. What already stands as it says is left alone, so a retry changes nothing.
    pub async fn decide(&self, id: u64, key: &str, deciding: Deciding) -> Result<ReviewItem> {
        let until = deciding.until.map(|until| until.0);
        if until.is_some() && deciding.verdict != Some(Verdict::Remove) {
            return Err(Error::invalid("only a removal has a date").at("until").into());
        }
        if until.is_some_and(|until| until <= self.now) {
            return Err(Error::invalid("that moment has passed").at("until").into());
        }
        if deciding.people.is_empty() && !deciding.rest {
            return Err(Error::invalid("name some people, or set `rest`").at("people").into());
        }
        let comment = deciding.comment.clone();
        let deed = move |case: &Case, item: usize, me: UserId| {
            let people = affected(case, item, me, &deciding)?;
            Ok((!people.is_empty()).then_some(Deed::Decide { people, verdict: deciding.verdict, until }))
        };
        let (case, item) = self.act(id, key, comment, deed).await?;
        Ok(self.tell_item(&case, item, None))
    }

    /// Makes someone else the item's one reviewer. What has been decided in it stands.
    pub async fn pass(&self, id: u64, key: &str, Passing { to, comment, .. }: Passing) -> Result<()> {
        let me = self.actor(Capability::Change)?.number;
        // Whoever has passed it on no longer sees it, and must still be able to retry.
        let dossier = self.case(id).await?.dossier;
        let last = key.parse().ok().and_then(|topic| dossier.sheet.page(dossier.docket.covering(topic)?).passing());
        let to = self.colleague(&to)?;
        if last.is_some_and(|(act, them)| (act.by.number, them.number) == (me, to.number)) {
            return Ok(());
        }
        let deed = move |case: &Case, item: usize, _| {
            if case.rota.all_but(to.number, item).lines == 0 {
                let message =
                    format!("this item is only about {}, and nobody confirms their own access", quote(&to.id));
                return Err(Error::conflict(message));
            }
            Ok((case.rota.reviewers(item) != [to.number]).then_some(Deed::Pass { to }))
        };
        self.act(id, key, comment, deed).await.map(drop)
    }

    /// The active user with this id or email address. It suggests no other, since the asker may not know the directory.
    fn colleague(&self, name: &str) -> Result<Person, Error> {
        let (directory, name) = (self.repository().directory(), name.trim());
        let mut by_email =
            directory.users().filter(|(_, it)| it.active && !name.is_empty() && fold(&it.email) == fold(name));
        let only = by_email.next().filter(|_| by_email.next().is_none()).map(|(user, _)| user);
        let user = directory.find_user(name).filter(|&user| directory.is_active(user)).or(only);
        let unknown =
            || Error::invalid(format!("{} is not the id or the email address of one active user", quote(name)));
        Ok(Person::of(self.repository(), user.ok_or_else(|| unknown().at("to"))?))
    }

    /// Stores what `deed` gives, which is asked with the write lock held and so sees every colleague's act.
    async fn act(
        &self,
        id: u64,
        key: &str,
        comment: String,
        deed: impl FnOnce(&Case, usize, UserId) -> Result<Option<Deed>, Error> + Send + 'static,
    ) -> Result<(Case, usize)> {
        let by = self.actor(Capability::Change)?;
        check_remark("a comment", &comment)?;
        let (seen, clerk, key) = (self.case(id).await?, self.clone(), key.to_owned());
        self.item(&seen, &key)?;
        let act = async move |mut turn: Turn| {
            let clerk = Self { head: turn.head.clone(), ..clerk };
            let mut review = reviews::find(&mut turn.db, id).await?.ok_or_else(|| no_review(id))?;
            let case = clerk.case_of(Arc::new(seen.dossier.caught_up(&mut turn.db, review.clone()).await?)).await?;
            let item = clerk.item(&case, &key)?;
            review.require_open()?;
            if !case.rota.may_decide(by.number, item) {
                return Err(
                    Error::new(ErrorKind::Security, "only its reviewers and administrators decide an item").into()
                );
            }
            let Some(deed) = deed(&case, item, by.number)? else { return Ok((case, item)) };
            admit(case.dossier.sheet.page(item), case.rota.whole(item).lines, by.number)?;
            let act = Act { item: case.dossier.topic(item), by, at: clerk.now, comment, deed };
            reviews::add_act(&mut turn.db, &mut review, &act).await?;
            if let Deed::Pass { to } = &act.deed {
                review.tell_of_passing(&mut turn.db, &act, to.number).await?;
            }
            let dossier = Arc::new(case.dossier.caught_up(&mut turn.db, review).await?);
            turn.db.commit().await?;
            Ok((Case { rota: case.rota.on(&dossier), dossier }, item))
        };
        self.ledger.in_turn(act).await
    }
}

/// Those whose lines a decision changes.
fn affected(case: &Case, item: usize, me: UserId, deciding: &Deciding) -> Result<Vec<UserId>, Error> {
    let (docket, page) = (&case.dossier.docket, case.dossier.sheet.page(item));
    let said = (deciding.verdict, deciding.until.map(|until| until.0));
    let mut people = BTreeSet::new();
    for &user in &deciding.people {
        if user == me {
            return Err(Error::new(ErrorKind::Security, "nobody confirms their own access"));
        }
        if !docket.has_line(item, user) {
            return Err(Error::invalid(format!("the item has no line to decide for user {user}")).at("people"));
        }
        let Some(standing) = page.decisions.get(&user) else {
            people.extend(deciding.verdict.map(|_| user));
            continue;
        };
        let (is_mine, agrees) = (standing.act.by.number == me, (Some(standing.verdict), standing.until) == said);
        if !is_mine && !agrees && standing.number > deciding.version {
            let [by, who] = [&standing.act.by.id, docket.state().directory().id_of(user)].map(quote);
            return Err(Error::conflict(format!("{by} has decided otherwise on {who} since you looked"))
                .with_hint("look at their decision, and send yours again to overrule it"));
        }
        let adds_nothing = standing.act.comment == deciding.comment || !is_mine && deciding.comment.is_empty();
        people.extend((!agrees || !adds_nothing).then_some(user));
    }
    if deciding.rest && deciding.verdict.is_some() {
        people.extend(docket.people(item).into_iter().filter(|user| *user != me && !page.decisions.contains_key(user)));
    }
    Ok(Vec::from_iter(people))
}

fn admit(page: &Page, lines: usize, me: UserId) -> Result<()> {
    let size = |act: &Act| if let Deed::Decide { people, .. } = &act.deed { people.len() } else { 1 };
    let done: usize = page.acts.iter().filter(|(_, act)| act.by.number == me).map(|(_, act)| size(act)).sum();
    if done < CHANGES_OF_MIND * lines.max(5) {
        return Ok(());
    }
    let error = Error::invalid(format!("you have decided this item {CHANGES_OF_MIND} times over, which is the limit"));
    Err(Failure::with_status(429, error.with_hint("ask an administrator to decide it")))
}
