//! A workload after three years of use: versions, metadata, categories, guardrails and a long log.

use fastrand::Rng;
use whocan_core::Permission::{Read, Write};
use whocan_core::bundle::{BundleGroup, BundleUser};
use whocan_core::{AclEdit, Action, Bundle, ElementRef, Kind, Metadata, NamedEntry, NamedGuardrail, Rule, Selection};

use crate::workload::{BROWSE, TOPICS, Workload, pick, team_id, user_id};
use crate::{Chapter, DAY, Upload, element};

const SEED: u64 = 0x4c69_7665_6420_696e;
const AGE: i64 = 3 * 365 * DAY;

const GUARDRAILS: u32 = 200;
const AGENCIES: u32 = 20;
const BULK_EDITS: u32 = 40;

/// One document in so many has a type, values, a description, a category and up to four versions.
const WORKED_ON: usize = 5;
const DOCUMENTS_A_BATCH: usize = 2_000;
const ELEMENTS_PER_CATEGORY: u32 = 500;
const ELEMENTS_PER_COMMIT: u32 = 50;
const USERS_PER_CONTRACTOR: u32 = 50;

pub fn chapters(workload: Workload) -> Vec<Chapter> {
    let bundle = workload.bundle();
    let paths = |kind, step| {
        let all = bundle.elements.iter().filter(|element| element.kind == kind);
        all.step_by(step).map(|element| element.path.clone()).collect::<Vec<_>>()
    };
    // The first two are `/` and `/Archive`.
    let (folders, documents) = (paths(Kind::Folder, 1).split_off(2), paths(Kind::Document, WORKED_ON));
    let mut years = Years { workload, rng: Rng::with_seed(SEED) };

    let mut chapters = vec![Chapter::import(bundle, 0, "Load the content")];
    chapters.push(Chapter::import(years.order(&folders), 0, "Add categories, a type, contractors and guardrails"));
    chapters.extend(documents.chunks(DOCUMENTS_A_BATCH).map(|batch| years.cataloguing(batch)));
    let commits = workload.elements / ELEMENTS_PER_COMMIT;
    for number in 0..commits {
        let is_bulk = number.is_multiple_of(commits / BULK_EDITS);
        chapters.push(if is_bulk { bulk_edit(number / (commits / BULK_EDITS)) } else { years.routine(&documents) });
    }
    let count = chapters.len() as i64;
    for (chapter, left) in chapters.iter_mut().zip((1..=count).rev()) {
        chapter.seconds_ago = AGE * left / count;
    }
    chapters
}

struct Years {
    workload: Workload,
    rng: Rng,
}

impl Years {
    fn categories(&self) -> u32 {
        self.workload.elements / ELEMENTS_PER_CATEGORY
    }

    /// The guardrails are about contractors, whom no later commit names.
    fn order(&self, folders: &[String]) -> Bundle {
        let mut bundle = Bundle::default();
        let contractors = 0..self.workload.users / USERS_PER_CONTRACTOR;
        bundle.users = contractors.clone().map(|number| BundleUser::new(format!("contractor{number:04}"))).collect();
        let agency = |agency: u32| {
            let members = contractors.clone().filter(|number| number % AGENCIES == agency);
            let mut group = BundleGroup::new(format!("agency{agency:02}"));
            group.members = Some(members.map(|number| format!("user:contractor{number:04}")).collect());
            group
        };
        bundle.groups = (0..AGENCIES).map(agency).collect();
        let guardrail = |(number, folder): (u32, &String)| NamedGuardrail {
            name: format!("Keep contractors out {number}"),
            rule: Rule::Never,
            principal: format!("group:agency{:02}", number % AGENCIES),
            permissions: Read.into(),
            under: folder.as_str().into(),
        };
        bundle.guardrails = (0..GUARDRAILS).zip(folders).map(guardrail).collect();

        let staff = [NamedEntry::allow("group:all-staff", BROWSE)];
        let mut record = element(Kind::DocType, "/Record", &[NamedEntry::allow("group:all-staff", Read)]);
        let fields = Some(vec!["field:/Owner".into(), "field:/Reference".into()]);
        record.details = Some(Box::new(Metadata { fields, ..Metadata::default() }));
        bundle.elements =
            vec![element(Kind::Field, "/Owner", &staff), element(Kind::Field, "/Reference", &staff), record];
        let categories = (0..self.categories()).map(|number| format!("/Subject {number}"));
        bundle.elements.extend(categories.map(|path| element(Kind::Category, path, &staff)));
        bundle
    }

