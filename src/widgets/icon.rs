//! Inline icons, each one stroked path on a 16 by 16 grid.

use leptos::prelude::*;
use whocan_core::{Kind, Principal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Glyph(&'static str);

impl Glyph {
    pub const BELL: Self = Self("M2.7 11.7L4 9.8V6.3a4 4 0 018 0v3.5l1.3 1.9zM6.7 14h2.6");
    pub const CHECK: Self = Self("M3 8.5l3.2 3.2L13 4.8");
    pub const CHECKLIST: Self = Self("M1.8 4.3l1.5 1.5L6 3M8.5 4.5h5.7M1.8 11.3l1.5 1.5L6 10M8.5 11.5h5.7");
    pub const CHEVRON_DOWN: Self = Self("M4 6l4 4 4-4");
    pub const CHEVRON_RIGHT: Self = Self("M6 4l4 4-4 4");
    pub const CLOCK: Self = Self("M1.7 8a6.3 6.3 0 1012.6 0A6.3 6.3 0 001.7 8M8 4.5V8l2.3 1.6");
    pub const CROSS: Self = Self("M4 4l8 8M12 4l-8 8");
    pub const DOCUMENT: Self = Self("M3.5 1.8h5.7l3.3 3.4v9h-9zM9 2v3.5h3.4");
    pub const DOWNLOAD: Self = Self("M8 2.5v8M4.8 7.5L8 10.7l3.2-3.2M2.5 13.5h11");
    pub const EYE: Self =
        Self("M1.3 8S3.7 3.5 8 3.5 14.7 8 14.7 8 12.3 12.5 8 12.5 1.3 8 1.3 8zM6 8a2 2 0 104 0 2 2 0 00-4 0");
    pub const FIELD: Self = Self("M1.8 4.5h12.4v7H1.8zM4.5 6.8v2.4");
    pub const FOLDER: Self = Self("M1.8 3h4.4l1.5 1.8h6.5V13H1.8z");
    pub const GROUP: Self = Self(
        "M3.7 5.3a2.3 2.3 0 104.6 0 2.3 2.3 0 00-4.6 0M1.5 13.5a4.5 3.8 0 019 0M10.5 3.2a2.3 2.3 0 010 4.2M12.2 10.2c1.4.6 2.3 1.8 2.3 3.3",
    );
    pub const INBOX: Self = Self("M1.8 9l1.9-6h8.6l1.9 6v4H1.8zM1.8 9h3.7l.9 1.7h3.2l.9-1.7h3.7");
    pub const INFO: Self = Self("M1.7 8a6.3 6.3 0 1012.6 0A6.3 6.3 0 001.7 8M8 7.5V11M8 5v.1");
    pub const LAYOUT: Self = Self("M2 2.5h12v11H2zM2 6h12M6.5 6v7.5");
    pub const LINK: Self =
        Self("M6.5 9.5l3-3M7 4.5l1.3-1.3a3.1 3.1 0 014.5 4.5L11.5 9M9 11.5l-1.3 1.3a3.1 3.1 0 01-4.5-4.5L4.5 7");
    pub const LOCK: Self = Self("M3.5 7h9v7h-9zM5.3 7V4.8a2.7 2.7 0 015.4 0V7");
    pub const MORE: Self = Self(
        "M2.6 8a.6.6 0 101.2 0 .6.6 0 00-1.2 0M7.4 8a.6.6 0 101.2 0 .6.6 0 00-1.2 0M12.2 8a.6.6 0 101.2 0 .6.6 0 00-1.2 0",
    );
    pub const PENCIL: Self = Self("M2.5 13.5l.7-3.2L11 2.5 13.5 5l-7.8 7.8z");
    pub const PHONE: Self = Self("M4.5 1.8h7v12.4h-7zM7.5 12h1");
    pub const PLUS: Self = Self("M8 3v10M3 8h10");
    pub const PRINTER: Self = Self("M4.5 5.5V2h7v3.5M4.5 11.5H2v-6h12v6h-2.5M4.5 9.3h7V14h-7z");
    pub const SEARCH: Self = Self("M2.5 7a4.5 4.5 0 109 0 4.5 4.5 0 00-9 0M10.4 10.4L14 14");
    pub const SHIELD: Self = Self("M8 1.6l5.3 2v4c0 3.2-2.1 5.5-5.3 6.8-3.2-1.3-5.3-3.6-5.3-6.8v-4z");
    pub const TAG: Self = Self("M2 2h5.8l6.4 6.4-5.8 5.8L2 7.8zM5.2 5.2v.1");
    pub const TREE: Self = Self("M2.5 4h11M2.5 8h11M2.5 12h11");
    pub const TYPE: Self = Self("M8 1.8l6.2 3.2L8 8.2 1.8 5zM1.8 8L8 11.2 14.2 8M1.8 11L8 14.2 14.2 11");
    pub const UPLOAD: Self = Self("M8 10.5v-8M4.8 5.5L8 2.3l3.2 3.2M2.5 13.5h11");
    pub const USER: Self = Self("M5.4 5a2.6 2.6 0 105.2 0 2.6 2.6 0 00-5.2 0M3 14a5 4.2 0 0110 0");
    pub const WARNING: Self = Self("M8 2l6.5 11.5h-13zM8 6.5v3.2M8 11.6v.1");
}

impl From<Kind> for Glyph {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::ContentAdmin => Self::SHIELD,
            Kind::Folder => Self::FOLDER,
            Kind::Document => Self::DOCUMENT,
            Kind::Category => Self::TAG,
            Kind::DocType => Self::TYPE,
            Kind::Field => Self::FIELD,
            Kind::LayoutStyle => Self::LAYOUT,
            Kind::LayoutDescriptor => Self::PHONE,
        }
    }
}

impl From<Principal> for Glyph {
    fn from(principal: Principal) -> Self {
        match principal {
            Principal::User(_) => Self::USER,
            Principal::Group(_) => Self::GROUP,
        }
    }
}

#[component]
pub fn Icon(#[prop(into)] glyph: Glyph) -> impl IntoView {
    view! {
        <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
            <path d=glyph.0 />
        </svg>
    }
}

#[component]
pub fn Logo() -> impl IntoView {
    view! {
        <svg class="logo" viewBox="0 0 32 32" aria-hidden="true">
            <rect width="32" height="32" rx="8" />
            <path d="M14.1 17.6a5 5 0 113.8 0L20 25h-8z" />
        </svg>
    }
}
