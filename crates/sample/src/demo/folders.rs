//! The demo's folders and documents as they were imported: each department has one ACL throughout.

use whocan_core::bundle::BundleElement;
use whocan_core::{ElementRef, Kind, Metadata, NamedEntry};

use super::{AUTHOR, BROWSE, MANAGE, RELEASE, allowing, items, schema};
use crate::element;

const YEARS: [u32; 2] = [2025, 2026];

const MONTHS: &str = "01 January, 02 February, 03 March, 04 April, 05 May, 06 June, 07 July, 08 August, \
    09 September, 10 October, 11 November, 12 December";

/// Each desk with the stories that it follows.
const DESKS: [(&str, &str); 6] = [
    (
        "Politics",
        "Budget vote, Coalition talks, Council elections, Harbour bridge funding, Housing bill, Lobbying register, \
         Mayoral debate, Pension reform, Rail franchise inquiry, School closures, Transport strike, Voter ID trial",
    ),
    (
        "Business",
        "Bank branch closures, Brewery merger, Cargo port expansion, Energy prices, Ferry operator sale, \
         High street rents, Interest rates, Shipyard orders, Start-up funding, Tourism season, Wage survey",
    ),
    (
        "Culture",
        "Book festival, City opera, Film week, Folk revival, Gallery reopening, Jazz on the pier, Library at 100, \
         Poetry prize, Street murals, Youth theatre",
    ),
    (
        "Science",
        "Air quality, Coastal erosion, Deep sea survey, Gene therapy trial, Heat pumps, Observatory upgrade, \
         Seabird census, Sleep study, Tidal power, Winter flu",
    ),
    (
        "Sport",
        "Autumn regatta, City marathon, Cup final, Cycling tour, Derby day, New stadium, Rowing trials, \
         Swimming nationals, Transfer window, Women's league",
    ),
    (
        "World",
        "Arctic shipping, Border talks, Climate summit, Drought relief, Fishing quotas, Grain exports, \
         Island referendum, Migration pact, São Paulo floods, Trade accord",
    ),
];
const ANGLES: &str = "analysis, explainer, first report, follow-up, interview, live notes, opinion, timeline";

/// Each imprint with its titles.
const IMPRINTS: [(&str, &str); 3] = [
    (
        "Fiction",
        "The Salt Orchard, A Winter of Small Boats, Café Méridien, Letters to the Lamplighter, Nine Days in Varrow, \
         The Cartographer's Widow, Low Tide at Kessing, What the Heron Knew, The Glass Ferry, An Honest Forgery, \
         The Quiet Floor, Smoke over Tarn Street, Every Borrowed Room, The Last Tram to Ostrand",
    ),
    (
        "Non-fiction",
        "A Short History of Rope, Bread and Borders, Counting the Tides, How Harbours Think, The Patient Garden, \
         Maps That Lied, Night Shift Nation, The Price of Quiet, Walking the Old Canals, Weather for Beginners, \
         The Repair Years, Ink and Empire",
    ),
    (
        "Children",
        "Badger Builds a Boat, Captain Pickle's Bad Day, Juno and the Paper Moon, Otto Won't Hibernate, \
         The Button Thieves, Ten Sleepy Puffins, The Smallest Lighthouse, Where Do Puddles Go, Zuri's Kite, \
         Grandpa's Upside-down Shed",
    ),
];

const MAGAZINES: &str = "Coast & Country, Field Notes, Good Table, The Harbour Review";
const PAGES: &str = "Contents.md, Cover story.md, Editor's letter.md, Interview.md, Photo essay.md, Readers' letters.md, \
    Reviews.md";
const SUPPLIERS: &str = "Alder Paper Mill, Brightwater Print, Corvid Couriers, Lindenhof Bindery, Northlight Agency";
const DEPARTMENTS: &str = "Books, Design, Finance, Legal, Magazines, Marketing, Newsroom, People, Sales, Technology";

/// The elements so far, and the ACL of the department that is being filled.
#[derive(Default)]
struct Tree {
    elements: Vec<BundleElement>,
    acl: Vec<NamedEntry>,
}

impl Tree {
    fn department(&mut self, path: &str, description: &str, acl: Vec<NamedEntry>) {
        self.acl = acl;
        let mut folder = element(Kind::Folder, path, &self.acl);
        folder.details = Some(Box::new(Metadata { description: Some(description.to_owned()), ..Metadata::default() }));
        self.elements.push(folder);
    }

    /// Adds documents. Importing them creates their folders, which copy the department's ACL.
    fn documents(&mut self, folder: &str, names: impl IntoIterator<Item = impl AsRef<str>>) -> &mut [BundleElement] {
        let first = self.elements.len();
        let paths = names.into_iter().map(|name| format!("{folder}/{}", name.as_ref()));
        self.elements.extend(paths.map(|path| element(Kind::Document, path, &self.acl)));
        &mut self.elements[first..]
    }
}

