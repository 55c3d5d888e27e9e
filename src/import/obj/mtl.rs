//! MTL files. They are read here because `tobj` leaves half their keywords, and all options
//! of a map, as raw text.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use glam::{DVec3, Vec3};

use super::map::MapLine;
use crate::import::cache::SourceFiles;
use crate::import::images::ImageSource;
use crate::import::material::{MapSource, MaterialSource};
use crate::import::text::{self, Statement, quoted};
use crate::import::texture::TextureSource;
use crate::import::{files, limits};
use crate::stage::{MapSlot, Shading, Wrap};

/// The statements of one material, by their keywords in lower case.
#[derive(Default)]
struct Entry {
    /// The MTL file.
    file: PathBuf,
    /// A single number stands in all three channels.
    values: HashMap<String, Vec3>,
    maps: HashMap<&'static str, String>,
}

/// Every material that a model's MTL files define.
pub(super) struct Library<'a> {
    entries: HashMap<String, Entry>,
    finder: Finder<'a>,
    /// The names that were asked for in vain.
    unknown: Vec<String>,
}

/// Looks for the files that a model names, and warns once of each that is missing.
struct Finder<'a> {
    model: &'a Path,
    sources: &'a mut SourceFiles,
    warnings: &'a mut Vec<String>,
    missing: HashSet<String>,
    lacks_library: bool,
}

impl<'a> Library<'a> {
    /// `lines` holds the text after each `mtllib`.
    pub fn read(
        model: &'a Path,
        lines: &[String],
        sources: &'a mut SourceFiles,
        warnings: &'a mut Vec<String>,
    ) -> Result<Self> {
        let mut finder = Finder {
            model,
            sources,
            warnings,
            missing: HashSet::new(),
            lacks_library: false,
        };
        let mut entries = HashMap::new();
        let (mut seen_lines, mut seen_files) = (HashSet::new(), HashSet::new());
        for line in lines.iter().filter(|line| seen_lines.insert(*line)) {
            for file in finder.libraries(line) {
                if seen_files.insert(file.clone()) {
                    finder.sources.note(&file);
                    read_file(&file, &mut entries, finder.warnings)
                        .with_context(|| file.display().to_string())?;
                }
            }
        }
        Ok(Self {
            entries,
            finder,
            unknown: Vec::new(),
        })
    }

    /// The plain material for an empty or unknown name.
    pub fn material(&mut self, name: &str) -> MaterialSource {
        let loosely = |name: &str| name.split('#').next().unwrap_or("").trim().to_lowercase();
        let entry = self.entries.get(name).or_else(|| {
            let wanted = loosely(name);
            let mut alike = self
                .entries
                .iter()
                .filter(|(key, _)| loosely(key) == wanted);
            let only = alike.next().filter(|_| alike.next().is_none());
            only.map(|(_, entry)| entry)
        });
        let Some(entry) = entry else {
            if !matches!(name, "" | "(null)" | "None") {
                self.unknown.push(quoted(name));
            }
            return MaterialSource::default();
        };
        entry.material(&mut self.finder)
    }

    pub fn warn_of_unknown_names(self) {
        // The warning about a missing file has said it all.
        if let (Some(first), false) = (self.unknown.first(), self.finder.lacks_library) {
            let others = match self.unknown.len() - 1 {
                0 => String::new(),
                count => format!(" or {count} more"),
            };
            let warning = format!("no MTL file defines {first}{others}; using a plain material");
            self.finder.warnings.push(warning);
        }
    }
}

impl Finder<'_> {
    /// A line holds one name with spaces in it, or several names.
    fn libraries(&mut self, line: &str) -> Vec<PathBuf> {
        let directory = files::directory_of(self.model);
        let mut names = Vec::new();
        let mut rest = line;
        while let Some(end) = rest.to_ascii_lowercase().find(".mtl") {
            let (name, after) = rest.split_at(end + ".mtl".len());
            names.push(name.trim_matches(|letter: char| letter.is_whitespace() || letter == '"'));
            rest = after;
        }
        if names.len() < 2 {
            if let Some(whole) = files::find_by_tail(directory, line) {
                return vec![whole];
            }
            if names.is_empty() && !line.is_empty() {
                names.push(line);
            }
        }
        let found: Vec<_> = (names.iter())
            .filter_map(|name| self.find(self.model, name, "material library"))
            .collect();
        self.lacks_library |= found.len() < names.len();
        found
    }

    /// Looks beside the file that wrote the name, then beside the model.
    fn find(&mut self, writer: &Path, name: &str, what: &str) -> Option<PathBuf> {
        let directories = [writer, self.model].map(files::directory_of);
        let found = (directories.iter()).find_map(|folder| files::find_by_tail(folder, name));
        if found.is_none() && self.missing.insert(name.to_owned()) {
            self.sources.note(&directories[0].join(name));
            let name = quoted(name);
            (self.warnings).push(format!(
                "cannot find the {what} {name}; going on without it"
            ));
        }
        found
    }
}

