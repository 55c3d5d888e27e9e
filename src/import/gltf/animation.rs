//! One animation's channels, checked.

use anyhow::{Context, Result, bail, ensure};
use gltf::json::animation as json;
use gltf::json::{Node, Root};

use super::accessor::Accessor;
use super::document::Document;
use super::lookup::{item, known};
use super::nodes::{self, Nodes};
use crate::import::limits::{self, at_most};
use crate::stage::{self, Channel, Clip, Interpolation, Property};

pub(super) fn read(document: &Document, index: usize, tree: &Nodes) -> Result<Clip> {
    let root = &document.root;
    let animation = item(&root.animations, index, "animation")?;
    let at_rest = |node| stage::Node {
        weights: default_weights(root, node).into(),
        ..nodes::at_rest(node)
    };
    let mut nodes = Vec::from_iter(root.nodes.iter().map(at_rest));
    for (parent, node) in root.nodes.iter().enumerate() {
        for child in node.children.iter().flatten() {
            nodes[child.value()].parent = Some(parent);
        }
    }
    let (mut channels, mut values) = (Vec::new(), 0);
    for (number, json) in animation.channels.iter().enumerate() {
        let channel = channel(document, animation, json, &mut values)
            .with_context(|| format!("channel {number}"))?;
        let node = &mut nodes[channel.node];
        // glTF forbids a matrix on an animated node, and some exporters write one all the same.
        if let Some(matrix) = node
            .matrix
            .take_if(|_| channel.property != Property::Weights)
        {
            (node.scale, node.rotation, node.translation) = matrix.to_scale_rotation_translation();
        }
        channels.push(channel);
    }
    Ok(Clip {
        nodes,
        order: tree.order.clone(),
        channels,
    })
}

pub(super) fn default_weights<'a>(root: &'a Root, node: &'a Node) -> &'a [f32] {
    let of_mesh = || root.meshes.get(node.mesh?.value())?.weights.as_deref();
    node.weights.as_deref().or_else(of_mesh).unwrap_or_default()
}

/// `total` counts the animation's values.
fn channel(
    document: &Document,
    animation: &json::Animation,
    channel: &json::Channel,
    total: &mut u64,
) -> Result<Channel> {
    let (node, sampler) = (
        channel.target.node.value(),
        item(&animation.samplers, channel.sampler.value(), "sampler")?,
    );
    item(&document.root.nodes, node, "node")?;
    let (property, width) = match known(&channel.target.path).context("unknown path")? {
        json::Property::Translation => (Property::Translation, 3),
        json::Property::Rotation => (Property::Rotation, 4),
        json::Property::Scale => (Property::Scale, 3),
        json::Property::MorphTargetWeights => (Property::Weights, 1),
    };
    let interpolation = match known(&sampler.interpolation).context("unknown interpolation")? {
        json::Interpolation::Step => Interpolation::Step,
        json::Interpolation::Linear => Interpolation::Linear,
        json::Interpolation::CubicSpline => Interpolation::Cubic,
    };
    let (input, output) = (
        Accessor::new(document, sampler.input, &[1])?,
        Accessor::new(document, sampler.output, &[width])?,
    );
    *total += (input.count + output.count * width) as u64;
    at_most(*total, limits::KEY_VALUES, "numbers in its keys")?;
    let wanted = input.count * interpolation.parts();
    ensure!(wanted > 0, "it has no keys");
    ensure!(
        output.count == wanted || property == Property::Weights && output.count % wanted == 0,
        "it has {} values for {} key times",
        output.count,
        input.count
    );

    let times = Vec::from_iter((0..input.count).map(|key| input.floats::<1>(key)[0]));
    let values = Vec::from_iter(
        (0..output.count).flat_map(|at| output.floats::<4>(at).into_iter().take(width)),
    );
    ensure!(
        times.iter().chain(&values).all(|number| number.is_finite()),
        "a key is not finite"
    );
    if let Some(key) = (1..times.len()).find(|&key| times[key] < times[key - 1]) {
        bail!(
            "its key times must increase, but key {key} is at {} s, after one at {} s",
            times[key],
            times[key - 1]
        );
    }
    Ok(Channel {
        node,
        property,
        interpolation,
        times,
        values,
    })
}
