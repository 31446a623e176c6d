//! The apostrophe that keeps a cell text in a spreadsheet.

/// Goes before a cell that a spreadsheet would otherwise run or alter.
pub const GUARD: char = '\'';

/// Whether the text could start a formula. The guard itself counts, so that taking one off is never ambiguous.
pub fn could_run(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠', GUARD])
}

/// Whether a spreadsheet would take the text for a number, and drop its leading zeros or its last digits.
pub fn would_lose_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit()) && (text.len() > 15 || text.len() > 1 && text.starts_with('0'))
}

/// The cell as it was before it was guarded. An apostrophe that guards nothing is part of the name.
#[cfg(feature = "read")]
pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix(GUARD).filter(|rest| could_run(rest) || would_lose_digits(rest)).unwrap_or(cell)
}
