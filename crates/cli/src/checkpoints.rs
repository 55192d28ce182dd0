//! The checkpoints of a long fit, from which it goes on after an interrupt, a crash or a kill.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use fractal_flames_engine::format::check_writable;
use fractal_flames_engine::{Checkpoint, FlameFile, LearnProgress};

use crate::arguments::number_in;
use crate::record::{self, Record};
use crate::{Result, counted, files, interrupt, refuse_if, stdio};

#[derive(Args)]
pub struct Resuming {
    /// Keep the state of the run this often, beside the file to write, until the run ends
    #[arg(long, value_name = "S", value_parser = number_in(0.01, 1e9, "a number of seconds, at least 0.01"), default_value = "20")]
    checkpoint: f32,
    /// Go on from the checkpoint of the same command, if there is one
    #[arg(long)]
    resume: bool,
}

pub struct Checkpoints {
    /// There is none for standard output.
    path: Option<PathBuf>,
    record: Record,
    seconds: f32,
    last: Instant,
    /// Whether the file is this run's, and whether the last try to write it failed.
    is_ours: bool,
    is_failing: bool,
}

pub fn path_for(output: &Path) -> Option<PathBuf> {
    (!stdio::is_standard(output))
        .then(|| output.with_file_name(files::beside(output, ".checkpoint.flame.ron")))
}

impl Resuming {
    /// The checkpoints for a file, and the one to go on from.
    pub fn open(&self, output: &Path, record: Record) -> Result<(Checkpoints, Option<FlameFile>)> {
        let path = path_for(output);
        let cause = "--resume needs a file to write, as the checkpoint is beside that";
        refuse_if(self.resume && path.is_none(), cause)?;
        // This also clears away what a run that was killed while saving one has left.
        path.iter().for_each(|path| _ = check_writable(path));
        let saved = match path.as_deref().filter(|path| path.exists()) {
            Some(path) if self.resume => Some(read(path, &record)?),
            Some(path) => {
                files::warn(path, ["this will be replaced; --resume goes on from it".into()]);
                None
            }
            None => None,
        };
        let (seconds, is_ours) = (self.checkpoint, saved.is_some());
        Ok((Checkpoints { path, record, seconds, last: Instant::now(), is_ours, is_failing: false }, saved))
    }
}

fn read(path: &Path, record: &Record) -> Result<FlameFile> {
    let file = files::load(path, None)?;
    let at = file.checkpoint.as_ref().ok_or_else(|| format!("{}: this is no checkpoint", path.display()))?;
    if at.arguments.is_empty() {
        files::warn(path, ["it does not record its command, so it is taken to be of this one".into()]);
    } else {
        record::check_same(path, &at.arguments, record)?;
    }
    say!("resuming after {} in {:.1} s", counted(at.steps(), "step"), at.seconds());
    Ok(file)
}

impl Checkpoints {
    /// Saves what `file` gives, if it is time or the run is about to stop.
    pub fn keep(&mut self, progress: &LearnProgress, file: impl FnOnce() -> FlameFile) {
        let is_due = progress.steps > 0 && self.last.elapsed().as_secs_f32() >= self.seconds;
        if !progress.finished && (is_due || interrupt::is_interrupted()) {
            self.save(file(), progress.checkpoint().unwrap_or_default());
        }
    }

    /// With a `checkpoint` of no steps, the file's last entry only stands for a run that has yet to start.
    /// A failure does not end the run.
    pub fn save(&mut self, file: FlameFile, mut checkpoint: Checkpoint) {
        let Some(path) = &self.path else { return };
        checkpoint.arguments.clone_from(&self.record);
        let outcome = file.with_checkpoint(Some(checkpoint)).save(path);
        if let (Err(error), false) = (&outcome, self.is_failing) {
            say!("warning: no checkpoint was saved: {error}");
        }
        (self.is_failing, self.last) = (outcome.is_err(), Instant::now());
        self.is_ours |= outcome.is_ok();
    }

    pub fn mismatch(&self) -> String {
        let path = self.path.as_deref().unwrap_or(Path::new(""));
        format!("{}: this is the checkpoint of another command; leave out --resume", path.display())
    }

    /// For when the result is saved. The checkpoint stays unless the job `is_done`.
    pub fn close(&self, is_done: bool) {
        match self.path.as_deref().filter(|_| self.is_ours) {
            Some(path) if is_done => {
                files::warn(path, std::fs::remove_file(path).err().map(|error| error.to_string()));
            }
            Some(path) => say!("--resume goes on from {}", path.display()),
            None => {}
        }
    }
}
