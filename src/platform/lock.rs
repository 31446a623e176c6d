//! Locks shared by a browser's tabs. The browser lets go of one when its tab closes, reloads or crashes.

use js_sys::{Array, Function, Object, Promise, Reflect};
use leptos::prelude::window;
use wasm_bindgen::prelude::Closure;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::AbortSignal;

/// Held until it is dropped.
pub struct Lock {
    release: Option<Function>,
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.release.iter().for_each(|release| _ = release.call0(&JsValue::NULL));
    }
}

/// A promise, and the function that resolves it.
fn deferred() -> (Promise, Option<Function>) {
    let mut resolver = None;
    (Promise::new(&mut |resolve, _| resolver = Some(resolve)), resolver)
}

impl Lock {
    /// `None` if another tab holds it for longer than `patience_ms`.
    ///
    /// A page on plain HTTP, other than on loopback, is given no locks. There it always succeeds.
    pub async fn take(name: &str, patience_ms: u32) -> Option<Self> {
        let locks = Reflect::get(&window().navigator(), &"locks".into()).unwrap_or_default();
        let Ok(request) = Reflect::get(&locks, &"request".into()).and_then(JsCast::dyn_into::<Function>) else {
            return Some(Self { release: None });
        };
        let options = Object::new();
        let (option, value) = match patience_ms {
            0 => ("ifAvailable", JsValue::TRUE),
            _ => ("signal", AbortSignal::timeout_with_u32(patience_ms).into()),
        };
        Reflect::set(&options, &option.into(), &value).ok()?;
        let ((held, release), (granted, grant)) = (deferred(), deferred());
        let lock = Self { release };
        let hold = Closure::once_into_js(move |given: JsValue| {
            grant.iter().for_each(|grant| _ = grant.call1(&JsValue::NULL, &given));
            JsValue::from(held)
        });
        let asked = request.call3(&locks, &name.into(), &options, &hold).ok()?;
        let given = JsFuture::from(Promise::race(&Array::of2(&granted, &asked))).await.ok()?;
        given.is_object().then_some(lock)
    }
}
