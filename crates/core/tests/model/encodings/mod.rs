//! Bytes in each released format of the log, the checkpoint and the feed. Those files are never edited.

mod story;

use std::io::Write;

use whocan_core::wire::FeedMessage;
use whocan_core::{Commit, Repository};

use self::story::{frame, tell};

/// Each format, how many lines of the story there were when its files were written, and whether its release logged notes.
const FORMATS: [(u8, usize, bool); 5] = [(1, 18, false), (2, 21, true), (3, 22, true), (4, 25, true), (5, 35, true)];

fn path(format: u8, form: &str) -> String {
    format!("{}/tests/model/encodings/{format}.{form}", env!("CARGO_MANIFEST_DIR"))
}

fn stored(format: u8, form: &str) -> Vec<u8> {
    std::fs::read(path(format, form)).unwrap()
}

#[test]
fn each_released_format_reads_as_the_story_that_it_was_written_from() {
    for (format, lines, has_notes) in FORMATS {
        let (state, mut log) = tell(lines);
        log.iter_mut().for_each(|commit| commit.edits.retain(|edit| has_notes || !edit.is_note()));
        assert_eq!(Commit::from_bytes(&stored(format, "log")).unwrap(), log, "{format}");
        assert_eq!(FeedMessage::from_bytes(&stored(format, "feed")).unwrap(), frame(&log), "{format}");
        assert_eq!(Repository::from_bytes(&stored(format, "checkpoint")).unwrap().diff(&state), [], "{format}");
    }
}

#[test]
fn what_is_written_today_is_the_newest_of_those_formats() {
    let [.., (format, lines, _)] = FORMATS;
    let (state, log) = tell(lines);
    assert!(Commit::to_bytes(&log).unwrap() == stored(format, "log"));
    assert!(frame(&log).to_bytes().unwrap() == stored(format, "feed"));
    assert_eq!(state.to_bytes().unwrap()[0], stored(format, "checkpoint")[0]);
}

#[test]
#[ignore = "writes the files of a new format"]
fn store_the_newest_format() {
    let [.., (format, lines, _)] = FORMATS;
    let (state, log) = tell(lines);
    for (form, bytes) in
        [("log", Commit::to_bytes(&log)), ("feed", frame(&log).to_bytes()), ("checkpoint", state.to_bytes())]
    {
        std::fs::File::create_new(path(format, form)).unwrap().write_all(&bytes.unwrap()).unwrap();
    }
}

#[test]
fn a_later_format_is_refused_by_its_own_name() {
    let refusals =
        [Commit::from_bytes(&[99]).err(), Repository::from_bytes(&[99]).err(), FeedMessage::from_bytes(&[99]).err()];
    for (refusal, form) in refusals.into_iter().zip(["log", "checkpoint", "feed"]) {
        assert!(refusal.unwrap().message.contains(&format!("{form} format 99")));
    }
}
