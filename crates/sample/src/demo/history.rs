//! Three months of changes to the demo. Each is reasonable by itself, and together they are the drift.

use whocan_core::Permission::{Protect, Read, Write};
use whocan_core::{AclEdit, Action, Kind, Permissions, Selection, Until, UserUpdate};

use super::{AUTHOR, BROWSE};
use crate::{Chapter, DAY, Upload};

const HOUSE_STYLE: &str = "/News/House style.md";
const DESK_GUIDE: &str = "/News/Politics/Desk guide.md";
pub const ELECTION_PLAN: &str = "/News/Politics/Election night plan.md";
const CORRECTIONS: &str = "/News/Corrections policy.md";
const ANNUAL_LEAVE: &str = "/People/Handbook/Annual leave.md";
const CHRISTMAS_ISSUE: &str = "/Magazines/Good Table/2026-12 December";

pub fn chapters() -> Vec<Chapter> {
    let mut chapters = [access(), membership(), writing()].concat();
    chapters.sort_by_key(|chapter| -chapter.seconds_ago);
    chapters
}

fn access() -> Vec<Chapter> {
    let deny_interns = AclEdit::Deny { principal: "group:interns".into(), permissions: Write.into() };
    let role = |principal: &str, role: &str| AclEdit::ApplyRole { principal: principal.into(), role: role.into() };
    let public = AclEdit::ApplyMasterAcl { name: "Public".into(), replace: false };
    let audit = AclEdit::Temporarily { edit: role("group:auditors", "Reviewer").into(), until: in_days(25) };
    let manuscript = "/Books/Fiction/The Salt Orchard/Manuscript";
    vec![
        by("margaret.osei", 86, "Interns may not edit political coverage during the election")
            .throughout("/News/Politics", deny_interns),
        by("francesca.bellini", 81, "The rebrand team needs to work on the brand files")
            .throughout("/Design/Brand", allow("group:rebrand-project", AUTHOR)),
        by("judith.ashworth", 77, "Victor runs the budget round this year")
            .throughout("/Finance/Budgets", allow("user:victor.hale", Protect)),
        by("ada", 72, "Legal hold for the Marlowe claim")
            .throughout("/Legal/Litigation", AclEdit::Restrict(Write | Protect)),
        by("georgia.pell", 64, "Anyone should be able to send out the press kit")
            .throughout("/Marketing/Press kit", public),
        by("eleanor.voss", 58, "Carla is copy-editing The Salt Orchard")
            .throughout(manuscript, role("user:carla", "Author")),
        by("emmanuel.kouassi", 51, "Share the agency cost sheet with marketing")
            .throughout("/Finance/Payroll", allow("group:marketing", BROWSE)),
        by("omar", 47, "Clear the permissions on templates that nobody uses")
            .throughout("/Design/Old templates", AclEdit::RemoveAcl),
        by("ada", 43, "Lock the succession papers until the board meets")
            .throughout("/People/Succession", AclEdit::SetAcl(Vec::new())),
        by("declan.byrne", 38, "Noor is helping to plan election night")
            .does(Action::assign(ELECTION_PLAN, allow("user:noor.rahman", Write)))
            .approving(1),
        by("omar", 30, "Let sales update the catalogue copy for spring")
            .throughout("/Books", role("group:sales", "Author")),
        by("mei", 24, "Zoë says that she cannot open the contributor guide")
            .does(Action::assign("/Magazines/Field Notes/Contributor guide.md", allow("user:zoe.lambert", Read))),
        by("judith.ashworth", 13, "Year-end audit")
            .does(Action::assign("/Finance", audit.clone()))
            .throughout("/Finance/Reports", audit),
    ]
}

fn membership() -> Vec<Chapter> {
    let join = |group: &str, user| Action::AddMember { group: group.into(), member: format!("user:{user}") };
    let leave = |group: &str, user| Action::RemoveMember { group: group.into(), member: format!("user:{user}") };
    let (id, name, email) = ("wren.halloway".into(), "Wren Halloway".into(), "wren.halloway@example.com".into());
    let cover =
        Action::AddMemberUntil { group: "publishers".into(), member: "user:naomi.feldman".into(), until: in_days(5) };
    let inactive = UserUpdate { active: Some(false), ..UserUpdate::default() };
    vec![
        by("omar", 68, "Wren joins the science desk")
            .does(Action::CreateUser { id, name, email })
            .does(join("science-desk", "wren.halloway"))
            .does(Action::SetAccountEnd { user: "wren.halloway".into(), until: Some(in_days(20)) }),
        by("omar", 41, "The rebrand has shipped")
            .does(leave("rebrand-project", "jasper.cole"))
            .does(leave("rebrand-project", "rowan.pike")),
        by("ada", 27, "Victor has left the company")
            .does(Action::UpdateUser { id: "victor.hale".into(), set: inactive }),
        by("omar", 20, "Daniel moves from the business desk to magazines")
            .does(leave("business-desk", "daniel.roth"))
            .does(join("magazine-writers", "daniel.roth")),
        by("ada", 6, "Naomi covers publishing over the holidays").does(cover),
    ]
}

