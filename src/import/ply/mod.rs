//! PLY: faces, edges or a cloud of points, with normals, colours and one texture.

mod rows;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use ply_rs_bw::ply::{ElementDef, Header, PropertyType, ScalarType};

use super::cache::SourceFiles;
use super::geometry::{Geometry, LocalSpace, Vertex, as_triangle};
use super::images::{ImageSource, srgb_to_linear};
use super::limits::{self, at_most};
use super::material::MapSource;
use super::model::{Model, Part};
use super::normals::Smoothing;
use super::progress::Progress;
use super::text::quoted;
use super::texture::TextureSource;
use super::{files, polygon, repair};
use crate::stage::{MapSlot, Topology};
use rows::{File, Row, Rows};

/// What the elements hold. Colours are still sRGB, on the file's own scale.
#[derive(Default)]
struct Contents {
    positions: Vec<DVec3>,
    /// Without their positions.
    vertices: Vec<Vertex>,
    /// The corners of all faces, and where each face ends.
    corners: Vec<u32>,
    face_ends: Vec<usize>,
    /// Empty, or one for each face.
    face_colors: Vec<Vec4>,
    /// Empty, or one for each corner.
    corner_uvs: Vec<Vec2>,
    edges: Vec<[u32; 3]>,
}

pub(super) fn read(
    path: &Path,
    sources: &mut SourceFiles,
    warnings: &mut Vec<String>,
) -> Result<Model> {
    let name = files::name(path);
    let _progress = Progress::new("reading", &name, None);
    let file = File::new(files::read(path, limits::FILE_BYTES)?);
    let (header, mut rows) = file.open()?;
    let vertex = header.elements.get("vertex");
    let count = vertex.context("it has no element `vertex`")?.count;
    let mut contents = Contents::default();
    for element in header.elements.values() {
        at_most(element.count as u64, limits::VERTICES, "elements")?;
        match element.name.as_str() {
            "vertex" => contents.read_vertices(element, &mut rows)?,
            "face" if element.count > 0 => contents.read_faces(element, &mut rows, count)?,
            "tristrips" => contents.read_strips(element, &mut rows, count)?,
            "edge" if element.count > 0 => contents.read_edges(element, &mut rows, count)?,
            _ => rows.read(element, |_| Ok(()))?,
        }
    }
    drop(file);

    let space = LocalSpace::around(contents.positions.iter().copied());
    let texture = texture(&header, path, sources, warnings);
    let mut parts = Vec::new();
    for raw in contents.into_geometry(&space) {
        let (geometry, transform) = repair::repair(raw, Smoothing::ByAngle, warnings)?;
        let mut part = Part::with_sides_inferred(&name, geometry, space.transform() * transform);
        if texture.is_some() {
            part.material.factors.diffuse = Vec3::ONE;
            part.material.maps[MapSlot::Diffuse as usize] = texture.clone();
        }
        parts.push(part);
    }
    Model::new(parts, Vec::new())
}

impl Contents {
    fn read_vertices(&mut self, element: &ElementDef, rows: &mut Rows) -> Result<()> {
        let position = columns(element, ["x", "y", "z"]).context("a vertex needs x, y and z")?;
        let normal = columns(element, ["nx", "ny", "nz"]);
        let uv_names = [
            ["s", "t"],
            ["u", "v"],
            ["texture_u", "texture_v"],
            ["texture_s", "texture_t"],
        ];
        let uv = uv_names
            .into_iter()
            .find_map(|names| columns(element, names));
        let color = ColorColumns::find(element);
        rows.read(element, |row| {
            let position = DVec3::from(position.map(|column| row.number(column)));
            ensure!(
                position.is_finite(),
                "the position is not three finite numbers"
            );
            let mut vertex = Vertex::at(Vec3::ZERO);
            if let Some(normal) = normal {
                vertex.normal = normal.map(|column| row.number(column) as f32).into();
            }
            if let Some(uv) = uv {
                vertex.uvs[0] = from_top(uv.map(|column| row.number(column)));
            }
            if let Some(color) = &color {
                vertex.color = color.read(row);
            }
            self.positions.push(position);
            self.vertices.push(vertex);
            Ok(())
        })
    }

