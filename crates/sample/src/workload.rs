//! Seeded repositories the size of a large company's, for benchmarks.

use fastrand::Rng;
use whocan_core::Permission::{List, Protect, Publish, Read, Write};
use whocan_core::bundle::{BundleElement, BundleGroup, BundleUser};
use whocan_core::{Bundle, Kind, NamedEntry, Permissions};

use crate::element;

/// The sizes of a workload. Every draw is of a `u32`, so a 32-bit machine makes the same repository.
#[derive(Clone, Copy)]
pub struct Workload {
    pub elements: u32,
    pub users: u32,
    groups: u32,
    /// How many distinct ACLs; `None` gives every element its own.
    acls: Option<u32>,
}

pub const MEDIUM: Workload = Workload { elements: 100_000, users: 5_000, groups: 500, acls: Some(2_000) };
pub const LARGE: Workload = Workload { elements: 1_000_000, users: 50_000, groups: 5_000, acls: Some(20_000) };
pub const HOSTILE: Workload = Workload { acls: None, ..MEDIUM };

const SEED: u64 = 0x0057_686f_6361_6e00;
const TOP_GROUPS: u32 = 10;
const SUBGROUPS: u32 = 5;
const GROUPS_PER_USER: u32 = 3;
const SUBFOLDERS: u32 = 12;
const ELEMENTS_PER_FOLDER: u32 = 50;
pub const BROWSE: Permissions = Permissions::of(&[Read, List]);

pub const TOPICS: [&str; 16] = [
    "Audit",
    "Brand",
    "Budget",
    "Claims",
    "Customer",
    "Facilities",
    "Hiring",
    "Launch",
    "Logistics",
    "Partner",
    "Pricing",
    "Quality",
    "Research",
    "Safety",
    "Supplier",
    "Training",
];
const FORMS: [&str; 8] =
    ["brief.md", "contract.pdf", "figures.xlsx", "minutes.md", "plan.docx", "report.pdf", "review.docx", "slides.pptx"];

impl Workload {
    pub fn bundle(self) -> Bundle {
        let mut rng = Rng::with_seed(SEED);
        let mut bundle = Bundle::default();
        bundle.users = (0..self.users).map(|number| BundleUser::new(user_id(number))).collect();
        bundle.groups = self.nested_groups(&mut rng);
        bundle.elements = self.tree(&mut rng);
        bundle
    }

    /// A forest of teams, one in ten with a second parent, and `all-staff` beside it.
    fn nested_groups(self, rng: &mut Rng) -> Vec<BundleGroup> {
        let mut members = vec![Vec::new(); self.teams() as usize];
        for team in TOP_GROUPS..self.teams() {
            let second = (rng.u32(..10) == 0).then(|| rng.u32(..team));
            for parent in [(team - TOP_GROUPS) / SUBGROUPS].into_iter().chain(second) {
                members[parent as usize].push(format!("group:{}", team_id(team)));
            }
        }
        for user in 1..self.users {
            for _ in 0..GROUPS_PER_USER {
                members[rng.u32(..self.teams()) as usize].push(format!("user:{}", user_id(user)));
            }
        }
        let all_staff = (1..self.users).step_by(5).map(|user| format!("user:{}", user_id(user))).collect();
        let named = (0..).map(team_id).zip(members).chain([("all-staff".to_owned(), all_staff)]);
        named
            .map(|(id, members)| {
                let mut group = BundleGroup::new(id);
                group.members = Some(members);
                group
            })
            .collect()
    }

    pub fn teams(self) -> u32 {
        self.groups - 1
    }