fn writing() -> Vec<Chapter> {
    let publish = |document: &str, version| Action::Publish { document: document.into(), version };
    let create = |name: &str| Action::Create {
        kind: Kind::Document,
        parent: Some(CHRISTMAS_ISSUE.into()),
        name: name.into(),
        acl: None,
    };
    let style = "Write short sentences. Name your sources. Spell out numbers up to nine.";
    let guide = "Offer a right of reply before noon. Two sources for anything unattributed.";
    vec![
        by("naomi.feldman", 83, "Bring the newsroom's guides across")
            .checks_in(HOUSE_STYLE, "First version", style)
            .checks_in(CORRECTIONS, "First version", "Correct errors quickly, and say what was wrong.")
            .checks_in(DESK_GUIDE, "First version", guide),
        by("priya", 79, "The guides are approved")
            .does(publish(HOUSE_STYLE, 1))
            .does(publish(CORRECTIONS, 1))
            .does(publish(DESK_GUIDE, 1)),
        by("rosalind.tate", 55, "Next year's leave allowance").checks_in(
            ANNUAL_LEAVE,
            "Agreed with the union",
            "Everyone has 27 days a year, and may carry over five.",
        ),
        by("bernadette.quinn", 54, "Announce the leave allowance").does(publish(ANNUAL_LEAVE, 1)),
        by("edith.marsh", 22, "Settle how we write dates").checks_in(
            HOUSE_STYLE,
            "Add dates",
            &format!("{style}\n\nDates are written 4 May 2026."),
        ),
        by("priya", 17, "The new house style takes effect").does(publish(HOUSE_STYLE, 2)),
        by("harriet.finch", 9, "Late additions to the Christmas issue")
            .does(create("Gift guide.md"))
            .does(create("Leftovers special.md"))
            .checks_in(
                &format!("{CHRISTMAS_ISSUE}/Gift guide.md"),
                "Ready to go",
                "Twelve presents for people who cook.",
            ),
        by("tomas", 3, "Add the rules for polls").checks_in(
            DESK_GUIDE,
            "Polls",
            &format!("{guide}\n\nGive the sample size and dates of every poll."),
        ),
        by("fiona.galbraith", 1, "Updating the count times").does(Action::CheckOut { document: ELECTION_PLAN.into() }),
    ]
}

/// A chapter that does nothing yet. The time of day varies with the date, so that the log does not look mechanical.
fn by(actor: &str, days_ago: i64, reason: &str) -> Chapter {
    Chapter {
        actor: Some(actor.to_owned()),
        seconds_ago: days_ago * DAY + days_ago * 7919 % (DAY / 6),
        reason: reason.to_owned(),
        actions: Vec::new(),
        uploads: Vec::new(),
        approves: None,
    }
}

fn in_days(days: i64) -> Until {
    Until(days * DAY)
}

pub fn allow(principal: &str, permissions: impl Into<Permissions>) -> AclEdit {
    AclEdit::Allow { principal: principal.to_owned(), permissions: permissions.into() }
}

impl Chapter {
    fn does(mut self, action: Action) -> Self {
        self.actions.push(action);
        self
    }

    fn approving(self, request: u64) -> Self {
        Self { approves: Some(request), ..self }
    }

    fn throughout(self, top: &str, edit: AclEdit) -> Self {
        self.does(Action::assign(Selection::subtree(top), edit))
    }

    fn checks_in(mut self, path: &str, comment: &str, text: &str) -> Self {
        let title = path.rsplit('/').next().unwrap_or(path).trim_end_matches(".md");
        self.uploads.push(Upload {
            path: path.to_owned(),
            media_type: "text/markdown".to_owned(),
            comment: comment.to_owned(),
            content: format!("# {title}\n\n{text}\n").into_bytes(),
        });
        self
    }
}
