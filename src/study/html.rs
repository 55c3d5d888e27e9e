//! Small pieces of markup.

pub(super) fn facts(facts: impl IntoIterator<Item = (&'static str, String)>) -> String {
    let entries = each(facts, |(label, fact)| {
        format!("<dt>{label}</dt><dd>{}</dd>", escaped(&fact))
    });
    format!("<dl>{entries}</dl>")
}

pub(super) fn each<T>(items: impl IntoIterator<Item = T>, html: impl FnMut(T) -> String) -> String {
    items.into_iter().map(html).collect()
}

/// The planner's sentences have names between backticks.
pub(super) fn prose(text: &str) -> String {
    each(
        escaped(text).split('`').enumerate(),
        |(index, piece)| match index % 2 {
            0 => piece.to_owned(),
            _ => format!("<b>{piece}</b>"),
        },
    )
}

/// For text, and for attributes in double quotes.
pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
