//! The choices of `assemble`, and whether they go together.

use nonlocal_fem::{
    assembly::{Feature, MethodKind},
    space::{self, Space},
};
use pyo3::prelude::*;

use crate::{
    coefficient::Varying,
    described::described,
    error::{Outcome, explained, refusal},
    kernel::Law,
    rules::{Ball, Rules},
    work::Function,
};

described! {
    #[derive(Clone, Copy)]
    pub enum Method {
        Auto,
        Cells,
        Factored,
        Facets,
        Fft,
        Stencil,
        Hierarchical,
    }
}

described! {
    pub enum Elements {
        P0,
        P1,
        P2,
        DiscontinuousP1,
    }
}

described! {
    pub enum Dirichlet {
        Nodal,
        Projected,
    }
}

/// A setting that the user has left out is `None`.
#[derive(FromPyObject)]
pub struct Model {
    pub law: Law,
    pub horizon: f64,
    /// Whether the kernel is of a kind that is radial.
    pub is_radial: bool,
    pub outside: Option<Varying>,
    pub method: Method,
    pub ball: Option<Ball>,
    /// For the outer and the inner integral.
    pub rules: Option<[Rules; 2]>,
    pub space: Elements,
    pub dirichlet: Dirichlet,
    pub surface_correction: bool,
    pub tolerance: Option<f64>,
    pub resolution: Option<f64>,
    pub block: (usize, usize),
    pub memory_limit: Option<u64>,
    pub threads: usize,
    pub progress: Option<Function>,
}

/// A keyword that the user has given, and its row in the library's table of what works.
struct Setting {
    keyword: &'static str,
    feature: Feature,
}

impl Method {
    /// The library's name for it, unless the library is to choose.
    fn kind(self) -> Option<MethodKind> {
        match self {
            Self::Auto => None,
            Self::Cells => Some(MethodKind::Cells),
            Self::Factored => Some(MethodKind::Factored),
            Self::Facets => Some(MethodKind::Facets),
            Self::Fft => Some(MethodKind::Fft),
            Self::Stencil => Some(MethodKind::Stencil),
            Self::Hierarchical => Some(MethodKind::Hierarchical),
        }
    }
}

impl Model {
    pub fn space(&self) -> Space {
        match self.space {
            Elements::P0 => Space::P0,
            Elements::P1 => Space::P1,
            Elements::P2 => Space::P2,
            Elements::DiscontinuousP1 => Space::DiscontinuousP1,
        }
    }

    pub fn dirichlet(&self) -> space::Dirichlet {
        match self.dirichlet {
            Dirichlet::Nodal => space::Dirichlet::Interpolated,
            Dirichlet::Projected => space::Dirichlet::Projected,
        }
    }

    /// The method to call, once what Rust's types would refuse is checked against the table.
    pub fn checked_method(&self) -> Outcome<Method> {
        let settings = self.settings();
        let method = match self.method {
            Method::Auto => self.method_for(&settings)?,
            named => named,
        };
        if let Some(kind) = method.kind() {
            settings.iter().try_for_each(|setting| self.check_setting(kind, setting))?;
            kind.check(self.law.is_for_displacement().then_some(Feature::Displacement).as_slice())?;
        }
        // The library would find this too, but only after it has called the user's function.
        if self.surface_correction
            && !self.law.declares_symmetry()
            && let Err(error) =
                MethodKind::Cells.check(&[Feature::SurfaceCorrection, Feature::NonsymmetricKernel])
        {
            let reason = explained(&error, error.remedies());
            return Err(refusal(format!(
                "the correction cannot take FromFn as it is declared, since {reason}"
            )));
        }
        Ok(method)
    }

    fn settings(&self) -> Vec<Setting> {
        let setting = |keyword, feature, is_given: bool| is_given.then_some(Setting { keyword, feature });
        [
            setting("ball", Feature::Recipe, self.ball.is_some()),
            setting("rules", Feature::Recipe, self.rules.is_some()),
            setting("surface_correction", Feature::SurfaceCorrection, self.surface_correction),
            setting("tolerance", Feature::Tolerance, self.tolerance.is_some()),
            setting("outside", Feature::OutsideData, self.outside.is_some()),
            setting("resolution", Feature::Resolution, self.resolution.is_some()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The features that the keywords show, with no look at the mesh or at the kernel's values.
    fn known_features(&self) -> Vec<Feature> {
        let tests = [
            (Feature::Displacement, self.law.is_for_displacement()),
            (Feature::NoHorizon, self.horizon.is_infinite()),
            (Feature::NonradialKernel, !self.is_radial),
            (Feature::DiscontinuousSpace, matches!(self.space, Elements::P0 | Elements::DiscontinuousP1)),
            (Feature::QuadraticSpace, matches!(self.space, Elements::P2)),
            (Feature::Block, self.block.1 > 1),
        ];
        let found = tests.into_iter().filter_map(|(feature, holds)| holds.then_some(feature));
        found.chain(self.settings().iter().map(|setting| setting.feature)).collect()
    }

    /// The library chooses for the settings of the cell assembler. Any other setting leaves few methods.
    fn method_for(&self, settings: &[Setting]) -> Outcome<Method> {
        let takes_all = |kind: MethodKind| settings.iter().all(|setting| kind.supports(setting.feature));
        if takes_all(MethodKind::Cells) {
            return Ok(Method::Auto);
        }
        let methods = [Method::Facets, Method::Fft, Method::Hierarchical];
        let mut able = methods.into_iter().filter(|method| method.kind().is_some_and(takes_all));
        let features = self.known_features();
        let best =
            able.clone().find(|method| method.kind().is_some_and(|kind| kind.check(&features).is_ok()));
        best.or_else(|| able.next()).ok_or_else(|| {
            let keywords: Vec<&str> = settings.iter().map(|setting| setting.keyword).collect();
            refusal(format!("no method takes {} together: leave one of them out", keywords.join(" and ")))
        })
    }

    fn check_setting(&self, kind: MethodKind, &Setting { keyword, feature }: &Setting) -> Outcome<()> {
        if kind.supports(feature) {
            return Ok(());
        }
        let features = self.known_features();
        let other = MethodKind::ALL.iter().find(|other| other.check(&features).is_ok());
        let or_other = other.map(|other| format!(", or use method=\"{other}\"")).unwrap_or_default();
        Err(refusal(format!("method=\"{kind}\" takes no {keyword}: leave that out{or_other}")))
    }
}
