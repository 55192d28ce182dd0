//! `flames fit --family quaternion`: learn a shape from a mesh.

use crate::Build;
use std::path::Path;

use fractal_flames_engine::{FlameFile, Shape, Triangles, Turntable};

use crate::arguments::Common;
use crate::checkpoints::Resuming;
use crate::interrupt;
use crate::learning::Learning;
use crate::runner::{self, Runner};
use crate::saving::Saving;
use crate::shapes::{CELLS, Viewing};
use crate::{Result, files, print, usage};

pub fn run(
    build: &dyn Build,
    target: &Path,
    output: &Path,
    image: Option<(&Path, Saving)>,
    learning: &Learning,
    common: &Common,
    resuming: &Resuming,
) -> Result<()> {
    if !files::has_ending(output, &["ron"]) {
        return Err(usage("a shape is saved as .flame.ron; `flames convert` then writes its mesh"));
    }
    let mut start = learning.shape_start()?;
    let mesh = Triangles::load(target)?;
    start.name = target.file_stem().unwrap_or_default().to_string_lossy().into();
    let (mut checkpoints, saved) = resuming.open(output)?;
    let mut checkpoint = None;
    if let Some(mut saved) = saved {
        (start, checkpoint) = (saved.shapes.pop().ok_or_else(|| checkpoints.mismatch())?, saved.checkpoint);
    }
    let file = |shape: &Shape| FlameFile::default().with_shapes([shape.clone()]);

    interrupt::catch_interrupts();
    let mut runner = Runner::new(build, &common.machine)?;
    let settings = learning.shape_settings(common.seed);
    let learned = runner::learn_shape(
        start,
        mesh,
        settings,
        checkpoint.as_ref(),
        &common.machine,
        |progress, shape| checkpoints.keep(progress, || file(shape)),
    );
    let (shape, progress) = learned.map_err(|error| format!("{}: {error}", target.display()))?;
    let (roots, iou) = (shape.roots.len() + 1, progress.iou.unwrap_or_default());
    file(&shape).save(output)?;
    eprintln!("{roots} roots: IoU {iou:.4} after {} steps in {:.1} s", progress.steps, progress.seconds);
    eprintln!("saved {}", output.display());
    checkpoints.close();
    if let Some((path, saving)) = image {
        let turntable = Turntable::new(&shape, &runner.surface(&shape, CELLS)?);
        let picture = turntable.draw_pixels(&Viewing::default().shot(None, None))?;
        saving.save(&picture.into(), &file(&shape), path)?;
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
