//! Joins the pages that plugins made for single problems into one.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, ensure};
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
    format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>Solutions</title>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <style>body {{ font: 16px/1.8 system-ui, sans-serif }} summary {{ cursor: pointer }} p {{ margin: 0 1em }} \
         iframe {{ width: 100%; height: 85vh; border: 1px solid #ccc }}</style>\n{}</html>\n",
        parts.iter().enumerate().map(section).collect::<String>()
    )
}

/// Fails before the work if the page could not be written, or would replace some other file.
pub fn check_replaceable(path: &Path) -> anyhow::Result<()> {
    // The probe leaves no file behind, in case the work is interrupted.
    let probe = match path.symlink_metadata() {
        Ok(_) => File::options().create(true).append(true).open(path).map(drop),
        Err(_) => File::create_new(path).map(drop).and_then(|()| std::fs::remove_file(path)),
    };
    probe.with_context(|| format!("cannot write {}", path.display()))?;
    let is_other = path.is_file()
        && !kiban_game::text::read(path).is_ok_and(|old| old.is_empty() || old.starts_with("<!"));
    ensure!(!is_other, "will not overwrite {}: it is not a web page", path.display());
    Ok(())
}
