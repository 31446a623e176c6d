//! A directory's expiry as the end of an account, and the ends that were set here. Time is counted in days.

use serde_json::{Value, json};
use whocan_core::time::rfc3339;
use whocan_core::{Action, Actor, Bundle, Context, Repository};
use whocan_files::Choices;

use crate::{assert_says, ldif, read_choosing, roll};

const DAY: i64 = 86_400;

#[derive(Default)]
struct Company {
    state: Repository,
    day: i64,
}

impl Company {
    fn wait_until(&mut self, day: i64) {
        (self.state, self.day) = (self.state.at(day * DAY), day);
    }

    fn commit(&mut self, action: Action) {
        let plan = self.state.plan(Context::new(Actor::Operator, self.day * DAY), &[action]).unwrap();
        self.state = Repository::from_bytes(&plan.after().to_bytes().unwrap()).unwrap();
    }

    fn by_hand(&mut self, action: Value) {
        self.commit(serde_json::from_value(action).unwrap());
    }

    fn end_account(&mut self, day: i64) {
        self.by_hand(json!({"set_account_end": {"user": "kai", "until": rfc3339(day * DAY)}}));
    }

    /// Reads a directory in which kai has these further lines, twice, since the second time must change nothing.
    #[track_caller]
    fn read(&mut self, kai: &str, members: &str, choose: impl Fn(&mut Choices)) -> String {
        let team = format!("cn=team|groupOfNames|cn: team{members}");
        let (file, now) = (ldif(&[&format!("uid=kai|person|uid: kai{kai}"), &team]), Some(self.day * DAY));
        let [first, second] = [(); 2].map(|()| {
            let import = read_choosing(&file, &self.state, |choices| {
                choices.now = now;
                choose(choices);
            });
            let import = import.unwrap();
            self.commit(Action::Import { bundle: import.bundle, create_principals: false });
            (self.state.clone(), import.account.to_string())
        });
        assert_eq!(first.0.diff(&second.0), []);
        first.1
    }

    /// Whether kai is then active, and the day on which the account ends.
    #[track_caller]
    fn sync(&mut self, kai: &str) -> (bool, Option<i64>) {
        self.read(kai, "", as_sync);
        self.account()
    }

    fn account(&self) -> (bool, Option<i64>) {
        let directory = self.state.directory();
        let kai = directory.find_user("kai").unwrap();
        (directory.is_active(kai), directory.account_end(kai).map(|end| end / DAY))
    }
}

fn as_sync(choices: &mut Choices) {
    choices.directory = Some("hq".to_owned());
}

#[test]
fn an_expiry_is_an_end_that_the_directory_moves_and_clears() {
    let mut company = Company::default();
    assert_eq!(company.sync("|shadowExpire: 20"), (true, Some(20)));
    assert_eq!(company.sync("|shadowExpire: 30|accountExpires: 116466336000000000"), (true, Some(25)));
    company.read("", "", |_| {});
    assert_eq!(company.account(), (true, Some(25)), "an export may have left the attribute out");
    for never in ["", "|shadowExpire: -1", "|shadowExpire: 99999", "|accountExpires: 9223372036854775807"] {
        company.sync("|shadowExpire: 20");
        assert_eq!(company.sync(never), (true, None), "{never}");
    }
}

#[test]
fn an_account_that_has_expired_comes_back_only_when_the_directory_extends_it() {
    let mut company = Company::default();
    company.sync("|shadowExpire: 20");
    company.wait_until(21);
    let ended = company.state.clone();
    assert_eq!(company.sync("|shadowExpire: 20"), (false, Some(20)));
    assert_eq!(ended.diff(&company.state), []);
    assert_eq!(company.sync("|shadowExpire: 40"), (true, Some(40)));
    company.wait_until(41);
    assert_eq!(company.sync(""), (true, None));
}

#[test]
fn the_directory_never_outlasts_or_clears_an_end_that_was_set_here() {
    let mut company = Company::default();
    company.sync("");
    company.end_account(30);
    assert_eq!(company.sync(""), (true, Some(30)));
    assert_eq!(company.sync("|shadowExpire: 40"), (true, Some(30)));
    assert_eq!(company.sync("|shadowExpire: 20"), (true, Some(20)));
    company.state =
        Repository::from_bundle(Bundle::parse(&String::from_iter(company.state.export())).unwrap()).unwrap();
    assert_eq!(company.sync(""), (true, Some(30)));
    company.wait_until(31);
    assert_says(&company.read("|shadowExpire: 40", "", as_sync), &["left inactive unless you say otherwise"]);
    assert_eq!(company.account(), (false, Some(30)));
    company.read("|shadowExpire: 40", "", |choices| choices.reactivate = true);
    assert_eq!(company.account(), (true, Some(40)));
}

#[test]
fn what_was_done_here_while_the_account_was_expiring_stands() {
    let mut deactivated = Company::default();
    deactivated.sync("|shadowExpire: 20");
    deactivated.by_hand(json!({"update_user": {"id": "kai", "set": {"active": false}}}));
    deactivated.wait_until(21);
    assert!(!deactivated.sync("|shadowExpire: 40").0);

    let mut ending = Company::default();
    ending.sync("");
    ending.end_account(30);
    ending.sync("|shadowExpire: 20");
    ending.wait_until(31);
    assert!(!ending.sync("|shadowExpire: 40").0);
}

#[test]
fn a_membership_that_has_ended_stays_so_until_the_directory_grants_it_afresh() {
    let (mut company, listed) = (Company::default(), "|member: uid=kai,@");
    company.read("", listed, as_sync);
    company.by_hand(json!({"set_membership_end": {"group": "team", "member": "user:kai", "until": rfc3339(9 * DAY)}}));
    company.read("", listed, as_sync);
    company.wait_until(10);
    assert_says(
        &company.read("|entryUUID: 1", listed, as_sync),
        &["memberships that have ended here", "`kai` in `team`"],
    );
    assert_eq!(roll(&company.state), ["kai", "team:"]);

    let mut told = Company { state: company.state.clone(), day: 10 };
    told.read("", listed, |choices| choices.reactivate = true);
    company.read("", "", as_sync);
    company.read("", listed, as_sync);
    assert_eq!([roll(&told.state), roll(&company.state)], [["kai", "team: kai"]; 2]);
}
