//! Inviting many people: a link for each who cannot sign in yet, shown or mailed. Links are never staged.

use std::collections::BTreeMap;

use gloo_net::http::Method;
use leptos::html;
use leptos::prelude::*;
use serde::Deserialize;
use whocan_core::wire::notices::Invitation;
use whocan_core::wording::{count, number};
use whocan_core::{Directory, Principal, Repository, User, UserId};

use super::forms::{names, passed_over};
use crate::panels::credentials::copy_or_select;
use crate::platform::api::Outcome;
use crate::platform::browser::{date_time, encoded, to_utc};
use crate::screens::people::invitation::Link;
use crate::store::{Extract, Shared, Store, Task, Toasts};
use crate::widgets::{Button, Check, Dialog, ProblemNotice, Roll};

#[derive(Clone, Default)]
struct Progress {
    /// Those still to be asked about, the next last.
    waiting: Vec<UserId>,
    invited: Vec<(User, Link)>,
    mailed: Vec<Principal>,
    passed_over: BTreeMap<&'static str, Vec<Principal>>,
}

enum Fate {
    Linked(User, Link),
    Mailed,
    PassedOver(&'static str),
}

/// What the server answers if it cannot mail to an address.
const BAD_ADDRESS: u16 = 409;

/// The user, or why they get no link. The server knows only what is `committed`.
fn invitee(committed: &Directory, world: &Directory, me: UserId, who: Principal) -> Result<UserId, &'static str> {
    match who {
        Principal::Group(_) => Err("Groups, since this is for people"),
        Principal::User(user) if user == me => Err("Yourself"),
        Principal::User(_) if !committed.contains(who) => Err("Only staged, so commit first"),
        Principal::User(user) if !committed.is_active(user) => Err("Inactive"),
        Principal::User(user) if !world.is_active(user) => Err("Staged to be deactivated"),
        Principal::User(user) => Ok(user),
    }
}

/// By mail, if given an address. They are looked up afresh, since a colleague may have changed them meanwhile.
async fn invite(store: Store, user: UserId, address: Option<&str>) -> Outcome<Fate> {
    #[derive(Deserialize)]
    struct Credentials {
        has_way_in: bool,
    }
    let Some(user) = store.committed.get_untracked().directory().user(user).filter(|user| user.active).cloned() else {
        return Ok(Fate::PassedOver("Deactivated or deleted just now"));
    };
    let [ask, make, mail] = [(Method::GET, "credentials"), (Method::POST, "links"), (Method::POST, "invitations")]
        .map(|(method, what)| store.call(method, &format!("/users/{}/{what}", encoded(&user.id))));
    if ask.answer::<Credentials>().await?.has_way_in {
        return Ok(Fate::PassedOver("Can sign in already, so a link would reset their password"));
    }
    let Some(address) = address else { return Ok(Fate::Linked(user, make.answer().await?)) };
    match mail.json(&Invitation::new(address)).send().await {
        Err(problem) if problem.status == BAD_ADDRESS => {
            Ok(Fate::PassedOver("Their address cannot be mailed to, or has just changed"))
        }
        outcome => outcome.map(|_| Fate::Mailed),
    }
}

/// Stops at a failure, keeping what was made, and when the dialog is closed. Mail goes to the `addresses`.
async fn invite_all(store: Store, progress: RwSignal<Progress>, addresses: Option<Shared<Repository>>) -> Outcome<()> {
    while let Some(user) = progress.try_with_untracked(|progress| progress.waiting.last().copied()).flatten() {
        let address = addresses.as_ref().and_then(|known| address(known.directory(), user));
        // Whoever it failed for goes last, so that they do not hold up the rest.
        let fate = invite(store, user, address)
            .await
            .inspect_err(|_| _ = progress.try_update(|progress| progress.waiting.rotate_right(1)))?;
        progress.try_update(|progress| {
            progress.waiting.pop();
            match fate {
                Fate::Linked(user, link) => progress.invited.push((user, link)),
                Fate::Mailed => progress.mailed.push(user.into()),
                Fate::PassedOver(excuse) => progress.passed_over.entry(excuse).or_default().push(user.into()),
            }
        });
    }
    Ok(())
}

fn address(directory: &Directory, user: UserId) -> Option<&str> {
    directory.user(user).map(|user| &*user.email).filter(|email| !email.is_empty())
}

