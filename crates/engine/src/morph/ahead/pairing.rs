//! Which generator of one keyframe becomes which of the next, and by what detour.

use crate::model::{Artwork, limits};
use crate::morph::matching;
use crate::morph::tracks::{Detour, Key, Layer, Part};
use crate::plan::random::Stream;

/// How much one change may move a track's timing and its swelling, and how far each may go. All are logarithms.
const LEAD_STEP: f32 = 1.5;
const MOST_LEAD: f32 = 2.0;
const SWELL_STEP: f32 = 0.35;
const MOST_SWELL: f32 = 0.6;

// Beside the faults of the pictures. A generator that fades does not move, and one that goes the long way spins.
const FADE_COST: f32 = 0.1;
const LONG_WAY_COST: f32 = 0.08;
const LEAD_COST: f32 = 0.01;

/// Moves a value by up to `step`, and no further from 0 than `most`.
fn nudge(value: &mut f32, step: f32, most: f32, dice: &mut Stream) {
    *value = (*value + dice.between(-step, step)).clamp(-most, most);
}

/// One generator of the blend.
#[derive(Clone, PartialEq)]
struct Track {
    layer: usize,
    /// Its index in each keyframe's flame. It fades towards one that it is not in. A generator that is in several tracks
    /// splits its weight among them, which leaves its flame's picture as it is.
    ends: [Option<usize>; 2],
    /// Whether its affine turns the long way round.
    goes_long_way: bool,
    detour: Detour,
}

#[derive(Clone, PartialEq)]
pub(super) struct Pairing {
    tracks: Vec<Track>,
    /// That of the final generators.
    final_detour: Detour,
}

fn part(layer: &Layer, index: Option<usize>) -> Option<&Part> {
    layer.parts.iter().find(|part| index.is_some() && part.index == index)
}

/// A signal can follow a generator into only one track.
fn can_split(artwork: &Artwork) -> bool {
    let mut paths = artwork.signals.iter().flat_map(|signal| &signal.targets);
    !paths.any(|path| path.replace("generators[*]", "").contains("generators["))
}

impl Pairing {
    /// That by which two keys have been lined up.
    pub fn of(keys: &[Key; 2]) -> Self {
        let mut tracks = Vec::new();
        for (layer, (from, to)) in keys[0].layers.iter().zip(&keys[1].layers).enumerate() {
            let pairs = from.parts.iter().zip(&to.parts).filter(|_| !from.is_ghost && !to.is_ghost);
            tracks.extend(pairs.map(|(from, to)| Track {
                layer,
                ends: [from.index, to.index],
                goes_long_way: false,
                detour: Detour::default(),
            }));
        }
        Self { tracks, final_detour: Detour::default() }
    }

    /// The same, but a generator that has no partner splits off the one that is most like it.
    pub fn with_splits(mut self, keys: &[Key; 2]) -> Self {
        for track in &mut self.tracks {
            let Some(end) = track.ends.iter().position(Option::is_none) else { continue };
            let Some(own) = part(&keys[1 - end].layers[track.layer], track.ends[1 - end]) else { continue };
            let others = keys[end].layers[track.layer].parts.iter();
            let others = others.filter(|other| other.index.is_some() && other.stages == own.stages);
            let nearest = others.min_by(|a, b| matching::cost(a, own).total_cmp(&matching::cost(b, own)));
            track.ends[end] = nearest.filter(|_| can_split(&keys[end].original)).and_then(|part| part.index);
        }
        self
    }

    /// The same with the generators paired at random.
    pub fn shuffled(mut self, dice: &mut Stream) -> Self {
        (0..self.tracks.len()).for_each(|index| self.swap(index, dice));
        self
    }

    fn swap(&mut self, index: usize, dice: &mut Stream) {
        let others = 0..self.tracks.len();
        let others: Vec<usize> =
            others.filter(|&other| self.tracks[other].layer == self.tracks[index].layer).collect();
        let other = others[dice.below(others.len())];
        (self.tracks[index].ends[1], self.tracks[other].ends[1]) =
            (self.tracks[other].ends[1], self.tracks[index].ends[1]);
    }

