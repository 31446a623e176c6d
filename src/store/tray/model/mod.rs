//! A seeded model: three people stage, commit and undo, while answers are dropped, pages reloaded and the server restarted.
//!
//! Each has a real tray. What the model expects of it comes from comparing every cell of whole states.

mod desk;
mod server;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use whocan_core::wire::ChangeRequest;
use whocan_core::{Action, Edit, Revision};

use self::desk::{Desk, Intent, principal_of};
use self::server::{Cell, Server, changed};
use super::{Phase, Steps, Verdict};

const SEEDS: u64 = 60;
const EVENTS: usize = 250;

/// A way of doing without one of the tray's safeguards, to show that the model can tell.
#[derive(Clone, Copy, PartialEq)]
enum Shortcut {
    /// Steps count as staged on whatever is committed when the review opens.
    BaseTakenAtReview,
    /// A commit with no answer is taken to have failed.
    SilenceTakenForFailure,
    /// Discarded steps are restored by staging them again, which fails if any one of them does.
    RestoreByStaging,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Breach {
    OverwrittenUnseen,
    NotAsReviewed,
    FalseAlarm,
    AppliedTwice,
    WrongVerdict,
    StepLost,
    MeaningLost,
}

/// A request on its way, with what its sender was shown.
struct Parcel {
    desk: usize,
    request: ChangeRequest,
    intents: Vec<Intent>,
    reviewed: BTreeMap<Cell, Option<String>>,
    /// For each step, the cells that it changed in the review.
    by_step: Vec<BTreeSet<Cell>>,
}

struct Model {
    rng: Rng,
    shortcut: Option<Shortcut>,
    server: Server,
    desks: [Desk; 3],
    on_the_way: Vec<Parcel>,
    /// The last number given to an intent or a key.
    numbered: usize,
    applied: BTreeSet<usize>,
    /// The keys whose owners were told that nothing came of them.
    written_off: BTreeSet<String>,
    /// How often each situation of interest came about.
    met: BTreeMap<&'static str, usize>,
}

type Held = Result<(), Breach>;

fn require(holds: bool, breach: Breach) -> Held {
    holds.then_some(()).ok_or(breach)
}

impl Model {
    fn new(seed: u64, shortcut: Option<Shortcut>) -> Self {
        let server = Server::new();
        let desks = ["ada", "omar", "mia"].map(|id| Desk::new(&server, id));
        let (on_the_way, applied, written_off, met) = Default::default();
        Self { rng: Rng::with_seed(seed), shortcut, server, desks, on_the_way, numbered: 0, applied, written_off, met }
    }

    fn run(&mut self) -> Held {
        for _ in 0..EVENTS {
            let at = self.rng.usize(..self.desks.len());
            match self.rng.u8(..24) {
                0..5 => self.fill_in_form(at),
                5..9 => while self.desks[at].hear(&self.server) && self.rng.u8(..4) > 0 {},
                9..15 => self.review(at)?,
                15..20 => self.deliver()?,
                20 => self.discard_or_restore(at),
                21 => self.desks[at].reload(&self.server),
                22 => self.settle(at)?,
                _ => {
                    self.server.restart();
                    self.on_the_way.retain(|_| self.rng.bool());
                    self.desks.iter_mut().for_each(|desk| desk.tray.lose_answer());
                }
            }
            self.desks.iter().try_for_each(keeps_its_steps)?;
        }
        Ok(())
    }

    fn meet(&mut self, situation: &'static str) {
        *self.met.entry(situation).or_default() += 1;
    }

    /// Opens a form, or stages the one that is open. Most are staged at once.
    fn fill_in_form(&mut self, at: usize) {
        let desk = &mut self.desks[at];
        let Some(plan) = desk.plan(&self.server, desk.tray.actions()) else { return };
        if desk.form.is_none() {
            desk.tray.open_form("form".to_owned());
            desk.form = Some((desk.wish(plan.after(), &mut self.rng), desk.revision));
            if self.rng.u8(..3) == 0 {
                return;
            }
        }
        let (action, seen) = desk.form.take().unwrap();
        let about = principal_of(&action).and_then(|name| desk.copy.directory().resolve(name).ok());
        let is_possible =
            desk.plan(&self.server, &[desk.tray.actions(), std::slice::from_ref(&action)].concat()).is_some();
        if is_possible && desk.tray.stage(desk.intents.len(), &[action]).is_ok() {
            self.numbered += 1;
            desk.intents.push(Intent { number: self.numbered, seen, about });
        }
        desk.tray.close_form("form");
    }

