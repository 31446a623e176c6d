//! Making the repository match a bundle that is kept elsewhere: an import that makes no document, and may prune.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{LoggedContext, Plan, Planner, Planning, Preview, Rejection};
use crate::wording::quote;
use crate::{Action, Bundle, Capability, Commit, ElementRef, Error, ErrorKind, Kind, Repository};

/// The access model that a repository is to have.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Desired {
    /// What it is to have.
    pub bundle: Arc<Bundle>,
    /// Whether the users, groups, entries and rules that the bundle lacks are removed. No element is ever deleted.
    pub prune: bool,
}

impl Desired {
    /// What the bundle says, and whatever else the repository has.
    pub fn new(bundle: impl Into<Arc<Bundle>>) -> Self {
        Self { bundle: bundle.into(), prune: false }
    }

    /// The same, with or without what the bundle lacks.
    pub fn pruning(self, prune: bool) -> Self {
        Self { prune, ..self }
    }
}

impl Repository {
    /// Plans the change that gives the desired access model. It needs the right to import, and creates no document.
    ///
    /// `since` is as for [`Repository::plan_previewed`]: the commits that an earlier plan of it did not see.
    pub fn plan_apply(&self, context: LoggedContext, desired: &Desired, since: &[Commit]) -> Result<Plan, Rejection> {
        self.unless_overtaken(context, since, |state, context| state.preview_apply(context, desired)?.into_plan())
    }

    /// As [`Repository::plan_apply`], but a change that breaks a guardrail or needs approval is shown instead of refused.
    pub fn preview_apply(&self, context: LoggedContext, desired: &Desired) -> Result<Preview, Error> {
        self.after_endings(context, &|state| {
            let mut planner = Planner::new(state, context);
            planner.bring_about(desired)?;
            Planning::new(planner, &[]).finish()
        })
    }
}

impl Planner<'_> {
    fn bring_about(&mut self, Desired { bundle, prune }: &Desired) -> Result<(), Error> {
        self.sight.require_to(Capability::Configure)?;
        let import = Action::Import { bundle: self.without_missing_documents(bundle), create_principals: false };
        let mut steps = vec![self.take_step(&import)?];
        if self.before.diff(&self.draft).is_empty() {
            steps.clear();
        }
        if *prune {
            steps.extend(self.prune(bundle)?);
        }
        self.notes.headline = (!steps.is_empty()).then(|| steps.join(". "));
        self.notes.steps = steps;
        Ok(())
    }

    /// The bundle less the documents that do not exist, and less what names them. It warns of each.
    fn without_missing_documents(&mut self, bundle: &Arc<Bundle>) -> Arc<Bundle> {
        let (repository, warnings) = (self.before, &mut self.notes.warnings);
        // By path in the file: how the repository spells it, which is `None` if it has no such document.
        let mut unlike: FxHashMap<&str, Option<String>> = FxHashMap::default();
        for element in bundle.elements.iter().filter(|element| element.kind == Kind::Document) {
            match repository.resolve(&ElementRef::Path(format!("document:{}", element.path))) {
                Ok(id) => {
                    let path = Some(repository.path(id)).filter(|path| *path != element.path);
                    unlike.extend(path.map(|path| (&*element.path, Some(path))));
                }
                Err(error) if error.kind == ErrorKind::NotFound => {
                    warnings.push(format!("there is no document {}, so it is passed over", quote(&element.path)));
                    unlike.insert(&element.path, None);
                }
                // The import says what is wrong with the path.
                Err(_) => {}
            }
        }
        if unlike.is_empty() {
            return bundle.clone();
        }
        let mut keeps = |what: &str, reference: &ElementRef| {
            let text = reference.to_string();
            let is_missing = unlike.get(text.strip_prefix("document:").unwrap_or(&text)) == Some(&None);
            warnings.extend(is_missing.then(|| format!("{what} is passed over with {}", quote(&text))));
            !is_missing
        };
        let mut rest = Bundle::clone(bundle);
        rest.guardrails.retain(|rule| keeps(&format!("the guardrail {}", quote(&rule.name)), &rule.under));
        rest.approval_rules.retain(|rule| keeps(&format!("the approval rule {}", quote(&rule.name)), &rule.under));
        for accepted in &mut rest.accepted_findings {
            accepted.elements.retain(|element| keeps("an accepted finding", element));
        }
        rest.elements.retain_mut(|element| {
            if let Some(details) = &mut element.details {
                let what = || format!("the layout of {}", quote(&element.path));
                details.layout.take_if(|layout| layout.as_ref().is_some_and(|layout| !keeps(&what(), layout)));
            }
            match unlike.get(&*element.path).filter(|_| element.kind == Kind::Document) {
                Some(spelling) => spelling.as_ref().map(|path| element.path.clone_from(path)).is_some(),
                None => true,
            }
        });
        Arc::new(rest)
    }
}
