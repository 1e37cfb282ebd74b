//! The flags that choose a mesh, a kernel, a method and a problem.

use std::path::PathBuf;

use nonlocal_fem::{assembly::Method, mesh::Arrays, prelude::*};

use super::{
    Outcome,
    problem::{Problem, Shape, Unknown},
    recipes::{self, Rules},
};

#[derive(clap::Args)]
pub struct Model {
    /// A Gmsh file, or an Abaqus deck that ends in .inp. Its dimension is read from it
    #[arg(long, value_name = "FILE", conflicts_with = "grid")]
    mesh: Option<PathBuf>,
    /// Names or tags of the collar's groups [default: collar, which is optional with no horizon]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "mesh")]
    collar: Option<Vec<String>>,
    /// Take the whole mesh as the domain, and add a collar around it (2D)
    #[arg(long, requires = "mesh", conflicts_with = "collar")]
    grow_collar: bool,
    /// Names or tags of groups of facets that no bond crosses. The solution is then not known
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "mesh")]
    crack: Option<Vec<String>>,
    /// Keep doubled nodes apart. Bonds still cross between them, unless --crack names their walls
    #[arg(long, requires = "mesh")]
    no_weld: bool,
    /// Let balls end where the mesh ends, wherever there is no collar. The solution is then not known
    #[arg(long)]
    free_surface: bool,
    /// The unit interval, square or cube in N cells a side, with its collar
    #[arg(long, value_name = "N", default_value_t = 40)]
    grid: usize,
    /// The grid's dimension [default: 2]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=3))]
    dim: Option<u8>,
    /// The radius δ of the ball, or inf for none. Then fractional:S is (−Δ)ˢ, with u = 0 outside the mesh
    #[arg(long, default_value_t = 0.1, allow_hyphen_values = true)]
    horizon: f64,
    /// constant, parabolic, gaussian, inverse-distance, fractional:S, bond, or lps:NU for the solid with Poisson's ratio NU
    #[arg(long, default_value = "constant")]
    kernel: String,
    /// exactcaps, approxcaps, nocaps, barycenter or overlap, alone or after shifted+ or barycenter+
    #[arg(long, default_value = "exactcaps")]
    ball: String,
    /// The quadrature rules
    #[arg(long, value_enum, default_value = "default")]
    rules: Rules,
    /// The finite element space
    #[arg(long, default_value = "p1", value_parser = ["p1", "p2", "p0", "dg1"])]
    space: String,
    /// Integrate over pairs of cells, or over pairs of facets with no ball [default: cells, or facets with no horizon]
    #[arg(long, value_parser = ["cells", "facets"])]
    method: Option<String>,
    /// The data
    #[arg(long, value_enum, default_value = "cubic")]
    problem: Shape,
    /// Refuse a matrix that would take more than this, or a grid that would take an eighth
    #[arg(long, value_name = "GB", default_value_t = 8.0)]
    memory_limit: f64,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

/// What to do with a model, whatever its types turn out to be.
pub trait Task {
    fn run<const D: usize, U: Unknown<D>, M: Method<D, U>>(
        &self,
        mesh: &Mesh<D>,
        assembler: Assembler<'static, D, U, M>,
        problem: Problem<D, U>,
    ) -> Outcome;

    /// A scalar kernel comes here first, so that a task can choose an assembler of its own.
    fn run_scalar<const D: usize>(&self, model: &Model, mesh: &Mesh<D>, kernel: Box<dyn Kernel<D>>) -> Outcome
    where
        Self: Sized,
    {
        model.by_its_method(self, mesh, kernel)
    }
}