    fn discard_or_restore(&mut self, at: usize) {
        let desk = &mut self.desks[at];
        if desk.discarded.is_empty() {
            if desk.tray.discard().is_ok() {
                desk.discarded = std::mem::take(&mut desk.intents);
            }
        } else if desk.tray.restore().is_ok() {
            desk.intents.splice(..0, desk.discarded.drain(..));
            if self.shortcut == Some(Shortcut::RestoreByStaging) && desk.check(&self.server).is_none() {
                desk.tray.stage(0, &[]).unwrap();
            }
        }
    }

    fn rework(&mut self, at: usize, steps: Steps) {
        let tray = &mut self.desks[at].tray;
        tray.begin_rework().unwrap();
        assert!(tray.end_rework(Some(steps)));
    }

    /// The cells that each step changes, by planning every beginning of the tray.
    fn cells_by_step(&self, desk: &Desk) -> Vec<BTreeSet<Cell>> {
        let after = |length| desk.plan(&self.server, &desk.tray.actions()[..length]).unwrap().after().clone();
        (0..desk.intents.len()).map(|step| changed(&after(step), &after(step + 1)).into_keys().collect()).collect()
    }

    /// Does the next thing that the review asks for: drops a step that fails, settles a collision, or commits.
    fn review(&mut self, at: usize) -> Held {
        let desk = &mut self.desks[at];
        match desk.tray.phase() {
            Phase::Editing if !desk.intents.is_empty() => {}
            Phase::OutcomeUnknown(_) => return self.settle(at),
            _ => return Ok(()),
        }
        let Some((plan, check)) = desk.check(&self.server) else {
            if desk.discarded.is_empty() && self.rng.bool() {
                self.discard_or_restore(at);
                self.discard_or_restore(at);
                self.meet("restored with a step that fails");
                return Ok(());
            }
            let mut steps = Steps::clone(desk.tray.steps());
            steps.remove(desk.intents.len() - 1);
            desk.intents.pop();
            self.rework(at, steps);
            return Ok(());
        };
        if !check.is_clear() && self.shortcut == Some(Shortcut::BaseTakenAtReview) {
            self.rework(at, check.overwriting(None));
            return self.review(at);
        }
        let by_step = self.cells_by_step(&self.desks[at]);
        let Some(collision) = check.collisions.first() else {
            let desk = &mut self.desks[at];
            self.numbered += 1;
            let request = desk.tray.begin_commit(&check, desk.revision, self.numbered.to_string()).unwrap();
            let (intents, reviewed) = (desk.intents.clone(), changed(&desk.copy, plan.after()));
            self.on_the_way.push(Parcel { desk: at, request, intents, reviewed, by_step });
            return Ok(());
        };

        let (desk, step) = (&mut self.desks[at], collision.step);
        let unseen = |cell| self.server.changes_to(cell, desk.intents[step].seen, desk.revision);
        let overwritten = BTreeSet::from_iter(by_step[step].iter().flat_map(unseen));
        let named = BTreeSet::from_iter(collision.rivals.iter().map(|rival| rival.revision));
        // The model has no cells for names, or for what is created or deleted.
        let is_beyond_cells = |&revision: &Revision| {
            let edits = &self.server.log[revision as usize - 1].edits;
            edits.iter().any(|edit| matches!(edit, Edit::Place(..) | Edit::Group(..) | Edit::MasterAcl(..)))
        };
        let deletes = matches!(desk.tray.actions()[step], Action::Undo { .. } | Action::Delete { .. });
        require(deletes || named.difference(&overwritten).all(is_beyond_cells), Breach::FalseAlarm)?;
        // A later step that changes the same cell answers for it.
        let is_final = |cell: &&Cell| !by_step[step + 1..].iter().any(|later| later.contains(cell));
        let is_named = by_step[step].iter().filter(is_final).flat_map(unseen).all(|revision| named.contains(&revision));
        require(!collision.overwrites || is_named, Breach::OverwrittenUnseen)?;
        if self.rng.bool() {
            desk.intents[step].seen = desk.revision;
            self.rework(at, check.overwriting(Some(step)));
            self.meet("overwritten by choice");
        } else {
            let seen = desk.intents[step].seen;
            let further = |place: usize| Intent { number: self.numbered + place, about: None, seen };
            desk.intents.splice(step..=step, (1..=collision.instead.len()).map(further));
            self.numbered += collision.instead.len();
            self.rework(at, check.keeping_theirs(Some(step)));
            self.meet(if collision.instead.is_empty() { "step dropped" } else { "step mended" });
        }
        Ok(())
    }

