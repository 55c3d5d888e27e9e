//! The report as one page that needs no other file.

use anyhow::Result;

use super::Figure;
use super::report::{Report, Row};
use super::text::{HEADINGS, figures, passes};
use crate::html::{each, escaped, facts, jpeg_url};

impl Report {
    pub(crate) fn page(&self, scene: &str) -> Result<String> {
        let apis = [
            ("Vulkan", Some(&self.vulkan)),
            ("OpenGL", self.opengl.as_ref()),
        ];
        let apis = apis
            .into_iter()
            .filter_map(|(name, api)| Some((name, format!("{}; {}", api?.device, api?.driver))));
        let machine = facts(apis.chain([("Afterglow", env!("CARGO_PKG_VERSION").to_owned())]));
        let notes = each(&self.notes, |note| format!("<li>{}</li>", escaped(note)));
        let plots = self.plot(Figure::Frame)? + &self.plot(Figure::Record)?;
        let cases = self.cases().map(case).collect::<Result<String>>()?;
        Ok(format!(
            include_str!("page.html"),
            title = escaped(&format!("Benchmark of {scene}")),
            style = include_str!("page.css"),
            body = format!(
                "{machine}\n<ul>{notes}</ul>\n<div class=plots>{plots}</div>\n<p>{}</p>\n{cases}",
                escaped(&self.legend())
            )
        ))
    }
}

fn case(rows: &[Row]) -> Result<String> {
    let headings = each(["renderer"].into_iter().chain(HEADINGS), |heading| {
        format!("<th scope=col>{heading}</th>")
    });
    let lines = each(rows, |row| {
        let cells = each(figures(row, &rows[0]), |figure| {
            format!("<td>{figure}</td>")
        });
        format!("<tr><th scope=row>{}</th>{cells}</tr>\n", row.renderer)
    });
    let picture = |row: &Row| {
        Ok(format!(
            "<figure><img src=\"{}\" alt=\"What {name} drew\"><figcaption><b>{name}</b> GPU time for each pass: {}</figcaption></figure>\n",
            jpeg_url(&row.picture)?,
            escaped(&passes(row)),
            name = row.renderer
        ))
    };
    Ok(format!(
        "<h2>{}</h2>\n<div class=wide><table><tr>{headings}</tr>\n{lines}</table></div>\n<div class=pictures>{}</div>\n",
        escaped(&rows[0].heading()),
        rows.iter().map(picture).collect::<Result<String>>()?
    ))
}
