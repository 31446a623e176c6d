//! Posting a body with word of its progress, which `fetch` does not give.

use gloo_net::http::{RequestBuilder, Response};
use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{EventTarget, ProgressEvent};

/// Hears what fraction has been sent, and says whether to go on.
pub type Watcher = Box<dyn Fn(f64) -> bool>;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = XMLHttpRequest)]
    #[derive(Clone)]
    type Exchange;
    #[wasm_bindgen(constructor, js_class = "XMLHttpRequest")]
    fn new() -> Exchange;
    #[wasm_bindgen(method)]
    fn open(this: &Exchange, method: &str, url: &str);
    #[wasm_bindgen(method, js_name = setRequestHeader)]
    fn set_header(this: &Exchange, name: &str, value: &str);
    #[wasm_bindgen(method, setter)]
    fn set_onloadend(this: &Exchange, listener: &Function);
    #[wasm_bindgen(method, getter)]
    fn upload(this: &Exchange) -> EventTarget;
    #[wasm_bindgen(method)]
    fn send(this: &Exchange, body: &JsValue);
    #[wasm_bindgen(method)]
    fn abort(this: &Exchange);
    #[wasm_bindgen(method, getter)]
    fn status(this: &Exchange) -> u16;
    #[wasm_bindgen(method, getter, js_name = responseText)]
    fn text(this: &Exchange) -> String;
}

/// A request that is given up when it is dropped.
struct UnderWay(Exchange);

impl Drop for UnderWay {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// The status and the body of the answer. `None` if there was none, or the watcher stopped it.
pub async fn post(request: RequestBuilder, body: &JsValue, watcher: Watcher) -> Option<Response> {
    let (request, under_way) = (request.build().ok()?, UnderWay(Exchange::new()));
    let exchange = &under_way.0;
    exchange.open("POST", &request.url());
    request.headers().entries().for_each(|(name, value)| exchange.set_header(&name, &value));
    let watched = exchange.clone();
    let listener = Closure::<dyn Fn(ProgressEvent)>::new(move |event: ProgressEvent| {
        if !watcher(event.loaded() / event.total().max(1.0)) {
            watched.abort();
        }
    });
    exchange.upload().add_event_listener_with_callback("progress", listener.into_js_value().unchecked_ref()).ok()?;
    let end = Promise::new(&mut |resolve, _| exchange.set_onloadend(&resolve));
    exchange.send(body);
    JsFuture::from(end).await.ok()?;
    // A request that failed has the status 0, of which no response can be made.
    Response::builder().status(exchange.status()).body(Some(exchange.text().as_str())).ok()
}
