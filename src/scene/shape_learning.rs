//! The component that makes a shape learn, and the system that steps it.

use std::sync::Arc;

use bevy::ecs::entity_disabling::Disabled;
use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::restored::start_progress;
use super::{
    ActiveBackend, FlameBudget, FlameSystems, HasLearned, LearnFinished, Reporter, SpawnedShape, loaded,
};
use crate::error::{FlameError, Result};
use crate::learn::LearnProgress;
use crate::learn::shape::{ShapeSession, ShapeSettings};
use crate::model::{Checkpoint, Shape};
use crate::solid::Triangles;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, learn.in_set(FlameSystems::Learn).after(super::learning::learn))
        .add_observer(
            |insert: On<Insert, LearnShape>,
             learners: Query<&LearnShape, Allow<Disabled>>,
             mut commands: Commands| {
                let checkpoint = learners.get(insert.entity).ok().and_then(|learn| learn.checkpoint.clone());
                commands
                    .entity(insert.entity)
                    .try_insert(Learning::default())
                    .queue_silenced(start_progress(checkpoint));
            },
        )
        .add_observer(super::plugin::remove_with::<LearnShape, Learning>);
}

/// Makes the [`Shape`] on this entity learn a mesh. [`LearnProgress`] follows it, and
/// [`LearnFinished`] ends it.
///
/// A shape with no roots gets them; any other goes on from its own. Steps run on the CPU, off the
/// frame's thread. Insert the component again to learn once more.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// fn spawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
///     commands.spawn(LearnShape::from_mesh(meshes.add(Torus::default())).with_roots(100).with_seconds(10.0));
/// }
/// # bevy::ecs::system::assert_is_system(spawn);
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[require(Shape, LearnProgress)]
#[non_exhaustive]
pub struct LearnShape {
    /// The target is one of these two. Only a mesh is saved with a scene.
    #[reflect(default)]
    mesh: Option<Handle<Mesh>>,
    #[reflect(ignore, clone)]
    triangles: Option<Arc<Triangles>>,
    /// For a shape that has none yet. The one at zero is among them.
    pub roots: u32,
    /// While true, no step is taken and no time is counted.
    pub paused: bool,
    /// Ends after this many steps. Alone, it gives the same shape every time for one seed.
    pub steps: Option<u32>,
    /// Ends after this long. With neither limit, learning takes a minute.
    pub seconds: Option<f32>,
    /// Decides the starting point and every random draw.
    pub seed: u64,
    #[reflect(ignore, clone)]
    checkpoint: Option<Checkpoint>,
}

impl LearnShape {
    fn without_target() -> Self {
        Self {
            mesh: None,
            triangles: None,
            roots: ShapeSettings::DEFAULT_ROOTS,
            paused: false,
            steps: None,
            seconds: None,
            seed: 0,
            checkpoint: None,
        }
    }

    /// Learns a mesh that is in main memory, with the 331 roots of the paper's bunny. The asset
    /// server loads one from an OBJ, an STL or a GLB.
    pub fn from_mesh(target: Handle<Mesh>) -> Self {
        Self { mesh: Some(target), ..Self::without_target() }
    }

    /// Like [`from_mesh`](Self::from_mesh), for triangles that are no asset.
    pub fn from_triangles(target: Triangles) -> Self {
        Self { triangles: Some(Arc::new(target)), ..Self::without_target() }
    }

    /// Sets the number of roots.
    #[must_use]
    pub fn with_roots(self, roots: u32) -> Self {
        Self { roots, ..self }
    }

    /// Ends after this many steps.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Ends after this long.
    #[must_use]
    pub fn with_seconds(self, seconds: f32) -> Self {
        Self { seconds: Some(seconds), ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Goes on from a [`Checkpoint`], if there is one. Its steps and time count towards the limits.
    #[must_use]
    pub fn resumed(self, checkpoint: Option<Checkpoint>) -> Self {
        Self { checkpoint, ..self }
    }

    /// Ends learning as soon as the step under way is done.
    pub fn finish(&mut self) {
        (self.seconds, self.paused) = (Some(0.0), false);
    }

    fn settings(&self) -> ShapeSettings {
        ShapeSettings { roots: self.roots, steps: self.steps, seconds: self.seconds, seed: self.seed }
    }
}

#[derive(Component, Default)]
pub(crate) struct Learning {
    session: Option<ShapeSession>,
    last_frame: Option<Instant>,
    /// A mesh that cannot be learned is not tried again.
    has_failed: bool,
    reporter: Reporter,
}

type Sources<'w> = (Option<Res<'w, Assets<Mesh>>>, Res<'w, AssetServer>, Res<'w, ActiveBackend>);
type Learner =
    (Entity, &'static LearnShape, &'static mut Learning, &'static mut Shape, &'static mut LearnProgress);

fn learn(
    mut commands: Commands,
    mut learners: Query<(Learner, Option<&SpawnedShape>)>,
    sources: Sources,
    budget: Res<FlameBudget>,
) {
    for ((entity, learn, mut learning, shape, mut progress), file) in &mut learners {
        if learning.has_failed || file.is_some_and(|file| !file.is_filled()) {
            continue;
        }
        if learning.session.is_none() {
            commands.entity(entity).try_insert_if_new(HasLearned);
            // It was restored after its end.
            if progress.finished {
                commands.entity(entity).try_remove::<Learning>();
                continue;
            }
            // A scene does not hold all of its progress.
            *progress = LearnProgress::at(progress.checkpoint().as_ref());
        }
        let rests = learn.paused || budget.samples_per_frame == 0;
        let outcome = learning.advance(learn, shape, &mut progress, rests, &sources);
        if learning.reporter.check(outcome, entity, &mut commands) && progress.finished {
            commands.entity(entity).try_remove::<Learning>();
            commands.trigger(LearnFinished { entity });
        }
    }
}

impl Learning {
    fn advance(
        &mut self,
        learn: &LearnShape,
        mut shape: Mut<Shape>,
        progress: &mut LearnProgress,
        rests: bool,
        (meshes, server, backend): &Sources,
    ) -> Result<()> {
        let now = Instant::now();
        let frame = self.last_frame.replace(now).map(|last| now - last).unwrap_or_default();
        learn.settings().validate(&shape)?;
        let Some(session) = &mut self.session else {
            let mesh = match (
                &learn.triangles,
                learn.mesh.as_ref().filter(|&mesh| *mesh != Handle::default()),
            ) {
                (Some(triangles), _) => Some(triangles.clone()),
                (None, None) => {
                    let cause = "the target was not saved with the scene, as it has no file; insert a new `LearnShape`";
                    return Err(FlameError::Invalid(cause.into()));
                }
                (None, Some(handle)) => {
                    let mesh = meshes.as_ref().map(|meshes| loaded(meshes, server, handle)).transpose()?;
                    let mesh = mesh.flatten().map(Triangles::from_mesh).transpose();
                    mesh.inspect_err(|_| self.has_failed = true)?.map(Arc::new)
                }
            };
            let executor = backend.cpu()?;
            self.session = mesh.map(|mesh| ShapeSession::new(mesh, executor));
            return Ok(());
        };
        if let Some(fitted) = session.receive(&shape, progress).inspect_err(|_| self.has_failed = true)? {
            shape.set_if_neq(fitted);
        }
        if !rests && !progress.finished {
            session.send(learn.settings(), &shape, progress, frame);
        }
        Ok(())
    }
}
