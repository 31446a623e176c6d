//! What the console needs from the browser: dates, storage, randomness and downloads.

use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use whocan_core::Timestamp;

pub use super::clock::now;

/// A moment in the reader's own time zone, such as `20 Dec 2026, 14:05`.
pub fn date_time(at: Timestamp) -> String {
    formatted(at, &[("dateStyle", "medium"), ("timeStyle", "short")])
}

/// How every end is worded: to the second and with the reader's zone, such as `9 Jan 2027, 00:00 CET`.
pub fn exact_time(at: Timestamp) -> String {
    let parts = [
        ("day", "numeric"),
        ("month", "short"),
        ("year", "numeric"),
        ("hour", "2-digit"),
        ("minute", "2-digit"),
        ("timeZoneName", "short"),
        ("second", "2-digit"),
    ];
    formatted(at, &parts[..parts.len() - usize::from(at % 60 == 0)])
}

/// An end that was chosen as a day, such as `8 Jan 2027, end of day CET`. Where it is not midnight, its exact time.
pub fn last_day(end: Timestamp) -> String {
    match end_of_day(end - 1, 0) == end {
        true => exact_time(end - 60).replace("23:59", "end of day"),
        false => exact_time(end),
    }
}

fn formatted(at: Timestamp, parts: &[(&str, &str)]) -> String {
    let options = js_sys::Object::new();
    for &(key, value) in parts {
        let _ = js_sys::Reflect::set(&options, &key.into(), &value.into());
    }
    date(at).to_locale_string("en-GB", &options).into()
}

fn date(at: Timestamp) -> js_sys::Date {
    js_sys::Date::new(&JsValue::from_f64(at as f64 * 1000.0))
}

/// Such as `2026-12-20T14:05:00Z`.
pub fn to_utc(at: Timestamp) -> String {
    String::from(date(at).to_iso_string()).replace(".000", "")
}

/// A moment as a `datetime-local` box holds it.
pub fn to_local(at: Timestamp) -> String {
    to_utc(at - date(at).get_timezone_offset() as Timestamp * 60).chars().take("2026-12-20T14:05".len()).collect()
}

/// The reader's own time zone, such as `Europe/Oslo`.
pub fn zone() -> Option<String> {
    let format = js_sys::Intl::DateTimeFormat::new(&js_sys::Array::new(), &js_sys::Object::new());
    js_sys::Reflect::get(&format.resolved_options(), &"timeZone".into()).ok()?.as_string()
}

/// The day in the reader's own time zone, such as `2026-12-20`.
pub fn local_date(at: Timestamp) -> String {
    to_local(at).chars().take("2026-12-20".len()).collect()
}

/// A date and time with no zone, taken to be in the reader's.
pub fn from_local(text: &str) -> Option<Timestamp> {
    Some(js_sys::Date::parse(text))
        .filter(|milliseconds| milliseconds.is_finite())
        .map(|found| (found / 1000.0) as Timestamp)
}

/// The midnight that ends the reader's day, so many days after this one. A day need not have 24 hours.
pub fn end_of_day(at: Timestamp, days_later: u32) -> Timestamp {
    let day = date(at);
    let next = (day.get_date() + days_later + 1).cast_signed();
    let midnight = js_sys::Date::new_with_year_month_day(day.get_full_year(), day.get_month().cast_signed(), next);
    (midnight.get_time() / 1000.0) as Timestamp
}

/// A key that no other change will have.
pub fn unique_key() -> String {
    let mut bytes = [0; 16];
    let _ = window().crypto().and_then(|crypto| crypto.get_random_values_with_u8_array(&mut bytes));
    format!("{:x}-{:032x}", now(), u128::from_le_bytes(bytes))
}

/// Text as one segment of a path, or one value of a query.
pub fn encoded(text: &str) -> String {
    js_sys::encode_uri_component(text).into()
}

/// Offers text to the reader as a file. Nothing is requested: the pieces are produced here, in slices.
pub async fn save_file(name: &str, media_type: &str, pieces: impl Iterator<Item = String>) {
    const BATCH_BYTES: usize = 1 << 20;
    let (parts, mut batch) = (js_sys::Array::new(), String::new());
    for piece in pieces {
        batch.push_str(&piece);
        // Copying into a blob is slow, so it is done as the text comes. What cannot be copied now goes with the rest.
        if batch.len() > BATCH_BYTES
            && let Ok(part) = web_sys::Blob::new_with_str_sequence(&js_sys::Array::of1(&batch.as_str().into()))
        {
            parts.push(&part);
            batch.clear();
        }
        crate::platform::slices::pause_if_due(|| ()).await;
    }
    parts.push(&batch.into());
    let options = web_sys::BlobPropertyBag::new();
    options.set_type(media_type);
    offer(name, web_sys::Blob::new_with_str_sequence_and_options(&parts, &options));
}

/// As [`save_file`], for what is not text.
pub fn save_bytes(name: &str, bytes: &[u8]) {
    let options = web_sys::BlobPropertyBag::new();
    options.set_type("application/octet-stream");
    let parts = js_sys::Array::of1(&js_sys::Uint8Array::from(bytes));
    offer(name, web_sys::Blob::new_with_u8_array_sequence_and_options(&parts, &options));
}

fn offer(name: &str, blob: Result<web_sys::Blob, JsValue>) {
    if let Ok(url) = blob.and_then(|blob| web_sys::Url::create_object_url_with_blob(&blob)) {
        let link = leptos::html::a().href(url.clone()).download(name.to_owned()).build();
        link.unchecked_ref::<web_sys::HtmlElement>().click();
        set_timeout(move || drop(web_sys::Url::revoke_object_url(&url)), std::time::Duration::from_secs(60));
    }
}

pub fn reload() {
    let _ = window().location().reload();
}

/// Storage for this tab alone, which survives a reload. Browsers may withhold it.
pub fn tab_storage() -> Option<web_sys::Storage> {
    window().session_storage().ok().flatten()
}

/// Storage for all tabs, which survives closing them.
pub fn lasting_storage() -> Option<web_sys::Storage> {
    window().local_storage().ok().flatten()
}

pub fn focus(id: &str) {
    if let Some(element) = document().get_element_by_id(id).and_then(|element| element.dyn_into().ok()) {
        let _ = web_sys::HtmlElement::focus(&element);
    }
}

/// Puts the keyboard at the start of the screen, past the top bar.
pub fn focus_screen() {
    focus("screen");
}

/// An id for tying a label or a description to its control.
pub fn unique_id() -> String {
    use std::sync::atomic::{AtomicUsize, Ordering};
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("id{}", NEXT.fetch_add(1, Ordering::Relaxed))
}
