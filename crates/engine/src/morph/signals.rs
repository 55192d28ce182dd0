//! The signals of a blend: those of each keyframe, faded by its share, and aimed at the places that its layers,
//! generators and variations have in the blend. Signals that others follow come along unchanged.

use super::mix::Mix;
use super::tracks::{Key, Layer, Look, Part};
use crate::model::path::{NumberPath, split_index};
use crate::model::signal::Separated;
use crate::model::{Artwork, Flame, Generator, Signal, SignalMode, Variation, limits};
use crate::numbers::within;
use crate::variation::Variations;

/// The track and the look that a flame of a blend was made from.
pub(super) type Origin<'a> = (usize, &'a Look);

/// `origins` has one for each flame of the `blend`.
pub(super) fn carry(blend: &mut Artwork, origins: &[Origin], keys: &Mix<Key>, registry: &Variations) {
    for (key, share) in keys.present().filter(|(key, _)| !key.original.signals.is_empty()) {
        let mut own = key.original.clone();
        let Separated { needed: mut carried, outward } = Separated::new(&key.original.signals);
        for signal in &outward {
            let source = Signal { targets: Vec::new(), ..signal.clone() };
            for path in signal.targets.iter().flat_map(|path| for_each_layer(path, key)) {
                let Some((moved, unit)) = moved(&path, key, origins, blend) else { continue };
                let [path, target] = [&path, &moved].map(|path| NumberPath::parse(path));
                let (rest, blended) =
                    (within(&mut own, path.clone(), registry), within(blend, target, registry));
                if path.is_pattern() && !rest.is_empty() && !blended.is_empty() {
                    // Its numbers rest at different values, so no one range fades them all.
                    let share = Some(share * signal.share.unwrap_or(1.0));
                    carried.push(Signal { share, ..source.clone() }.with_target(moved));
                    continue;
                }
                let ([number], [blended]) = (&rest[..], &blended[..]) else { continue };
                let (rest, blended) = (number.value, blended.value);
                // A layer fades out by its brightness or opacity, and a signal must not light it up again.
                let is_faded = *number.range.start() >= 0.0 && blended < unit * rest;
                let strength = share * if is_faded { blended / rest } else { unit };
                let [low, high] = [signal.low, signal.high].map(|end| match signal.mode {
                    SignalMode::Absolute => blended + strength * (end - rest),
                    SignalMode::Offset => strength * end,
                    SignalMode::Factor => 1.0 + share * (end - 1.0),
                });
                carried.push(source.clone().with_range(low, high).with_target(moved));
            }
        }
        Signal::merge(&mut blend.signals, carried);
    }
    blend.signals.truncate(limits::SIGNALS as usize);
}

/// A path in its usual spelling; or one for each layer, if it is of them all. The blend has other layers too.
fn for_each_layer(path: &str, key: &Key) -> Vec<String> {
    let path = NumberPath::parse(path).to_string();
    match path.strip_prefix("flames[*]") {
        Some(rest) => (0..key.original.flames.len()).map(|index| format!("flames[{index}]{rest}")).collect(),
        None => vec![path],
    }
}

/// The path in the blend of a keyframe's number, and the factor from the keyframe's units to the blend's.
fn moved(path: &str, key: &Key, origins: &[Origin], blend: &Artwork) -> Option<(String, f32)> {
    let Some((index, rest)) = split_index(path, "flames") else { return Some((path.into(), 1.0)) };
    let (track, layer) =
        key.layers.iter().enumerate().find(|(_, own)| !own.is_ghost && own.index == index)?;
    let place = origins.iter().position(|&origin| origin == (track, &layer.look))?;
    let (flame, total) =
        (&blend.flames[place], |flame: &Flame| flame.generators.iter().map(|own| own.weight).sum::<f32>());
    // Only the ratios of weights count, and a blend has its own total.
    let is_weight = split_index(rest, ".generators").is_some_and(|(_, field)| field == ".weight");
    let unit = if is_weight { total(flame) / total(&key.original.flames[index]) } else { 1.0 };
    Some((format!("flames[{place}]{}", in_flame(rest, layer, flame)?), unit))
}

fn in_flame(path: &str, layer: &Layer, flame: &Flame) -> Option<String> {
    let track_of = |index: usize| layer.parts.iter().position(|part| part.index == Some(index));
    if let Some((index, rest)) = split_index(path, ".generators") {
        let track = track_of(index)?;
        let rest = match split_index(rest, ".transitions") {
            Some((next, _)) => format!(".transitions[{}]", track_of(next)?),
            None => in_generator(rest, &layer.parts[track], flame.generators.get(track)?)?,
        };
        return Some(format!(".generators[{track}]{rest}"));
    }
    if let Some(rest) = path.strip_prefix(".final_generator") {
        let rest = in_generator(rest, &layer.final_part, flame.final_generator.as_ref()?)?;
        return Some(format!(".final_generator{rest}"));
    }
    if let Some((index, rest)) = split_index(path, ".further_finals") {
        let rest = in_generator(rest, layer.further_parts.get(index)?, flame.further_finals.get(index)?)?;
        return Some(format!(".further_finals[{index}]{rest}"));
    }
    // Copies are reordered and wiped, and keep no trace of which was which.
    split_index(path, ".copies").is_none().then(|| path.into())
}

fn in_generator(path: &str, part: &Part, generator: &Generator) -> Option<String> {
    let Some((index, rest)) = split_index(path, ".variations") else { return Some(path.into()) };
    let (_, own) = part.variations.get(index)?;
    // Of two with one name, it is the one whose parameters have the same signs.
    let differences = |other: &Variation| {
        let pairs = own.parameters.values().zip(other.parameters.values());
        pairs.filter(|(own, other)| (**own < 0.0) != (**other < 0.0)).count()
    };
    let named = generator.variations.iter().enumerate().filter(|(_, other)| other.name == own.name);
    let (place, _) = named.min_by_key(|&(place, other)| (differences(other), place.abs_diff(index)))?;
    Some(format!(".variations[{place}]{rest}"))
}
