//! The main world's end of a worker. It shares only channels with the render graph, so a frame never waits.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use bevy::platform::cell::SyncCell;

use super::errors::{Verdict, failure};
use crate::error::{FlameError, Result};
use crate::jobs::Worker;

/// Frames that the render graph must survive a failure for it to be reported. If the cause is a lost
/// device, the graph stops sooner, and the worker is replaced.
const FAILURE_PATIENCE: u32 = 3;

/// A job that has been encoded to its end.
pub struct Sent<Outcome> {
    pub outcome: Result<Receiver<Result<Outcome>>>,
    /// On those of its parts that the device had yet to judge.
    pub verdicts: Vec<Verdict>,
}

impl<Outcome> Sent<Outcome> {
    fn poll(&self) -> Option<Result<Outcome>> {
        let verdicts: Result<()> = self.verdicts.iter().map(Verdict::get).collect::<Option<_>>()?;
        match verdicts.and(self.outcome.as_ref().map_err(Clone::clone)).map(Receiver::try_recv) {
            Err(error) => Some(Err(error)),
            Ok(Ok(outcome)) => Some(outcome),
            Ok(Err(TryRecvError::Empty)) => None,
            Ok(Err(TryRecvError::Disconnected)) => Some(Err(failure("a job was never submitted"))),
        }
    }
}

/// The render graph's end.
pub struct Mailbox<Job, Outcome> {
    pub jobs: Receiver<Job>,
    pub sent: Sender<Sent<Outcome>>,
    /// Counts the frames in which the graph has run.
    pub frames: Arc<AtomicU32>,
}

pub struct WorkerHandle<Job, Outcome> {
    jobs: Sender<Job>,
    sent: SyncCell<Receiver<Sent<Outcome>>>,
    frames: Arc<AtomicU32>,
    /// The oldest job that has not been reported.
    oldest: SyncCell<Option<Sent<Outcome>>>,
    /// The next result, if it is a failure, and the frame in which it was found.
    failure: Option<(FlameError, u32)>,
}

pub fn connect<Job, Outcome>() -> (WorkerHandle<Job, Outcome>, Mailbox<Job, Outcome>) {
    let ((submit, jobs), (sent, receive), frames) = (channel(), channel(), Arc::<AtomicU32>::default());
    let mailbox = Mailbox { jobs, sent, frames: frames.clone() };
    let (sent, oldest) = (SyncCell::new(receive), SyncCell::new(None));
    (WorkerHandle { jobs: submit, sent, frames, oldest, failure: None }, mailbox)
}

impl<Job: Send, Outcome: Send> Worker<Job, Outcome> for WorkerHandle<Job, Outcome> {
    fn submit(&mut self, job: Job) {
        // The other end goes only with the render world.
        _ = self.jobs.send(job);
    }

    fn poll(&mut self) -> Option<Result<Outcome>> {
        let frame = self.frames.load(Ordering::Relaxed);
        if self.failure.is_some() {
            let failure = self.failure.take_if(|(_, found)| frame.wrapping_sub(*found) >= FAILURE_PATIENCE);
            return failure.map(|(error, _)| Err(error));
        }
        let oldest = self.oldest.get();
        if oldest.is_none() {
            *oldest = self.sent.get().try_recv().ok();
        }
        let outcome = oldest.as_ref()?.poll()?;
        *oldest = None;
        outcome.map_err(|error| self.failure = Some((error, frame))).ok().map(Ok)
    }
}