/// Of two materials with one name, the first counts.
fn read_file(
    file: &Path,
    entries: &mut HashMap<String, Entry>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let text = files::read_text(file, limits::SCENE_FILE_BYTES)?;
    let mut found: Vec<(String, Entry)> = Vec::new();
    let mut first_fault = None;
    for statement in text::statements(&text) {
        if statement.keyword() == "newmtl" {
            let entry = Entry {
                file: file.to_owned(),
                ..Entry::default()
            };
            found.push((statement.rest().to_owned(), entry));
        } else if let Some((_, entry)) = found.last_mut()
            && let Err(fault) = entry.read(&statement)
        {
            first_fault.get_or_insert((statement.line, fault));
        }
    }
    if let Some((line, fault)) = first_fault {
        let name = files::name(file);
        warnings.push(format!(
            "{name}: line {line}: {fault}; going on without such values"
        ));
    }
    for (name, entry) in found {
        entries.entry(name).or_insert(entry);
    }
    Ok(())
}

impl Entry {
    fn read(&mut self, statement: &Statement) -> Result<()> {
        let keyword = statement.keyword();
        let map = match &*keyword {
            "kd" | "ks" | "ke" | "ns" | "d" | "tr" | "pr" | "pm" | "illum" => {
                if let Some(value) = value(statement)? {
                    self.values.insert(keyword.into_owned(), value);
                }
                return Ok(());
            }
            "map_kd" => "kd",
            "map_ks" => "ks",
            "map_ke" => "ke",
            "map_d" => "d",
            "map_pr" => "pr",
            "map_pm" => "pm",
            "norm" | "map_norm" | "map_kn" => "norm",
            "bump" | "map_bump" => "bump",
            "disp" | "map_disp" => "disp",
            _ => return Ok(()),
        };
        self.maps.insert(map, statement.rest().to_owned());
        Ok(())
    }

