//! Whocan's check, callable from JavaScript.

use wasm_bindgen::prelude::*;
use whocan_core::Permission::Read;
use whocan_core::{ElementId, Repository, UserId};

#[wasm_bindgen]
pub struct Whocan(Repository);

#[wasm_bindgen]
impl Whocan {
    #[wasm_bindgen(constructor)]
    pub fn new(snapshot: &[u8]) -> Result<Self, JsError> {
        Ok(Self(Repository::from_bytes(snapshot)?))
    }

    /// One check for each call from JavaScript, which is how cedar-wasm is asked.
    pub fn allows(&self, user: u32, element: u32) -> bool {
        self.0.is_authorized(UserId(user), Read, ElementId(element))
    }

    /// Many checks without leaving wasm, which is how the console asks. `questions` alternates users and elements.
    #[wasm_bindgen(js_name = countAllowed)]
    pub fn count_allowed(&self, questions: &[u32]) -> usize {
        questions.chunks_exact(2).filter(|pair| self.allows(pair[0], pair[1])).count()
    }
}
