//! The commands of `flames`. Its light build is this crate's example, and its full one is in
//! `bevy_fractal_flames`. What is public here is for those two and the tests.

/// `eprintln!` that does not panic. After a hang-up the terminal is gone, and the work must still be saved.
macro_rules! say {
    ($($message:tt)*) => {{
        let _ = std::io::Write::write_fmt(&mut std::io::stderr(), format_args!("{}\n", format_args!($($message)*)));
    }};
}

mod animate;
mod arguments;
mod assignments;
mod backdrop;
mod bench;
mod bench_graph;
mod builds;
mod changes;
mod chase;
mod checkpoints;
mod clock;
mod completions;
mod convert;
mod doctor;
mod effects;
mod exact;
mod families;
mod files;
mod fit;
mod fit_output;
mod fit_shape;
mod framing;
mod info;
mod interrupt;
mod learning;
mod living;
mod motifs;
mod node_flag;
mod node_videos;
mod nodes;
mod overwrite;
mod palettes;
mod pixels;
mod play;
mod random;
mod record;
mod recording;
mod render;
mod runner;
mod saving;
mod scratch;
mod script;
mod shapes;
mod stdio;
mod studio;
mod video_checkpoint;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use fractal_flames_engine::FlameError;

use self::record::CommandLine;

pub use self::arguments::{BackendName, Machine, Size};
pub use self::bench::megabytes;
pub use self::builds::{Adapter, Build, Host, Light};
pub use self::chase::LiveChase;
pub use self::play::{Play, Playlist};
pub use self::runner::Runner;
pub use self::studio::Studio;

/// Any failure. Its message is one line.
pub type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// Flags that cannot go together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

fn usage(cause: impl ToString) -> Box<dyn std::error::Error> {
    Usage(cause.to_string()).into()
}

/// For the check of a flag's value: an invalid one is a [`Usage`] error, and a missing program or folder is not.
fn usage_if_invalid(error: FlameError) -> Box<dyn std::error::Error> {
    match error {
        FlameError::Invalid(cause) => usage(cause),
        other => other.into(),
    }
}

/// Fails with a [`Usage`] error if the flags have this fault.
fn refuse_if(is_faulty: bool, cause: &str) -> Result<()> {
    if is_faulty { Err(usage(cause)) } else { Ok(()) }
}

/// Such as `1 step` or `2 steps`.
fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Learn fractal flames from pictures, and draw them.
#[derive(Parser)]
#[command(
    name = "flames",
    version,
    after_help = "In place of a file, - is standard input or standard output."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Learn a flame from a picture, or a shape from a mesh
    Fit(Box<fit::Fit>),
    /// Draw a flame file as a picture
    Render(render::Render),
    /// Make a video of a morph, of a turning shape, of a picture being learned, or of a saved chase
    Animate(Box<animate::Animate>),
    /// Follow a video or a camera with flames
    Chase(Box<chase::Chase>),
    /// Show flames full screen, with their morphs and signals
    Play(Box<play::Play>),
    /// Make a pack of random flames, or breed two
    Random(random::Random),
    /// Write a flame file in another format
    Convert(convert::Convert),
    /// List what a flame file holds
    Info(info::Info),
    /// List the nodes for --effect and --loss, with their parameters
    Nodes(nodes::Nodes),
    /// Open the editor, to watch and steer the learning
    Studio(studio::Studio),
    /// Measure the speed and memory of each back end
    Bench(bench::Bench),
    /// Check that the GPU computes what the CPU does, and print a report for a bug report
    Doctor(doctor::Doctor),
    /// Print the completions for a shell
    Completions(completions::Completions),
}

/// Every command and flag, of either build.
pub fn parser() -> clap::Command {
    Cli::command()
}

/// Runs the command that the process was given.
pub fn main(build: &dyn Build) -> ExitCode {
    // Without it, Mesa prints an error of its own while it looks for a display that we do not need.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: there is no other thread yet.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
    let mut parser = parser();
    let parsed = parser.try_get_matches_from_mut(std::env::args_os());
    let (cli, matches) = match parsed.and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches))) {
        Ok(parsed) => parsed,
        Err(error) if error.kind() == clap::error::ErrorKind::ValueValidation => {
            say!("{}", error.render().to_string().lines().next().unwrap_or_default());
            return ExitCode::from(2);
        }
        Err(error) => error.exit(),
    };
    let (name, matches) = matches.subcommand().unwrap_or(("", &matches));
    // Searches and shading run on rayon's own pool.
    if let Ok(Some(&threads)) = matches.try_get_one::<u64>("threads") {
        let _ = rayon::ThreadPoolBuilder::new().num_threads(threads as usize).build_global();
    }
    let line = CommandLine { command: parser.find_subcommand(name).unwrap_or(&parser), matches };
    let outcome = match cli.command {
        Command::Fit(fit) => fit.run(build, &line),
        Command::Render(render) => render.run(build),
        Command::Animate(animate) => animate.run(build, &line),
        Command::Chase(chase) => chase.run(build),
        Command::Play(play) => play.run(build),
        Command::Random(random) => random.run(build),
        Command::Convert(convert) => convert.run(build),
        Command::Info(info) => info.run(),
        Command::Nodes(nodes) => nodes.run(),
        Command::Studio(studio) => studio.run(build),
        Command::Bench(bench) => bench.run(build),
        Command::Doctor(doctor) => doctor.run(build),
        Command::Completions(completions) => completions.run(),
    };
    stdio::close();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say!("error: {error}");
            if error.is::<Usage>() { ExitCode::from(2) } else { ExitCode::FAILURE }
        }
    }
}

/// Prints a result on standard output.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    stdio::write(format!("{text}\n").as_bytes())
}
