//! A compiled shader: one of ours in one of its variants, or the user's.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::Interface;
use super::typed::Variant;

pub(super) struct Module {
    name: Cow<'static, str>,
    spirv: Cow<'static, [u8]>,
    /// A built-in shader before the optimiser stripped its names.
    named_spirv: &'static [u8],
    interface: OnceLock<Interface>,
}

impl Module {
    pub const fn built_in(
        name: &'static str,
        spirv: &'static [u8],
        named_spirv: &'static [u8],
    ) -> Self {
        Self {
            name: Cow::Borrowed(name),
            spirv: Cow::Borrowed(spirv),
            named_spirv,
            interface: OnceLock::new(),
        }
    }
}

/// Cheap to clone. Two are equal if they share their code.
#[derive(Clone)]
pub(crate) struct Shader(Source);

#[derive(Clone)]
enum Source {
    BuiltIn {
        variants: &'static [&'static str],
        /// One for each set of variants, whose bits make its index.
        modules: &'static [Module],
        index: usize,
    },
    Loaded(Arc<Module>),
}

impl Shader {
    pub(super) const fn built_in(
        variants: &'static [&'static str],
        modules: &'static [Module],
    ) -> Self {
        Self(Source::BuiltIn {
            variants,
            modules,
            index: 0,
        })
    }

    /// Fails unless `spirv` is whole, can be reflected, and needs only what every device has.
    pub fn new(name: &str, spirv: Vec<u8>) -> Result<Self> {
        super::reflect::check_module(&spirv)?;
        Ok(Self(Source::Loaded(Arc::new(Module {
            name: name.to_owned().into(),
            interface: Interface::reflect(&spirv, true)?.into(),
            spirv: spirv.into(),
            named_spirv: &[],
        }))))
    }

    /// The same shader with `variant` defined or not. One that has no such variant stays as it is.
    pub fn with(mut self, Variant(name): Variant, defined: bool) -> Self {
        if let Source::BuiltIn {
            variants, index, ..
        } = &mut self.0
            && let Some(bit) = variants.iter().position(|known| *known == name)
        {
            *index = *index & !(1 << bit) | usize::from(defined) << bit;
        }
        self
    }

    /// A built-in shader in each of its variants.
    #[cfg(test)]
    pub fn variants(&self) -> Vec<Self> {
        let Source::BuiltIn {
            variants, modules, ..
        } = self.0
        else {
            return Vec::new();
        };
        let variant = |index| {
            Self(Source::BuiltIn {
                variants,
                modules,
                index,
            })
        };
        (0..modules.len()).map(variant).collect()
    }

    /// The file's name, then the variants that are defined: `mesh.vert.colored`.
    pub fn name(&self) -> &str {
        &self.module().name
    }

    pub fn spirv(&self) -> &[u8] {
        &self.module().spirv
    }

    pub fn interface(&self) -> &Interface {
        let module = self.module();
        let reflect = || {
            Interface::reflect(module.named_spirv, false)
                .expect("a test reflects every built-in shader")
        };
        module.interface.get_or_init(reflect)
    }

    fn module(&self) -> &Module {
        match &self.0 {
            Source::BuiltIn { modules, index, .. } => &modules[*index],
            Source::Loaded(module) => module,
        }
    }
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.module(), other.module())
    }
}

impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.module(), state);
    }
}
