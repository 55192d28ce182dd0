//! The mesh of a shape, and the system that keeps it up to date.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use bevy::prelude::*;

use super::{ActiveBackend, FlameBudget, FlameSystems, Reporter};
use crate::draw;
use crate::error::{FlameError, Result};
use crate::model::Shape;
use crate::solid::Triangles;

pub(super) fn plugin(app: &mut App) {
    super::plugin::require::<Shape, ShapeMesh>(app);
    app.add_systems(PostUpdate, follow.in_set(FlameSystems::Draw))
        .add_observer(super::plugin::remove_with::<Shape, (ShapeMesh, Meshing)>);
}

/// The triangle mesh of the [`Shape`] on this entity. Every shape gets one automatically, with a
/// `Mesh3d` that shows it.
///
/// The surface is closed, faces outwards, and lies in the coordinates of the mesh that was learned. It
/// is rebuilt on a background thread whenever the shape changes and the entity is not hidden.
#[derive(Component, Clone, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(Meshing)]
pub struct ShapeMesh {
    /// The resolution of marching cubes, in cells along the grid's long side. At 0 no surface is made.
    pub cells: u32,
    /// The resolution while the shape keeps changing. With fewer cells the mesh keeps up better.
    pub moving_cells: u32,
    #[reflect(ignore)]
    triangles: Option<Arc<Triangles>>,
    is_finished: bool,
}

impl Default for ShapeMesh {
    fn default() -> Self {
        Self { moving_cells: 56, ..Self::new(160) }
    }
}

impl ShapeMesh {
    /// A mesh with this resolution, whether or not the shape is changing.
    pub fn new(cells: u32) -> Self {
        Self { cells, moving_cells: cells, triangles: None, is_finished: false }
    }

    /// The latest surface, once there is one.
    pub fn triangles(&self) -> Option<&Arc<Triangles>> {
        self.triangles.as_ref()
    }

    /// Whether [`triangles`](Self::triangles) matches the current shape, at the full resolution.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }
}

/// A shape, and the cells of its surface.
type Request = (Shape, u32);

/// A surface that is being made. Its thread ends when this is dropped.
struct PendingSurface {
    request: Request,
    thread: JoinHandle<Result<(Triangles, Mesh)>>,
    _alive: Sender<()>,
}

#[derive(Component, Default)]
struct Meshing {
    made: Option<Request>,
    pending: Option<PendingSurface>,
    handle: Option<Handle<Mesh>>,
    /// That of what was `made`.
    error: Option<FlameError>,
    reporter: Reporter,
}

impl PendingSurface {
    fn new(request: Request, backend: &ActiveBackend) -> Result<Self> {
        if cfg!(target_family = "wasm") {
            return Err(FlameError::Backend(
                "the surface of a shape needs threads, which a browser lacks".into(),
            ));
        }
        let (mut worker, (_alive, alive)) = (backend.executor()?.field(), channel::<()>());
        let (shape, cells) = request.clone();
        let wait = move || match alive.recv_timeout(Duration::from_millis(1)) {
            Err(RecvTimeoutError::Timeout) => Ok(()),
            _ => Err(FlameError::Backend("the surface is no longer wanted".into())),
        };
        let work = move || {
            let triangles = draw::surface(&shape, cells, worker.as_mut(), wait)?;
            let mesh = triangles.to_mesh();
            Ok((triangles, mesh))
        };
        Ok(Self {
            request,
            thread: std::thread::Builder::new().name("flames surface".into()).spawn(work)?,
            _alive,
        })
    }
}

type Meshed =
    (Entity, &'static Shape, &'static mut ShapeMesh, &'static mut Meshing, Option<&'static Visibility>);

fn follow(
    mut commands: Commands,
    mut shapes: Query<(Meshed, Has<super::shape_learning::Learning>)>,
    mut meshes: Option<ResMut<Assets<Mesh>>>,
    (backend, budget): (Res<ActiveBackend>, Res<FlameBudget>),
) {
    for ((entity, shape, mut surface, meshing, visibility), learns) in &mut shapes {
        let meshing = meshing.into_inner();
        meshing.pending.take_if(|_| backend.is_changed());
        if let Some(PendingSurface { request, thread, .. }) =
            meshing.pending.take_if(|pending| pending.thread.is_finished())
        {
            let outcome = thread
                .join()
                .unwrap_or_else(|_| Err(FlameError::Backend("a surface failed; this is a bug".into())));
            (meshing.made, meshing.error) = (Some(request), outcome.as_ref().err().cloned());
            if let Ok((triangles, mesh)) = outcome {
                surface.triangles = Some(Arc::new(triangles));
                if let Some(meshes) = &mut meshes {
                    let handle = meshing.handle.get_or_insert_with(|| meshes.reserve_handle());
                    _ = meshes.insert(&*handle, mesh);
                    commands.entity(entity).try_insert(Mesh3d(handle.clone()));
                }
            }
        }
        let is_still = meshing.made.as_ref().is_some_and(|(made, _)| made == shape);
        let moving_cells = surface.moving_cells.min(surface.cells);
        let cells = if (is_still && !learns) || moving_cells == 0 { surface.cells } else { moving_cells };
        let is_made = is_still && meshing.made.as_ref().is_some_and(|made| made.1 == cells);
        // A fine surface of a shape that has changed since would only hold up the next.
        meshing.pending.take_if(|pending| pending.request.1 > moving_cells && pending.request.0 != *shape);
        let rests = cells == 0 || budget.samples_per_frame == 0 || visibility == Some(&Visibility::Hidden);
        if !is_made && !rests && meshing.pending.is_none() {
            match PendingSurface::new((shape.clone(), cells), &backend) {
                Ok(pending) => meshing.pending = Some(pending),
                Err(error) => (meshing.made, meshing.error) = (Some((shape.clone(), cells)), Some(error)),
            }
        }
        let is_sound =
            meshing.reporter.check(meshing.error.clone().map_or(Ok(()), Err), entity, &mut commands);
        let is_finished = is_made && is_sound && cells == surface.cells && surface.triangles.is_some();
        if is_finished != surface.is_finished {
            surface.is_finished = is_finished;
        }
    }
}
