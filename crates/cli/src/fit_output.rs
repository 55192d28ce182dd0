//! The files that a fit writes, whether of flames or of a shape: its result, its picture and its checkpoints.

use std::path::{Path, PathBuf};

use fractal_flames_engine::{Checkpoint, FlameFile, LearnProgress};

use crate::checkpoints::{self, Checkpoints};
use crate::fit::Fit;
use crate::overwrite::{self, FileList, Keeps};
use crate::record::{self, CommandLine};
use crate::{Result, files, learning, palettes, saving, stdio};

/// A resumed run may be given more time, or less.
const LIMITS: [&str; 3] = ["--steps", "--seconds", "--until"];

pub struct FitOutput {
    path: PathBuf,
    /// The targets, if the file has the name that a fit of them gets by default.
    learned_from: Vec<String>,
    checkpoints: Checkpoints,
    is_interrupted: bool,
    /// Where an interrupted run has put its result, if a file had its name.
    fragment: Option<PathBuf>,
}

impl FitOutput {
    /// Refuses a fit that would replace a file which it must not. Also returns the checkpoint to go on from.
    pub fn open(fit: &Fit, line: &CommandLine) -> Result<(Self, Option<FlameFile>)> {
        let (path, checkpoint) = (fit.output(), checkpoints::path_for(&fit.output()));
        let list = fit
            .learning
            .list_inputs(palettes::list_input(
                fit.palette.as_deref(),
                fit.effects.list_inputs(FileList::default().reads("the target", &fit.targets)),
            ))
            .writes("-o", [&path])
            .writes("--image", &fit.image)
            .writes("the checkpoint", &checkpoint)
            .prints_json(fit.common.json)
            .may_update(learning::INIT, "-o", Keeps::OneFlame)
            .check()?;
        let default_name = files::default_output(&fit.targets[0], ".flame.ron");
        let has_default_name =
            !stdio::is_standard(&path) && overwrite::place(&path) == overwrite::place(&default_name);
        let recorded = fit.targets.iter().filter(|_| has_default_name);
        let learned_from = recorded.map(|target| describe(target)).collect::<Result<Vec<_>>>()?;
        if !fit.names_output() && has_default_name {
            check_default_name(&path, &learned_from, list.is_updated(&path))?;
            checkpoint.iter().try_for_each(|path| check_default_name(path, &learned_from, true))?;
        }
        let (checkpoints, saved) = fit.resuming.open(&path, line.record(&list, &LIMITS)?)?;
        Ok((Self { path, learned_from, checkpoints, is_interrupted: false, fragment: None }, saved))
    }

    pub fn mismatch(&self) -> String {
        self.checkpoints.mismatch()
    }

    /// The file as it is saved, for the picture that holds it too.
    pub fn with_record(&self, file: FlameFile) -> FlameFile {
        with_targets(file, &self.learned_from)
    }

    /// Saves a checkpoint of what `file` gives, if it is time.
    pub fn keep(&mut self, progress: &LearnProgress, file: impl FnOnce() -> FlameFile) {
        self.checkpoints.keep(progress, || with_targets(file(), &self.learned_from));
    }

    /// Saves a checkpoint between two runs. The file's last entry stands for the next.
    pub fn keep_between_runs(&mut self, file: FlameFile) {
        self.checkpoints.save(self.with_record(file), Checkpoint::default());
    }

    /// Saves the result. That of an interrupted run goes beside any file of its name.
    pub fn save(&mut self, file: FlameFile, is_interrupted: bool) -> Result<()> {
        self.is_interrupted = is_interrupted;
        let path = self.name_for(&self.path);
        saving::save_or_rescue(&self.with_record(file), &path)?;
        self.checkpoints.close(!is_interrupted);
        self.fragment = Some(path).filter(|path| *path != self.path);
        Ok(())
    }

    /// Where one of the fit's outputs goes, now that it is known how the run ended.
    pub fn name_for(&self, output: &Path) -> PathBuf {
        if self.is_interrupted { files::fragment_name(output) } else { output.into() }
    }

    /// Fails if the file that was asked for is not this run's, so that a script does not go on with the old one.
    pub fn verdict(&self) -> Result<()> {
        let Some(fragment) = &self.fragment else { return Ok(()) };
        let (path, fragment) = (self.path.display(), fragment.display());
        Err(format!("interrupted; {path} is as it was, and the result so far is in {fragment}").into())
    }
}

fn with_targets(mut file: FlameFile, learned_from: &[String]) -> FlameFile {
    file.learned_from = learned_from.into();
    file
}

/// A target, as `CONTENTS at PATH`. The path is a checksum too, so that a file which is passed on tells nothing of its
/// maker's folders. It starts at the current folder where it can, so that a project may move.
fn describe(target: &Path) -> Result<String> {
    let (place, here) = (overwrite::place(target), overwrite::place(Path::new(".")));
    let path = place.strip_prefix(here).unwrap_or(&place).as_os_str().as_encoded_bytes();
    Ok(format!("{} at {:08x}", record::checksum(target)?, crc32fast::hash(path)))
}

/// A target that has been moved, or edited where it is, is still the same one.
fn are_same(theirs: &[String], ours: &[String]) -> bool {
    let is_same = |(a, b): (&String, &String)| a.split(" at ").zip(b.split(" at ")).any(|(a, b)| a == b);
    theirs.len() == ours.len() && theirs.iter().zip(ours).all(is_same)
}

/// A name that the user did not choose replaces only an earlier fit of the same targets; or, if it
/// `may_be_unknown`, a flame file that does not say what it was learned from.
fn check_default_name(path: &Path, learned_from: &[String], may_be_unknown: bool) -> Result<()> {
    let cause = match path.exists().then(|| FlameFile::load(path).map(|file| file.learned_from)) {
        None => return Ok(()),
        Some(Ok(theirs)) if are_same(&theirs, learned_from) || (theirs.is_empty() && may_be_unknown) => {
            return Ok(());
        }
        Some(Ok(theirs)) if !theirs.is_empty() => "was learned from another target",
        Some(_) => "may not be a fit of this target",
    };
    Err(format!("{}: this exists, and {cause}; name the file to write with -o", path.display()).into())
}
