//! Primitives that are compressed with `KHR_draco_mesh_compression`.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use draco_core::{
    DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder, PointAttribute, PointIndex,
};
use gltf::json::accessor::ComponentType;
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Index, buffer};
use serde::Deserialize;

use super::accessor::Accessor;
use super::document::Document;
use super::lookup::{extension, item};
use crate::import::limits::{self, at_most};
use crate::import::panics;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Stream {
    pub buffer_view: Index<buffer::View>,
    /// The id of each attribute within the stream.
    attributes: BTreeMap<Checked<Semantic>, u32>,
}

pub(super) struct Decoded {
    pub triangles: Vec<[u32; 3]>,
    attributes: BTreeMap<Checked<Semantic>, Attribute>,
}

/// One element for each vertex, tightly packed.
struct Attribute {
    bytes: Vec<u8>,
    component: ComponentType,
    width: usize,
    normalized: bool,
}

impl Stream {
    /// `None` also if the file holds the primitive uncompressed, which is exact.
    pub fn of(document: &Document, primitive: &Primitive) -> Result<Option<Self>> {
        let positions = primitive
            .attributes
            .get(&Checked::Valid(Semantic::Positions));
        let positions = positions.and_then(|index| document.root.accessors.get(index.value()));
        if positions.is_some_and(|accessor| accessor.buffer_view.is_some()) {
            return Ok(None);
        }
        extension(
            primitive.extensions.as_ref().map(|e| &e.others),
            "KHR_draco_mesh_compression",
        )
    }

    /// `triangles_so_far` counts against the limit, which the decoder meets before it allocates.
    pub fn decode(
        &self,
        document: &Document,
        primitive: &Primitive,
        triangles_so_far: u64,
    ) -> Result<Decoded> {
        let accessor = |index: &Index<_>| item(&document.root.accessors, index.value(), "accessor");
        for index in primitive.attributes.values() {
            at_most(accessor(index)?.count.0, limits::VERTICES, "vertices")?;
        }
        if let Some(indices) = &primitive.indices {
            let total = triangles_so_far + accessor(indices)?.count.0 / 3;
            at_most(total, limits::TRIANGLES, "triangles")?;
        }
        let most = DecodeLimits::default()
            .with_max_points(limits::VERTICES)
            .with_max_faces(limits::TRIANGLES.saturating_sub(triangles_so_far))
            .with_max_decoded_bytes(limits::BUFFER_BYTES);
        let mut stream = DecoderBuffer::new(document.view(self.buffer_view)?.0).with_limits(most);
        panics::as_errors(|| {
            let mut mesh = Mesh::new();
            (MeshDecoder::new().decode(&mut stream, &mut mesh)).map_err(|error| {
                match error.kind() {
                    ErrorKind::LimitExceeded => anyhow!("it is over the limit: {error}"),
                    _ => anyhow!("it is damaged or cut short: {error}"),
                }
            })?;
            at_most(mesh.num_points() as u64, limits::VERTICES, "vertices")?;
            let mut attributes = BTreeMap::new();
            for (semantic, index) in &primitive.attributes {
                if let Some(own) =
                    (self.attributes.get(semantic)).and_then(|&id| mesh.attribute_by_unique_id(id))
                {
                    let attribute =
                        Attribute::new(own, mesh.num_points(), accessor(index)?.normalized)?;
                    attributes.insert(semantic.clone(), attribute);
                }
            }
            let has_positions = attributes.contains_key(&Checked::Valid(Semantic::Positions));
            ensure!(has_positions, "it has no positions");
            let triangles = mesh.faces().iter().map(|face| face.map(|corner| corner.0));
            Ok(Decoded {
                triangles: triangles.collect(),
                attributes,
            })
        })
        .context("its Draco stream")
    }
}

impl Decoded {
    /// `None` for an attribute that is not in the stream.
    pub fn accessor(
        &self,
        semantic: &Checked<Semantic>,
        widths: &[usize],
    ) -> Option<Result<Accessor<'_>>> {
        let own = self.attributes.get(semantic)?;
        Some(Accessor::packed(
            &own.bytes,
            own.component,
            own.width,
            own.normalized,
            widths,
        ))
    }
}

impl Attribute {
    /// Draco shares equal values between points, and glTF does not.
    fn new(attribute: &PointAttribute, points: usize, normalized: bool) -> Result<Self> {
        let component = match attribute.data_type() {
            DataType::Int8 => ComponentType::I8,
            DataType::Uint8 => ComponentType::U8,
            DataType::Int16 => ComponentType::I16,
            DataType::Uint16 => ComponentType::U16,
            DataType::Uint32 => ComponentType::U32,
            DataType::Float32 => ComponentType::F32,
            other => bail!("glTF has no attributes of the type {other:?}"),
        };
        let width = usize::from(attribute.num_components());
        let (size, stride) = (width * component.size(), attribute.byte_stride() as usize);
        at_most(
            (points * size) as u64,
            limits::BUFFER_BYTES,
            "bytes of buffers",
        )?;
        let mut bytes = Vec::new();
        for point in 0..points as u32 {
            let start = attribute.mapped_index(PointIndex(point)).0 as usize * stride;
            let value = attribute.buffer().data().get(start..start + size);
            bytes.extend(value.context("a point has no value")?);
        }
        Ok(Self {
            bytes,
            component,
            width,
            normalized,
        })
    }
}
