//! `flames fit --family quaternion`: learn a shape from a mesh.

use std::path::Path;

use bevy_fractal_flames::{FlameFile, Shape, Triangles, Turntable, save_picture};

use crate::arguments::Common;
use crate::checkpoints::Resuming;
use crate::headless::{self, Headless};
use crate::learning::Learning;
use crate::shapes::{CELLS, Viewing};
use crate::{Result, files, print, usage};

pub fn run(
    target: &Path,
    output: &Path,
    image: Option<&Path>,
    learning: &Learning,
    common: &Common,
    resuming: &Resuming,
) -> Result<()> {
    if !files::has_ending(output, &["ron"]) {
        return Err(usage("a shape is saved as .flame.ron; `flames convert` then writes its mesh"));
    }
    let mut start = learning.shape_start()?;
    let mut learn = learning.shape_settings(Triangles::load(target)?);
    (learn.seed, start.name) = (common.seed, target.file_stem().unwrap_or_default().to_string_lossy().into());
    let (mut checkpoints, saved) = resuming.open(output)?;
    if let Some(mut saved) = saved {
        (start, learn) =
            (saved.shapes.pop().ok_or_else(|| checkpoints.mismatch())?, learn.resumed(saved.checkpoint));
    }
    let file = |shape: &Shape| FlameFile::default().with_shapes([shape.clone()]);

    headless::catch_interrupts();
    let mut app = Headless::new(&common.machine)?;
    let learned = app.learn_shape(start, learn, |progress, shape| checkpoints.keep(progress, || file(shape)));
    let (shape, progress) = learned.map_err(|error| format!("{}: {error}", target.display()))?;
    let (roots, iou) = (shape.roots.len() + 1, progress.iou.unwrap_or_default());
    file(&shape).save(output)?;
    eprintln!("{roots} roots: IoU {iou:.4} after {} steps in {:.1} s", progress.steps, progress.seconds);
    eprintln!("saved {}", output.display());
    checkpoints.close();
    if let Some(path) = image {
        let turntable = Turntable::new(&shape, &*app.surface(&shape, CELLS)?);
        save_picture(&turntable.draw(&Viewing::default().shot(None))?, path)?;
        eprintln!("saved {}", path.display());
    }
    let report = serde_json::json!({
        "backend": "cpu",
        "steps": progress.steps,
        "seconds": progress.seconds,
        "seconds_per_step": progress.seconds_per_step,
        "iou": iou,
        "roots": roots,
        "iterations": shape.iterations,
    });
    if common.json { print(report) } else { Ok(()) }
}
