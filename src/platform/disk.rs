//! The files and folders that the reader drops or chooses.

use js_sys::{Array, Function, Promise};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{DragEvent, File, FileList};
use whocan_core::wording::quote;
use whocan_core::{Error, Tree};

#[wasm_bindgen]
extern "C" {
    type Transfer;
    #[wasm_bindgen(method, getter)]
    fn items(this: &Transfer) -> JsValue;

    type Dropped;
    #[wasm_bindgen(method, js_name = webkitGetAsEntry)]
    fn entry(this: &Dropped) -> Option<Entry>;
    #[wasm_bindgen(method, js_name = getAsFile)]
    fn as_file(this: &Dropped) -> Option<File>;

    type Chosen;
    #[wasm_bindgen(method, getter, js_name = webkitRelativePath)]
    fn path(this: &Chosen) -> String;

    #[derive(Clone)]
    type Entry;
    #[wasm_bindgen(method, getter, js_name = isDirectory)]
    fn is_folder(this: &Entry) -> bool;
    #[wasm_bindgen(method, getter)]
    fn name(this: &Entry) -> String;
    #[wasm_bindgen(method)]
    fn file(this: &Entry, done: &Function, failed: &Function);
    #[wasm_bindgen(method, js_name = createReader)]
    fn reader(this: &Entry) -> Reader;

    type Reader;
    #[wasm_bindgen(method, js_name = readEntries)]
    fn read(this: &Reader, done: &Function, failed: &Function);
}

pub fn files_in(list: Option<FileList>) -> Vec<File> {
    list.iter().flat_map(|list| (0..list.length()).filter_map(|index| list.get(index))).collect()
}

/// What was dropped or chosen, with its folders still unread.
#[derive(Clone, Default)]
pub struct Picked {
    /// Those of a chosen folder know their paths in it.
    pub files: Vec<File>,
    folders: Vec<Entry>,
}

impl From<Vec<File>> for Picked {
    fn from(files: Vec<File>) -> Self {
        Self { files, folders: Vec::new() }
    }
}

impl Picked {
    /// The browser shows what was dropped only while the event lasts.
    pub fn dropped(event: &DragEvent) -> Self {
        let mut picked = Self::default();
        let Some(data) = event.data_transfer() else { return picked };
        for item in Array::from(&data.unchecked_ref::<Transfer>().items()).iter().map(JsCast::unchecked_into::<Dropped>)
        {
            match item.entry().filter(Entry::is_folder) {
                Some(folder) => picked.folders.push(folder),
                None => picked.files.extend(item.as_file()),
            }
        }
        picked
    }

    pub fn has_folder(&self) -> bool {
        !self.folders.is_empty() || self.files.iter().any(|file| !file.unchecked_ref::<Chosen>().path().is_empty())
    }

    /// Every path with its file, or with none for a folder. `watcher` hears how many, and says whether to go on.
    pub async fn list(self, watcher: impl Fn(usize) -> bool) -> Result<Vec<(String, Option<File>)>, Error> {
        let mut found = Vec::new();
        for file in self.files {
            let path = file.unchecked_ref::<Chosen>().path();
            found.push((if path.is_empty() { file.name() } else { path }, Some(file)));
        }
        let mut pending = Vec::from_iter(self.folders.into_iter().map(|folder| (folder.name(), folder)));
        while let Some((path, entry)) = pending.pop().filter(|_| watcher(found.len())) {
            Tree::check_size(found.len() + pending.len() + 1, 0)?;
            if !entry.is_folder() {
                let file = ask(&path, |done, failed| entry.file(&done, &failed)).await?;
                found.push((path, Some(file.unchecked_into())));
                continue;
            }
            // A reader gives a folder's entries a hundred or so at a time, and then none.
            let reader = entry.reader();
            loop {
                let some: Array = ask(&path, |done, failed| reader.read(&done, &failed)).await?.unchecked_into();
                if some.length() == 0 {
                    break;
                }
                let inside = some.iter().map(JsCast::unchecked_into::<Entry>);
                pending.extend(inside.map(|entry| (format!("{path}/{}", entry.name()), entry)));
            }
            found.push((path, None));
        }
        Ok(found)
    }
}

/// The answer to a question about a path, which the browser gives to one of two functions.
async fn ask(path: &str, mut question: impl FnMut(Function, Function)) -> Result<JsValue, Error> {
    let answer = JsFuture::from(Promise::new(&mut question)).await;
    answer.map_err(|_| Error::invalid(format!("{} cannot be read", quote(path))))
}
