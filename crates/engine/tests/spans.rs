//! The spans by which a profiler shows jobs and passes.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once};

use bevy_math::{UVec2, Vec2};
use fractal_flames_engine::jobs::{CpuExecutor, Executor};
use fractal_flames_engine::plan::{Chains, Region};
use fractal_flames_engine::{Artwork, DensityTone, Flame, JuliaSet, SimilarCurve, Tone};
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::reference::motifs::copied;
use crate::reference::passes::{artwork, flam3_tone, flame, with_palette};
use crate::reference::rig::{Case, Rig};

/// A span's id is one more than the place of its name here.
static NAMES: Mutex<Vec<&str>> = Mutex::new(Vec::new());
static IS_INSTALLED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// By thread, as other tests run passes at the same time.
    static ENTERED: RefCell<BTreeSet<&'static str>> = RefCell::default();
}

/// Takes the spans that Bevy's default filter does.
struct Collector;

impl Subscriber for Collector {
    fn max_level_hint(&self) -> Option<LevelFilter> {
        // A span that another test reached before the collector is in place would be disabled for good.
        Some(if IS_INSTALLED.load(Ordering::SeqCst) { LevelFilter::INFO } else { LevelFilter::OFF })
    }

    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.is_span() && metadata.target().starts_with("fractal_flames_engine")
    }

    fn new_span(&self, span: &Attributes) -> Id {
        let (mut names, name) = (NAMES.lock().unwrap(), span.metadata().name());
        let place = names.iter().position(|&known| known == name).unwrap_or_else(|| {
            names.push(name);
            names.len() - 1
        });
        Id::from_u64(place as u64 + 1)
    }

    fn enter(&self, id: &Id) {
        ENTERED.with_borrow_mut(|entered| entered.insert(NAMES.lock().unwrap()[id.into_u64() as usize - 1]));
    }

    fn exit(&self, _: &Id) {}
    fn record(&self, _: &Id, _: &Record) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event) {}
}

/// Does a job on the thread that waits for it.
struct InPlace(CpuExecutor);

impl Rig for InPlace {
    fn start() -> Self {
        Self(CpuExecutor::without_threads())
    }

    fn executor(&self) -> &dyn Executor {
        &self.0
    }

    fn wait<T>(&mut self, poll: impl FnMut() -> Option<T>) -> T {
        std::iter::repeat_with(poll).take(2).flatten().next().expect("every second poll does a job")
    }
}

/// The names of the spans that `work` enters. A pool of one thread keeps all of its passes on that thread.
fn entered(work: impl FnOnce(InPlace) + Send) -> BTreeSet<&'static str> {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        tracing::subscriber::set_global_default(Collector).unwrap();
        IS_INSTALLED.store(true, Ordering::SeqCst);
        tracing::callsite::rebuild_interest_cache();
    });
    rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(32 << 20).build().unwrap().install(|| {
        work(InPlace::start());
        ENTERED.take()
    })
}

fn every_kind_of_layer() -> Artwork {
    let estimated = Tone::Flam3(changed!(flam3_tone(), estimator_radius: 4.0));
    let gained = Tone::Density(changed!(DensityTone::default(), scale: 20));
    let mut artwork = artwork([
        with_palette(flame(1, estimated), 4),
        copied(flame(2, gained), 3, false),
        copied(flame(3, Tone::default()), 3, true),
        Flame::from(JuliaSet::new(Vec2::new(-0.6, 0.4))),
        Flame::from(SimilarCurve::koch()),
    ]);
    artwork.composition.size = UVec2::new(90, 70);
    artwork
}

#[test]
fn a_step_of_learning_enters_the_span_of_each_pass_and_of_its_adjoint() {
    let case = Case::new(every_kind_of_layer(), Chains::for_learning(7, 6000, 4));
    let passes = ["sampler", "motif", "quads", "splat", "paint", "julia", "strokes"];
    let adjoints = passes.map(|pass| format!("{pass} adjoint"));
    let others =
        ["learn job", "composite", "composite, loss and their adjoints", "optimizer", "motif's mipmap"];
    let expected = passes.into_iter().chain(adjoints.iter().map(String::as_str)).chain(others);
    assert_eq!(entered(|mut rig| _ = rig.gradient(&case)), expected.collect());
}

#[test]
fn a_drawing_enters_the_span_of_each_pass() {
    let artwork = every_kind_of_layer();
    let (chains, whole) = (Chains::new(5, 60_000, 32, 128), Region::whole(artwork.composition.size));
    let passes = "sampler motif estimator splat gain paint julia strokes composite output".split(' ');
    let expected = passes.chain(["draw job"]);
    assert_eq!(entered(|mut rig| _ = rig.draw(&artwork, chains, whole, whole)), expected.collect());
}