#[component]
pub fn InviteDialog(selected: Shared<Vec<Principal>>, on_close: Callback<()>) -> impl IntoView {
    let (store, task, mut start) = (Store::get(), Task::new(), Progress::default());
    let (committed, world) = (store.committed.get_untracked(), store.world.get_untracked());
    for &who in selected.iter() {
        match invitee(committed.directory(), world.directory(), store.me, who) {
            Ok(user) => start.waiting.push(user),
            Err(excuse) => start.passed_over.entry(excuse).or_default().push(who),
        }
    }
    start.waiting.reverse();
    let reachable = start.waiting.iter().filter_map(|&user| address(committed.directory(), user)).count();
    let (by_mail, committed) = (RwSignal::new(false), StoredValue::new(committed));
    let may_mail = move || reachable > 0 && store.notices.are_mailed();
    let (total, progress) = (start.waiting.len(), RwSignal::new(start));
    let waiting = Memo::new(move |_| progress.read().waiting.len());
    // Long lists are drawn when the work pauses, and not for every link.
    let settled = Memo::new(move |_| (!task.busy.get()).then(|| Shared::new(progress.get_untracked())));
    let outcome = move || {
        let Some(progress) = settled.get() else {
            return view! { <progress aria-label="Making links" max=total value=move || total - waiting.get() /> }
                .into_any();
        };
        let by_reason = progress.passed_over.iter().map(|(&reason, all)| (reason.to_owned(), all.clone()));
        let next = Vec::from_iter(progress.waiting.iter().rev().map(|&user| Principal::User(user)));
        let mailed = (!progress.mailed.is_empty()).then(|| {
            let heading = format!("{} sent by mail", number(progress.mailed.len()));
            let names = names(world.directory(), &progress.mailed);
            view! { <Roll heading names /> }
        });
        let (heading, names) = (format!("{} to invite", number(next.len())), names(world.directory(), &next));
        view! {
            {(!next.is_empty()).then(|| view! { <Roll heading names /> })}
            {mailed}
            {passed_over(world.directory(), by_reason.collect())}
            {(!progress.invited.is_empty()).then(|| view! { <Links invited=Shared::new(progress.invited.clone()) /> })}
        }
        .into_any()
    };
    let obstacle = Signal::derive(move || match waiting.get() {
        _ if task.busy.get() => Some("The links are being made.".to_owned()),
        0 => Some("Nobody is left to invite.".to_owned()),
        _ => None,
    });
    let (toasts, has_links) = (Toasts::get(), move || !progress.read().invited.is_empty());
    let keep_links = move |escape: leptos::ev::Event| {
        if untrack(has_links) {
            escape.prevent_default();
            toasts.warn("The links cannot be shown again. Copy or save them, then press Done.");
        }
    };
    view! {
        <Dialog title="Invite" on_close on:cancel=keep_links>
            <div class="body stack">
                <p class="quiet">
                    "Each gets a link to choose a password with, in place of any earlier link. "
                    "Anyone who can sign in already is passed over."
                </p>
                <Show when=move || may_mail() && waiting.get() != 0 && !task.busy.get()>
                    <Check checked=by_mail on_change=move |is_on| by_mail.set(is_on)>
                        {format!("Mail it to those who have an address ({} of {})", number(reachable), number(total))}
                    </Check>
                </Show>
                {outcome}
                <ProblemNotice problem=task.problem />
            </div>
            <footer>
                <button type="button" on:click=move |_| on_close.run(())>{move || if has_links() || !progress.read().mailed.is_empty() { "Done" } else { "Cancel" }}</button>
                <Button class="primary" obstacle on_press=move |()| task.run(invite_all(store, progress, by_mail.get_untracked().then(|| committed.get_value())))>
                    {move || match by_mail.get() {
                        _ if task.problem.read().is_some() => "Try the rest again",
                        true => "Send the invitations",
                        false => "Create the links",
                    }}
                </Button>
            </footer>
        </Dialog>
    }
}

#[component]
fn Links(invited: Shared<Vec<(User, Link)>>) -> impl IntoView {
    let (store, toasts, field) = (Store::get(), Toasts::get(), NodeRef::<html::Textarea>::new());
    // A word leads each line, so that a spreadsheet takes none of them for a formula.
    let line = |(user, link): &(User, Link)| match &*user.email {
        "" => format!("For {}: {}\n", user.id, link.url),
        email => format!("For {} <{email}>: {}\n", user.id, link.url),
    };
    let text = String::from_iter(invited.iter().map(line));
    let advice = format!(
        "Send each privately: whoever opens it signs in as that person. Each works once, until {}.",
        date_time(invited.iter().map(|(_, link)| link.expires_at).min().unwrap_or_default())
    );
    let heading = format!("{}, shown only once. ", count(invited.len(), "link"));
    Effect::new(move |_| field.get().map(|field| field.focus().is_ok()));
    let select = move |_| field.get_untracked().map_or((), |field| field.select());
    let copy = move |_| {
        let Some(field) = field.get_untracked() else { return };
        copy_or_select(toasts, field.value(), field.into());
    };
    let save = move |_| {
        let cells =
            |(user, link): (User, Link)| vec![user.id, user.name, user.email, link.url, to_utc(link.expires_at)];
        let name = store.file_name(Extract::of("invitations").committed());
        store.save_csv(
            &name,
            &["id", "name", "email", "link", "expires"],
            Box::new(invited.clone().items().map(cells)),
        );
    };
    view! {
        <div class="secret stack">
            <p><strong>{heading}</strong>{advice}</p>
            <textarea node_ref=field readonly rows="6" wrap="off" aria-label="One-time links" prop:value=text on:focus=select />
            <div class="cluster">
                <button type="button" on:click=copy>"Copy all"</button>
                <button type="button" on:click=save>"Save as CSV"</button>
            </div>
        </div>
    }
}
