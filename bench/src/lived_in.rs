//! The core's jobs on a repository that has been used for years, at two sizes.

use anyhow::{Context as _, Result, ensure};
use whocan_bench::workload;
use whocan_core::{Action, Actor, Body, Context, ElementId, ElementRef, Kind, Repository, Transition};
use whocan_files::{Destination, access_report};

use crate::cost::{Cost, Growth, cost};
use crate::scale;

pub fn run() -> Result<()> {
    let [small, large] = whocan_sample::LIVED_IN;
    Growth { small, large, most: 13.0 }.print_pair("The core's jobs", &[measure(small)?, measure(large)?]);
    Ok(())
}

fn check_in(document: ElementRef, comment: String) -> Action {
    let body = Body { digest: "0".repeat(64), size: 1, media_type: "text/plain".to_owned() };
    Action::CheckIn { document, body, comment }
}

fn after(repository: &Repository, actions: &[Action]) -> Result<Repository> {
    Ok(repository.plan(Context::new(Actor::Operator, 0), actions)?.after().clone())
}

fn snapshot(name: &str) -> Result<Vec<u8>> {
    eprintln!("Generating {name}");
    let mut repository = Repository::new();
    for mut chapter in whocan_sample::chapters(name).context("no such workload")? {
        chapter.actions.extend(chapter.uploads.into_iter().map(|it| check_in(it.path.as_str().into(), it.comment)));
        repository = after(&repository, &chapter.actions)?;
    }
    Ok(repository.to_bytes()?)
}

fn measure(name: &str) -> Result<Vec<Cost>> {
    let snapshot = snapshot(name)?;
    eprintln!("Measuring {name}");
    let (mut costs, repository) = (scale::jobs(&snapshot)?, &Repository::from_bytes(&snapshot)?);
    let documents = Vec::from_iter(repository.elements().filter(|&id| repository.kind(id) == Some(Kind::Document)));
    let document =
        *documents.iter().rfind(|&&id| !repository.details(id).versions.is_empty()).context("no versions")?;
    let delete = |element: ElementRef| Action::Delete { element };
    let (parent, name, email) = (Some("/Archive".into()), String::new(), String::new());
    let changes = [
        ("Check in a version", vec![check_in(document.into(), String::new())]),
        (
            "Create a document",
            vec![Action::Create { kind: Kind::Document, parent, name: "0 New".to_owned(), acl: None }],
        ),
        ("Create a user", vec![Action::CreateUser { id: "newcomer".to_owned(), name, email }]),
        (
            "Add a member",
            vec![Action::AddMember { group: "all-staff".to_owned(), member: "user:user00002".to_owned() }],
        ),
        ("Delete a document", vec![delete(document.into())]),
        ("Delete 1% of the documents", documents.iter().step_by(100).map(|&id| delete(id.into())).collect()),
        ("Delete a category", vec![delete("category:/Subject 7".into())]),
        ("Delete a user", vec![Action::DeletePrincipal { principal: "user:user00002".to_owned() }]),
    ];
    for (job, actions) in &changes {
        ensure!(!after(repository, actions)?.diff(repository).is_empty(), "`{job}` changes nothing");
        costs.push(cost(job, &[()], |()| after(repository, actions)));
    }

    let users = Vec::from_iter(workload::questions(repository, 20).into_iter().map(|(user, _)| user));
    let report = |user, element: Option<ElementId>| {
        access_report(Destination::StandardOutput, repository, user, element).count()
    };
    let joined = after(repository, &changes[3].1)?;
    let tell = |(): &()| {
        let transition = Transition::new(repository, &joined);
        Vec::from_iter(users.iter().map(|&user| transition.seen_by(user)))
    };
    costs.extend([
        cost("Report on one element", &[()], |()| report(None, Some(document))),
        cost("Report on one user", &users[..1], |&user| report(Some(user), None)),
        cost("Export everything", &[()], |()| repository.export().count()),
        cost("Redact a copy for one user", &users[..5], |&user| repository.sight(user).redacted()),
        cost("Tell 20 users of a new member", &[()], tell),
    ]);
    Ok(costs)
}
