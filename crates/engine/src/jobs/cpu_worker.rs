//! Runs jobs in order on a pool of threads, off the frame's. A browser has no threads, so there a job runs when
//! its result is asked for.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};
use web_time::Instant;

use super::cpu_drawer::Drawer;
use super::cpu_learner::Learner;
use super::{DrawJob, Drawn, Executor, LearnJob, Learned, Speedometer, Worker};
use crate::error::{FlameError, Result};
use crate::plan::field::FieldJob;
use crate::plan::{Chains, lock};

/// The most bins, of 20 bytes, that one tile holds over all of its buffers.
const TILE_BINS: usize = 96 << 20;
/// Beside each layer's totals: the threads' bins, and the planes that painting needs.
const OTHER_BUFFERS: usize = 5;

/// A drawing's chains are this long once there are enough of them to fill every thread's batch.
const LONGEST_CHAIN: u32 = 2048;
const ENOUGH_CHAINS: u64 = 8192;

/// Without optimisation, the inlined SIMD passes have frames of megabytes. Pages that are not used cost nothing.
const STACK_BYTES: usize = 32 << 20;

/// The CPU back end.
#[derive(Clone)]
pub struct CpuExecutor {
    pool: Option<Arc<ThreadPool>>,
    clock: Arc<Mutex<Clock>>,
}

/// Times the jobs of all workers together. They share the threads, so a time counts once however many run.
#[derive(Default)]
struct Clock {
    speedometer: Speedometer,
    running: usize,
    /// The start of the time that is not yet counted, while any job runs.
    since: Option<Instant>,
}

impl Clock {
    fn start(&mut self) {
        self.running += 1;
        self.since.get_or_insert_with(Instant::now);
    }

    fn stop(&mut self, cost: u64) {
        self.running -= 1;
        let since = std::mem::replace(&mut self.since, (self.running > 0).then(Instant::now));
        self.speedometer.record(cost, since.map(|since| since.elapsed()).unwrap_or_default());
    }
}

impl CpuExecutor {
    /// With 0 threads, one for each core.
    pub fn new(threads: usize) -> Result<Self> {
        if cfg!(target_family = "wasm") {
            return Ok(Self::without_threads());
        }
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .thread_name(|index| format!("flames {index}"))
            .start_handler(|_| yield_to_frames())
            .build();
        pool.map(|pool| Self { pool: Some(Arc::new(pool)), clock: Arc::default() })
            .map_err(|error| FlameError::Backend(format!("cannot start threads: {error}")))
    }

    /// One whose workers do a job each time that they are polled.
    pub fn without_threads() -> Self {
        Self { pool: None, clock: Arc::default() }
    }

    /// A worker that does `work`, which keeps a state from job to job.
    pub fn worker<Job: Send + 'static, State: Send + 'static, Outcome: Send + 'static>(
        &self,
        work: Work<Job, State, Outcome>,
    ) -> Box<dyn Worker<Job, Outcome>> {
        self.timed_worker(work, |_| None)
    }

    /// Like [`worker`](Self::worker). Jobs that have a `cost` count towards the back end's speed.
    fn timed_worker<Job: Send + 'static, State: Send + 'static, Outcome: Send + 'static>(
        &self,
        work: Work<Job, State, Outcome>,
        cost: fn(&Job) -> Option<u64>,
    ) -> Box<dyn Worker<Job, Outcome>> {
        let (jobs, outcomes, clock) = (VecDeque::new(), VecDeque::new(), self.clock.clone());
        let queue = Queue { jobs, outcomes, idle: Some(None), cost, clock };
        Box::new(CpuWorker {
            pool: self.pool.clone(),
            work,
            queue: Arc::new(Mutex::new(queue)),
            has_worked: false,
        })
    }
}

impl Executor for CpuExecutor {
    fn learner(&self) -> Box<dyn Worker<LearnJob, Learned>> {
        self.timed_worker(Learner::work, |job| Some(job.cost()))
    }

    fn drawer(&self) -> Box<dyn Worker<DrawJob, Drawn>> {
        self.timed_worker(Drawer::work, |job| Some(job.cost))
    }

    fn field(&self) -> Box<dyn Worker<FieldJob, Vec<f32>>> {
        self.worker(crate::cpu::field::work)
    }

