//! Joins the pages that plugins made for single problems into one.

use kiban_game::text::escape_html;

pub struct Part {
    pub name: String,
    pub verdict: String,
    pub html: Option<String>,
}

pub fn join(mut parts: Vec<Part>) -> String {
    if let [Part { html: html @ Some(_), .. }] = &mut parts[..] {
        return html.take().unwrap_or_default();
    }
    let section = |(index, part): (usize, &Part)| {
        let (name, verdict) = (escape_html(&part.name), escape_html(&part.verdict));
        let Some(html) = &part.html else { return format!("<p><b>{name}</b>: {verdict}</p>\n") };
        let open = if index == 0 { " open" } else { "" };
        format!(
            "<details name=\"problem\"{open}><summary><b>{name}</b>: {verdict}</summary>\
             <iframe title=\"{name}\" sandbox=\"allow-scripts\" srcdoc=\"{}\"></iframe></details>\n",
            escape_html(html)
        )
    };
    let body = &parts.iter().enumerate().map(section).collect::<String>();
    let style = "summary { cursor: pointer } p { margin: 0 1em } \
        iframe { width: 100%; height: 85vh; border: 1px solid #ccc }";
    kiban_pages::Page { title: "Solutions", style, body, script: "" }.with(&())
}