    /// The same with one random change.
    pub fn changed(mut self, dice: &mut Stream) -> Self {
        if self.tracks.is_empty() {
            return self;
        }
        let (index, side) = (dice.below(self.tracks.len()), dice.below(2));
        let model = self.tracks[dice.below(self.tracks.len())].clone();
        let track = &mut self.tracks[index];
        match dice.below(12) {
            0 | 1 => self.swap(index, dice),
            2 if model.layer == track.layer => track.ends[side] = model.ends[side],
            3 => track.goes_long_way ^= true,
            4 | 5 => {
                // It fades, and so does its partner, unless that goes on in another track.
                let mut partner = track.clone();
                (track.ends[side], partner.ends[1 - side]) = (None, None);
                let has_partner =
                    |own: &Track| (own.layer, own.ends[side]) == (partner.layer, partner.ends[side]);
                if !self.tracks.iter().any(has_partner) {
                    self.tracks.push(partner);
                }
            }
            6 => nudge(&mut track.detour.leads[side], LEAD_STEP, MOST_LEAD, dice),
            7 => nudge(&mut self.final_detour.leads[side], LEAD_STEP, MOST_LEAD, dice),
            8 | 9 => nudge(&mut track.detour.swells[side], SWELL_STEP, MOST_SWELL, dice),
            10 => {
                let mut lead = model.detour.leads[1];
                nudge(&mut lead, LEAD_STEP, MOST_LEAD, dice);
                self.tracks.iter_mut().for_each(|track| track.detour.leads[1] = lead);
            }
            _ => {
                // Maps that overlap make fog, and smaller ones overlap less. Larger ones join up dust.
                let step = SWELL_STEP * dice.between(-0.7, 0.3);
                for swell in self.tracks.iter_mut().map(|track| &mut track.detour.swells[side]) {
                    *swell = (*swell + step).clamp(-MOST_SWELL, MOST_SWELL);
                }
            }
        }
        self.tracks.retain(|track| track.ends != [None; 2]);
        self
    }

    /// What counts against it, whatever its pictures are like.
    pub fn cost(&self) -> f32 {
        let of_track = |track: &Track| {
            FADE_COST * f32::from(track.ends.contains(&None))
                + LONG_WAY_COST * f32::from(track.goes_long_way)
                + LEAD_COST * track.detour.leads.iter().map(|lead| lead * lead).sum::<f32>()
        };
        // With more than a few tracks, it is their share that shows.
        self.tracks.iter().map(of_track).sum::<f32>() * 4.0 / self.tracks.len().max(4) as f32
    }

    /// The `keys` that it was made from, lined up in its way. Nothing, if it leaves a generator out, or pairs two that
    /// cannot be blended.
    pub fn line_up(&self, keys: &[Key; 2]) -> Option<[Key; 2]> {
        let mut lined = keys.clone();
        for layer in 0..keys[0].layers.len() {
            let layers = keys.each_ref().map(|key| &key.layers[layer]);
            let tracks: Vec<&Track> = self.tracks.iter().filter(|track| track.layer == layer).collect();
            let uses = |end: usize, index| tracks.iter().filter(|track| track.ends[end] == index).count();
            let mut parts = [Vec::new(), Vec::new()];
            for (number, track) in tracks.iter().enumerate() {
                let real = [0, 1].map(|end| part(layers[end], track.ends[end]));
                let [from, to] = [0, 1].map(|end| {
                    let Some(own) = real[end] else {
                        return Some(real[1 - end]?.ghost(
                            layers[end],
                            layers[0].is_colored_like(layers[1]),
                            number,
                        ));
                    };
                    let splits = uses(end, own.index);
                    (splits == 1 || can_split(&keys[end].original)).then(|| Part { splits, ..own.clone() })
                });
                let (from, mut to) = from.zip(to).filter(|(from, to)| from.stages == to.stages)?;
                to.turn_near(&from);
                if track.goes_long_way {
                    to.poses[0] = to.poses[0].long_way_from(from.poses[0]);
                }
                parts[0].push(from);
                parts[1].push(Part { detour: track.detour, ..to });
            }
            for (end, parts) in parts.into_iter().enumerate() {
                let own = &mut lined[end].layers[layer];
                own.is_steered = true;
                if tracks.is_empty() {
                    continue;
                }
                let is_left_out = |part: &Part| part.index.is_some() && uses(end, part.index) == 0;
                if own.parts.iter().any(is_left_out) || parts.len() as u64 > limits::GENERATORS {
                    return None;
                }
                own.parts = parts;
            }
            lined[1].layers[layer].final_part.detour = self.final_detour;
        }
        Some(lined)
    }
}