/// Gives documents a type, and a value for one of its fields.
fn classify(documents: &mut [BundleElement], doc_type: &str, (field, value): (&str, &str)) {
    for document in documents {
        document.details = Some(Box::new(Metadata {
            doc_type: Some(Some(ElementRef::Path(format!("doc-type:/{doc_type}")))),
            values: [(field.to_owned(), value.to_owned())].into(),
            ..Metadata::default()
        }));
    }
}

fn file(documents: &mut [BundleElement], category: &str) {
    for document in documents {
        document.categories = Some(vec![ElementRef::Path(format!("category:{category}"))]);
    }
}

fn titles() -> impl Iterator<Item = &'static str> {
    IMPRINTS.into_iter().flat_map(|(_, titles)| items(titles))
}

/// The usual ACL of a department: its leads manage and publish, it writes, and the readers browse.
fn department_acl(writers: &str, leads: &str, readers: &[&str]) -> Vec<NamedEntry> {
    let readers = readers.iter().map(|&group| (group, BROWSE));
    allowing(&[(writers, AUTHOR), (leads, MANAGE | RELEASE)].into_iter().chain(readers).collect::<Vec<_>>())
}

pub fn elements() -> Vec<BundleElement> {
    let mut tree = Tree::default();
    let root = [("staff", BROWSE), ("contractors", BROWSE), ("auditors", BROWSE), ("records", AUTHOR | MANAGE)];
    tree.department("/", "Harbourlight Press", allowing(&root));
    for fill in [news, books, magazines, finance, legal, people, marketing, design] {
        fill(&mut tree);
    }
    tree.elements
}

fn news(tree: &mut Tree) {
    let acl = [
        ("staff", BROWSE),
        ("reporters", AUTHOR),
        ("editors", AUTHOR),
        ("news-leads", MANAGE),
        ("publishers", RELEASE),
    ];
    tree.department("/News", "Stories for the daily paper and its website, by desk.", allowing(&acl));
    tree.documents("/News", items("Corrections policy.md, House style.md, Weekend rota.xlsx"));
    tree.documents("/News/Politics", items("Election night plan.md, Polling tracker.xlsx"));
    for (desk, stories) in DESKS {
        tree.documents(&format!("/News/{desk}"), items("Contacts.xlsx, Desk guide.md, Forward planner.xlsx"));
        for year in YEARS {
            for (number, story) in items(stories).enumerate() {
                let angles = items(ANGLES).cycle().skip(number * 3 + year as usize).take(4 + number % 3);
                let names = angles.map(|angle| format!("{story} – {angle}.md"));
                let articles = tree.documents(&format!("/News/{desk}/{year}"), names);
                classify(articles, "Article", ("Headline", story));
                file(articles, &format!("/Topics/{desk}"));
            }
        }
    }
}

fn books(tree: &mut Tree) {
    let acl = department_acl("books", "book-leads", &["design", "marketing", "leadership"]);
    tree.department("/Books", "Manuscripts, proofs and catalogue copy, by imprint and title.", acl);
    for (imprint, titles) in IMPRINTS {
        for (number, title) in items(titles).enumerate() {
            let book = format!("/Books/{imprint}/{title}");
            file(tree.documents(&book, ["Catalogue copy.md"]), &format!("/Genres/{imprint}"));
            tree.documents(&book, items("Author biography.md, Editorial notes.md, Schedule.xlsx"));
            let length = if imprint == "Children" { 4 } else { 11 } + number * 5 % 9;
            let chapters = (1..=length).map(|chapter| format!("Chapter {chapter:02}.docx"));
            classify(tree.documents(&format!("{book}/Manuscript"), chapters), "Manuscript", ("Title", title));
            tree.documents(&format!("{book}/Production"), items("Cover.pdf, First proofs.pdf, Final proofs.pdf"));
        }
    }
}

fn magazines(tree: &mut Tree) {
    let mut acl = allowing(&[("staff", BROWSE), ("magazines", AUTHOR), ("magazine-editors", RELEASE)]);
    acl.push(NamedEntry::allow("user:mei", MANAGE));
    tree.department("/Magazines", "The four monthlies, by issue. Mei Tanaka manages access here.", acl);
    for magazine in items(MAGAZINES) {
        tree.documents(&format!("/Magazines/{magazine}"), items("Advertising rates.pdf, Contributor guide.md"));
        for (year, month) in YEARS.into_iter().flat_map(|year| items(MONTHS).map(move |month| (year, month))) {
            let issue = format!("/Magazines/{magazine}/{year}-{month}");
            classify(tree.documents(&issue, items(PAGES)), "Feature", ("Issue", &format!("{} {year}", &month[3..])));
            tree.documents(&issue, items("Cover.pdf, Flatplan.xlsx, Print edition.pdf"));
        }
    }
}