impl Model {
    pub fn run(&self, task: &impl Task) -> Outcome {
        if self.limit() == 0 {
            return Err(format!("--memory-limit is {}, but it must be positive", self.memory_limit).into());
        }
        rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into()).build_global()?;
        let file = self.mesh.as_ref().map(Arrays::read).transpose()?.map(|file| file.weld(!self.no_weld));
        let asked = self.dim.map(usize::from);
        let found = file.as_ref().map(Arrays::dimension);
        match (found.or(asked).unwrap_or(2), file) {
            (found, _) if asked.is_some_and(|asked| asked != found) => {
                Err(format!("the mesh has dimension {found}: leave out --dim").into())
            }
            _ if self.grow_collar && self.has_no_horizon() => {
                Err("with no horizon the mesh needs no collar: leave out --grow-collar".into())
            }
            (2, Some(file)) if self.grow_collar => {
                self.on(task, &Mesh::from_arrays(file)?.grow_collar(self.collar_width())?)
            }
            (1, _) if self.grow_collar => {
                Err("the file has lines only, and only a 2D mesh can grow a collar: \
                 in Gmsh, add a Physical Surface"
                    .into())
            }
            _ if self.grow_collar => {
                Err("only a 2D mesh can grow a collar: draw one, and name it with --collar".into())
            }
            (1, file) => self.on(task, &self.load::<1>(file)?),
            (2, file) => self.on(task, &self.load::<2>(file)?),
            (_, file) => self.on(task, &self.load::<3>(file)?),
        }
    }

    /// The memory limit in bytes.
    pub fn limit(&self) -> u64 {
        (self.memory_limit * 1e9) as u64
    }

    fn load<const D: usize>(&self, file: Option<Arrays>) -> Result<Mesh<D>, Error> {
        let Some(file) = file else {
            // Assembly needs several times the memory of the mesh.
            return Grid::new([self.grid; D], self.collar_width()).memory_limit(self.limit() / 8).mesh();
        };
        let mesh = Mesh::from_arrays(file)?;
        match &self.collar {
            Some(groups) => mesh.with_collar(groups.clone()),
            None if self.has_no_horizon() => Ok(mesh.clone().with_collar("collar").unwrap_or(mesh)),
            None => mesh.with_collar("collar"),
        }
    }

    fn collar_width(&self) -> f64 {
        if self.kernel.starts_with("lps:") && self.horizon > 0.0 { 2.0 * self.horizon } else { self.horizon }
    }

    fn has_no_horizon(&self) -> bool {
        self.horizon == f64::INFINITY
    }

    fn is_by_cells(&self) -> bool {
        self.method.as_ref().map_or(!self.has_no_horizon(), |method| method == "cells")
    }

    fn on<const D: usize>(&self, task: &impl Task, mesh: &Mesh<D>) -> Outcome {
        let horizon = self.horizon;
        let mut mesh = mesh.clone();
        if let Some(groups) = &self.crack {
            mesh = mesh.with_crack(groups.clone())?;
        }
        if self.free_surface && self.leaves(&mesh)? {
            mesh = mesh.with_free_surface(|_| true);
        }
        let mesh = &mesh;
        let number_after = |prefix: &str| self.kernel.strip_prefix(prefix)?.parse::<f64>().ok();
        if (self.kernel == "bond" || number_after("lps:").is_some())
            && !self.is_by_cells()
            && !self.has_no_horizon()
        {
            return Err(
                "the facet assembler needs a radial kernel: use the cell assembler, --method cells".into()
            );
        }
        if let Some(poisson_ratio) = number_after("lps:") {
            return self.as_solid(task, mesh, poisson_ratio);
        }
        let kernel: Box<dyn Kernel<D>> = match self.kernel.as_str() {
            "constant" => Box::new(Constant::laplacian(horizon)?),
            "parabolic" => Box::new(Parabolic::laplacian(horizon)?),
            "gaussian" if self.has_no_horizon() => {
                let cause = "the width of this Gaussian is δ/3, so with no horizon it does not decay";
                return Err(format!("{cause}: give it a horizon, or use --kernel fractional:S").into());
            }
            "gaussian" => Box::new(Gaussian::laplacian(horizon, horizon / 3.0)?),
            "inverse-distance" => Box::new(PowerLaw::inverse_distance(horizon)?),
            "bond" => return self.by_cells(task, mesh, BondBased::new(horizon, 1.0)?),
            name => match number_after("fractional:") {
                Some(s) => Box::new(PowerLaw::fractional(horizon, s)?),
                None => {
                    let choices = "constant, parabolic, gaussian, inverse-distance, fractional:S with 0 < S < 1, \
                                   bond, lps:NU with −1 < NU < 0.5";
                    return Err(format!("there is no kernel {name:?}: choose among {choices}").into());
                }
            },
        };
        task.run_scalar(self, mesh, kernel)
    }

    /// Runs the task with the assembler that `--method` names.
    pub fn by_its_method<const D: usize>(
        &self,
        task: &impl Task,
        mesh: &Mesh<D>,
        kernel: Box<dyn Kernel<D>>,
    ) -> Outcome {
        // A ball that is asked for by name gets the cell assembler's answer.
        let names_a_ball = self.method.is_none() && self.ball != "exactcaps";
        if self.is_by_cells() || names_a_ball {
            return self.by_cells(task, mesh, kernel);
        }
        self.warn_of_unused_recipe::<D>("--method facets")?;
        let problem = self.problem(mesh, &kernel)?;
        task.run(mesh, self.options(Assembler::facets(kernel)), problem)
    }

    /// For a `choice` that needs no ball and no rules.
    pub fn warn_of_unused_recipe<const D: usize>(&self, choice: &str) -> Outcome {
        recipes::ball::<D>(&self.ball)?;
        if self.ball != "exactcaps" || self.rules != Rules::Default {
            eprintln!("warning: {choice} has no use for --ball and --rules");
        }
        Ok(())
    }

    /// Whether all rows of the matrix are alike.
    pub fn has_stencil(&self) -> bool {
        self.mesh.is_none() && !self.has_no_horizon()
    }

    /// Whether a ball about a point of the domain leaves the mesh, by more than a collar may sag.
    fn leaves<const D: usize>(&self, mesh: &Mesh<D>) -> Result<bool, Error> {
        if !self.horizon.is_finite() || self.horizon <= 0.0 {
            return Ok(self.has_no_horizon());
        }
        let rim = mesh.clone().with_inner_collar(0.9 * self.collar_width())?;
        Ok((0..mesh.cell_count())
            .any(|cell| mesh.role(cell) == Role::Domain && rim.role(cell) == Role::Collar))
    }

    pub fn problem<const D: usize, U: Unknown<D>>(
        &self,
        mesh: &Mesh<D>,
        kernel: &impl Kernel<D, U>,
    ) -> Result<Problem<D, U>, Error> {
        let mut problem = Problem::new(self.problem, kernel);
        // The source is that of whole balls.
        problem.is_known &= self.crack.is_none() && !(self.free_surface && self.leaves(mesh)?);
        Ok(problem)
    }

    fn by_cells<const D: usize, U: Unknown<D>>(
        &self,
        task: &impl Task,
        mesh: &Mesh<D>,
        kernel: impl Kernel<D, U> + 'static,
    ) -> Outcome {
        let problem = self.problem(mesh, &kernel)?;
        task.run(mesh, self.with_recipe(Assembler::new(kernel))?, problem)
    }

    /// With μ = 1.
    fn as_solid<const D: usize>(&self, task: &impl Task, mesh: &Mesh<D>, poisson_ratio: f64) -> Outcome {
        // A ratio that is out of range must be the one to be named.
        Material::<D>::new(1.0, poisson_ratio)?;
        let material = Material::new(2.0 * (1.0 + poisson_ratio), poisson_ratio)?;
        let problem =
            self.problem(mesh, &BondBased::new(self.horizon, 1.0)?)?.for_solid(self.horizon, material);
        task.run(mesh, self.with_recipe(Assembler::solid(self.horizon, material)?)?, problem)
    }

    fn with_recipe<const D: usize, U: Unknown<D>>(
        &self,
        assembler: Assembler<'static, D, U>,
    ) -> Outcome<Assembler<'static, D, U>> {
        Ok(self.options(self.rules.apply(assembler.ball(recipes::ball(&self.ball)?))))
    }

    pub fn options<const D: usize, U: Unknown<D>, M>(
        &self,
        assembler: Assembler<'static, D, U, M>,
    ) -> Assembler<'static, D, U, M> {
        let space = match self.space.as_str() {
            "p0" => Space::P0,
            "p2" => Space::P2,
            "dg1" => Space::DiscontinuousP1,
            _ => Space::P1,
        };
        assembler.space(space).memory_limit(self.limit())
    }
}
