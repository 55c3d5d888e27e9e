//! The user's own compute passes, `post.shaders`. They are passes like any other: what each
//! reads and writes is reflected from its shader, and the planner adds the barriers.

use anyhow::{Result, ensure};
use ash::vk::Format;

use super::geometry::GBuffer;
use super::{Frame, Pass};
use crate::ErrorKind;
use crate::frame::{BindingResource, ImageId};
use crate::plan::Lifetime;
use crate::scene::PostInput;
use crate::shaders::{
    Binding, HISTORY_COMP, Specialization, UNPACK_GBUFFER_COMP, binding, variant,
};
use crate::stage::{UserBinding, UserPass};

/// Of all that a user's pass reads and writes, but for depth.
pub(crate) const FORMAT: Format = Format::R16G16B16A16_SFLOAT;

/// The parts of the G-buffer that the user's passes ask for, in plain values.
#[derive(Default)]
pub(crate) struct Unpacked(Vec<(UserBinding, ImageId)>);

impl Unpacked {
    /// Sampling the G-buffer keeps it alive beyond its render pass, which must then store it.
    pub fn add(frame: &mut Frame<'_>, gbuffer: &GBuffer) -> Self {
        let (stage, mut unpacked) = (frame.stage, Self::default());
        for part in UserBinding::GBUFFER {
            if !stage.user_passes.iter().any(|user| user.has(part)) {
                continue;
            }
            let format = if part == UserBinding::Depth {
                Format::R32_SFLOAT
            } else {
                FORMAT
            };
            let image = frame.image(&format!("unpacked {}", part.name()), format);
            let mut pass = Pass::compute(&format!("unpack {}", part.name()));
            gbuffer.bind(&mut pass);
            pass.bind(binding::TARGET, image);
            let shader = UNPACK_GBUFFER_COMP
                .with(variant::NORMAL, part == UserBinding::Normal)
                .with(variant::ALBEDO, part == UserBinding::Albedo);
            pass.dispatch(shader, Specialization::default(), (), frame.setup.size);
            frame.add(pass);
            unpacked.0.push((part, image));
        }
        unpacked
    }
}

/// Adds the passes that run `on` this image, and returns the result of the last.
pub(crate) fn add(
    frame: &mut Frame<'_>,
    on: PostInput,
    image: ImageId,
    unpacked: &Unpacked,
) -> Result<ImageId> {
    let mut passes = frame.stage.user_passes.iter().filter(|user| user.on == on);
    passes.try_fold(image, |source, user| add_one(frame, user, source, unpacked))
}

fn add_one(
    frame: &mut Frame<'_>,
    user: &UserPass,
    source: ImageId,
    unpacked: &Unpacked,
) -> Result<ImageId> {
    ErrorKind::Unsupported.around(|| check_workgroup(frame, user))?;
    let (size, has_history) = (frame.setup.size, user.has(UserBinding::History));
    let life = if has_history {
        Lifetime::Persistent
    } else {
        Lifetime::Scratch
    };
    let target = frame.sized_image(&format!("{} output", user.name), FORMAT, size, life);

    let mut pass = Pass::compute(&user.name);
    let mut bind =
        |binding: UserBinding, target: BindingResource| pass.bind(Binding(binding.name()), target);
    bind(UserBinding::Source, BindingResource::Filtered(source));
    for &(part, image) in &unpacked.0 {
        // Depth is not to be blended across an edge, and not every device could.
        bind(
            part,
            if part == UserBinding::Depth {
                BindingResource::Image(image)
            } else {
                BindingResource::Filtered(image)
            },
        );
    }
    if has_history {
        bind(
            UserBinding::History,
            BindingResource::Filtered(add_history(frame, user, target)),
        );
    }
    bind(UserBinding::Target, target.into());

    let pipeline = pass.compute_pipeline(user.shader.clone(), Specialization::default());
    let user = user.clone();
    pass.record(move |cmd, now| {
        cmd.bind_pipeline(pipeline);
        if let Some((block, _)) = &user.shader.interface().push_constants {
            cmd.push_bytes(block, &user.push_constants(now.time));
        }
        cmd.dispatch(size);
    });
    frame.add(pass);
    Ok(target)
}

/// A copy of what the frame before left in `output`.
fn add_history(frame: &mut Frame<'_>, user: &UserPass, output: ImageId) -> ImageId {
    let history = frame.image(&format!("{} last output", user.name), FORMAT);
    let mut pass = Pass::compute(&format!("{} history", user.name));
    pass.bind(binding::SOURCE, output);
    pass.bind(binding::TARGET, history);
    pass.dispatch(
        HISTORY_COMP,
        Specialization::default(),
        (),
        frame.setup.size,
    );
    frame.add(pass);
    history
}

fn check_workgroup(frame: &Frame<'_>, user: &UserPass) -> Result<()> {
    let ([x, y, _], limits) = (user.shader.interface().workgroup_size, &frame.device.limits);
    let ([most_x, most_y, _], most) = (
        limits.max_compute_work_group_size,
        limits.max_compute_work_group_invocations,
    );
    ensure!(
        x <= most_x && y <= most_y && x * y <= most,
        "{}: its workgroup is {x}x{y}, and this device allows {most_x}x{most_y} with {most} invocations",
        user.shader.name()
    );
    Ok(())
}
