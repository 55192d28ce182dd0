//! The main world never waits for the render graph.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use fractal_flames_engine::gpu::{Commands, Shader};
use fractal_flames_engine::passes::GpuPasses;

use super::gpu::Gpu;
use super::headless::run_until;
use super::reference::rig::Rig;
use crate::error::Result;
use crate::gpu::{Passes, Report};
use crate::jobs::Plan;

/// A job that holds the render graph up until it is let go. It reports whether it was.
struct Hold {
    has_started: Sender<()>,
    may_end: Receiver<()>,
}

struct Holder;

impl Passes for Holder {
    type Job = Option<Hold>;
    type Outcome = bool;
    const IS_LEARNING: bool = false;

    fn plan(_: &Option<Hold>) -> Option<&Arc<Plan>> {
        None
    }

    fn shared() -> Result<Vec<Shader>> {
        Ok(Vec::new())
    }

    fn new(_: Vec<Box<dyn GpuPasses>>, _: Option<fractal_flames_engine::graph::gpu::GpuGraph>) -> Self {
        Self
    }

    fn record(&mut self, job: &Option<Hold>, _: &mut Commands) -> Result<Report<bool>> {
        // The time is there only to end a hang.
        let is_let_go = job.as_ref().is_some_and(|hold| {
            hold.has_started.send(()).is_ok() && hold.may_end.recv_timeout(Duration::from_secs(20)).is_ok()
        });
        Ok(Report::new(Vec::new(), move |_| is_let_go))
    }
}

#[test]
fn a_job_can_be_submitted_and_polled_while_the_graph_encodes_another() {
    let Gpu { mut app } = Gpu::start();
    let gpu = app.world().resource::<crate::ActiveBackend>().gpu().unwrap().clone();
    let ((has_started, started), (let_go, may_end)) = (channel(), channel());
    let mut worker = gpu.worker::<Holder>();
    worker.submit(Some(Hold { has_started, may_end }));
    let frame = std::thread::spawn(move || {
        started.recv().unwrap();
        worker.submit(None);
        assert!(worker.poll().is_none());
        gpu.set_share(1);
        drop(gpu.worker::<Holder>());
        _ = let_go.send(());
        worker
    });
    run_until(&mut app, |_| frame.is_finished().then_some(()));
    let mut worker = frame.join().unwrap();
    assert_eq!([(); 2].map(|()| run_until(&mut app, |_| worker.poll())), [Ok(true), Ok(false)]);
}