    /// A request reaches the server, however long ago it was sent. Its answer may be dropped.
    fn deliver(&mut self) -> Held {
        if self.on_the_way.is_empty() {
            return Ok(());
        }
        let Parcel { desk: at, request, intents, reviewed, by_step } =
            self.on_the_way.swap_remove(self.rng.usize(..self.on_the_way.len()));
        let (key, before) = (request.idempotency_key.clone().unwrap(), self.server.state().clone());
        if self.written_off.contains(&key) {
            self.meet("request arrived after it was settled");
        }
        let is_committed = self.server.commit(self.desks[at].user, &request);
        if is_committed {
            self.meet(if request.actions.iter().any(|action| matches!(action, Action::Undo { .. })) {
                "undone"
            } else {
                "committed"
            });
            require(intents.iter().all(|intent| self.applied.insert(intent.number)), Breach::AppliedTwice)?;
            let committed = changed(&before, self.server.state());
            require(committed == reviewed, Breach::NotAsReviewed)?;
            for (intent, cells) in intents.iter().zip(by_step) {
                let base = request.base_revision.unwrap();
                let is_unseen = |cell: &Cell| {
                    committed.contains_key(cell) && !self.server.changes_to(cell, intent.seen, base).is_empty()
                };
                require(!cells.iter().any(is_unseen), Breach::OverwrittenUnseen)?;
            }
            require(self.shortcut.is_some() || !self.written_off.contains(&key), Breach::WrongVerdict)?;
        }
        if *self.desks[at].tray.phase() == Phase::Committing(key) {
            if self.rng.u8(..3) == 0 {
                self.desks[at].tray.lose_answer();
            } else {
                return self.conclude(at, is_committed);
            }
        }
        Ok(())
    }

    fn settle(&mut self, at: usize) -> Held {
        let Phase::OutcomeUnknown(key) = self.desks[at].tray.phase().clone() else { return Ok(()) };
        let is_committed = self.shortcut != Some(Shortcut::SilenceTakenForFailure) && self.server.settle(&key);
        self.meet(if is_committed { "settled as committed" } else { "settled as not committed" });
        self.written_off.extend((!is_committed).then_some(key));
        self.conclude(at, is_committed)
    }

    fn conclude(&mut self, at: usize, is_committed: bool) -> Held {
        let desk = &mut self.desks[at];
        desk.tray.conclude(if is_committed { Verdict::Committed } else { Verdict::NotCommitted });
        let announced = if is_committed { std::mem::take(&mut desk.intents) } else { Vec::new() };
        require(announced.iter().all(|intent| self.applied.contains(&intent.number)), Breach::WrongVerdict)
    }
}

fn keeps_its_steps(desk: &Desk) -> Held {
    require(desk.tray.actions().len() == desk.intents.len(), Breach::StepLost)?;
    let is_still_about = |(action, intent): (&Action, &Intent)| {
        intent.about.is_none()
            || principal_of(action).and_then(|name| desk.copy.directory().resolve(name).ok()) == intent.about
    };
    require(desk.tray.actions().iter().zip(&desk.intents).all(is_still_about), Breach::MeaningLost)
}

#[test]
fn nothing_is_overwritten_unseen_applied_twice_or_lost() {
    let mut met = BTreeMap::<_, usize>::new();
    let first = std::env::var("PROPTEST_RNG_SEED").map_or(0, |seed| seed.parse::<u64>().unwrap().wrapping_mul(SEEDS));
    for seed in (0..SEEDS).map(|offset| first.wrapping_add(offset)) {
        let mut model = Model::new(seed, None);
        assert_eq!(model.run(), Ok(()), "seed {seed}");
        model.met.into_iter().for_each(|(situation, times)| *met.entry(situation).or_default() += times);
    }
    assert!(met.len() == 9 && met.values().all(|&times| times >= 5), "{met:?}");
}

#[test]
fn each_shortcut_breaks_the_promise_that_its_safeguard_keeps() {
    for (shortcut, breach) in [
        (Shortcut::BaseTakenAtReview, Breach::OverwrittenUnseen),
        (Shortcut::SilenceTakenForFailure, Breach::AppliedTwice),
        (Shortcut::RestoreByStaging, Breach::StepLost),
    ] {
        assert!((0..SEEDS).any(|seed| Model::new(seed, Some(shortcut)).run() == Err(breach)), "{breach:?}");
    }
}
