//! A copy of the work that is not saved.
//!
//! Each studio has its own, and holds a lock on a file beside it. The system frees that lock
//! however the program ends, so a copy whose lock is free was left by a crash.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy::prelude::*;

use super::document::Document;
use super::task::Task;
use super::{Files, is_unsaved, section};
use crate::studio::notices::{Outcome, attempt};
use crate::studio::scene::history::History;

const PERIOD: Duration = Duration::from_secs(3);
const COPY: &str = "work.flame.ron";
const LOCK: &str = "lock";

/// A folder with a copy in it, and the lock that makes it ours.
struct Locker {
    folder: PathBuf,
    lock: File,
}

impl Locker {
    fn claim(folder: PathBuf) -> Outcome<Self> {
        let lock = File::create(folder.join(LOCK))?;
        lock.try_lock()?;
        Ok(Self { folder, lock })
    }

    fn create(root: &Path) -> Outcome<Self> {
        std::fs::create_dir_all(root)?;
        Self::claim(tempfile::Builder::new().prefix("autosave-").tempdir_in(root)?.keep())
    }

    fn remove(self) {
        drop(self.lock);
        let _ = std::fs::remove_dir_all(self.folder);
    }
}

#[derive(Resource, Default)]
pub struct Autosave {
    root: Option<PathBuf>,
    own: Option<Locker>,
    /// The newest that a crash has left.
    left: Option<Locker>,
    /// The revision of the latest copy, and when it was made.
    kept: Option<(u64, Instant)>,
    writing: Option<Task<()>>,
}

impl Autosave {
    pub fn new(root: Option<PathBuf>) -> Self {
        let entries = root.iter().filter_map(|root| root.read_dir().ok()).flatten().flatten();
        let ours = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("autosave-"));
        let dated = |folder: PathBuf| Some((folder.join(COPY).metadata().ok()?.modified().ok()?, folder));
        let mut copies: Vec<_> = ours.filter_map(|entry| dated(entry.path())).collect();
        copies.sort();
        let left = copies.into_iter().rev().find_map(|(_, folder)| Locker::claim(folder).ok());
        Self { root, left, ..default() }
    }

    pub fn has_leftover(&self) -> bool {
        self.left.is_some()
    }

    fn write(&mut self, world: &World) -> Outcome {
        let Some(root) = &self.root else { return Ok(()) };
        let own = self.own.take().map_or_else(|| Locker::create(root), Ok);
        let path =
            self.own.insert(own.map_err(|error| format!("{}: {error}", root.display()))?).folder.join(COPY);
        let (file, _) = section::file(world, &path, world.resource::<Files>().path.as_deref())?;
        self.writing = Some(Task::new(move || Ok(file.save(path).map(drop)?)));
        Ok(())
    }
}

pub fn keep(world: &mut World) {
    if !is_unsaved(world) {
        return discard(world);
    }
    world.resource_scope(|world, mut autosave: Mut<Autosave>| {
        let mut outcome = autosave.writing.as_mut().and_then(Task::poll);
        autosave.writing.take_if(|_| outcome.is_some());
        let revision = world.resource::<History>().revision;
        let is_due = autosave.kept.is_none_or(|(kept, time)| kept != revision && time.elapsed() > PERIOD);
        if is_due && autosave.writing.is_none() && !matches!(outcome, Some(Err(_))) {
            autosave.kept = Some((revision, Instant::now()));
            outcome = Some(autosave.write(world));
        }
        attempt(world, |_| {
            Ok(outcome.transpose().map_err(|error| format!("The autosave failed: {error}"))?)
        });
    });
}

/// Removes this studio's copy.
pub fn discard(world: &mut World) {
    let mut autosave = world.resource_mut::<Autosave>();
    autosave.writing.take().and_then(|mut task| task.wait());
    autosave.own.take().into_iter().for_each(Locker::remove);
    autosave.kept = None;
}

/// Opens what a crash has left. That copy becomes this studio's, so it is never without one.
pub fn recover(world: &mut World) -> Outcome {
    let Some(left) = world.resource_mut::<Autosave>().left.take() else { return Ok(()) };
    let document = Document::load(&left.folder.join(COPY))?.recovered();
    let path = document.path.clone();
    document.open(world)?;
    super::history::forget(world);
    discard(world);
    world.resource_mut::<Autosave>().own = Some(left);
    let mut files = world.resource_mut::<Files>();
    (files.path, files.saved) = (path, None);
    Ok(())
}

/// Ends the offer. A copy that is not removed is offered again at the next start.
pub fn decline(world: &mut World, is_removed: bool) {
    world.resource_mut::<Autosave>().left.take().filter(|_| is_removed).into_iter().for_each(Locker::remove);
}