    fn read_faces(&mut self, element: &ElementDef, rows: &mut Rows, vertices: usize) -> Result<()> {
        let indices = index_column(element)?;
        let (uvs, color) = (columns(element, ["texcoord"]), ColorColumns::find(element));
        rows.read(element, |row| {
            let corners = row.list(indices);
            at_most(
                corners.len() as u64,
                limits::POLYGON_CORNERS,
                "corners in one face",
            )?;
            self.add_face(corners, vertices)?;
            self.face_colors
                .extend(color.as_ref().map(|color| color.read(row)));
            if let Some([uvs]) = uvs {
                self.corner_uvs
                    .extend(row.list(uvs).as_chunks().0.iter().copied().map(from_top));
                self.corner_uvs.resize(self.corners.len(), Vec2::ZERO);
            }
            Ok(())
        })
    }

    /// An index of -1 starts a new strip.
    fn read_strips(
        &mut self,
        element: &ElementDef,
        rows: &mut Rows,
        vertices: usize,
    ) -> Result<()> {
        let indices = index_column(element)?;
        rows.read(element, |row| {
            for strip in row.list(indices).split(|&index| index == -1.0) {
                for (at, three) in strip.windows(3).enumerate() {
                    self.add_face(&[three[0], three[1 + at % 2], three[2 - at % 2]], vertices)?;
                }
            }
            Ok(())
        })
    }

    fn add_face(&mut self, corners: &[f64], vertices: usize) -> Result<()> {
        for &corner in corners {
            self.corners.push(index(corner, vertices)?);
        }
        self.face_ends.push(self.corners.len());
        let triangles = self.corners.len().saturating_sub(2 * self.face_ends.len());
        Ok(at_most(triangles as u64, limits::TRIANGLES, "triangles")?)
    }

    fn read_edges(&mut self, element: &ElementDef, rows: &mut Rows, vertices: usize) -> Result<()> {
        let ends = columns(element, ["vertex1", "vertex2"]);
        let ends = ends.context("an edge needs vertex1 and vertex2")?;
        rows.read(element, |row| {
            let [from, to] = ends.map(|column| index(row.number(column), vertices));
            self.edges.push(as_triangle(&[from?, to?]));
            Ok(())
        })
    }

    /// The faces and the edges or, if there are neither, the vertices as points.
    fn into_geometry(mut self, space: &LocalSpace) -> Vec<Geometry> {
        linearise(
            self.vertices
                .iter_mut()
                .map(|vertex| &mut vertex.color)
                .collect(),
        );
        linearise(self.face_colors.iter_mut().collect());
        for (vertex, &position) in self.vertices.iter_mut().zip(&self.positions) {
            vertex.position = space.local(position);
        }
        if self.face_ends.is_empty() && self.edges.is_empty() {
            return vec![Geometry {
                triangles: (0..self.vertices.len() as u32).map(|at| [at; 3]).collect(),
                vertices: self.vertices,
                topology: Topology::Points,
            }];
        }
        let lines = (!self.edges.is_empty()).then(|| Geometry {
            vertices: self.vertices.clone(),
            triangles: std::mem::take(&mut self.edges),
            topology: Topology::Lines,
        });
        [self.into_triangles()].into_iter().chain(lines).collect()
    }

