//! Drawing again what `flames chase --save` has kept: each composition is one frame.

use bevy_math::UVec2;
use fractal_flames_engine::format::RecordingReader;
use fractal_flames_engine::{Artwork, Motion, Video};

use super::Animate;
use crate::arguments::Size;
use crate::backdrop::Backdrop;
use crate::changes::Changes;
use crate::clock::Clock;
use crate::framing::Framing;
use crate::record::CommandLine;
use crate::recording::MOST_FRAMES;
use crate::runner::Still;
use crate::script::{Script, Subject};
use crate::{Result, files, stdio, usage};

/// The flags that say what lies between keyframes.
const MORPH_FLAGS: [&str; 4] = ["ease", "even", "orbit", "blur"];

/// The frames of a saved chase, and what the flags do to each.
pub struct Replay {
    frames: RecordingReader,
    changes: Changes,
    size: UVec2,
    quality: Option<f32>,
    is_transparent: bool,
    backdrop: Backdrop,
    pub framing: Framing,
}

impl Replay {
    fn artwork(&mut self, frame: usize) -> Result<Artwork> {
        let mut artwork = self.frames.frame(frame)?;
        self.changes.apply_for_size(std::slice::from_mut(&mut artwork), &mut [], |_| self.size)?;
        let composition = &mut artwork.composition;
        composition.quality = self.quality.unwrap_or(composition.quality);
        if self.is_transparent {
            composition.background.alpha = 0.0;
        }
        Ok(self.backdrop.behind(artwork.resized(self.size)))
    }

    /// A frame, at this share of the way to the view that the flags ask for.
    pub fn still(&mut self, frame: usize, seed: u64, depth: f64) -> Result<Still> {
        let artwork = self.artwork(frame)?;
        // Without a zoom, a blank frame is only a dark moment of the source.
        Ok(Still { warns: self.framing.is_a_dive(), ..self.framing.still(artwork, seed, depth) })
    }
}

impl Animate {
    /// The file to animate, if there is one and it is a saved chase. Among other files, its frames are keyframes.
    pub(super) fn saved_chase(&self, line: &CommandLine) -> Result<Option<RecordingReader>> {
        let [name] = &self.files[..] else { return Ok(None) };
        let Some(frames) = stdio::read(name, RecordingReader::open)? else { return Ok(None) };
        if let Some(flag) =
            MORPH_FLAGS.into_iter().chain(super::OwnMotion::FLAGS).find(|flag| line.is_typed(flag))
        {
            return Err(usage(format!("--{flag} is for a morph, and {} is a saved chase", name.display())));
        }
        Ok(Some(frames))
    }

    pub(super) fn replay(&self, mut frames: RecordingReader) -> Result<Script> {
        self.viewing.refuse()?;
        self.pace.refuse_for("a saved chase")?;
        let (name, held) = (&self.files[0], frames.count() as u64);
        let count = self.frames.unwrap_or(held).min(held);
        if count > MOST_FRAMES {
            let cause = format!("it has {held} frames, past the limit of {MOST_FRAMES}; give --frames");
            return Err(format!("{}: {cause}", name.display()).into());
        }
        files::warn(name, (self.frames > Some(held)).then(|| format!("it ends after frame {}", held - 1)));
        frames.header.register(&mut files::variations()).map_err(|error| error.in_file(name))?;
        let first = frames.frame(0).map_err(|error| stdio::renamed(error, name))?;
        files::variations().check(&first).map_err(|error| error.in_file(name))?;

        let size = Size::of(self.size, &first);
        let mut replay = Replay {
            frames,
            changes: self.changes.clone(),
            size,
            quality: self.quality.map(|quality| quality as f32),
            is_transparent: self.transparent,
            backdrop: Backdrop::Clear,
            framing: self.framing,
        };
        let opaque_output = (!Video::can_be_transparent(&self.output)).then(|| self.output_name());
        let first = replay.artwork(0)?;
        replay.backdrop = Backdrop::new(&first, opaque_output);
        let clock = Clock::new(self.fps, &[first])?;
        let motion = if self.loops { Motion::LOOP } else { Motion::ONCE };
        let mut script = Script {
            subject: Subject::Replay(Box::new(replay)),
            frames: count as usize,
            size,
            motion,
            clock,
        };
        script.check_method().map(|()| script)
    }
}