    fn cataloguing(&mut self, documents: &[String]) -> Chapter {
        let mut chapter = by_admin("Catalogue documents", Vec::new());
        for path in documents {
            let values = [("Owner", self.user()), ("Reference", format!("R-{:07}", self.rng.u32(..10_000_000)))];
            let set = Metadata {
                doc_type: Some(Some("doc-type:/Record".into())),
                values: values.map(|(field, value)| (field.to_owned(), value)).into(),
                ..self.description()
            };
            let category = ElementRef::Path(format!("category:/Subject {}", self.rng.u32(..self.categories())));
            chapter.actions.push(Action::Describe { element: path.as_str().into(), set });
            chapter.actions.push(Action::File { document: path.as_str().into(), category });
            for _ in 0..self.rng.u32(1..=4) {
                chapter.uploads.push(self.version(path));
            }
        }
        chapter
    }

    /// One of the small commits that most of a log is.
    fn routine(&mut self, documents: &[String]) -> Chapter {
        let (document, user) = (pick(&mut self.rng, documents).as_str(), format!("user:{}", self.user()));
        match self.rng.u32(..4) {
            0 => {
                let grant = AclEdit::Allow { principal: user, permissions: Read.into() };
                by_admin("Share a document", vec![Action::assign(document, grant)])
            }
            1 => {
                let group = team_id(self.rng.u32(..self.workload.teams()));
                by_admin("Join a team", vec![Action::AddMember { group, member: user }])
            }
            2 => by_admin("Describe it", vec![Action::Describe { element: document.into(), set: self.description() }]),
            _ => Chapter { uploads: vec![self.version(document)], ..by_admin("", Vec::new()) },
        }
    }

    fn user(&mut self) -> String {
        user_id(self.rng.u32(1..self.workload.users))
    }

    fn description(&mut self) -> Metadata {
        let [first, second] = [(); 2].map(|()| *pick(&mut self.rng, &TOPICS));
        Metadata { description: Some(format!("Kept by {first}, and reviewed by {second}.")), ..Metadata::default() }
    }

    /// Versions share a few bodies, so that the workload is mostly what is known about content.
    fn version(&mut self, path: &str) -> Upload {
        let topic = pick(&mut self.rng, &TOPICS);
        let (comment, content) = (format!("With notes from {topic}"), format!("{topic}\n").repeat(100).into_bytes());
        Upload { path: path.to_owned(), media_type: "text/plain".to_owned(), comment, content }
    }
}

/// A team is let into the archive, or now and then into everything, and the next bulk edit takes that back.
fn bulk_edit(number: u32) -> Chapter {
    let (principal, permissions) = (format!("group:{}", team_id(400 + number / 2)), Write.into());
    let top = if (number / 2).is_multiple_of(5) { "/" } else { "/Archive" };
    let (reason, edit) = match number % 2 {
        0 => ("Let a team in for a migration", AclEdit::Allow { principal, permissions }),
        _ => ("End the migration", AclEdit::Unset { principal, permissions }),
    };
    by_admin(reason, vec![Action::assign(Selection::subtree(top), edit)])
}

fn by_admin(reason: &str, actions: Vec<Action>) -> Chapter {
    Chapter {
        actor: Some("admin".to_owned()),
        seconds_ago: 0,
        reason: reason.to_owned(),
        actions,
        uploads: Vec::new(),
        approves: None,
    }
}