    fn tree(self, rng: &mut Rng) -> Vec<BundleElement> {
        let mut elements = vec![
            element(Kind::ContentAdmin, "/", &[NamedEntry::allow("user:admin", Permissions::ALL)]),
            element(Kind::Folder, "/", &[NamedEntry::allow("group:everyone", BROWSE)]),
            element(Kind::Category, "/", &[]),
            element(Kind::Folder, "/Archive", &[NamedEntry::allow("group:all-staff", BROWSE)]),
        ];
        // Those and the archive's documents have five ACLs. Each of these makes three more: a folder's, the
        // copy that its documents take, which lacks LIST, and an archived document's, which has PUBLISH.
        let shared: Vec<_> = (0..self.acls.map_or(0, |acls| (acls - 5) / 3)).map(|_| self.acl(rng)).collect();
        let make = |rng: &mut Rng, kind, path: String, own: Option<&Vec<NamedEntry>>| match (self.acls, own) {
            (None, _) => element(kind, path, &self.acl(rng)),
            (_, Some(acl)) => element(kind, path, acl),
            (_, None) => BundleElement::new(kind, path),
        };

        let mut folders: Vec<String> = Vec::new();
        for number in 0..self.elements / ELEMENTS_PER_FOLDER {
            let parent = (number / SUBFOLDERS).checked_sub(1).map_or("", |parent| &folders[parent as usize]);
            let path = format!("{parent}/{} {number}", pick(rng, &TOPICS));
            let own = shared.get(number as usize);
            elements.push(make(rng, Kind::Folder, path.clone(), own));
            folders.push(path);
        }
        // One archived document in ten was moved there with its ACL, so a bulk edit meets many different ones.
        let mut moved = shared.iter().cycle().peekable();
        for number in 0..self.elements / 10 {
            let own = moved.next_if(|_| number.is_multiple_of(10));
            let path = document_path(rng, "/Archive", number);
            elements.push(make(rng, Kind::Document, path, own));
        }
        for number in elements.len() as u32..self.elements {
            let folder = pick(rng, &folders);
            let path = document_path(rng, folder, number);
            elements.push(make(rng, Kind::Document, path, None));
        }
        elements
    }

    /// Eight entries: six groups, one of them denied, and two users, of whom one is sometimes denied.
    fn acl(self, rng: &mut Rng) -> Vec<NamedEntry> {
        let mut teams = Vec::new();
        while teams.len() < 6 {
            // Low numbers are the big groups, which real ACLs name most often.
            let team = (0..3).fold(self.teams() - 1, |bound, _| rng.u32(..=bound));
            if !teams.contains(&team) {
                teams.push(team);
            }
        }
        let team = |position: usize| format!("group:{}", team_id(teams[position]));
        let user = rng.u32(1..self.users - 1);
        let [owner, exception] = [user, rng.u32(user + 1..self.users)].map(|user| format!("user:{}", user_id(user)));
        vec![
            NamedEntry::allow(if rng.u32(..5) == 0 { "group:all-staff".to_owned() } else { team(0) }, BROWSE),
            NamedEntry::allow(team(1), BROWSE),
            NamedEntry::allow(team(2), BROWSE | Write),
            NamedEntry::allow(team(3), BROWSE | Write),
            NamedEntry::allow(team(4), BROWSE | Publish),
            NamedEntry::deny(team(5), if rng.u32(..2) == 0 { Write.into() } else { BROWSE | Write }),
            NamedEntry::allow(owner, BROWSE | Write | Protect),
            if rng.u32(..4) == 0 { NamedEntry::deny(exception, BROWSE) } else { NamedEntry::allow(exception, BROWSE) },
        ]
    }
}

pub fn user_id(number: u32) -> String {
    if number == 0 { "admin".to_owned() } else { format!("user{number:05}") }
}

pub fn team_id(number: u32) -> String {
    format!("team{number:04}")
}

fn document_path(rng: &mut Rng, folder: &str, number: u32) -> String {
    format!("{folder}/{number:06} {} {}", pick(rng, &TOPICS), pick(rng, &FORMS))
}

pub fn pick<'a, T>(rng: &mut Rng, choices: &'a [T]) -> &'a T {
    &choices[rng.u32(..choices.len() as u32) as usize]
}
