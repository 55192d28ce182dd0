//! Following a file or a pipe frame by frame, however long that takes.

use fractal_flames_engine::format::{VideoReader, VideoSource};

use super::follower::Follower;
use super::outputs::Outputs;
use super::{Job, Summary, sound_file};
use crate::interrupt::is_interrupted;
use crate::{Result, files, runner, stdio};

pub fn follow(job: &mut Job, source: VideoSource) -> Result<Summary> {
    let (name, options, sound_of) = (&job.flags.source, job.flags.read_options(), sound_file(&source));
    let named = |error| stdio::renamed(error, name);
    let mut reader = VideoReader::open(source, options).map_err(named)?;
    let Some(first) = reader.next_frame(|| !is_interrupted()).map_err(named)? else {
        let cause = if is_interrupted() { "interrupted before its first frame" } else { "it has no frames" };
        return Err(format!("{}: {cause}", name.display()).into());
    };
    let (mut follower, mut outputs) = job.begin(&first, reader.fps, sound_of.as_deref())?;
    let mut outcome = follow_to_end(job, &mut reader, &mut follower, &mut outputs);
    if is_interrupted() {
        outcome = Err("interrupted".into());
    }
    let sound = if options.keeps_sound { reader.sound() } else { Ok(None) };
    let sound = sound.unwrap_or_else(|error| {
        files::warn(name, [format!("its sound is left out: {error}")]);
        None
    });
    outputs.finish(outcome, sound.as_ref())
}

/// Each frame is drawn while the next is learned.
fn follow_to_end(job: &mut Job, reader: &mut VideoReader, follower: &mut Follower, outputs: &mut Outputs) -> Result<()> {
    let bar = runner::progress_bar("chasing");
    let expected = reader.frames.into_iter().chain(job.flags.frames.map(|frames| frames as usize)).min();
    loop {
        let flames = follower.flames(&mut job.runner)?;
        let is_last = job.flags.frames == Some(outputs.frames() as u64 + 1);
        let next = if is_last { Ok(None) } else { reader.next_frame(|| !is_interrupted()) };
        let next = next.unwrap_or_else(|error| {
            let error = stdio::renamed(error, &job.flags.source);
            bar.suspend(|| say!("warning: {error}; the frames up to there are kept"));
            None
        });
        if let Some(frame) = &next {
            follower.give(frame, reader.fps.recip())?;
        }
        outputs.show(flames, |still| follower.draw(&mut job.runner, still))?;
        outputs.write_frame()?;
        bar.set_position(expected.map_or(0, |expected| 1000 * outputs.frames() / expected.max(1)) as u64);
        bar.set_message(format!("frame {}", outputs.frames()));
        if next.is_none() || outputs.is_closed() || is_interrupted() {
            return Ok(());
        }
    }
}