    fn material(&self, finder: &mut Finder) -> MaterialSource {
        let mut find = |keyword: &str| {
            let line = MapLine::parse(self.maps.get(keyword)?);
            let name = Some(line.file).filter(|name| !name.is_empty())?;
            let path = finder.find(&self.file, name, "texture")?;
            Some(Found(ImageSource::File(path), line))
        };
        let [kd, ks, ke, d, pr, pm, norm, bump, disp] =
            ["kd", "ks", "ke", "d", "pr", "pm", "norm", "bump", "disp"].map(&mut find);

        let mut material = MaterialSource::default();
        let factors = &mut material.factors;
        let plain = factors.diffuse;
        let diffuse = match self.factor("kd", &kd) {
            Some(Vec3::ZERO) if self.maps.contains_key("kd") => plain,
            other => other.unwrap_or(plain),
        };
        factors.diffuse = diffuse.min(Vec3::ONE);
        factors.emission =
            (self.factor("ke", &ke).unwrap_or_default()).min(Vec3::splat(limits::MAGNITUDE));
        // MeshLab writes `Tr 1` for an opaque material, and nobody exports an invisible one.
        let transparency = self.number("tr").filter(|&tr| tr < 1.0);
        let opacity = self.number("d").or(transparency.map(|tr| 1.0 - tr));
        factors.opacity = opacity.unwrap_or(1.0).clamp(0.0, 1.0);
        // The inside of a solid shows through its holes.
        factors.two_sided = d.is_some();

        let specular = self.factor("ks", &ks).unwrap_or_default().min(Vec3::ONE);
        let shininess = self.number("ns").unwrap_or(32.0);
        // `Ns 0` means no highlight. Taken literally, it is one that covers the whole surface.
        let has_highlight = shininess > 0.0;
        let shininess = shininess.clamp(1.0, limits::SHININESS);
        let [metallic, roughness] = [("pm", &pm), ("pr", &pr)]
            .map(|(keyword, map)| self.factor(keyword, map).map(|value| value.x.min(1.0)));
        let is_ggx = metallic.or(roughness).is_some();
        let illum = self.number("illum").unwrap_or(2.0);
        // A ray-traced mirror has all its colour in Ks, and would come out black.
        let is_mirror =
            illum >= 3.0 && diffuse.max_element() < 0.02 && specular.min_element() > 0.2;
        factors.shading = if is_ggx || is_mirror {
            if !is_ggx {
                factors.diffuse = specular;
            }
            Shading::Ggx {
                metallic: metallic.unwrap_or(if is_ggx { 0.0 } else { 1.0 }),
                roughness: roughness.unwrap_or((2.0 / (shininess + 2.0)).powf(0.25)),
            }
        } else {
            Shading::BlinnPhong {
                specular: if has_highlight {
                    specular.element_sum() / 3.0
                } else {
                    0.0
                },
                shininess,
            }
        };

        let relief = norm.as_ref().or(bump.as_ref());
        factors.normal_scale = relief.map_or(1.0, |found| found.1.strength.clamp(-1e3, 1e3));
        let image = |found: &Option<Found>| found.as_ref().map(|found| found.0.clone());
        let map = |found: &Option<Found>, texture: fn(ImageSource) -> TextureSource| {
            found
                .as_ref()
                .map(|found| found.map(texture(found.0.clone())))
        };
        let diffuse_map = match &d {
            // An image that is named twice cuts out by its alpha, never by its colour.
            Some(mask) if image(&d) != image(&kd) => {
                let (color, alpha) = (image(&kd), mask.0.clone());
                Some(
                    kd.as_ref()
                        .unwrap_or(mask)
                        .map(TextureSource::Cutout { color, alpha }),
                )
            }
            _ => map(&kd, TextureSource::ColorAndAlpha),
        };
        let specular_map = match factors.shading {
            Shading::BlinnPhong { .. } => map(&ks, TextureSource::Data),
            Shading::Ggx { .. } => (pr.as_ref().or(pm.as_ref()))
                .map(|found| found.map(TextureSource::Channels([None, image(&pr), image(&pm)]))),
        };
        let normal_map = map(&norm, TextureSource::Data).or(map(&bump, TextureSource::Bump));
        material.maps[MapSlot::Diffuse as usize] = diffuse_map;
        material.maps[MapSlot::Specular as usize] = specular_map;
        material.maps[MapSlot::Emission as usize] = map(&ke, TextureSource::Color);
        material.maps[MapSlot::Normal as usize] = normal_map;
        material.maps[MapSlot::Height as usize] = map(&disp, TextureSource::Data);
        material
    }

    fn number(&self, keyword: &str) -> Option<f32> {
        self.values.get(keyword).map(|value| value.x)
    }

    /// Exporters leave the factor of a map out, or black, when they mean the map as it is.
    fn factor(&self, keyword: &str, map: &Option<Found>) -> Option<Vec3> {
        let value = self.values.get(keyword).map(|value| value.max(Vec3::ZERO));
        match (value, map) {
            (None | Some(Vec3::ZERO), Some(_)) => Some(Vec3::ONE),
            _ => value,
        }
    }
}

/// A map whose image exists.
struct Found<'a>(ImageSource, MapLine<'a>);

impl Found<'_> {
    fn map(&self, texture: TextureSource) -> MapSource {
        let mut map = MapSource::new(texture);
        map.transform = self.1.transform;
        if self.1.clamp {
            map.sampling.wrap = [Wrap::Clamp; 2];
        }
        map
    }
}

/// `None` for a spectral colour, which lies in a file of its own.
fn value(statement: &Statement) -> Result<Option<Vec3>> {
    let mut words = statement.words().skip(1).peekable();
    let mut skip = |option: &str| words.next_if(|word| word.eq_ignore_ascii_case(option));
    if skip("spectral").is_some() {
        return Ok(None);
    }
    skip("xyz").or_else(|| skip("-halo"));
    let numbers: Vec<_> = words.map(text::number).collect::<Result<_>>()?;
    match numbers[..] {
        [all] => Ok(Some(Vec3::splat(all as f32))),
        [_, _, _, ..] => Ok(Some(DVec3::from_slice(&numbers).as_vec3())),
        _ => bail!("expected one number or three, not {}", numbers.len()),
    }
}
