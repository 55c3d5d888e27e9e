//! `afterglow compare`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::common::parse_finite;
use super::messages::{WrongUsage, print};
use crate::import::read_picture;
use crate::likeness::{Difference, IDENTICAL_DB};
use crate::renderer::file_format;
use crate::{Output, Picture, files};

/// Measure how two pictures differ, with FLIP
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow compare stored.png new.png
  afterglow compare stored.png new.png --max-flip 0.02 -o heat.png")]
pub(super) struct Arguments {
    /// The picture that is taken to be right
    reference: PathBuf,
    /// The picture to hold against it
    picture: PathBuf,
    /// Exit with status 1 if the mean is over this; 0 is the same, and 1 the most different
    #[arg(long, value_name = "X", value_parser = parse_limit)]
    max_flip: Option<f64>,
    /// Also write a heat map of the difference
    #[arg(short, long, value_name = "HEAT.png")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        if let Some(path) = &self.output {
            let is_picture = file_format(path).is_ok_and(|(_, holds)| holds == Output::Picture);
            ensure!(
                is_picture,
                WrongUsage(format!(
                    "cannot write {}: its name must end in .png or .jpg",
                    path.display()
                ))
            );
            let is_same = |input: &Path| {
                input
                    .canonicalize()
                    .is_ok_and(|input| path.canonicalize().is_ok_and(|path| path == input))
            };
            ensure!(
                !is_same(&self.reference) && !is_same(&self.picture),
                WrongUsage(format!("the heat map would overwrite {}", path.display()))
            );
            files::check_writable(path)?;
        }
        let (reference, picture) = (read_picture(&self.reference)?, read_picture(&self.picture)?);
        let described =
            |path: &Path, (width, height)| format!("{} is {width}x{height}", path.display());
        ensure!(
            reference.dimensions() == picture.dimensions(),
            "the sizes differ: {}, and {}",
            described(&self.reference, reference.dimensions()),
            described(&self.picture, picture.dimensions())
        );

        let difference = Difference::new(&reference, &picture);
        let (likeness, mean) = (difference.likeness, difference.likeness.flip_mean);
        print(&match likeness.psnr_db {
            _ if self.json => serde_json::to_string_pretty(&likeness)?,
            IDENTICAL_DB => format!("mean FLIP {mean:.5}, PSNR {IDENTICAL_DB} dB or more"),
            decibels => format!("mean FLIP {mean:.5}, PSNR {decibels:.1} dB"),
        })?;
        (self.output.iter())
            .try_for_each(|path| Picture::from_rgb(difference.heat_map()).save(path))?;
        let limit = self.max_flip.unwrap_or(f64::MAX);
        ensure!(
            mean <= limit,
            "{}: its mean FLIP of {mean:.5} is over the limit of {limit}",
            self.picture.display()
        );
        Ok(())
    }
}

fn parse_limit(text: &str) -> Result<f64> {
    let limit = parse_finite(text)?;
    ensure!(
        (0.0..=1.0).contains(&limit),
        "expected a number from 0 to 1"
    );
    Ok(limit)
}