fn finance(tree: &mut Tree) {
    let acl = department_acl("finance", "finance-leads", &["leadership"]);
    tree.department("/Finance", "Accounts, budgets and pay. Not for contractors.", acl);
    tree.documents("/Finance", items("Chart of accounts.xlsx, Expenses policy.md"));
    tree.documents("/Finance/Royalties", titles().map(|title| format!("{title} – statement.pdf")));
    tree.documents("/Finance/Payroll", items("Agency costs.xlsx, Pension scheme.pdf, Salary bands.xlsx"));
    for year in YEARS {
        tree.documents(&format!("/Finance/Budgets/{year}"), items(DEPARTMENTS).map(|name| format!("{name}.xlsx")));
        tree.documents(&format!("/Finance/Payroll/{year}"), items(MONTHS).map(|month| format!("{month} pay run.xlsx")));
        tree.documents("/Finance/Reports", (1..=4).map(|quarter| format!("{year} Q{quarter} management accounts.pdf")));
        for (number, supplier) in items(SUPPLIERS).enumerate() {
            let names = (1..=12).map(|month| format!("INV-{year}-{:03} {supplier}.pdf", month * 5 + number - 4));
            classify(tree.documents(&format!("/Finance/Invoices/{year}"), names), "Invoice", ("Supplier", supplier));
        }
    }
}

fn legal(tree: &mut Tree) {
    let acl = department_acl("legal", "legal-leads", &["leadership"]);
    tree.department("/Legal", "Contracts, rights and disputes.", acl);
    let agreements = titles().map(|title| format!("{title} – author agreement.pdf"));
    classify(tree.documents("/Legal/Contracts/Authors", agreements), "Contract", ("Expiry date", "2031-12-31"));
    for supplier in items(SUPPLIERS) {
        let terms = tree.documents("/Legal/Contracts/Suppliers", [format!("{supplier} – terms.pdf")]);
        classify(terms, "Contract", ("Counterparty", supplier));
    }
    for language in items("Deutsch, Español, Français, 日本語") {
        let licences = titles().skip(language.len() % 4).step_by(4).map(|title| format!("{title} – licence.pdf"));
        tree.documents(&format!("/Legal/Translation rights/{language}"), licences);
    }
    let papers = "Counsel's opinion.pdf, Letter of claim.pdf, Our response.pdf, Witness statements.docx";
    tree.documents("/Legal/Litigation/Marlowe v Harbourlight", items(papers));
}

fn people(tree: &mut Tree) {
    let acl = department_acl("people-team", "people-leads", &["leadership"]);
    tree.department("/People", "Hiring, reviews and the staff handbook.", acl);
    let policies = "Annual leave.md, Code of conduct.md, Flexible working.md, Parental leave.md, Sick pay.md, \
        Speaking up.md, Travel.md";
    classify(tree.documents("/People/Handbook", items(policies)), "Policy", ("Owner", "People team"));
    for post in items("Audio producer, Data reporter, Picture editor, Rights assistant, Summer internships") {
        let papers = "Advert.md, Interview questions.md, Job description.md, Shortlist.xlsx";
        tree.documents(&format!("/People/Hiring/{post}"), items(papers));
    }
    for year in YEARS {
        tree.documents(&format!("/People/Reviews/{year}"), items(DEPARTMENTS).map(|name| format!("{name}.xlsx")));
    }
    tree.documents("/People/Succession", items("Board briefing.pdf, Succession plan.docx"));
}

fn marketing(tree: &mut Tree) {
    let mut acl = department_acl("marketing", "marketing-leads", &["staff"]);
    acl.push(NamedEntry::allow("group:agency", AUTHOR));
    tree.department("/Marketing", "Campaigns and press material, shared with the agency.", acl);
    for campaign in items("Autumn fiction, Back to school, Book festival, Gift guide, Spring list, Subscriber drive") {
        let papers =
            "Brief.md, Budget.xlsx, Media plan.xlsx, Newsletter.html, Poster.pdf, Results.pdf, Social posts.md";
        tree.documents(&format!("/Marketing/Campaigns/{campaign}"), items(papers));
    }
    tree.documents("/Marketing/Press releases", titles().map(|title| format!("{title} – announcement.md")));
    tree.documents("/Marketing/Press kit", items("About Harbourlight.md, Fact sheet.pdf, Logos.zip"));
}

fn design(tree: &mut Tree) {
    let acl = department_acl("design", "design-leads", &["staff", "contractors"]);
    tree.department("/Design", "The brand, layouts and the photo library.", acl);
    tree.documents(schema::LAYOUT_FOLDER, schema::layout_documents());
    tree.documents("/Design/Brand", items("Brand book.pdf, Colours.ase, Logo.svg, Typefaces.zip"));
    tree.documents("/Design/Old templates", items("Compliments slip.indd, Letterhead 2019.indd, Masthead 2019.ai"));
    let stories = DESKS.into_iter().flat_map(|(_, stories)| items(stories));
    tree.documents("/Design/Photo library", stories.map(|story| format!("{story}.jpg")));
}