    fn into_triangles(mut self) -> Geometry {
        let starts = [0].into_iter().chain(self.face_ends.iter().copied());
        let faces = starts.zip(&self.face_ends).map(|(start, &end)| start..end);
        // What belongs to a face or a corner needs a vertex for each corner.
        if !self.face_colors.is_empty() || !self.corner_uvs.is_empty() {
            let shared = std::mem::take(&mut self.vertices);
            for (face, corners) in faces.clone().enumerate() {
                for corner in corners {
                    let mut vertex = shared[self.corners[corner] as usize];
                    if let Some(&color) = self.face_colors.get(face)
                        && vertex.color == Vec4::ONE
                    {
                        vertex.color = color;
                    }
                    vertex.uvs[0] = *self.corner_uvs.get(corner).unwrap_or(&vertex.uvs[0]);
                    self.corners[corner] = corner as u32;
                    self.vertices.push(vertex);
                }
            }
        }
        let mut triangles = Vec::new();
        for face in faces.filter(|face| face.len() >= 3) {
            polygon::triangulate(&self.vertices, &self.corners[face], |one| {
                triangles.push(one)
            });
        }
        Geometry {
            vertices: self.vertices,
            triangles,
            topology: Topology::Triangles,
        }
    }
}

fn columns<const N: usize>(element: &ElementDef, names: [&str; N]) -> Option<[usize; N]> {
    let found = names.map(|name| element.properties.get_index_of(name));
    (!found.contains(&None)).then(|| found.map(Option::unwrap_or_default))
}

fn index_column(element: &ElementDef) -> Result<usize> {
    let found = columns(element, ["vertex_indices"]).or(columns(element, ["vertex_index"]));
    Ok(found.context("a face needs vertex_indices")?[0])
}

fn index(number: f64, vertices: usize) -> Result<u32> {
    ensure!(
        (0.0..vertices as f64).contains(&number) && number.fract() == 0.0,
        "index {number} is out of range for {vertices} vertices"
    );
    Ok(number as u32)
}

fn from_top(uv: [f64; 2]) -> Vec2 {
    DVec2::new(uv[0], 1.0 - uv[1]).as_vec2()
}

struct ColorColumns {
    columns: [usize; 3],
    white: f64,
}

impl ColorColumns {
    fn find(element: &ElementDef) -> Option<Self> {
        let names = [
            ["red", "green", "blue"],
            ["diffuse_red", "diffuse_green", "diffuse_blue"],
            ["r", "g", "b"],
        ];
        let columns = names
            .into_iter()
            .find_map(|names| columns(element, names))?;
        let white = match element.properties[columns[0]].data_type {
            PropertyType::Scalar(ScalarType::Float | ScalarType::Double) => 1.0,
            PropertyType::Scalar(ScalarType::UShort) => 65535.0,
            _ => 255.0,
        };
        Some(Self { columns, white })
    }

    fn read(&self, row: &Row) -> Vec4 {
        let color = DVec3::from(self.columns.map(|column| row.number(column)));
        (color / self.white).as_vec3().extend(1.0)
    }
}

/// Colours in floats run to 1 or to 255, and only the brightest tells which.
fn linearise(colors: Vec<&mut Vec4>) {
    let runs_to_255 = colors
        .iter()
        .any(|color| color.is_finite() && color.max_element() >= 2.0);
    let white = if runs_to_255 { 255.0 } else { 1.0 };
    for color in colors
        .into_iter()
        .filter(|color| runs_to_255 || **color != Vec4::ONE)
    {
        *color = (color.truncate() / white).map(srgb_to_linear).extend(1.0);
    }
}

/// MeshLab and others name the image in a comment.
fn texture(
    header: &Header,
    path: &Path,
    sources: &mut SourceFiles,
    warnings: &mut Vec<String>,
) -> Option<MapSource> {
    let mut names =
        (header.comments.iter()).filter_map(|comment| comment.strip_prefix("TextureFile "));
    let name = names.next()?;
    if names.next().is_some() {
        warnings.push("it names several textures, and only the first is used".to_owned());
    }
    let directory = files::directory_of(path);
    let Some(image) = files::find_by_tail(directory, name) else {
        sources.note(&directory.join(name));
        warnings.push(format!(
            "cannot find the texture {}; going on without it",
            quoted(name)
        ));
        return None;
    };
    Some(MapSource::new(TextureSource::Color(ImageSource::File(
        image,
    ))))
}
