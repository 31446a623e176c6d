//! Markdown tables on standard output, and the figures in them.

/// Starts a table. `columns` are separated by ` | `.
pub fn heading(title: &str, columns: &str) {
    println!("\n### {title}\n\n| {columns} |\n|{}", "---|".repeat(columns.split(" | ").count()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

pub fn time(seconds: f64) -> String {
    scaled(seconds * 1e9, &["ns", "µs", "ms", "s"])
}

pub fn size(bytes: f64) -> String {
    if bytes < 1000.0 { format!("{bytes:.0} B") } else { scaled(bytes / 1000.0, &["kB", "MB", "GB"]) }
}

pub fn ratio(ratio: f64) -> String {
    format!("{}×", digits(ratio))
}

/// A ratio beside a target, marked if it misses.
pub fn judged(value: f64, is_met: impl Fn(f64) -> bool) -> String {
    if is_met(value) { ratio(value) } else { format!("**{}, missed**", ratio(value)) }
}

fn scaled(value: f64, units: &[&str]) -> String {
    match units {
        [_, larger @ ..] if value >= 1000.0 && !larger.is_empty() => scaled(value / 1000.0, larger),
        _ => format!("{} {}", digits(value), units[0]),
    }
}

fn digits(value: f64) -> String {
    format!("{value:.*}", usize::from(value < 100.0))
}