    fn tile_bins(&self, layers: usize) -> usize {
        TILE_BINS / (layers + OTHER_BUFFERS)
    }

    fn drawing_chains(&self, seed: u64, samples: u64) -> Chains {
        Chains::for_drawing(seed, samples, ENOUGH_CHAINS, 128..=LONGEST_CHAIN)
    }

    fn speed(&self) -> Option<f64> {
        lock(&self.clock).speedometer.speed()
    }

    fn as_cpu(&self) -> Option<&Self> {
        Some(self)
    }
}

/// Keeps this thread from taking a frame's core in the moment that the frame hands it a job. Its
/// share of the cores stays the same.
fn yield_to_frames() {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros is a valid `sched_param`, which the call only reads. A refusal changes nothing.
    unsafe {
        libc::sched_setscheduler(0, libc::SCHED_BATCH, &std::mem::zeroed());
    }
}

type Work<Job, State, Outcome> = fn(&mut Option<State>, &Job) -> Result<Outcome>;

struct Queue<Job, State, Outcome> {
    jobs: VecDeque<Job>,
    outcomes: VecDeque<Result<Outcome>>,
    /// The state that jobs keep, while no thread has it.
    idle: Option<Option<State>>,
    cost: fn(&Job) -> Option<u64>,
    clock: Arc<Mutex<Clock>>,
}

struct CpuWorker<Job, State, Outcome> {
    pool: Option<Arc<ThreadPool>>,
    work: Work<Job, State, Outcome>,
    queue: Arc<Mutex<Queue<Job, State, Outcome>>>,
    /// Without threads: whether the last poll could do a job.
    has_worked: bool,
}

/// Does one job, and hands the state on; or leaves it in the queue, if there is no job.
fn do_job<Job, State, Outcome>(
    queue: &Mutex<Queue<Job, State, Outcome>>,
    work: Work<Job, State, Outcome>,
    mut state: Option<State>,
) -> Option<Option<State>> {
    let mut guard = lock(queue);
    let Some(job) = guard.jobs.pop_front() else {
        guard.idle = Some(state);
        return None;
    };
    let timed = (guard.cost)(&job).map(|cost| (cost, guard.clock.clone()));
    drop(guard);
    timed.iter().for_each(|(_, clock)| lock(clock).start());
    // A panic on a pool's thread would abort the host's app.
    let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut state, &job)));
    timed.iter().for_each(|(cost, clock)| lock(clock).stop(*cost));
    lock(queue).outcomes.push_back(
        outcome.unwrap_or_else(|_| Err(FlameError::Backend("a CPU pass failed; this is a bug".into()))),
    );
    Some(state)
}

/// Does one job, and then queues the next behind those of other workers, so that each gets turns.
fn take_turn<Job: Send + 'static, State: Send + 'static, Outcome: Send + 'static>(
    queue: Arc<Mutex<Queue<Job, State, Outcome>>>,
    work: Work<Job, State, Outcome>,
    state: Option<State>,
) {
    if let Some(state) = do_job(&queue, work, state) {
        rayon::spawn_fifo(move || take_turn(queue, work, state));
    }
}

impl<Job: Send + 'static, State: Send + 'static, Outcome: Send + 'static> Worker<Job, Outcome>
    for CpuWorker<Job, State, Outcome>
{
    fn submit(&mut self, job: Job) {
        let mut guard = lock(&self.queue);
        guard.jobs.push_back(job);
        if let Some(pool) = &self.pool
            && let Some(state) = guard.idle.take()
        {
            let (queue, work) = (self.queue.clone(), self.work);
            pool.spawn_fifo(move || take_turn(queue, work, state));
        }
    }

    fn poll(&mut self) -> Option<Result<Outcome>> {
        if self.pool.is_none() {
            // Every second poll finds nothing, so that a caller who takes all results does one job in a frame.
            self.has_worked = !self.has_worked;
            let idle = lock(&self.queue).idle.take_if(|_| self.has_worked);
            if let Some(state) = idle.and_then(|state| do_job(&self.queue, self.work, state)) {
                lock(&self.queue).idle = Some(state);
            }
        }
        lock(&self.queue).outcomes.pop_front()
    }
}

impl<Job, State, Outcome> Drop for CpuWorker<Job, State, Outcome> {
    fn drop(&mut self) {
        lock(&self.queue).jobs.clear();
    }
}
