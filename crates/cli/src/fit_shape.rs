//! `flames fit --family quaternion`: learn a shape from a mesh.

use fractal_flames_engine::{FlameFile, Shape, Triangles, Turntable};

use crate::fit::Fit;
use crate::fit_output::FitOutput;
use crate::record::CommandLine;
use crate::runner::{self, Learned, Runner};
use crate::shapes::{CELLS, Viewing};
use crate::{Build, Result, counted, files, interrupt, print, stdio, usage};

pub fn run(fit: &Fit, build: &dyn Build, line: &CommandLine) -> Result<()> {
    let (Fit { learning, common, .. }, target) = (fit, &fit.targets[0]);
    if files::has_ending(&fit.output(), &["flame", "flam3"]) {
        return Err(usage("a shape is saved as .flame.ron; `flames convert` then writes its mesh"));
    }
    let mut start = learning.shape_start()?;
    let mesh = stdio::read(target, |path| Triangles::load(path))?;
    start.name = target.file_stem().unwrap_or_default().to_string_lossy().into();
    let (mut output, saved) = FitOutput::open(fit, line)?;
    let mut checkpoint = None;
    if let Some(mut saved) = saved {
        let shape = saved.shapes.pop().ok_or_else(|| output.mismatch())?;
        checkpoint = saved.checkpoint.filter(|at| at.steps() > 0);
        start = if checkpoint.is_some() { shape } else { start };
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
        |progress, shape| output.keep(progress, || file(shape)),
    );
    let Learned { result: shape, progress, is_interrupted } =
        learned.map_err(|error| format!("{}: {error}", target.display()))?;
    let (roots, iou) = (shape.roots.len() + 1, progress.iou.unwrap_or_default());
    say!(
        "{roots} roots: IoU {iou:.4} after {} in {:.1} s",
        counted(progress.steps, "step"),
        progress.seconds
    );
    output.save(file(&shape), is_interrupted)?;
    if let Some(path) = fit.image.as_deref().map(|path| output.name_for(path)) {
        let turntable = Turntable::new(&shape, &runner.surface(&shape, CELLS)?);
        let picture = turntable.draw_pixels(&Viewing::default().shot(None, None))?;
        fit.saving.save(&picture.into(), &output.with_record(file(&shape)), &path)?;
        say!("saved {}", path.display());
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
    if common.json {
        print(report)?;
    }
    output.verdict()
}
