//! `whocan request`.

mod printing;

use anyhow::Result;
use clap::{Args, Subcommand};
use reqwest::Url;
use serde_json::json;
use whocan_core::wire::{AccessRequest, Request, RequestDetail, RequestState, Terms};
use whocan_core::{Actor, Error, Permission, Permissions, Revision, Until, time};

pub use self::printing::print;
use self::printing::{account, row};
use super::Outcome;
use super::change::{Target, WriteSource, print_receipt};
use super::output::{self, Format};
use super::remote::{Remote, parse_url};
use super::serve::duration;
use crate::clock::now;
use crate::requests::{Desk, RequestQuery, RequestView};

const EXAMPLES: &str = "Examples:
  whocan request ask read,list /Finance --for 7d --reason 'Year-end audit' --server https://whocan.example
  whocan request list --inbox --server https://whocan.example
  whocan request show 12 --server https://whocan.example
  whocan request approve 12 --revision 40 --for 2d --server https://whocan.example
  whocan import access.json --request --reason 'Ticket 1042' --server https://whocan.example";

/// Ask for access, and follow or decide requests
#[derive(Subcommand)]
#[command(after_help = EXAMPLES)]
pub enum Requests {
    /// Ask for permissions on an element, which may be hidden from you
    #[command(after_help = EXAMPLES)]
    Ask {
        /// Such as read, or read,list
        #[arg(value_parser = permissions)]
        permissions: Permissions,
        /// /path for a folder or document, kind:/path for any kind, or an id
        element: String,
        /// For how long, counted from approval, such as 8h or 7d [default: for good]
        #[arg(long = "for", value_name = "TIME", value_parser = seconds)]
        seconds: Option<u64>,
        /// Why, for whoever decides
        #[arg(long)]
        reason: Option<String>,
        #[command(flatten)]
        session: Session,
    },
    /// List the requests that you may see, those that wait first
    #[command(after_help = EXAMPLES)]
    List {
        /// Only those that you made
        #[arg(long, conflicts_with_all = ["inbox", "database"])]
        mine: bool,
        /// Only those that wait for you
        #[arg(long, conflicts_with = "database")]
        inbox: bool,
        /// Only those that are waiting, approved, declined, withdrawn, lapsed or ended
        #[arg(long, value_parser = state)]
        state: Option<RequestState>,
        #[command(flatten)]
        source: WriteSource,
        /// The form of the output
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print a request, and if you may decide it, what approving it would do
    #[command(after_help = EXAMPLES)]
    Show {
        /// The request's number
        id: u64,
        #[command(flatten)]
        grant: Grant,
        #[command(flatten)]
        source: WriteSource,
        /// The form of the output
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Commit a request on your own authority
    #[command(after_help = EXAMPLES)]
    Approve {
        /// The request's number
        id: u64,
        /// Refuse unless it would still do what `show` printed on this revision
        #[arg(long)]
        revision: Option<Revision>,
        #[command(flatten)]
        grant: Grant,
        /// For the requester
        #[arg(long)]
        comment: Option<String>,
        #[command(flatten)]
        session: Session,
    },
    /// Turn a request down
    #[command(after_help = EXAMPLES)]
    Decline {
        /// The request's number
        id: u64,
        /// For the requester
        #[arg(long)]
        comment: Option<String>,
        #[command(flatten)]
        session: Session,
    },
    /// Take back a request of your own
    #[command(after_help = EXAMPLES)]
    Withdraw {
        /// The request's number
        id: u64,
        #[command(flatten)]
        session: Session,
    },
}

/// Only a user makes or decides a request, so these need a server.
#[derive(Args)]
pub struct Session {
    /// A running server, on the authority of the token in WHOCAN_TOKEN
    #[arg(long, value_name = "URL", value_parser = parse_url)]
    server: Url,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Args)]
pub struct Grant {
    /// Which of the ways that `show` lists [default: the first]
    #[arg(long, value_name = "KEY")]
    way: Option<String>,
    /// Let it last no longer than this, such as 8h or 7d
    #[arg(long = "for", value_name = "TIME", value_parser = seconds)]
    seconds: Option<u64>,
    /// Let it end no later than this, such as 2027-03-01T17:00:00Z
    #[arg(long, value_name = "MOMENT", value_parser = moment)]
    until: Option<Until>,
}

impl Grant {
    fn terms(self) -> Terms {
        let mut terms = Terms::default();
        (terms.way, terms.seconds, terms.until) = (self.way, self.seconds, self.until);
        terms
    }
}

impl Requests {
    pub async fn run(self) -> Outcome {
        match self {
            Self::Ask { permissions, element, seconds, reason, session } => {
                let (server, mut asked) = (Remote::new(&session.server)?, AccessRequest::new(&*element, permissions));
                (asked.seconds, asked.reason) = (seconds, reason.unwrap_or_default());
                print(session.format, &server.request(server.post("/requests/access").json(&asked)).await?)
            }
            Self::List { mine, inbox, state, source, format } => {
                let view = mine.then_some(RequestView::Mine).or(inbox.then_some(RequestView::Inbox));
                let all = source.with(async |target| all(target, RequestQuery { view, state }).await).await?;
                output::stream([format.render(&all, all.iter().map(row))?])
            }
            Self::Show { id, grant, source, format } => {
                let detail = source.with(async |target| detail(target, id, grant.terms()).await).await?;
                output::stream([format.render(&detail, account(&detail))?])
            }
            Self::Approve { id, revision, grant, comment, session } => {
                let (server, mut terms) = (Remote::new(&session.server)?, grant.terms());
                (terms.base_revision, terms.comment) = (revision, comment.unwrap_or_default());
                let receipt = server.commit(server.post(&format!("/requests/{id}/approve")).json(&terms)).await?;
                print_receipt(session.format, &receipt, &[])
            }
            Self::Decline { id, comment, session } => {
                let (server, body) = (Remote::new(&session.server)?, json!({"comment": comment.unwrap_or_default()}));
                print(session.format, &server.ask(server.post(&format!("/requests/{id}/decline")).json(&body)).await?)
            }
            Self::Withdraw { id, session } => {
                let server = Remote::new(&session.server)?;
                print(session.format, &server.ask(server.post(&format!("/requests/{id}/withdraw"))).await?)
            }
        }
    }
}

async fn all(target: Target, query: RequestQuery) -> Result<Vec<Request>> {
    match target {
        Target::Server(server) => server.list("/requests", &query).await,
        Target::Database(ledger) => {
            let desk = Desk::open(&ledger, Actor::Operator.into(), now()).await?;
            Ok(desk.list(query).await?.iter().map(|request| desk.tell(request)).collect())
        }
    }
}

async fn detail(target: Target, id: u64, terms: Terms) -> Result<RequestDetail> {
    match target {
        Target::Server(server) => {
            let request = server.get(&format!("/requests/{id}")).query(&[("way", terms.way)]);
            server.ask(request.query(&[("seconds", terms.seconds)]).query(&[("until", terms.until)])).await
        }
        Target::Database(ledger) => {
            Ok(Desk::open(&ledger, Actor::Operator.into(), now()).await?.detail(id, terms).await?)
        }
    }
}

fn permissions(text: &str) -> Result<Permissions, Error> {
    text.split(',').try_fold(Permissions::NONE, |all, name| Ok(all | Permissions::from(name.parse::<Permission>()?)))
}

fn seconds(text: &str) -> Result<u64, &'static str> {
    duration(text).map(|length| length.as_secs())
}

fn moment(text: &str) -> Result<Until, Error> {
    time::parse(text).map(Until)
}

fn state(text: &str) -> Result<RequestState, serde_json::Error> {
    serde_json::from_value(text.into())
}
