//! Small files to load. The unit tests of `src/import` use them too.

use std::path::{Path, PathBuf};

use base64::Engine;
use image::{DynamicImage, Rgba, RgbaImage};
use serde_json::{Value, json};

/// A square from -1 to 1 that faces +Z, with texture coordinates and a normal.
pub const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0
vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\nf 1/1/1 2/2/1 3/3/1 4/4/1\n";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn image(&self, name: &str, image: impl Into<DynamicImage>) -> PathBuf {
        let path = self.write(name, "");
        image.into().save(&path).unwrap();
        path
    }

    /// The [`SQUARE`] with a material of these statements.
    pub fn square(&self, material: &str) -> PathBuf {
        self.write("square.mtl", format!("newmtl m\n{material}\n"));
        self.write(
            "square.obj",
            format!("mtllib square.mtl\nusemtl m\n{SQUARE}"),
        )
    }
}

pub fn texels<const N: usize>(width: u32, texels: [[u8; 4]; N]) -> RgbaImage {
    RgbaImage::from_fn(width, N as u32 / width, |x, y| {
        Rgba(texels[(y * width + x) as usize])
    })
}

/// A glTF file under construction. It starts as one node with the [`SQUARE`].
pub struct Gltf {
    pub json: Value,
    pub bytes: Vec<u8>,
}

impl Gltf {
    pub fn square() -> Self {
        let mut file = Self {
            json: json!({
                "asset": { "version": "2.0" },
                "scene": 0,
                "scenes": [{ "nodes": [0] }],
                "nodes": [{ "mesh": 0 }],
                "meshes": [{ "primitives": [{
                    "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 },
                    "indices": 3,
                    "material": 0,
                }] }],
                "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0 } }],
                "accessors": [],
                "bufferViews": [],
            }),
            bytes: Vec::new(),
        };
        file.floats(&[[-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.]]);
        file.floats(&[[0., 0., 1.]; 4]);
        file.floats(&[[0., 1.], [1., 1.], [1., 0.], [0., 0.]]);
        file.accessor(&[0, 1, 2, 0, 2, 3], 5121, "SCALAR", 6);
        file
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    /// Replaces the nodes; `roots` are those of the scene.
    pub fn nodes(&mut self, roots: &[usize], nodes: Value) {
        self.json["scenes"][0]["nodes"] = json!(roots);
        self.json["nodes"] = nodes;
    }

    /// Puts the light on a new node at the top of the scene.
    pub fn light(&mut self, light: Value, translation: [f64; 3]) {
        self.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [light] } });
        let extensions = json!({ "KHR_lights_punctual": { "light": 0 } });
        self.root(json!({ "translation": translation, "extensions": extensions }));
    }

    pub fn root(&mut self, node: Value) {
        let node = push(&mut self.json["nodes"], node);
        push(&mut self.json["scenes"][0]["nodes"], json!(node));
    }

    pub fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let kind = if N == 16 {
            "MAT4".into()
        } else {
            format!("VEC{N}")
        };
        let bytes = bytemuck::cast_slice(values.as_flattened());
        self.accessor(bytes, 5126, &kind, values.len())
    }

    pub fn accessor(&mut self, bytes: &[u8], component: u32, kind: &str, count: usize) -> usize {
        let view = self.view(bytes);
        let accessor =
            json!({ "bufferView": view, "componentType": component, "type": kind, "count": count });
        push(&mut self.json["accessors"], accessor)
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view =
            json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len() });
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        push(&mut self.json["bufferViews"], view)
    }

    /// Makes the image texture 0, with sampler 0.
    pub fn texture(&mut self, image: &RgbaImage, sampler: Value) {
        let mut png = std::io::Cursor::new(Vec::new());
        image.write_to(&mut png, image::ImageFormat::Png).unwrap();
        let view = self.view(png.get_ref());
        self.json["images"] = json!([{ "bufferView": view, "mimeType": "image/png" }]);
        self.json["samplers"] = json!([sampler]);
        self.json["textures"] = json!([{ "source": 0, "sampler": 0 }]);
    }

    /// With the buffer at `uri`, or else in the text.
    pub fn text(&self, uri: Option<&str>) -> String {
        let data = base64::engine::general_purpose::STANDARD.encode(&self.bytes);
        let data = format!("data:application/octet-stream;base64,{data}");
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.bytes.len(), "uri": uri.unwrap_or(&data) }]);
        serde_json::to_string_pretty(&json).unwrap()
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.bytes.len() }]);
        let mut text = json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let length = word(28 + text.len() + self.bytes.len());
        let header = [*b"glTF", word(2), length, word(text.len()), *b"JSON"];
        let chunk = [word(self.bytes.len()), *b"BIN\0"];
        [
            header.as_flattened(),
            &text,
            chunk.as_flattened(),
            &self.bytes,
        ]
        .concat()
    }
}

fn push(list: &mut Value, item: Value) -> usize {
    let list = list.as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}

/// Fails unless the whole chain of the error holds each of the `pieces`.
#[track_caller]
pub fn assert_fails<T>(result: anyhow::Result<T>, pieces: &[&str]) {
    let error = result
        .err()
        .unwrap_or_else(|| panic!("no error with {pieces:?}"));
    let message = format!("{error:#}");
    for piece in pieces {
        assert!(message.contains(piece), "no {piece:?} in {message:?}");
    }
}
