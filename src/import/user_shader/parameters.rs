//! Lays a pass's `params` out as its shader's push constants.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

use crate::gpu::PUSH_CONSTANT_BYTES;
use crate::import::text::{quoted, suggestion};
use crate::scene::Parameter;
use crate::shaders::{Interface, MemberType, ScalarKind};

/// The one parameter that the renderer fills.
const TIME: &str = "time";
const FLOAT: MemberType = MemberType {
    scalar: ScalarKind::Float,
    components: 1,
};

/// The bytes, and where among them the time goes.
pub(super) fn pack(
    interface: &Interface,
    given: &BTreeMap<String, Parameter>,
) -> Result<(Vec<u8>, Option<usize>)> {
    let members = interface
        .push_constants
        .as_ref()
        .map_or(&[][..], |(_, members)| members);
    let known = Vec::from_iter(
        members
            .iter()
            .map(|member| member.name.as_str())
            .filter(|&name| name != TIME),
    );
    if let Some(name) = given.keys().find(|name| !known.contains(&name.as_str())) {
        match &known[..] {
            _ if name == TIME => {
                bail!("the parameter `{TIME}` is the scene's own, and cannot be given")
            }
            [] => bail!("unknown parameter {}; the shader has none", quoted(name)),
            _ => bail!(
                "unknown parameter {}; {}",
                quoted(name),
                suggestion(name, &known)
            ),
        }
    }
    let (mut bytes, mut time_offset) = (Vec::new(), None);
    for member in members {
        let name = quoted(&member.name);
        let ty = member.ty.with_context(|| {
            format!(
                "the parameter {name} must be a float, an int, a uint, a bool or a vector of them"
            )
        })?;
        let end = member.offset + 4 * ty.components;
        ensure!(
            end <= PUSH_CONSTANT_BYTES as usize,
            "the parameter {name} ends at byte {end}, and there is room for {PUSH_CONSTANT_BYTES}"
        );
        bytes.resize(bytes.len().max(end), 0);
        if member.name == TIME {
            ensure!(ty == FLOAT, "the parameter {name} must be a float");
            time_offset = Some(member.offset);
            continue;
        }
        let value = given
            .get(&member.name)
            .with_context(|| format!("the parameter {name} has no value in `params`"))?;
        let words = words(value, ty).with_context(|| format!("the parameter {name}"))?;
        bytes[member.offset..end].copy_from_slice(bytemuck::cast_slice(&words));
    }
    Ok((bytes, time_offset))
}

fn words(value: &Parameter, MemberType { scalar, components }: MemberType) -> Result<Vec<u32>> {
    let numbers = match value {
        Parameter::Flag(flag) => {
            // SPIR-V keeps a `bool` in a block as a `uint`.
            ensure!(
                scalar == ScalarKind::Uint && components == 1,
                "it is not a bool, so it cannot be {flag}"
            );
            return Ok(vec![u32::from(*flag)]);
        }
        Parameter::Number(number) => std::slice::from_ref(number),
        Parameter::Vector(numbers) => numbers,
    };
    let count = numbers.len();
    ensure!(
        count == components,
        "it takes {components} number{}, not {count}",
        if components == 1 { "" } else { "s" }
    );
    let word = |&number: &f64| match scalar {
        ScalarKind::Float if (number as f32).is_finite() => Ok((number as f32).to_bits()),
        ScalarKind::Int if f64::from(number as i32) == number => {
            Ok((number as i32).cast_unsigned())
        }
        ScalarKind::Uint if f64::from(number as u32) == number => Ok(number as u32),
        ScalarKind::Float => bail!("{number} does not fit a float"),
        ScalarKind::Int => bail!("{number} does not fit an int"),
        ScalarKind::Uint => bail!("{number} does not fit a uint"),
    };
    numbers.iter().map(word).collect()
}
