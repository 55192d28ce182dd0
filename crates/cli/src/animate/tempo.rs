//! The beat of a video, from `--bpm`.

use fractal_flames_engine::Tempo;
use fractal_flames_engine::format::Sound;
use fractal_flames_engine::signals::SteadyBeat;

use crate::{Result, usage};

pub(super) fn beat(tempo: Option<Tempo>, sound: Option<&Sound>) -> Result<SteadyBeat> {
    match (tempo, sound) {
        (None, _) => Ok(SteadyBeat::default()),
        (Some(Tempo::Bpm(bpm)), _) => Ok(SteadyBeat { bpm, start: 0.0 }),
        (Some(Tempo::Midi), _) => {
            Err(usage("a video cannot follow MIDI clock; give --bpm a number, or `sound`"))
        }
        (_, None) => Err(usage("--bpm needs --audio to find the tempo in, or else a number")),
        (_, Some(sound)) => {
            let beat =
                SteadyBeat::of_sound(sound).map_err(|error| format!("{error}; give --bpm a number"))?;
            say!("the sound has {:.2} beats a minute", beat.bpm);
            Ok(beat)
        }
    }
}
