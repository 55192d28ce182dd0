//! The flags of `flames play` that override the fields of a set.

use std::path::PathBuf;

use clap::Args;
use fractal_flames_engine::{FlameSet, Span, Tempo};

use crate::animate::pace;
use crate::living::Living;
use crate::node_flag::NodeFlag;
use crate::overwrite::FileList;
use crate::{Result, refuse_if};

#[derive(Args, Clone)]
pub struct Settings {
    /// How long each flame stays: seconds, or such as 16beats or 4bars [default: 20]
    #[arg(long, value_name = "TIME")]
    hold: Option<Span>,
    /// How long the morph from one flame to the next takes, likewise; 0 cuts [default: 5]
    #[arg(long, value_name = "TIME")]
    morph: Option<Span>,
    /// Beats a minute; or follow `midi` clock, the `sound`, or with `auto` whichever is heard [default: 120]
    #[arg(long, value_name = "N|auto|midi|sound", allow_negative_numbers = true)]
    bpm: Option<Tempo>,
    /// Make each change of flame wait for the start of the next bar
    #[arg(long)]
    on_bar: bool,
    /// How one flame gives way to the next: auto, morph, fade, or a blend node with a progress [default: auto]
    #[arg(long, value_name = "auto|morph|fade|NODE")]
    transition: Option<PathBuf>,
    #[command(flatten)]
    living: Living,
}

impl Settings {
    /// Read any flame files first, as they may bring the transition's node.
    pub fn check(&self) -> Result<()> {
        self.transition.as_deref().map_or(Ok(()), |value| pace::transition(value).map(drop))
    }

    pub fn check_tempo(&self, has_audio: bool, has_midi: bool) -> Result<()> {
        refuse_if(self.bpm == Some(Tempo::Sound) && !has_audio, "--bpm sound needs --audio")?;
        refuse_if(self.bpm == Some(Tempo::Midi) && !has_midi, "--bpm midi needs --midi")?;
        refuse_if(
            self.bpm == Some(Tempo::Auto) && !has_audio && !has_midi,
            "--bpm auto needs --audio or --midi",
        )
    }

    pub fn list_inputs(&self, list: FileList) -> FileList {
        list.reads("the --transition", self.transition.iter().flat_map(|value| NodeFlag::new(value).files()))
    }

    pub fn apply(&self, mut set: FlameSet) -> FlameSet {
        (set.hold, set.morph) = (self.hold.unwrap_or(set.hold), self.morph.unwrap_or(set.morph));
        set.tempo = self.bpm.or(set.tempo);
        set.waits_for_bar |= self.on_bar;
        match self.transition.as_deref().map(pace::transition) {
            Some(Ok(transition)) => set.transition = transition.to_string(),
            // It passed its check at the start, so its file has been broken since.
            Some(Err(error)) => say!("warning: {error}"),
            None => {}
        }
        self.living.apply(&mut set);
        set
    }
}
